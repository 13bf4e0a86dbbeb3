/*
 * A running rig without a protocol, worked by hand. It is the same tick loop as a session's, so
 * every line keeps its limits and has the guardian behind it.
 */
#ifndef FIRST_CONSOLE_SETUP_WORKBENCH_H
#define FIRST_CONSOLE_SETUP_WORKBENCH_H

#include <stdatomic.h>

#include "rig/rig.h"

enum { ANSWER_SIZE = 64, LABEL_SIZE = 128 };

/* A channel's scans since workbench_forget. */
struct reading {
    double count, sum, lowest, highest; /* in counts */
};

struct workbench {
    struct wiring wiring;
    struct reading readings[MOST_CHANNELS];
    struct line_set inputs;
    unsigned presses[MOST_LINES];
    bool broken; /* the card has failed, and the user has been told */

    struct driver *driver;
    struct clock clock;
    struct rig *rig;
    struct post {
        struct workbench *bench;
        struct rig_station *station;
        struct order {
            bool is_level;
            size_t index;
            double volts;
            nanos length;
        } order;
        atomic_bool busy; /* while it is set, the order belongs to the tick thread */
        nanos order_end;
    } posts[MOST_STATIONS];
};

/* NULL, after a message, if the rig file or its cards are at fault. */
struct workbench *workbench_open(const char *rig);
/* Turns a line away from its safe level, or sets a level; returns once it is safe again. */
void workbench_fire(struct workbench *bench, size_t station, struct order order);
void workbench_wait(struct workbench *bench, nanos time);
void workbench_forget(struct workbench *bench);
/* Whether a line, or the end of the input, is waiting to be read. */
bool workbench_has_answer(void);
/* Prints a question and reads a line, trimmed. False at the end of the input, at q, or if broken.
 */
bool workbench_ask(struct workbench *bench, char answer[ANSWER_SIZE], const char *format, ...)
    PRINTF_LIKE(3);
/* "shock, chamber 2" */
const char *workbench_label(const struct workbench *bench, const struct connection *at,
                            char label[LABEL_SIZE]);
/* The whole of an answer as a finite number. */
bool answer_as_number(const char *answer, double *number);
bool is_clipped(const struct reading *reading, const struct channel *channel);
/* Returns false if the card failed. */
bool workbench_close(struct workbench *bench);

#endif
