/* Before a run: what the library remembers, the rehearsal, and the operator's go-ahead. */
#ifndef FIRST_CONSOLE_SESSION_BRIEFING_H
#define FIRST_CONSOLE_SESSION_BRIEFING_H

#include "console/session/options.h"
#include "console/session/protocol.h"
#include "console/terminal/terminal.h"

struct briefing {
    struct session_options options;
    struct protocol protocol;
    struct lab *lab;
    struct precedent precedent;
    char *answers[MOST_PARAMETERS]; /* that the options point into */
    size_t answer_count;
};

/* Takes over the last session's parameters, and its subjects unless others are named. */
bool use_last_session(struct briefing *briefing, struct error *error);
/* The same, with its seed, days and place; it must not have finished. */
bool resume_last_session(struct briefing *briefing, struct error *error);
/*
 * Rehearses, and tells the display what to expect. If `ask`, the operator can then change the plan
 * or call it off. A failed rehearsal is only a warning on the simulator.
 */
bool brief(struct briefing *briefing, struct terminal *terminal, bool ask, struct error *error);
void briefing_free(struct briefing *briefing);

#endif
