/* The rig that a session was recorded on, which alone knows the inputs that nobody worked. */
#ifndef FIRST_STUDY_STORED_RIG_H
#define FIRST_STUDY_STORED_RIG_H

#include "drivers/wiring.h"
#include "library/library.h"
#include "support/names.h"

/* Starts zeroed. Sessions in a row mostly share a rig, so the last one is kept. */
struct stored_rig {
    char *text;
    struct wiring *wiring; /* NULL if the text does not load */
    struct error fault;    /* then, why */
    /* Of the session that was read last: */
    bool present;
    bool operant; /* its protocol used the operant words */
};

/* The text runs in the sealed machine that reads rig files. False only if the library fails. */
bool stored_rig_read(struct stored_rig *rig, struct library *library, int64_t session,
                     struct error *error);
/* Adds the names of the inputs within reach of the subject in a chamber. */
void stored_rig_add_inputs(const struct stored_rig *rig, const char *station, size_t chamber,
                           struct names *inputs);
/* The name of the first chamber's first channel, and of a line with sync pulses; or "". */
const char *stored_rig_first_signal(const struct stored_rig *rig, const char *station);
const char *stored_rig_sync_line(const struct stored_rig *rig, const char *station);
/* Whether it has an output of this name that gives no sync pulses. */
bool stored_rig_has_stimulus(const struct stored_rig *rig, const char *name);
void stored_rig_free(struct stored_rig *rig);

#endif
