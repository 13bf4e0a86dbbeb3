/* What only the console's thread knows of a station, and what its files share. */
#ifndef FIRST_STATION_CONSOLE_STATE_H
#define FIRST_STATION_CONSOLE_STATE_H

#include "station/recorder/reporter.h"
#include "station/script.h"
#include "station/tick/changes.h"

struct console {
    struct station *station; /* only its fixed part, while `handed_over` */
    struct shared *shared;
    bool handed_over, session_unclosed;
    struct recorder *recorder;
    struct reporter *reporter;
    pthread_t file_thread;
    bool has_file_thread;
    void *tick_context, *words; /* for their owners */
    const struct vocabularies *vocabularies;
    struct station_tally tally;
    size_t orders_out;
    struct buffer order_text, transcript;
    size_t transcript_before_order;
    struct buffer rule_settings; /* that the protocol gave its rule, each with a NUL */
    struct histories histories;  /* a rehearsal reads them only once */
    bool has_histories;
    struct script script; /* of the latest session */
    rehearser *rehearse;
    struct plan twin; /* that rehearses it */
};

struct console *console_of(const struct station *station);
/* `typed` is for a line beside a session. */
void complain(struct console *console, bool typed, const char *error);
/* `stacks` is as from describe_stacks. */
void end_order(struct console *console, const char *stacks);
void vet_changes(struct console *console, const struct change changes[MOST_PARAMETERS]);

/* ---- Only while this thread has the machine ---- */

/* Runs it, and then any order that is waiting, until they are done or need the rig. */
void run_machine(struct station *station);
bool start_threads(struct station *station, struct error *error);
/* What has just been loaded may make a protocol operant, which has one subject. */
void resize_roster(struct station *station);
/* As fill_roster, with their days, groups, stages and counterbalanced levels. */
bool complete_roster(struct station *station, struct error *error);
bool place_in_stages(struct station *station, const struct histories *histories,
                     struct error *error);
bool counterbalance(struct station *station, const struct histories *histories,
                    struct error *error);
/* Tells the factors which level each subject has. */
bool take_up_levels(struct station *station, struct error *error);
/* Of subjects who are in a session at another station of this rig. */
void warn_of_busy_subjects(struct station *station);
const char *rule_of(const struct station *station);
/* As open_rule, with the parameters that the protocol gives it. */
bool open_protocols_rule(struct station *station, struct error *error);
struct backlog make_header(struct station *station);
/* The details of that. */
void describe_start(struct station *station, detail_visitor *visit, void *context);
bool vet_session(struct station *station, struct error *error);

#endif
