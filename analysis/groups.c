#include "analysis/groups.h"

#include <inttypes.h>
#include <stdlib.h>

#include "support/array.h"

void scatter_add(struct scatter *scatter, double value)
{
    if (!isfinite(value))
        return;
    double before = value - scatter->mean;
    scatter->mean += before / ++scatter->count;
    scatter->squares += before * (value - scatter->mean);
}

double scatter_sem(const struct scatter *scatter)
{
    return scatter->count > 1 ? sqrt(scatter->squares / (scatter->count - 1) / scatter->count)
                              : NAN;
}

static int compare_groups(const void *a, const void *b)
{
    const struct group_mean *x = a, *y = b;
    return ORDER(x->group, y->group) ?: compare_occasions(&x->tally, &y->tally);
}

struct groups groups_of(const struct summary *summary)
{
    struct groups groups = {0};
    struct names keys = {0}, names = {0};
    struct buffer key = {0};
    size_t measures = summary->layout->measures->count;
    for (const struct tally *tally = summary->tallies; tally < summary->tallies + summary->count;
         tally++) {
        const struct summary_key *own = &tally->key;
        size_t group = names_add(&names, names_key(&key, own->group, own->units, own->rule,
                                                   own->simulated ? "simulated" : "", NULL));
        condition_name(own, &key);
        buffer_print(&key, " %" PRId64 " %" PRId64, own->day, own->block);
        size_t index = names_add(&keys, key.bytes);
        while (groups.count <= index)
            *APPEND(groups.items, groups.count) =
                (struct group_mean){*tally, group, 0, allocate(measures, sizeof(struct scatter))};
        groups.items[index].subjects++;
        for (size_t i = 0; i < measures; i++)
            scatter_add(&groups.items[index].measures[i], tally_value(tally, i));
    }
    if (groups.count > 0)
        qsort(groups.items, groups.count, sizeof *groups.items, compare_groups);
    names_free(&keys);
    names_free(&names);
    buffer_free(&key);
    return groups;
}

void groups_free(struct groups *groups)
{
    for (size_t i = 0; i < groups->count; i++)
        free(groups->items[i].measures);
    free(groups->items);
}
