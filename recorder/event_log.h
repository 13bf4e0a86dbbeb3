/* Turns the rig's records into the rows of the event log, with names for lines and subjects. */
#ifndef FIRST_RECORDER_EVENT_LOG_H
#define FIRST_RECORDER_EVENT_LOG_H

#include "recorder/records.h"
#include "support/trial.h"

/* Each has a line's name as its text. The first follows its edge, and the others stand for theirs.
 */
#define UNASKED_EVENT "unasked"
#define WITHHELD_EVENT "withheld"
#define UNCONFIRMED_EVENT "unconfirmed"

struct event_log {
    const struct wiring *wiring;
    const struct roster *roster;
    nanos origin;
    void (*add)(void *context, const struct event *event);
    void *context;
    struct edge_record write[MOST_LINES]; /* the edges so far of one write to the card */
    size_t write_count;
};

/*
 * Takes an output, an input, a level or an event. Lines of one name that switch together for every
 * subject make one row, which names no subject unless there is only one.
 */
void event_log_add(struct event_log *log, const struct record *record);

#endif
