#include "analysis/summary.h"

#include <stdlib.h>
#include <strings.h>

#include "support/array.h"
#include "support/nearest.h"
#include "support/number.h"

static struct tally *find_tally(struct summary *summary, const struct summary_key *key)
{
    char numbers[3 * NUMBER_ROOM], *end = format_whole(numbers, key->block);
    *end++ = key->simulated ? 's' : 'r';
    *format_whole(end, key->day) = '\0';
    size_t index =
        names_add(&summary->keys, names_key(&summary->key, numbers, key->subject, key->type,
                                            key->group, key->units, key->rule, NULL));
    if (index < summary->count)
        return &summary->tallies[index];
    struct tally *tally = APPEND(summary->tallies, summary->count);
    tally->key = *key;
    const char **texts[] = {&tally->key.subject, &tally->key.group, &tally->key.type,
                            &tally->key.units, &tally->key.rule};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        *texts[i] = names_keep(&summary->texts, *texts[i]);
    tally->subject = names_add(&summary->subjects,
                               names_key(&summary->key, key->subject, key->group, key->units,
                                         key->rule, key->simulated ? "simulated" : "", NULL));
    tally->type = names_add(&summary->types, key->type);
    tally->means = allocate(summary->measures->count, sizeof *tally->means);
    return tally;
}

void summary_add(struct summary *summary, const struct summary_key *key, const struct score *score,
                 bool flagged)
{
    struct tally *tally = find_tally(summary, key);
    tally->trials++;
    tally->flagged += flagged;
    tally->statuses[score->status]++;
    for (size_t i = 0; score_counts(score) && i < summary->measures->count; i++) {
        if (isfinite(score->measures[i])) {
            tally->means[i].sum += score->measures[i];
            tally->means[i].count++;
        }
    }
}

int compare_occasions(const void *a, const void *b)
{
    const struct tally *x = a, *y = b;
    int by_time = ORDER(x->key.day, y->key.day) ?: ORDER(x->key.block, y->key.block);
    return ORDER(x->type, y->type) ?: by_time;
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
    *summary = (struct summary){.measures = summary->measures};
}

const char *summary_column(const struct names *measures, size_t measure)
{
    return measure == MEASURE_CR ? CR_PERCENT : measures->items[measure];
}

bool summary_find_measure(const struct names *measures, const char *column, size_t *measure,
                          struct error *error)
{
    struct nearest nearest;
    nearest_start(&nearest, column, strlen(column));
    for (*measure = 0; *measure < measures->count; ++*measure) {
        const char *known = summary_column(measures, *measure);
        if (strcasecmp(known, column) == 0)
            return true;
        nearest_offer(&nearest, known, strlen(known));
    }
    return FAIL(error, "there is no measure %s. %s %s?", column,
                nearest.best[0] ? "Did you mean" : "Do you want",
                nearest.best[0] ? nearest.best : CR_PERCENT " or a column such as cr_amplitude");
}

double tally_value(const struct tally *tally, size_t measure)
{
    const struct mean *mean = &tally->means[measure];
    return mean->count ? (measure == MEASURE_CR ? 100 : 1) * mean->sum / (double)mean->count : NAN;
}
