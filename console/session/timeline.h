/* A picture of each type of trial that rehearsals have met. */
#ifndef FIRST_CONSOLE_SESSION_TIMELINE_H
#define FIRST_CONSOLE_SESSION_TIMELINE_H

#include "analysis/plot.h"
#include "console/session/account.h"

struct timeline {
    struct trial_type types[PLOT_MOST_PANELS];
    size_t count;
};

void timeline_add(struct timeline *timeline, const struct account *account);
bool timeline_draw(const struct timeline *timeline, const char *path, struct error *error);

#endif
