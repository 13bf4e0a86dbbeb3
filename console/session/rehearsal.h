/* Runs a protocol on the virtual clock, with the simulator wired as the rig is, and takes stock. */
#ifndef FIRST_CONSOLE_SESSION_REHEARSAL_H
#define FIRST_CONSOLE_SESSION_REHEARSAL_H

#include "console/session/account.h"
#include "console/session/protocol.h"

struct rehearsal {
    struct lab *lab;
    struct station *station;
    size_t index; /* of that in the wiring */
    struct error complaint;
    bool resumes; /* so there may be nothing left to do */
    bool quiet;   /* about warnings */
    struct account account;
};

struct rehearsal *rehearsal_open(const struct lab *lab);
/* The plan is that of the real session. Loading again rehearses the same subjects a day later. */
bool rehearsal_load(struct rehearsal *rehearsal, const struct protocol *protocol,
                    const struct plan *plan, struct error *error);
bool rehearsal_run(struct rehearsal *rehearsal, const struct protocol *protocol,
                   struct error *error);
void rehearsal_close(struct rehearsal *rehearsal);

/* For a station that is about to open a session, or is in one. It changes no file. */
rehearser rehearse_script;

/* It shows only warnings, and its context is a struct error for the first
 * complaint. */
struct audience silent_audience(struct error *complaint);

#endif
