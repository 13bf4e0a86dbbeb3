/*
 * A run of their pulses is sought among ours by the proportions of its intervals. From there the
 * match grows pulse by pulse, and it is believed only if it takes in most of what the two could
 * share.
 */
#include "analysis/alignment.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>

#include "support/array.h"

enum { RUN = 5, MOST_RUNS_TRIED = 400 }; /* intervals in a run */

/* Of the mean interval: a frame of a slow camera passes, and a pulse at random hardly ever does. */
static const double TOLERANCE = 0.02;

struct pulse_search {
    const struct pulse_times *ours, *theirs;
    double tolerance; /* in our units */
    struct alignment *found;
};

static bool runs_agree(const struct pulse_search *search, const double *ours, const double *theirs)
{
    double scale = (theirs[RUN] - theirs[0]) / (ours[RUN] - ours[0]);
    for (size_t i = 1; i < RUN; i++)
        if (!(fabs((theirs[i] - theirs[0]) / scale - (ours[i] - ours[0])) <= search->tolerance))
            return false;
    return true;
}

static size_t count_below(const struct pulse_times *times, double time)
{
    size_t low = 0, high = times->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (times->items[middle] < time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static double nearest_to(const struct pulse_times *times, double time)
{
    size_t next = count_below(times, time);
    bool earlier = next == times->count ||
                   (next > 0 && time - times->items[next - 1] < times->items[next] - time);
    return times->items[next - earlier];
}

static double slope(struct pulse_pair a, struct pulse_pair b)
{
    return (b.theirs - a.theirs) / (b.ours - a.ours);
}

/*
 * Adds the pairs that lie beyond `near`, away from `far`, starting with our pulse `from`. Returns
 * the last. The further a pulse is from what has been matched, the less sure is its place.
 */
static struct pulse_pair grow(const struct pulse_search *search, struct pulse_pair far,
                              struct pulse_pair near, size_t from, bool forward)
{
    struct alignment *found = search->found;
    for (size_t i = from; i < search->ours->count; i += forward ? 1 : SIZE_MAX) {
        double step = search->ours->items[i] - near.ours, scale = slope(far, near);
        double expected = near.theirs + step * scale, theirs = nearest_to(search->theirs, expected);
        double doubt = fmin(1 + fabs(step / (near.ours - far.ours)), 2);
        if (theirs != near.theirs && fabs(theirs - expected) / scale <= search->tolerance * doubt)
            near = *APPEND(found->pairs, found->count) =
                (struct pulse_pair){search->ours->items[i], theirs};
    }
    return near;
}

static int compare_pairs(const void *a, const void *b)
{
    return ORDER(((const struct pulse_pair *)a)->ours, ((const struct pulse_pair *)b)->ours);
}

/* Of the side that has fewer pulses in the time that both cover. */
static size_t count_shareable(const struct pulse_search *search, struct pulse_pair first,
                              struct pulse_pair last)
{
    const struct pulse_times *ours = search->ours, *theirs = search->theirs;
    double scale = slope(first, last);
    size_t of_theirs =
        count_below(theirs, last.theirs + (ours->items[ours->count - 1] - last.ours) * scale) -
        count_below(theirs, first.theirs + (ours->items[0] - first.ours) * scale);
    size_t of_ours =
        count_below(ours, last.ours + (theirs->items[theirs->count - 1] - last.theirs) / scale) -
        count_below(ours, first.ours + (theirs->items[0] - first.theirs) / scale);
    return of_ours < of_theirs ? of_ours : of_theirs;
}

static bool try_from(const struct pulse_search *search, size_t ours, size_t theirs)
{
    struct alignment *found = search->found;
    found->count = 0;
    for (size_t i = 0; i <= RUN; i++)
        *APPEND(found->pairs, found->count) =
            (struct pulse_pair){search->ours->items[ours + i], search->theirs->items[theirs + i]};
    struct pulse_pair last = grow(search, found->pairs[0], found->pairs[RUN], ours + RUN + 1, true);
    struct pulse_pair first = grow(search, last, found->pairs[0], ours - 1, false);
    /* The run itself was chosen for agreeing, and so proves nothing. */
    size_t further = found->count - (RUN + 1), shareable = count_shareable(search, first, last);
    size_t chances = search->ours->count * search->theirs->count;
    size_t fewest = FEWEST_MATCHED_PULSES + (size_t)fmax(log10((double)chances) - 2, 0);
    return found->count >= fewest && 4 * further + 3 * (size_t)(RUN + 1) >= 3 * shareable;
}

static void sum_up(struct alignment *found, double mean_interval)
{
    const struct pulse_pair *pairs = found->pairs;
    qsort(found->pairs, found->count, sizeof *pairs, compare_pairs);
    found->scale = slope(pairs[0], pairs[found->count - 1]);
    found->reach = 4 * mean_interval;
    for (size_t i = 1; i + 1 < found->count; i++) {
        double expected = pairs[i - 1].theirs +
                          (pairs[i].ours - pairs[i - 1].ours) * slope(pairs[i - 1], pairs[i + 1]);
        found->worst = fmax(found->worst, fabs(pairs[i].theirs - expected) / found->scale);
    }
}

bool align_pulses(const struct pulse_times *ours, const struct pulse_times *theirs,
                  struct alignment *alignment)
{
    *alignment = (struct alignment){0};
    if (ours->count < FEWEST_MATCHED_PULSES || theirs->count < FEWEST_MATCHED_PULSES)
        return false;
    double mean = (ours->items[ours->count - 1] - ours->items[0]) / (double)(ours->count - 1);
    const struct pulse_search search = {ours, theirs, TOLERANCE * mean, alignment};
    /* The runs are taken from the shorter side, since all of that may lie within the other. */
    bool by_ours = ours->count < theirs->count;
    size_t runs = (by_ours ? ours : theirs)->count - RUN,
           places = (by_ours ? theirs : ours)->count - RUN;
    for (size_t run = 0; run < runs; run += runs / MOST_RUNS_TRIED + 1) {
        for (size_t place = 0; place < places; place++) {
            size_t own = by_ours ? run : place, other = by_ours ? place : run;
            if (runs_agree(&search, &ours->items[own], &theirs->items[other]) &&
                try_from(&search, own, other)) {
                sum_up(alignment, mean);
                return true;
            }
        }
    }
    free(alignment->pairs);
    *alignment = (struct alignment){0};
    return false;
}

double aligned_time(const struct alignment *alignment, double ours)
{
    const struct pulse_pair *low = alignment->pairs, *high = low + alignment->count - 1;
    if (ours <= low->ours || ours >= high->ours) {
        const struct pulse_pair *end = ours <= low->ours ? low : high;
        return fabs(ours - end->ours) <= alignment->reach
                   ? end->theirs + (ours - end->ours) * alignment->scale
                   : NAN;
    }
    while (high - low > 1) {
        const struct pulse_pair *middle = low + (high - low) / 2;
        *(middle->ours <= ours ? &low : &high) = middle;
    }
    return low->theirs + (ours - low->ours) * slope(*low, *high);
}
