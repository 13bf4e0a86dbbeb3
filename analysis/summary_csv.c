/* A summary as a long table, for R, or as a wide one, for SPSS and JASP. */
#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>

#include "analysis/summary.h"
#include "support/array.h"
#include "support/csv.h"

void summary_add_header(const struct summary *summary, bool blocks, struct buffer *csv)
{
    buffer_print(csv,
                 "library,session,date,day,subject,group,type,%ssimulated,trials,scored,excluded,"
                 "no_baseline,bad_baseline,no_response,flagged,crs,",
                 blocks ? "block," : "");
    for (size_t i = 0; i < summary->measures->count; i++)
        csv_text(csv, summary_column(summary->measures, i));
    buffer_add_text(csv, "units,rule\n");
}

static void add_counts(const struct tally *tally, struct buffer *csv)
{
    int64_t scored = tally->statuses[SCORE_OK] + tally->statuses[SCORE_NO_RESPONSE];
    const int64_t counts[] = {tally->trials,
                              scored,
                              tally->trials - scored,
                              tally->statuses[SCORE_NO_BASELINE],
                              tally->statuses[SCORE_BAD_BASELINE],
                              tally->statuses[SCORE_NO_RESPONSE],
                              tally->flagged};
    for (size_t i = 0; i < COUNT_OF(counts); i++)
        csv_whole(csv, counts[i]);
    csv_exact(csv, tally->means[MEASURE_CR].count ? tally->means[MEASURE_CR].sum : NAN);
}

void summary_add_rows(const struct summary *summary, const char *origin, struct buffer *csv)
{
    for (size_t row = 0; row < summary->count; row++) {
        const struct tally *tally = &summary->tallies[row];
        const struct summary_key *key = &tally->key;
        buffer_add_text(csv, origin);
        csv_exact(csv, key->day ? (double)key->day : NAN);
        csv_text(csv, key->subject);
        csv_text(csv, key->group);
        csv_text(csv, key->type);
        if (key->block)
            csv_whole(csv, key->block);
        csv_whole(csv, key->simulated);
        add_counts(tally, csv);
        for (size_t i = 0; i < summary->measures->count; i++)
            csv_measure(csv, tally_value(tally, i));
        csv_text(csv, key->units);
        csv_text(csv, key->rule);
        csv_end_row(csv);
    }
}

/* One tally for each type, day and block that any subject has. */
static struct tally *list_occasions(const struct summary *summary, size_t *count)
{
    struct tally *occasions = allocate(summary->count, sizeof *occasions);
    for (size_t i = 0; i < summary->count; i++)
        occasions[i] = summary->tallies[i];
    qsort(occasions, summary->count, sizeof *occasions, compare_occasions);
    *count = 0;
    for (size_t i = 0; i < summary->count; i++)
        if (*count == 0 || compare_occasions(&occasions[*count - 1], &occasions[i]) != 0)
            occasions[(*count)++] = occasions[i];
    return occasions;
}

/* SPSS takes only letters, digits and underscores, and CS+ must not become CS-. */
static void spell_type(const char *type, struct buffer *name)
{
    for (const char *at = type; *at; at++) {
        if (*at == '+' || (*at == '-' && !isalnum((unsigned char)at[1])))
            buffer_add_text(name, *at == '+' ? "_plus" : "_minus");
        else
            buffer_print(name, "%c",
                         isalnum((unsigned char)*at) ? tolower((unsigned char)*at) : '_');
    }
}

/* `spelled` gets one name for each type, no two alike. */
static void spell_types(const struct names *types, struct names *spelled)
{
    struct buffer name = {0};
    for (size_t i = 0; i < types->count; i++) {
        buffer_clear(&name);
        buffer_add_text(&name, types->items[i][0] ? "_" : "");
        spell_type(types->items[i], &name);
        while (names_add(spelled, buffer_text(&name)) != i)
            buffer_add_text(&name, "_2");
    }
    buffer_free(&name);
}

static void add_wide_header(const struct summary *summary, const char *measure,
                            const struct tally *occasions, size_t count, struct buffer *csv)
{
    struct names types = {0};
    spell_types(&summary->types, &types);
    for (const struct tally *occasion = occasions; occasion < occasions + count; occasion++) {
        buffer_print(csv, "%s%s", measure, types.items[occasion->type]);
        if (occasion->key.day)
            buffer_print(csv, "_day%" PRId64, occasion->key.day);
        if (occasion->key.block)
            buffer_print(csv, "_block%" PRId64, occasion->key.block);
        buffer_add_text(csv, ",");
    }
    names_free(&types);
}

void summary_add_wide(const struct summary *summary, const size_t *measures, size_t measure_count,
                      struct buffer *csv)
{
    size_t count;
    struct tally *occasions = list_occasions(summary, &count);
    buffer_add_text(csv, "subject,group,simulated,");
    for (size_t m = 0; m < measure_count; m++)
        add_wide_header(summary, summary_column(summary->measures, measures[m]), occasions, count,
                        csv);
    buffer_add_text(csv, "units,rule\n");
    for (size_t first = 0, end; first < summary->count; first = end) {
        const struct tally *own = &summary->tallies[first];
        for (end = first; end < summary->count && summary->tallies[end].subject == own->subject;)
            end++;
        csv_text(csv, own->key.subject);
        csv_text(csv, own->key.group);
        csv_whole(csv, own->key.simulated);
        for (size_t m = 0; m < measure_count; m++) {
            for (size_t i = 0; i < count; i++) {
                const struct tally *found =
                    bsearch(&occasions[i], own, end - first, sizeof *own, compare_occasions);
                csv_measure(csv, found ? tally_value(found, measures[m]) : NAN);
            }
        }
        csv_text(csv, own->key.units);
        csv_text(csv, own->key.rule);
        csv_end_row(csv);
    }
    free(occasions);
}
