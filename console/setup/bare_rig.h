/*
 * A running rig without a protocol, worked by hand. It is the same tick loop as a session's, so
 * every line keeps its limits and has the guardian behind it.
 */
#ifndef FIRST_CONSOLE_SETUP_BARE_RIG_H
#define FIRST_CONSOLE_SETUP_BARE_RIG_H

#include <stdatomic.h>

#include "rig/rig.h"
#include "support/buffer.h"

/* What has come of a step that the user was led through. */
enum reply { TAKEN, SKIPPED, QUIT, FAILED };

enum { ANSWER_SIZE = 64, LABEL_SIZE = 128 };

/* A channel's scans since bare_rig_forget. */
struct scan_totals {
    double count, sum, lowest, highest; /* in counts */
};

struct bare_rig {
    struct wiring wiring;
    struct scan_totals readings[MOST_CHANNELS];
    struct line_set inputs;
    unsigned presses[MOST_LINES];
    bool has_lost_inputs;
    bool broken; /* the card has failed, and the user has been told */

    struct bare_watcher { /* either may be NULL */
        void *context;
        void (*frame)(void *context, const struct scan *scan); /* of any camera */
        void (*edge)(void *context, const struct edge_record *edge);
    } watcher;

    struct device_list devices;
    struct clock clock;
    struct rig *rig;
    struct post {
        struct bare_rig *bare;
        struct rig_station *station;
        struct firing {
            bool is_level;
            size_t index;
            double volts;
            nanos length, start; /* the second is 0 for at once */
        } order;
        atomic_bool busy; /* while it is set, the order belongs to the tick thread */
        nanos order_start, order_end;
        bool has_begun;
    } posts[MOST_STATIONS];
};

/* NULL, after a message, if the rig file or its cards are at fault. */
struct bare_rig *bare_rig_open(const char *rig);
/* The same in two steps. The caller frees the wiring. */
struct wiring *load_wiring(const char *rig);
struct bare_rig *bare_rig_open_wiring(const struct wiring *wiring, bool warns);
/* Turns a line away from its safe level, or sets a level; returns once it is safe again. */
void bare_rig_fire(struct bare_rig *bare, size_t station, struct firing order);
void bare_rig_wait(struct bare_rig *bare, nanos time);
void bare_rig_forget(struct bare_rig *bare);
/* Whether a line, or the end of the input, is waiting to be read. */
bool bare_rig_has_answer(void);
/* Asks, and reads a line, trimmed. False at the end of the input, at q, or if broken. */
bool bare_rig_ask(struct bare_rig *bare, char answer[ANSWER_SIZE], const char *format, ...)
    PRINTF_LIKE(3);
/* "shock, chamber 2" */
const char *bare_rig_label(const struct bare_rig *bare, const struct connection *at,
                           char label[LABEL_SIZE]);
/* Adds lines to the end of a rig file, under a dated remark on what they are about. */
bool bare_rig_save(const struct bare_rig *bare, const char *path, const struct connection *at,
                   const char *what, const char *lines, struct error *error);
/* False after a message, unless that is a file which can be written. */
bool can_save_to(const char *path);
/* The whole of an answer as a finite number. */
bool answer_as_number(const char *answer, double *number);
bool is_clipped(const struct scan_totals *reading, const struct channel *channel);
/* Returns false if the card failed. */
bool bare_rig_close(struct bare_rig *bare);

#endif
