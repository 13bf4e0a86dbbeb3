#include "analysis/summary.h"

#include <stdlib.h>
#include <strings.h>

#include "support/array.h"
#include "support/number.h"

void summary_key_keep(struct summary_key *key, struct names *texts)
{
    const char **own[] = {&key->subject, &key->group, &key->type, &key->units, &key->rule};
    for (size_t i = 0; i < COUNT_OF(own); i++)
        *own[i] = names_keep(texts, *own[i]);
    for (size_t i = 0; i < MOST_SPLITS && key->levels[i]; i++)
        key->levels[i] = names_keep(texts, key->levels[i]);
}

_Static_assert(MOST_SPLITS == 4, "LEVELS_OF lists them");
#define LEVELS_OF(key) (key)->levels[0], (key)->levels[1], (key)->levels[2], (key)->levels[3], NULL

const char *condition_name(const struct summary_key *key, struct buffer *name)
{
    return names_key(name, key->group, key->type, key->units, key->rule,
                     key->simulated ? "simulated" : "", LEVELS_OF(key));
}

static struct tally *find_tally(struct summary *summary, const struct summary_key *key)
{
    char numbers[3 * NUMBER_ROOM], *end = format_whole(numbers, key->block);
    *end++ = key->simulated ? 's' : 'r';
    *format_whole(end, key->day) = '\0';
    size_t index =
        names_add(&summary->keys, names_key(&summary->key, numbers, key->subject, key->type,
                                            key->group, key->units, key->rule, LEVELS_OF(key)));
    if (index < summary->count)
        return &summary->tallies[index];
    struct tally *tally = APPEND(summary->tallies, summary->count);
    tally->key = *key;
    summary_key_keep(&tally->key, &summary->texts);
    tally->subject = names_add(&summary->subjects,
                               names_key(&summary->key, key->subject, key->group, key->units,
                                         key->rule, key->simulated ? "simulated" : "", NULL));
    tally->type = names_add(&summary->types, key->type);
    tally->means = allocate(summary->layout->measures->count, sizeof *tally->means);
    return tally;
}

static void mean_add(struct mean *mean, double value)
{
    if (isfinite(value)) {
        mean->sum += value;
        mean->count++;
    }
}

double mean_value(const struct mean *mean)
{
    return mean->count ? mean->sum / (double)mean->count : NAN;
}

void summary_add(struct summary *summary, const struct summary_key *key, const struct score *score,
                 bool flagged)
{
    struct tally *tally = find_tally(summary, key);
    tally->trials++;
    tally->flagged += flagged;
    tally->statuses[score->status]++;
    const struct summary_layout *layout = summary->layout;
    for (size_t i = score_counts(score) ? 0 : layout->first_unscored; i < layout->measures->count;
         i++)
        mean_add(&tally->means[i], score->measures[i]);
    for (size_t i = 0; score_counts(score) && score->measures[MEASURE_CR] == 1 && i < CR_SIZES; i++)
        mean_add(&tally->of_crs[i], score->measures[MEASURE_CR_AMPLITUDE + i]);
}

/* What starts with no number comes after all that do. */
static double rank_of(const char *level)
{
    char *end;
    double number = strtod(level, &end);
    return strncmp(level, "under ", strlen("under ")) == 0 ? -INFINITY
           : end > level && isfinite(number)               ? number
                                                           : INFINITY;
}

bool level_is_word(const char *level)
{
    return rank_of(level) == INFINITY;
}

int compare_level_texts(const char *a, const char *b)
{
    return a == b ? 0 : ORDER(rank_of(a), rank_of(b)) ?: strverscmp(a, b);
}

int compare_key_levels(const struct summary_key *a, const struct summary_key *b)
{
    int order = 0;
    for (size_t i = 0; order == 0 && i < MOST_SPLITS && a->levels[i]; i++)
        order = compare_level_texts(a->levels[i], b->levels[i]);
    return order;
}

int compare_occasions(const void *a, const void *b)
{
    const struct tally *x = a, *y = b;
    int by_time = ORDER(x->key.day, y->key.day) ?: ORDER(x->key.block, y->key.block);
    return ORDER(x->type, y->type) ?: compare_key_levels(&x->key, &y->key) ?: by_time;
}

static int compare_tallies(const void *a, const void *b)
{
    const struct tally *x = a, *y = b;
    return ORDER(x->subject, y->subject) ?: compare_occasions(a, b);
}

void summary_sort(struct summary *summary)
{
    if (summary->count > 0)
        qsort(summary->tallies, summary->count, sizeof *summary->tallies, compare_tallies);
}

void summary_clear(struct summary *summary)
{
    for (size_t i = 0; i < summary->count; i++)
        free(summary->tallies[i].means);
    free(summary->tallies);
    names_free(&summary->keys);
    names_free(&summary->subjects);
    names_free(&summary->types);
    names_free(&summary->texts);
    buffer_free(&summary->key);
    *summary = (struct summary){.layout = summary->layout};
}

const char *summary_column(const struct names *measures, size_t measure)
{
    return measure == MEASURE_CR ? CR_PERCENT : measures->items[measure];
}

double tally_value(const struct tally *tally, size_t measure)
{
    const struct mean *mean = &tally->means[measure];
    return mean->count ? (measure == MEASURE_CR ? 100 : 1) * mean->sum / (double)mean->count : NAN;
}
