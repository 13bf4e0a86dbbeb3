/* A picture of each type of trial that rehearsals have met. */
#ifndef FIRST_CONSOLE_SESSION_TIMELINE_H
#define FIRST_CONSOLE_SESSION_TIMELINE_H

#include "analysis/plot.h"
#include "console/session/rehearsal.h"

struct timeline {
    struct trial_type types[PLOT_MOST_PANELS];
    size_t count;
};

void timeline_add(struct timeline *timeline, const struct rehearsal *rehearsal);
bool timeline_draw(const struct timeline *timeline, const char *path, struct error *error);

#endif
