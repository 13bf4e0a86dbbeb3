/*
 * gnuplot, through a pipe. It may be absent, die or hang: calls then fail, within a bounded time,
 * and raise no signal. They may block, so the tick thread must not make them.
 */
#ifndef FIRST_ANALYSIS_GNUPLOT_H
#define FIRST_ANALYSIS_GNUPLOT_H

#include "support/buffer.h"

struct gnuplot;

/* Whether there is a display, and gnuplot can open a window on it. */
bool gnuplot_has_window(void);
/* Starts gnuplot for drawing in a window, again and again. */
struct gnuplot *gnuplot_open(struct error *error);
/* False once gnuplot has died, or has taken nothing for some seconds. */
bool gnuplot_send(struct gnuplot *gnuplot, const struct buffer *script);
/* Ends gnuplot and its window at once. Takes NULL. */
void gnuplot_close(struct gnuplot *gnuplot);

/* Runs one script, and adds what it draws to `picture`. The error has gnuplot's complaint. */
bool gnuplot_draw(const struct buffer *script, struct buffer *picture, struct error *error);
/* The same in parts, for a picture too long to hold. Each adds what has been drawn since the last.
 */
struct gnuplot *gnuplot_start_drawing(struct error *error);
bool gnuplot_draw_more(struct gnuplot *gnuplot, const struct buffer *script, struct buffer *picture,
                       struct error *error);
/* Close it afterwards. */
bool gnuplot_finish_drawing(struct gnuplot *gnuplot, struct buffer *picture, struct error *error);
/* Runs one script, and leaves its window open. */
bool gnuplot_show(const struct buffer *script, struct error *error);

/* Adds a user's text as a string in which nothing is a command. Use a `noenhanced` terminal. */
void gnuplot_add_string(struct buffer *script, const char *text);

#endif
