/*
 * Parameters that change during a session. The protocol's own changes take effect at once. Those
 * that a line types are rehearsed together, and take effect between trials if they pass.
 */
#ifndef FIRST_STATION_TICK_CHANGES_H
#define FIRST_STATION_TICK_CHANGES_H

#include "station/tick/jobs.h"

struct changes {
    struct change {
        bool due;
        double value;
    } typed[MOST_PARAMETERS],       /* by the line that is running */
        submitted[MOST_PARAMETERS], /* to the console's thread, for a rehearsal */
        accepted[MOST_PARAMETERS];  /* and waiting for the end of a trial */
    bool of_rule[MOST_PARAMETERS];  /* the scoring rule has a parameter of that name */
    bool has_typed, awaits_verdict;
    bool on_trial;                  /* the line that typed them sees them, and no other job does */
    double before[MOST_PARAMETERS]; /* meanwhile */
};

void change_parameter(void *context, struct task *task, struct parameter *parameter, double value);
/* After a typed job has run. If its line is over or waiting, the changes go to be rehearsed. */
void hand_in_changes(struct job *job);
void take_verdict(struct station *station, bool accepted);
void apply_changes(struct station *station);

#endif
