/* The operator's end of a station: a prompt or a script on standard input, and what comes back. */
#ifndef FIRST_CONSOLE_TERMINAL_TERMINAL_H
#define FIRST_CONSOLE_TERMINAL_TERMINAL_H

#include "console/terminal/display.h"
#include "console/terminal/keyboard.h"
#include "console/terminal/link.h"

struct terminal {
    struct link link;
    struct station *station; /* NULL behind a socket */
    struct keyboard keyboard;
    struct display display;
    const char *name; /* in the prompt, or "" */
    bool quiet;       /* no lines about trials */
    struct buffer words;
    bool mid_line;  /* what Forth printed last did not end a line */
    bool defining;  /* a definition awaits more lines */
    bool live;      /* a session was running at the last prompt */
    bool failed;    /* the order that is under way has */
    size_t answers; /* typed lines that await their "ok" */
};

void terminal_open(struct terminal *terminal);
void terminal_close(struct terminal *terminal);
struct audience terminal_audience(struct terminal *terminal);
/* Either of these also directs the signals; NULL ends that. */
void terminal_use_station(struct terminal *terminal, struct station *station);
void terminal_use_link(struct terminal *terminal, const struct link *link);

/* Carries out an order. While its session runs, lines can be typed. False if it failed. */
bool terminal_do(struct terminal *terminal, const struct order *order);
/* The same for each line of a text, up to the first that fails. */
bool terminal_do_lines(struct terminal *terminal, const char *source, const char *text);
/*
 * Takes lines until BYE or the end of the input. A script stops at its first error, and then this
 * is false. With `detach`, a script's lines and the end of the input do not wait for a session.
 */
bool terminal_converse(struct terminal *terminal, bool detach);

#endif
