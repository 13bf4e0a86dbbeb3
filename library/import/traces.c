/* Turns the traces that a table gave into sessions, subjects and trials. */
#include "library/import/traces.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>
#include <zlib.h>

#include "library/facts.h"
#include "library/import/cuts.h"
#include "library/import/doubts.h"
#include "support/array.h"
#include "support/score.h"

/* The traces with the same text in the column `session`. */
struct sitting {
    struct traces *traces;
    const struct imported_trace **members;
    size_t count;
    struct session session;
    struct names subjects;
    int64_t *trial_counts; /* of each subject */
    struct doubts *doubts;
    struct buffer room; /* for the samples of the signal at hand */
};

void traces_start(struct traces *traces, const struct import *import)
{
    char name[256];
    *traces = (struct traces){.import = import};
    traces->subject =
        import->options->subject ?: names_keep(&traces->texts, subject_of_path(import->path, name));
}

struct imported_trace *add_trace(struct traces *traces)
{
    struct imported_trace *trace = APPEND(traces->items, traces->count);
    const struct import_options *options = traces->import->options;
    char number[32];
    for (enum field field = 0; field < FIELD_CS; field++)
        trace->said.texts[field] = "";
    snprintf(number, sizeof number, "%zu", traces->count);
    trace->said.texts[FIELD_TRIAL] = names_keep(&traces->texts, number);
    trace->said.texts[FIELD_SUBJECT] = traces->subject;
    trace->said.times[FIELD_CS] = options->cs_ms;
    trace->said.times[FIELD_US] = options->us_ms;
    trace->said.times[FIELD_LATE] = trace->zero_ms = NAN;
    return trace;
}

void traces_free(struct traces *traces)
{
    for (size_t i = 0; i < traces->count; i++) {
        buffer_free(&traces->items[i].placed.samples);
        free(traces->items[i].said.others);
    }
    free(traces->items);
    names_free(&traces->texts);
    names_free(&traces->others);
    buffer_free(&traces->unit);
}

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

/* Its first signal, or another of a recording's. Empty cells at the end only make it shorter. */
static bool load_signal(struct sitting *sitting, const struct imported_trace *trace, size_t which,
                        struct signal *signal)
{
    const struct traces *traces = sitting->traces;
    const struct placed_samples *placed = &trace->placed;
    *signal = (struct signal){"",
                              buffer_text(&traces->unit),
                              placed->first_ms,
                              placed->period_ms,
                              1,
                              0,
                              (const void *)placed->samples.bytes,
                              placed->samples.length / sizeof(double),
                              placed->uneven ? TRIAL_UNEVEN : 0};
    if (traces->recording && !cut_signal(traces->recording, trace, which, signal))
        return false;
    signal->flags |= trial_flags_named(trace->said.texts[FIELD_FLAGS]) & TRIAL_UNEVEN;
    while (signal->count > 0 && isnan(signal->raw[signal->count - 1]))
        signal->count--;
    if (signal->flags & TRIAL_UNEVEN && signal->count > 0 &&
        traces->import->options->resample_hz > 0 &&
        !resample(traces->import, signal, &sitting->room))
        return false;
    bool has_gap = false;
    for (size_t i = 0; !(signal->flags & TRIAL_UNEVEN) && i < signal->count; i++)
        has_gap |= isnan(signal->raw[i]) != 0;
    signal->flags |= has_gap ? TRIAL_GAP : 0;
    return true;
}

static bool make_trial(struct sitting *sitting, const struct imported_trace *trace,
                       struct trial *trial)
{
    const struct description *said = &trace->said;
    const struct import_options *options = sitting->traces->import->options;
    *trial = (struct trial){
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
        .flags = trial_flags_named(said->texts[FIELD_FLAGS]) & ~(uint32_t)TRIAL_UNEVEN,
        .inputs = "",
        .end_ms = NAN,
    };
    if (!load_signal(sitting, trace, 0, &trial->signal))
        return false;
    trial->signal.units =
        first_given(said->texts[FIELD_UNITS], options->units, trial->signal.units);
    trial->flags |= trial->signal.flags;
    if (sitting->traces->recording)
        place_in_recording(sitting->traces->recording, trace, trial);
    return true;
}

static bool store_detail(const struct sitting *sitting, enum detail_kind kind, const char *name,
                         const char *text)
{
    const struct import *import = sitting->traces->import;
    return library_add_detail(import->library, sitting->session.id,
                              &(struct detail){kind, name, text}, import->error);
}

/* The session's first trial says which signals there are. */
static bool store_signals(struct sitting *sitting, const struct imported_trace *trace,
                          const struct trial *trial)
{
    const struct import *import = sitting->traces->import;
    bool lists = trial->session_trial == 1;
    bool ok =
        !lists || store_detail(sitting, DETAIL_SIGNAL, trial->signal.name, trial->signal.units);
    for (size_t i = 1; ok && i <= (size_t)trial->other_count; i++) {
        struct owned_signal other = {trial->subject, trial->session_trial, .signal.count = 0};
        ok =
            load_signal(sitting, trace, i, &other.signal) &&
            library_add_signal(import->library, sitting->session.id, &other, import->error) &&
            (!lists || store_detail(sitting, DETAIL_SIGNAL, other.signal.name, other.signal.units));
    }
    return ok;
}

static bool store_trial(struct sitting *sitting, size_t index)
{
    const struct import *import = sitting->traces->import;
    const struct imported_trace *trace = sitting->members[index];
    struct trial trial;
    if (!make_trial(sitting, trace, &trial))
        return false;
    import_progress(import, "Storing", (double)index, (double)sitting->count);
    doubts_consider(sitting->doubts, &trace->said, &trial);
    trial.session_trial = trial.signal.name[0] ? (int64_t)index + 1 : 0;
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
    bool ok = library_add_trial(import->library, sitting->session.id, &trial, import->error) &&
              store_signals(sitting, trace, &trial);
    buffer_free(&extra);
    return ok;
}

/* What makes two imports the same: the numbers, and whose they are. */
static bool identify(struct sitting *sitting, struct buffer *identity)
{
    for (size_t i = 0; i < sitting->count; i++) {
        const struct imported_trace *trace = sitting->members[i];
        struct trial trial;
        if (!make_trial(sitting, trace, &trial))
            return false;
        import_progress(sitting->traces->import, "Cutting", (double)i, (double)sitting->count);
        buffer_print(
            identity, "%s,%s,%s,%s,%s,%s,%a,%a,%a,%a,%lx\n", trace->said.texts[FIELD_SESSION],
            trial.subject, trial.group, trial.label, trial.type, trial.signal.units, trial.cs_ms,
            trial.us_ms, trial.signal.first_ms, trial.signal.period_ms,
            crc32_z(0, (const void *)trial.signal.raw, trial.signal.count * sizeof(double)));
    }
    return true;
}

/* `settings` is what follows the name in a cell such as "jaw CRITERION=1". It is cut up. */
static bool store_details(const struct sitting *sitting, char *settings)
{
    const struct description *said = &sitting->members[0]->said;
    bool ok = !said->texts[FIELD_SESSION][0] ||
              store_detail(sitting, DETAIL_IMPORT, "session", said->texts[FIELD_SESSION]);
    const struct recording *recording = sitting->traces->recording;
    if (recording && recording->method)
        ok = ok && store_detail(sitting, DETAIL_IMPORT, "method", recording->method);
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
    const struct recording *recording = sitting->traces->recording;
    sitting->session = (struct session){
        .date = recording ? recording->date : "",
        .length = recording ? llround(recording->length_ms * MILLISECOND) : 0,
        .protocol = "",
        .rule = strsep(&settings, " "),
        .station = "",
        .simulated = strcmp(simulated, "1") == 0 || strcasecmp(simulated, "true") == 0};
    sitting->trial_counts = allocate(sitting->count, sizeof *sitting->trial_counts);
    struct buffer identity = {0};
    bool ok = identify(sitting, &identity) &&
              import_add_session(sitting->traces->import, &sitting->session, identity.bytes,
                                 identity.length) &&
              store_details(sitting, settings);
    for (size_t i = 0; ok && i < sitting->count; i++)
        ok = store_trial(sitting, i);
    ok = ok && import_end_session(sitting->traces->import, &sitting->session);
    buffer_free(&identity);
    buffer_free(&sitting->room);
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

static bool store(struct traces *traces, struct doubts *doubts)
{
    put_in_order(traces);
    struct names sessions = {0};
    struct sitting *sittings = NULL;
    size_t count = 0;
    for (const struct imported_trace *trace = traces->items; trace < traces->items + traces->count;
         trace++) {
        size_t index = names_add(&sessions, trace->said.texts[FIELD_SESSION]);
        while (count <= index)
            *APPEND(sittings, count) = (struct sitting){traces, .doubts = doubts};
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

/* `analyze --subject m1` chooses m1, unless the file names nobody: then it says whose that is. */
static void name_if_unnamed(struct traces *traces, enum field field, const char *name)
{
    for (size_t i = 0; name && i < traces->count; i++)
        if (traces->items[i].said.given[field])
            return;
    for (size_t i = 0; name && i < traces->count; i++)
        traces->items[i].said.texts[field] = name;
}

bool traces_store(struct traces *traces)
{
    const struct import_options *options = traces->import->options;
    if (traces->import->summary)
        return true;
    if (options->trials && !traces->have_table && !read_trials_table(traces, options->trials))
        return false;
    name_if_unnamed(traces, FIELD_SUBJECT, options->chosen_subject);
    name_if_unnamed(traces, FIELD_GROUP, options->chosen_group);
    struct doubts doubts = {.import = traces->import};
    bool ok = store(traces, &doubts);
    doubts_finish(&doubts);
    return ok;
}
