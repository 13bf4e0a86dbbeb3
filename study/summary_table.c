/* Rows for blocks, sessions or subjects. The threads score; the sums are made in order. */
#include <string.h>

#include "study/tables.h"

struct summary_table {
    const struct scoring *scoring;
    enum row_unit unit;
    struct output *output;
    bool by_session; /* each session's rows are written, and forgotten, when it ends */
    const struct study_session *session;
    struct summary summary;
    struct buffer csv;
};

/* What a thread hands over for a trial. The key's texts follow it, and then the score. */
struct note {
    struct summary_key key;
    bool flagged;
};

static void add_levels(const struct scoring *scoring, const struct scored_trial *scored,
                       struct summary_key *key, struct buffer *texts)
{
    struct buffer level = {0};
    buffer_clear(texts);
    for (size_t i = 0; i < scoring->layout.split_count; i++) {
        const char *text = quantity_text(&scoring->splits[i], scored, &level);
        buffer_add(texts, text, strlen(text) + 1);
    }
    buffer_free(&level);
    for (size_t i = 0, at = 0; i < scoring->layout.split_count; at += strlen(key->levels[i++]) + 1)
        key->levels[i] = texts->bytes + at;
}

struct summary_key key_of_trial(const struct scoring *scoring, enum row_unit unit,
                                const struct scored_trial *scored, struct buffer *texts)
{
    const struct study_options *options = &scoring->study->options;
    const struct trial *trial = scored->trial;
    int64_t before = trial->number > 1 ? trial->number - 1 : 0;
    struct summary_key key = {
        .subject = trial->subject,
        .group = trial->group,
        .type = options->pool ? "" : trial->type,
        .units = score_units(trial, scored->legend),
        .rule = scored->legend->rule,
        .simulated = scored->session->session.simulated,
        .day = unit == BY_SUBJECT ? 0 : session_day(scored->session, trial->subject),
        .block = unit == BY_TRIAL   ? before + 1
                 : unit == BY_BLOCK ? before / options->block_size + 1
                                    : 0,
    };
    add_levels(scoring, scored, &key, texts);
    return key;
}

static size_t score_size(const struct summary_table *table)
{
    return offsetof(struct score, measures) + table->scoring->measures.count * sizeof(double);
}

static void add_note(void *context, const struct scored_trial *scored, struct buffer *out,
                     struct buffer *scratch)
{
    const struct summary_table *table = context;
    const struct note note = {key_of_trial(table->scoring, table->unit, scored, scratch),
                              scored->trial->flags || scored->score->flags};
    const char *texts[] = {note.key.subject, note.key.group, note.key.type, note.key.units};
    buffer_add(out, &note, sizeof note);
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        buffer_add(out, texts[i], strlen(texts[i]) + 1);
    buffer_add(out, scratch->bytes, scratch->length);
    buffer_add(out, scored->score, score_size(table));
}

static bool write_rows(struct summary_table *table)
{
    struct buffer origin = {0};
    if (table->by_session && table->session)
        add_origin(table->scoring->study, table->session, &origin);
    summary_sort(&table->summary);
    summary_add_rows(&table->summary, &table->scoring->shown, origin.length ? origin.bytes : ",,,",
                     &table->csv);
    summary_clear(&table->summary);
    buffer_free(&origin);
    return output_drain(table->output, &table->csv);
}

static bool add_up(void *context, const struct study_session *session, struct buffer *notes)
{
    struct summary_table *table = context;
    if (table->by_session && table->session != session && table->summary.count > 0 &&
        !write_rows(table))
        return false;
    table->session = session;
    for (size_t at = 0; at < notes->length; at += score_size(table)) {
        struct note note;
        struct score score;
        memcpy(&note, notes->bytes + at, sizeof note);
        at += sizeof note;
        const char **texts[] = {&note.key.subject, &note.key.group, &note.key.type,
                                &note.key.units};
        for (size_t i = 0; i < COUNT_OF(texts); i++) {
            *texts[i] = notes->bytes + at;
            at += strlen(*texts[i]) + 1;
        }
        for (size_t i = 0; i < table->scoring->layout.split_count; i++) {
            note.key.levels[i] = notes->bytes + at;
            at += strlen(note.key.levels[i]) + 1;
        }
        memcpy(&score, notes->bytes + at, score_size(table));
        summary_add(&table->summary, &note.key, &score, note.flagged);
    }
    return true;
}

static bool summarise(struct summary_table *table)
{
    table->summary.layout = &table->scoring->layout;
    table->scoring->study->used |=
        TAKES_MEASURE | TAKES_POOL | (table->unit == BY_BLOCK ? TAKES_BLOCKS : 0);
    return scoring_run(table->scoring,
                       &(struct score_client){add_note, add_up, table, .in_order = false});
}

static bool write_all_at_once(struct summary_table *table, bool wide)
{
    summary_sort(&table->summary);
    if (wide)
        summary_add_wide(&table->summary, &table->scoring->shown, &table->csv);
    else
        summary_add_groups(&table->summary, &table->scoring->shown, table->unit == BY_BLOCK,
                           &table->csv);
    return output_drain(table->output, &table->csv);
}

bool write_summary(const struct scoring *scoring, const struct grouping *grouping, bool wide,
                   struct output *output)
{
    enum row_unit unit = grouping->unit;
    bool is_long = !wide && !grouping->by_group;
    struct summary_table table = {scoring, unit, output,
                                  .by_session = is_long && unit != BY_SUBJECT && !grouping->by_day};
    if (is_long)
        summary_add_header(&scoring->layout, &scoring->shown, unit == BY_BLOCK, &table.csv);
    bool complete =
        summarise(&table) && (is_long ? write_rows(&table) : write_all_at_once(&table, wide));
    summary_clear(&table.summary);
    buffer_free(&table.csv);
    return complete;
}
