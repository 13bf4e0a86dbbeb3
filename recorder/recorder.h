/* A station's recorder: the thread that empties its queue and owns its library. */
#ifndef FIRST_RECORDER_RECORDER_H
#define FIRST_RECORDER_RECORDER_H

#include "recorder/backlog.h"
#include "recorder/records.h"

/* Names of the DETAIL_REPLAY details. Those of one name, joined, make one text. */
#define REPLAY_READINGS "readings"
#define REPLAY_JOURNAL "journal"

struct recorder;

/* Called on the recorder's thread, in the order of the records. */
struct recorder_client {
    void *context;
    void (*event)(void *context, const struct event *event);
    /* A trial is over and, within a session, on disk. `trials` has NULL for a chamber without. */
    void (*trial)(void *context, const struct trial *const trials[MOST_CHAMBERS]);
    void (*message)(void *context, const void *body, size_t size);
    /* Lines for the operator about the library. */
    void (*news)(void *context, const char *text);
    /* The data is only in memory, so the session must stop. */
    void (*stranded)(void *context);
    /* It still is when the session has ended: whether to try again in a second. */
    bool (*keeps_trying)(void *context);
    /* Before each commit. */
    void (*add_details)(void *context, struct backlog *backlog);
    /* `whole` unless some of the session is missing from its library. */
    void (*closed)(void *context, const struct session_end_record *end, bool whole);
};

/* The roster may change only while the station's queue is empty and no session is open. */
struct recorder *recorder_start(const struct device_list *devices, bool is_virtual, size_t index,
                                struct rig_station *station, const struct roster *roster,
                                const struct recorder_client *client, struct error *error);
/* Empties the queue first. */
void recorder_stop(struct recorder *recorder);

const char *outcome_name(enum outcome outcome);

#endif
