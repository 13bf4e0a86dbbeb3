/* A picture of each type of trial that rehearsals have met. */
#ifndef FIRST_CONSOLE_SESSION_TIMELINE_H
#define FIRST_CONSOLE_SESSION_TIMELINE_H

#include "analysis/plot.h"
#include "console/session/account.h"

/* Starts zeroed. */
struct timeline {
    struct names types;
    struct panel {
        struct specimen trial;
        bool varies;
    } panels[PLOT_MOST_PANELS]; /* of the first types */
};

void timeline_add(struct timeline *timeline, const struct account *account);
/* Warns on standard error if there are more types than it can draw. */
bool timeline_draw(const struct timeline *timeline, const char *path, struct error *error);
void timeline_free(struct timeline *timeline);

#endif
