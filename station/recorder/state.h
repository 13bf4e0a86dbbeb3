/* What only the recorder's thread knows of a station. */
#ifndef FIRST_STATION_RECORDER_STATE_H
#define FIRST_STATION_RECORDER_STATE_H

#include "station/recorder/reporter.h"

struct reporter {
    struct shared *shared;
    const struct lab *lab;
    size_t station;
    struct observer observer;
    bool replays; /* and so scores nothing */
    struct settings settings;
    char rule[256];
    struct scorer *scorer; /* NULL until it is needed */

    struct so_far { /* in this session */
        bool warned_of_rule;
        int64_t scored[MOST_CHAMBERS], crs[MOST_CHAMBERS];
        unsigned
            trials_astray[MOST_CHAMBERS]; /* running, whose baseline was far from an open eye's */
        bool tells_progress;
        int64_t progress_told;   /* in minutes */
        nanos next_sign_of_life; /* of a session on the virtual clock, by the real one */
        nanos quiet_until;       /* about late edges */
        unsigned tries;          /* at saving a stranded session */
        struct event_count {
            char name[SUBJECT_NAME_SIZE];
            int64_t count;
        } tallies[32]; /* of the responses and reinforcers, for the summary */
    } so_far;
    struct trial_report report;
};

void report_subject(struct reporter *reporter, size_t chamber, const struct trial *trial,
                    struct subject_report *report);

#endif
