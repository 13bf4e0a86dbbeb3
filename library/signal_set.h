/* A trial's other signals, which are read only when they are wanted. */
#ifndef FIRST_LIBRARY_SIGNAL_SET_H
#define FIRST_LIBRARY_SIGNAL_SET_H

#include "library/library.h"
#include "support/names.h"

/* Owns what it holds. A zeroed one is empty. */
struct signal_set {
    struct signal *items;
    double **samples;
    size_t count;
    struct names texts;
};

/* Sets trial->others, which last until the set is loaded again or freed. */
bool signal_set_load(struct signal_set *set, struct library *library, int64_t session,
                     struct trial *trial, struct error *error);
void signal_set_free(struct signal_set *set);

/* In any letter case, among the first and those that are loaded. NULL if there is none. */
const struct signal *trial_find_signal(const struct trial *trial, const char *name);
/* Makes that signal the first. A trial that lacks it is left without one. */
void signal_set_put_first(struct signal_set *set, struct trial *trial, const char *name);

#endif
