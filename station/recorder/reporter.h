/*
 * A station's part on the recorder's thread: it scores each trial, and keeps the console told of
 * trials and sessions. The console's thread may call these while every trial so far is stored.
 */
#ifndef FIRST_STATION_RECORDER_REPORTER_H
#define FIRST_STATION_RECORDER_REPORTER_H

#include "scoring/scorer.h"
#include "station/shared.h"

struct reporter *reporter_new(struct shared *shared, const struct plan *plan);
void reporter_free(struct reporter *reporter);
/* The texts of the settings must last until the next call. NULL on failure. */
struct scorer *reporter_open_rule(struct reporter *reporter, const char *rule,
                                  const struct settings *settings, struct error *error);
struct scorer *reporter_scorer(const struct reporter *reporter);
void reporter_begin_session(struct reporter *reporter, bool operant);
struct recorder_client reporter_client(struct reporter *reporter);

#endif
