/*
 * A stored session, read for replay: its sources, and everything that reached Forth from outside.
 *
 * Two DETAIL_REPLAY texts hold that, besides the script and the input edges in the event log:
 *   readings  the numbers that words got from the rig and from scoring, in order
 *   journal   a line for each cue: its letter, its time in ns, and its argument
 */
#ifndef FIRST_STATION_PLAYBACK_H
#define FIRST_STATION_PLAYBACK_H

#include "recorder/parts.h"
#include "station/script.h"

enum cue_kind {
    CUE_TYPED = 't',       /* the line */
    CUE_RELEASED = 'r',    /* which of the session's holds was kept waiting until then */
    CUE_ASIDE_ENDED = 'a', /* Ctrl-C ended a typed line */
    CUE_GUARDIAN = 'g',    /* the stimuli were ended: on the devices with these bits, or on all */
    CUE_INPUT = 'i',       /* a box's input reached the protocol: its line, and 1 or 0 */
    CUE_VERDICT = 'v',     /* 1 if the typed changes passed their rehearsal, or 0 */
    CUE_BROKEN_OFF = 'x',  /* something from outside ended the session */
};

struct cue {
    enum cue_kind kind;
    nanos time;
    const char *argument;
};

struct playback {
    struct lab *lab; /* the simulator, wired as the session's rig was */
    struct plan plan;
    struct precedent resumed;
    bool has_beginning; /* which the rescued end of a session lacks */
    struct script script;
    struct buffer journal, readings;
    struct buffer cues;   /* of struct cue */
    struct buffer inputs; /* of struct edge_record */

    /* How far the replay has come: */
    size_t next_cue, next_input, next_reading;
};

typedef bool rig_text_reader(const char *name, const char *text, struct wiring *, struct error *);

/* Free the playback even after a failure. */
bool playback_load(struct playback *playback, struct library *library,
                   const struct session *session, const struct parts *parts,
                   rig_text_reader *read_rig, struct error *error);
void playback_free(struct playback *playback);
/* NULL after the last. */
const struct edge_record *playback_input(const struct playback *playback);
/* The last ends the session, so there is always one. */
const struct cue *playback_cue(const struct playback *playback);
/* When a hold was released, or NEVER if it did not have to wait. */
nanos playback_release_time(const struct playback *playback, uint64_t hold);
/* False when there are no more. */
bool playback_reading(struct playback *playback, double *reading);

#endif
