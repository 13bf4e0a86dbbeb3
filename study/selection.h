/* Choosing trials by their values and measures, as --where does. */
#ifndef FIRST_STUDY_SELECTION_H
#define FIRST_STUDY_SELECTION_H

#include "study/quantities.h"

/* Such as current>=0.5, or outcome=correct,incorrect. A trial that lacks the value meets only !=.
 */
struct requirement {
    struct quantity quantity;
    bool below, equal,
        above;    /* how the trial's may compare with the bound, or with any of the levels */
    double bound; /* NAN for = and != */
    struct names levels;
};

bool requirement_read(const struct vocabulary *vocabulary, const char *text,
                      struct requirement *requirement, struct error *error);
bool requirement_is_met(const struct requirement *requirement, const struct scored_trial *scored,
                        struct buffer *scratch);
/* Warns, listing the levels that there are, of one that no trial has. */
void requirement_warn_if_unseen(const struct requirement *requirement, struct study *study);

/* Those of --where. A zeroed one lets every trial pass. */
struct selection {
    struct requirement *items;
    size_t count;
};

/* False after a message. */
bool selection_read(struct selection *selection, const struct vocabulary *vocabulary,
                    struct study *study);
bool selection_passes(const struct selection *selection, const struct scored_trial *scored,
                      struct buffer *scratch);
void selection_free(struct selection *selection);

#endif
