/* A summary as a long table, for R, or as a wide one, for SPSS and JASP. */
#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/groups.h"
#include "analysis/summary.h"
#include "support/array.h"
#include "support/csv.h"

/* A value that has a column of its own anyway gets no second one. */
static bool needs_column(const char *split)
{
    static const char *const always[] = {"subject", "group", "type", "day"};
    for (size_t i = 0; i < COUNT_OF(always); i++)
        if (strcmp(always[i], split) == 0)
            return false;
    return true;
}

void summary_add_splits(const struct summary_layout *layout, const struct summary_key *key,
                        struct buffer *csv)
{
    for (size_t i = 0; i < layout->split_count; i++)
        if (needs_column(layout->splits[i]))
            csv_value(csv, key ? key->levels[i] : layout->splits[i]);
}

static void add_scale(const struct summary_layout *layout, const struct summary_key *key,
                      struct buffer *csv)
{
    if (layout->counted)
        return;
    csv_text(csv, key ? key->units : "units");
    csv_text(csv, key ? key->rule : "rule");
}

/* The means over CRs alone; or, if the tally is NULL, their headings. */
static void add_means_of_crs(const struct tally *tally, struct buffer *csv)
{
    for (size_t i = 0; i < CR_SIZES; i++) {
        if (tally)
            csv_measure(csv, mean_value(&tally->of_crs[i]));
        else
            buffer_print(csv, "%s_of_crs,", standard_measure_names[MEASURE_CR_AMPLITUDE + i]);
    }
}

void summary_add_header(const struct summary_layout *layout, const struct measure_list *shown,
                        bool blocks, struct buffer *csv)
{
    buffer_print(csv, "library,session,date,day,subject,group,type,%ssimulated,",
                 blocks ? "block," : "");
    if (layout->counted) {
        summary_add_splits(layout, NULL, csv);
        csv_text(csv, layout->counted);
    } else {
        buffer_add_text(csv,
                        "trials,scored,excluded,no_baseline,bad_baseline,no_response,flagged,crs,");
    }
    for (size_t i = 0; i < (layout->counted ? shown->count : layout->measures->count); i++)
        csv_text(csv, summary_column(layout->measures, layout->counted ? shown->items[i] : i));
    add_scale(layout, NULL, csv);
    if (!layout->counted) {
        summary_add_splits(layout, NULL, csv);
        add_means_of_crs(NULL, csv);
    }
    csv_end_row(csv);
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

void summary_add_rows(const struct summary *summary, const struct measure_list *shown,
                      const char *origin, struct buffer *csv)
{
    const struct summary_layout *layout = summary->layout;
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
        if (layout->counted) {
            summary_add_splits(layout, key, csv);
            csv_whole(csv, tally->trials);
        } else {
            add_counts(tally, csv);
        }
        for (size_t i = 0; i < (layout->counted ? shown->count : layout->measures->count); i++)
            csv_measure(csv, tally_value(tally, layout->counted ? shown->items[i] : i));
        add_scale(layout, key, csv);
        if (!layout->counted) {
            summary_add_splits(layout, key, csv);
            add_means_of_crs(tally, csv);
        }
        csv_end_row(csv);
    }
}

void summary_add_groups(const struct summary *summary, const struct measure_list *shown,
                        bool blocks, struct buffer *csv)
{
    const struct summary_layout *layout = summary->layout;
    struct buffer name = {0};
    buffer_print(csv, "group,type,day,%ssimulated,", blocks ? "block," : "");
    summary_add_splits(layout, NULL, csv);
    buffer_add_text(csv, "subjects,");
    static const char *const endings[] = {"", "_sem", "_n"};
    for (size_t i = 0; i < 3 * shown->count; i++) {
        buffer_clear(&name);
        buffer_print(&name, "%s%s", summary_column(layout->measures, shown->items[i / 3]),
                     endings[i % 3]);
        csv_text(csv, name.bytes);
    }
    add_scale(layout, NULL, csv);
    csv_end_row(csv);
    struct groups groups = groups_of(summary);
    for (const struct group_mean *each = groups.items; each < groups.items + groups.count; each++) {
        const struct summary_key *key = &each->tally.key;
        csv_text(csv, key->group);
        csv_text(csv, key->type);
        csv_exact(csv, key->day ? (double)key->day : NAN);
        if (blocks)
            csv_whole(csv, key->block);
        csv_whole(csv, key->simulated);
        summary_add_splits(layout, key, csv);
        csv_whole(csv, each->subjects);
        for (size_t i = 0; i < shown->count; i++) {
            const struct scatter *scatter = &each->measures[shown->items[i]];
            csv_measures(
                csv,
                (const double[]){scatter->count > 0 ? scatter->mean : NAN, scatter_sem(scatter)},
                2);
            csv_exact(csv, scatter->count);
        }
        add_scale(layout, key, csv);
        csv_end_row(csv);
    }
    groups_free(&groups);
    buffer_free(&name);
}

/* ---- Wide ---- */

/* One tally for each type, level, day and block that any subject has. */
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

/* Such as _current_0_5, or only _active for a level that is a word. */
static void spell_levels(const struct summary_layout *layout, const struct summary_key *key,
                         struct buffer *name)
{
    for (size_t i = 0; i < layout->split_count; i++) {
        const char *level = key->levels[i];
        if (!level[0] || !needs_column(layout->splits[i]))
            continue;
        buffer_add_text(name, "_");
        if (!level_is_word(level)) {
            spell_type(layout->splits[i], name);
            buffer_add_text(name, level[0] == '-' ? "_minus" : "_");
        }
        spell_type(level, name);
    }
}

static void add_wide_header(const struct summary *summary, const char *measure,
                            const struct tally *occasions, size_t count, struct buffer *csv)
{
    struct names types = {0}, used = {0};
    struct buffer name = {0};
    spell_types(&summary->types, &types);
    for (const struct tally *occasion = occasions; occasion < occasions + count; occasion++) {
        buffer_clear(&name);
        buffer_print(&name, "%s%s", measure, types.items[occasion->type]);
        spell_levels(summary->layout, &occasion->key, &name);
        if (occasion->key.day)
            buffer_print(&name, "_day%" PRId64, occasion->key.day);
        if (occasion->key.block)
            buffer_print(&name, "_block%" PRId64, occasion->key.block);
        names_add_as_new(&used, &name);
        csv_text(csv, name.bytes);
    }
    names_free(&types);
    names_free(&used);
    buffer_free(&name);
}

void summary_add_wide(const struct summary *summary, const struct measure_list *shown,
                      struct buffer *csv)
{
    size_t count;
    struct tally *occasions = list_occasions(summary, &count);
    buffer_add_text(csv, "subject,group,simulated,");
    for (size_t m = 0; m < shown->count; m++)
        add_wide_header(summary, summary_column(summary->layout->measures, shown->items[m]),
                        occasions, count, csv);
    add_scale(summary->layout, NULL, csv);
    csv_end_row(csv);
    for (size_t first = 0, end; first < summary->count; first = end) {
        const struct tally *own = &summary->tallies[first];
        for (end = first; end < summary->count && summary->tallies[end].subject == own->subject;)
            end++;
        csv_text(csv, own->key.subject);
        csv_text(csv, own->key.group);
        csv_whole(csv, own->key.simulated);
        for (size_t m = 0; m < shown->count; m++) {
            for (size_t i = 0; i < count; i++) {
                const struct tally *found =
                    bsearch(&occasions[i], own, end - first, sizeof *own, compare_occasions);
                csv_measure(csv, found ? tally_value(found, shown->items[m]) : NAN);
            }
        }
        add_scale(summary->layout, &own->key, csv);
        csv_end_row(csv);
    }
    free(occasions);
}
