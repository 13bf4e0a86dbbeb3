/* Turns the traces that a table gave into sessions, subjects and trials. */
#include "library/import/traces.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>
#include <zlib.h>

#include "library/facts.h"
#include "support/array.h"
#include "support/score.h"

/* The traces with the same text in the column `session`. */
struct sitting {
    const struct traces *traces;
    const struct imported_trace **members;
    size_t count;
    struct session session;
    struct names subjects;
    int64_t *trial_counts; /* of each subject */
};

static const char *type_of(const struct description *said)
{
    bool cs = !isnan(said->times[FIELD_CS]), us = !isnan(said->times[FIELD_US]);
    if (said->texts[FIELD_TYPE][0])
        return said->texts[FIELD_TYPE];
    return cs && us ? "paired" : cs ? "cs-alone" : us ? "us-alone" : "blank";
}

static const char *first_given(const char *said, const char *option, const char *otherwise)
{
    return said[0] ? said : option ? option : otherwise;
}

/* Empty cells at the end only mean that the trial was shorter than others. */
static struct trial trial_of(const struct traces *traces, const struct imported_trace *trace)
{
    const struct description *said = &trace->said;
    const struct import_options *options = traces->import->options;
    struct trial trial = {
        .subject = said->texts[FIELD_SUBJECT],
        .group = first_given(said->texts[FIELD_GROUP], options->group, ""),
        .label = said->texts[FIELD_TRIAL],
        .type = type_of(said),
        .delivered = "",
        .origin_ms = NAN,
        .cs_ms = said->times[FIELD_CS],
        .us_ms = said->times[FIELD_US],
        .planned_us_ms = NAN,
        .late_ms = said->times[FIELD_LATE],
        .flags = trial_flags_named(said->texts[FIELD_FLAGS]),
        .inputs = "",
        .end_ms = NAN,
        .signal = {.name = "",
                   .units = first_given(said->texts[FIELD_UNITS], options->units,
                                        buffer_text(&traces->unit)),
                   .first_ms = trace->first_ms,
                   .period_ms = trace->period_ms,
                   .gain = 1,
                   .raw = (const void *)trace->samples.bytes,
                   .count = trace->samples.length / sizeof(double)},
    };
    while (trial.signal.count > 0 && isnan(trial.signal.raw[trial.signal.count - 1]))
        trial.signal.count--;
    for (size_t i = 0; i < trial.signal.count; i++)
        trial.flags |= isnan(trial.signal.raw[i]) ? TRIAL_GAP : 0;
    return trial;
}

static bool store_trial(struct sitting *sitting, const struct imported_trace *trace)
{
    const struct import *import = sitting->traces->import;
    struct trial trial = trial_of(sitting->traces, trace);
    size_t known = sitting->subjects.count, subject = names_add(&sitting->subjects, trial.subject);
    const struct subject row = plain_subject(trial.subject, trial.group);
    if (subject == known &&
        !library_add_subject(import->library, sitting->session.id, &row, import->error))
        return false;
    trial.number = ++sitting->trial_counts[subject];
    struct buffer extra = {0};
    for (size_t i = 0; i < trace->said.other_count; i++)
        if (trace->said.others[i])
            facts_add(&extra, sitting->traces->others.items[i], trace->said.others[i]);
    trial.extra = buffer_text(&extra);
    bool ok = library_add_trial(import->library, sitting->session.id, &trial, import->error);
    buffer_free(&extra);
    return ok;
}

/* What makes two imports the same: the numbers, and whose they are. */
static void identify(const struct sitting *sitting, struct buffer *identity)
{
    for (size_t i = 0; i < sitting->count; i++) {
        const struct imported_trace *trace = sitting->members[i];
        const struct trial trial = trial_of(sitting->traces, trace);
        buffer_print(
            identity, "%s,%s,%s,%s,%s,%s,%a,%a,%a,%a,%lx\n", trace->said.texts[FIELD_SESSION],
            trial.subject, trial.group, trial.label, trial.type, trial.signal.units, trial.cs_ms,
            trial.us_ms, trial.signal.first_ms, trial.signal.period_ms,
            crc32_z(0, (const void *)trial.signal.raw, trial.signal.count * sizeof(double)));
    }
}

static bool store_detail(const struct sitting *sitting, enum detail_kind kind, const char *name,
                         const char *text)
{
    const struct import *import = sitting->traces->import;
    return library_add_detail(import->library, sitting->session.id,
                              &(struct detail){kind, name, text}, import->error);
}

/* `settings` is what follows the name in a cell such as "jaw CRITERION=1". It is cut up. */
static bool store_details(const struct sitting *sitting, char *settings)
{
    const struct description *said = &sitting->members[0]->said;
    bool ok = !said->texts[FIELD_SESSION][0] ||
              store_detail(sitting, DETAIL_IMPORT, "session", said->texts[FIELD_SESSION]);
    for (size_t i = 0; ok && i < said->other_count; i++)
        if (said->others[i])
            ok = store_detail(sitting, DETAIL_IMPORT, IMPORTED_COLUMN,
                              sitting->traces->others.items[i]);
    for (char *value; ok && (value = strsep(&settings, " "));) {
        const char *name = strsep(&value, "=");
        ok = !value || store_detail(sitting, DETAIL_RULE_PARAMETER, name, value);
    }
    return ok;
}

static bool store_sitting(struct sitting *sitting)
{
    const struct description *said = &sitting->members[0]->said;
    const char *simulated = said->texts[FIELD_SIMULATED];
    char *rule = copy_text(said->texts[FIELD_RULE]), *settings = rule;
    sitting->session = (struct session){.date = "",
                                        .protocol = "",
                                        .rule = strsep(&settings, " "),
                                        .station = "",
                                        .simulated = strcmp(simulated, "1") == 0 ||
                                                     strcasecmp(simulated, "true") == 0};
    sitting->trial_counts = allocate(sitting->count, sizeof *sitting->trial_counts);
    struct buffer identity = {0};
    identify(sitting, &identity);
    bool ok = import_add_session(sitting->traces->import, &sitting->session, identity.bytes,
                                 identity.length) &&
              store_details(sitting, settings);
    for (size_t i = 0; ok && i < sitting->count; i++)
        ok = store_trial(sitting, sitting->members[i]);
    ok = ok && import_end_session(sitting->traces->import, &sitting->session);
    buffer_free(&identity);
    free(rule);
    free(sitting->trial_counts);
    names_free(&sitting->subjects);
    return ok;
}

/* The length of what comes before a name's last digits, or SIZE_MAX if it ends in none. */
static size_t stem_length(const char *name)
{
    size_t length = strlen(name), stem = length;
    while (stem > 0 && isdigit((unsigned char)name[stem - 1]))
        stem--;
    return stem < length ? stem : SIZE_MAX;
}

/* Gives each trace the number in its name, or 0 unless all are named alike, as t1 and t2 are. */
static void read_numbers(struct traces *traces, enum field field, size_t rank)
{
    const char *model = traces->items[0].said.texts[field];
    size_t stem = stem_length(model);
    bool alike = stem != SIZE_MAX;
    for (size_t i = 0; alike && i < traces->count; i++) {
        const char *name = traces->items[i].said.texts[field];
        alike = stem_length(name) == stem && strncmp(name, model, stem) == 0;
    }
    for (size_t i = 0; i < traces->count; i++)
        traces->items[i].rank[rank] =
            alike ? strtoull(traces->items[i].said.texts[field] + stem, NULL, 10) : 0;
}

static int compare_ranks(const void *a, const void *b)
{
    const struct imported_trace *x = a, *y = b;
    for (size_t i = 0; i < COUNT_OF(x->rank); i++)
        if (x->rank[i] != y->rank[i])
            return x->rank[i] < y->rank[i] ? -1 : 1;
    return 0;
}

/* A file sorted as text has trial 10 before trial 2, which would spoil a learning curve. */
static void put_in_order(struct traces *traces)
{
    read_numbers(traces, FIELD_SESSION, 0);
    read_numbers(traces, FIELD_TRIAL, 1);
    for (size_t i = 0; i < traces->count; i++)
        traces->items[i].rank[2] = i;
    qsort(traces->items, traces->count, sizeof *traces->items, compare_ranks);
}

static bool store(struct traces *traces)
{
    put_in_order(traces);
    struct names sessions = {0};
    struct sitting *sittings = NULL;
    size_t count = 0;
    for (const struct imported_trace *trace = traces->items; trace < traces->items + traces->count;
         trace++) {
        size_t index = names_add(&sessions, trace->said.texts[FIELD_SESSION]);
        while (count <= index)
            APPEND(sittings, count)->traces = traces;
        *APPEND(sittings[index].members, sittings[index].count) = trace;
    }
    bool ok = true;
    for (size_t i = 0; i < count; i++) {
        ok = ok && store_sitting(&sittings[i]);
        free(sittings[i].members);
    }
    free(sittings);
    names_free(&sessions);
    return ok;
}

/* The mistakes that would otherwise show only as odd scores. */
static void note_doubts(const struct traces *traces)
{
    const struct import *import = traces->import;
    const struct imported_trace *trace = &traces->items[0];
    const struct trial trial = trial_of(traces, trace);
    double last_ms = trial.signal.first_ms + (double)trial.signal.count * trial.signal.period_ms;
    if (!trace->said.given[FIELD_US] && isnan(import->options->us_ms))
        buffer_print(import->notes,
                     "%s: no US onset was given, so any response counts as a CR. Give --us-ms, or "
                     "--trials with a column us_onset_ms.\n",
                     import->path);
    if (trial.signal.count > 0 &&
        (trial_zero_ms(&trial) <= trial.signal.first_ms || trial_zero_ms(&trial) >= last_ms))
        buffer_print(import->notes,
                     "%s: trial \"%s\" runs from %g to %g ms, and its first stimulus is at %g ms. "
                     "Check --cs-ms, --first-ms or the trials table.\n",
                     import->path, trial.label, trial.signal.first_ms, last_ms,
                     trial_zero_ms(&trial));
}

bool import_traces(const struct import *import, const struct buffer *text)
{
    struct traces traces = {.import = import};
    struct sheet sheet;
    sheet_open(&sheet, import->path, buffer_text(text), import->error);
    sheet.decimal = import->options->decimal;
    bool ok = read_traces(&traces, &sheet) &&
              (!import->options->trials || read_trials_table(&traces, import->options->trials)) &&
              store(&traces);
    if (ok)
        note_doubts(&traces);
    for (size_t i = 0; i < traces.count; i++) {
        buffer_free(&traces.items[i].samples);
        free(traces.items[i].said.others);
    }
    free(traces.items);
    names_free(&traces.texts);
    names_free(&traces.others);
    buffer_free(&traces.unit);
    sheet_close(&sheet);
    return ok;
}
