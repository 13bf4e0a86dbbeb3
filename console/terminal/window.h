/* A gnuplot window with each subject's last trial. A thread feeds it, so nothing waits for it. */
#ifndef FIRST_CONSOLE_TERMINAL_WINDOW_H
#define FIRST_CONSOLE_TERMINAL_WINDOW_H

#include "station/station.h"

struct window;

/* NULL if it cannot be had. */
struct window *window_open(void);
/* Takes the place of a trial that is still waiting to be drawn. False once gnuplot has failed. */
bool window_show(struct window *window, const char *heading, const struct trial_report *report);
void window_close(struct window *window);

#endif
