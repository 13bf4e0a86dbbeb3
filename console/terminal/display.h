/* What the operator sees after each trial: a line for each subject, and its trace. */
#ifndef FIRST_CONSOLE_TERMINAL_DISPLAY_H
#define FIRST_CONSOLE_TERMINAL_DISPLAY_H

#include "station/station.h"

enum trace_display { TRACES_AUTOMATIC, TRACES_WINDOW, TRACES_TERMINAL, TRACES_NONE };

/* Zeroed, it draws in a window if there is a display, or else in the terminal if there is one. */
struct display {
    enum trace_display traces;
    bool mute;
    int64_t expected_trials; /* 0 where unknown, as is the length */
    nanos expected_length;
    struct window *window;
};

void display_trial(struct display *display, const struct trial_report *report, bool alarm);
void display_close(struct display *display);

#endif
