#include "library/signal_set.h"

#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>

#include "support/array.h"

static bool keep(void *context, const struct owned_signal *owned)
{
    struct signal_set *set = context;
    size_t size = owned->signal.count * sizeof(double);
    set->samples = array_grow(set->samples, set->count, sizeof *set->samples);
    set->samples[set->count] = memcpy(allocate(size + 1, 1), owned->signal.raw, size);
    struct signal *own = APPEND(set->items, set->count);
    *own = owned->signal;
    own->raw = set->samples[set->count - 1];
    own->name = names_keep(&set->texts, own->name);
    own->units = names_keep(&set->texts, own->units);
    return true;
}

static void empty(struct signal_set *set)
{
    while (set->count > 0)
        free(set->samples[--set->count]);
}

bool signal_set_load(struct signal_set *set, struct library *library, int64_t session,
                     struct trial *trial, struct error *error)
{
    empty(set);
    if (trial->other_count > 0 &&
        !library_each_signal_of(library, session, trial, keep, set, error))
        return false;
    if ((int64_t)set->count != trial->other_count)
        return FAIL(error,
                    "%s: session %" PRId64 ": damaged: trial %" PRId64
                    " of subject %s has %zu of its %" PRId64 " other signals",
                    library_path(library), session, trial->number, trial->subject, set->count,
                    trial->other_count);
    trial->others = set->items;
    return true;
}

void signal_set_free(struct signal_set *set)
{
    empty(set);
    free(set->items);
    free(set->samples);
    names_free(&set->texts);
    *set = (struct signal_set){0};
}

const struct signal *trial_find_signal(const struct trial *trial, const char *name)
{
    if (strcasecmp(trial->signal.name, name) == 0)
        return &trial->signal;
    for (int64_t i = 0; trial->others && i < trial->other_count; i++)
        if (strcasecmp(trial->others[i].name, name) == 0)
            return &trial->others[i];
    return NULL;
}

void signal_set_put_first(struct signal_set *set, struct trial *trial, const char *name)
{
    const struct signal *found = trial_find_signal(trial, name), first = trial->signal;
    if (found == &trial->signal)
        return;
    trial->end_ms = trial_end_ms(trial);
    if (found) {
        trial->signal = *found;
        set->items[found - trial->others] = first;
    } else {
        trial->signal =
            (struct signal){.name = "", .units = "", .first_ms = first.first_ms, .period_ms = NAN};
        trial->session_trial += trial->session_trial == 0;
    }
    trial->flags = (trial->flags & ~(uint32_t)SIGNAL_FLAGS) | trial->signal.flags;
}
