/* A walk scores each trial in the rule's own machine, and copies the results into this one. */
#include "words/browser.h"

#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "kernel/task_strings.h"
#include "library/cursor.h"
#include "library/signal_set.h"
#include "scoring/correcting.h"
#include "scoring/measure_words.h"
#include "scoring/session_rule.h"
#include "support/memory.h"
#include "words/plots.h"

struct browser {
    bool sealed;
    struct measures measures;
    struct sketch sketch;
    struct library *library;
    struct cursor trials, events;
    struct signal_set signals;
    char asked[PATH_MAX]; /* the rule of USE-RULE, or "" */
    struct buffer asked_settings;
    struct buffer loaded; /* the rule and settings of `kept` */
    struct kept_scorer kept;
    int64_t prepared; /* the session that `kept` is ready for */
    bool uncorrected;
    struct corrections corrections;      /* of that session */
    const struct correction *correction; /* of the trial at hand, or NULL */
    struct score score;
    struct event event;
};

static const struct event no_event = {.subject = "", .name = "", .text = ""};

static void forget_trial(struct browser *browser)
{
    trace_load(&browser->measures.trace, NULL);
    measures_clear(&browser->measures);
    browser->score.status = SCORE_EXCLUDED;
    browser->sketch.legend = NULL;
    browser->correction = NULL;
}

static void rewind_trials(struct task *task, void *context)
{
    (void)task;
    struct browser *browser = context;
    forget_trial(browser);
    cursor_rewind(&browser->trials);
    browser->prepared = 0;
}

static void rewind_events(struct task *task, void *context)
{
    (void)task;
    struct browser *browser = context;
    browser->event = no_event;
    cursor_rewind(&browser->events);
}

static void switch_library(struct browser *browser, struct library *library)
{
    rewind_trials(NULL, browser);
    rewind_events(NULL, browser);
    library_close(browser->library);
    browser->library = browser->trials.library = browser->events.library = library;
}

static void open_library(struct task *task, void *context)
{
    struct browser *browser = context;
    char path[PATH_MAX];
    struct error error;
    task_pop_path(task, browser->sealed, path);
    struct library *library = library_open(path, LIBRARY_READ, &error);
    if (!library)
        task_fail(task, "%s", error.text);
    switch_library(browser, library);
}

/* The settings are the last words with an equals sign, since a file's name may have spaces. */
static void use_rule(struct task *task, void *context)
{
    struct browser *browser = context;
    char text[PATH_MAX];
    task_pop_path(task, browser->sealed, text);
    char *end = strchrnul(text, '=');
    while (*end && end > text && *end != ' ')
        end--;
    struct buffer settings = {0};
    buffer_add_text(&settings, end);
    *end = '\0';
    struct kept_scorer trying = {0};
    struct error error;
    bool ok = (!text[0] && settings.length == 0) ||
              (kept_scorer_open(&trying, text, buffer_text(&settings), &error) &&
               parameters_check_settings(scorer_parameters(trying.scorer), &error));
    kept_scorer_close(&trying);
    buffer_free(ok ? &browser->asked_settings : &settings);
    task_check(task, ok, &error);
    browser->asked_settings = settings;
    memcpy(browser->asked, text, sizeof text);
    buffer_clear(&browser->loaded);
    browser->prepared = 0;
}

static void use_corrections(struct task *task, void *context)
{
    struct browser *browser = context;
    browser->uncorrected = task_pop(task) == 0;
    browser->prepared = 0;
}

struct preparation {
    struct recorded_rule recorded;
    struct buffer name, recorded_settings, settings;
};

static bool note_detail(void *context, const struct detail *detail)
{
    struct preparation *preparation = context;
    recorded_rule_note(&preparation->recorded, &preparation->recorded_settings, detail);
    return true;
}

static bool note_session(void *context, const struct session *session)
{
    struct preparation *preparation = context;
    buffer_add_text(&preparation->name, session->rule);
    return true;
}

static bool load_rule(struct browser *browser, const char *rule, const char *settings,
                      struct error *error)
{
    struct buffer key = {0};
    bool same = strcmp(names_key(&key, rule, settings, NULL), buffer_text(&browser->loaded)) == 0;
    bool ok = same || kept_scorer_open(&browser->kept, rule, settings, error);
    buffer_clear(&browser->loaded);
    buffer_add_text(&browser->loaded, ok ? key.bytes : "");
    buffer_free(&key);
    return ok;
}

static bool prepare_scorer(struct browser *browser, int64_t session, struct error *error)
{
    struct preparation found = {.recorded.settings = ""};
    const char *rule;
    bool ok = library_visit_session(browser->library, session, note_session, &found, error) &&
              library_each_detail(browser->library, session, note_detail, &found, error);
    found.recorded.name = buffer_text(&found.name);
    ok = ok && session_rule_choose(&found.recorded, browser->asked[0] ? browser->asked : NULL,
                                   &(struct settings){0}, &rule, &found.settings, error);
    buffer_add_text(&found.settings, buffer_text(&browser->asked_settings));
    corrections_free(&browser->corrections);
    ok = ok &&
         (browser->uncorrected ||
          corrections_read(&browser->corrections, browser->library, session, error)) &&
         load_rule(browser, rule, buffer_text(&found.settings), error) &&
         survey_session(browser->kept.scorer, browser->library, session, &browser->corrections,
                        error);
    browser->prepared = ok ? session : 0;
    buffer_free(&found.name);
    buffer_free(&found.recorded_settings);
    buffer_free(&found.settings);
    return ok;
}

static void need_library(struct task *task, const struct browser *browser)
{
    if (!browser->library)
        task_fail(task, "no library is open. Type, for example: S\" study.first\" OPEN-LIBRARY");
}

static void follow_correction(struct browser *browser, const struct trial *trial)
{
    browser->correction =
        corrections_find(&browser->corrections, trial->subject, trial->number, FIRST_SIGNAL);
    if (browser->correction)
        correct_score(browser->correction, trial, &browser->score,
                      scorer_legend(browser->kept.scorer)->measure_count);
}

static void next_trial(struct task *task, void *context)
{
    struct browser *browser = context;
    const struct trial *trial;
    struct error error;
    need_library(task, browser);
    forget_trial(browser);
    task_check(task, cursor_next_trial(&browser->trials, &trial, &error), &error);
    if (trial) {
        int64_t session = browser->trials.session;
        struct trial whole = *trial;
        if ((session != browser->prepared && !prepare_scorer(browser, session, &error)) ||
            ((scorer_reads_signals(browser->kept.scorer) ||
              browser->measures.trace.reading_count > 0) &&
             !signal_set_load(&browser->signals, browser->library, session, &whole, &error)) ||
            !scorer_score(browser->kept.scorer, &whole, &browser->score, &error))
            task_fail(task, "session %" PRId64 ": %s", session, error.text);
        follow_correction(browser, &whole);
        struct trace *trace = &browser->measures.trace;
        trace_load(trace, &whole);
        memcpy(trace->samples, scorer_trace(browser->kept.scorer),
               trace->trial.signal.count * sizeof(double));
        measures_write(&browser->measures, &browser->score);
        browser->sketch.legend = scorer_legend(browser->kept.scorer);
    }
    task_push(task, trial ? -1 : 0);
}

static void next_event(struct task *task, void *context)
{
    struct browser *browser = context;
    const struct event *event;
    struct error error;
    need_library(task, browser);
    browser->event = no_event;
    task_check(task, cursor_next_event(&browser->events, &event, &error), &error);
    browser->event = event ? *event : no_event;
    task_push(task, event ? -1 : 0);
}

static size_t find_column(struct task *task, const char (*names)[COLUMN_NAME_SIZE], size_t count)
{
    const struct span name = task_pop_text(task);
    size_t i = 0;
    while (i < count &&
           (strlen(names[i]) != name.length || strncasecmp(names[i], name.start, name.length) != 0))
        i++;
    return i;
}

static const struct score_legend *need_trial(struct task *task, const struct browser *browser)
{
    if (!browser->sketch.legend)
        task_fail(task,
                  "there is no trial at hand. Use this after NEXT-TRIAL, or within EACH-TRIAL.");
    return browser->sketch.legend;
}

static void column(struct task *task, void *context)
{
    const struct browser *browser = context;
    const struct score_legend *legend = need_trial(task, browser);
    size_t index = find_column(task, legend->measures, legend->measure_count);
    if (index == legend->measure_count)
        task_fail(task, "the rule %s has no such column", legend->rule);
    task_push_float(task, browser->score.measures[index]);
}

static void flags(struct task *task, void *context)
{
    const struct browser *browser = context;
    char text[(MOST_RULE_FLAGS + 2) * COLUMN_NAME_SIZE];
    const struct score_legend *legend = need_trial(task, browser);
    struct buffer names = {0};
    snprintf(text, sizeof text, "%s",
             score_flag_names(&browser->measures.trace.trial, &browser->score, legend, &names));
    buffer_free(&names);
    task_push_string(task, text);
}

static void latency(struct task *task, void *context)
{
    const struct browser *browser = context;
    const struct score *score = &browser->score;
    need_trial(task, browser);
    task_push_float(task, score->status == SCORE_OK
                              ? score->onset_ms - browser->measures.trace.zero_ms
                              : -(double)score->status);
}

#define GETTER(name, push, value)                                                                  \
    static void name(struct task *task, void *context)                                             \
    {                                                                                              \
        const struct browser *browser = context;                                                   \
        push(task, value);                                                                         \
    }

GETTER(trial_session, task_push, browser->trials.session)
GETTER(correction_reason, task_push_string, browser->correction ? browser->correction->reason : "")
GETTER(event_session, task_push, browser->events.session)
GETTER(event_name, task_push_string, browser->event.name)
GETTER(event_subject, task_push_string, browser->event.subject)
GETTER(event_text, task_push_string, browser->event.text)
GETTER(event_ms, task_push_float, to_ms(browser->event.time))
GETTER(event_value, task_push_float, browser->event.value)

static const struct c_word words[] = {
    {"OPEN-LIBRARY", "( c-addr u -- )",
     "Opens a trial library for reading, in place of the last one.", open_library, WORD_BLOCKS},
    {"USE-RULE", "( c-addr u -- )",
     "Scores by a rule and settings, such as S\" eyelid CRITERION=0.2\". An empty text means each "
     "session's own.",
     use_rule, WORD_BLOCKS},
    {"USE-CORRECTIONS", "( flag -- )",
     "Whether scores follow what `first correct` was told, as they do at first.", use_corrections,
     WORD_BLOCKS},
    {"REWIND-TRIALS", "( -- )", "Goes back to before the library's first trial.", rewind_trials,
     WORD_BLOCKS},
    {"NEXT-TRIAL", "( -- flag )",
     "Scores the next trial and makes it the trial at hand, with TRACE as the rule left it. False "
     "after the last.",
     next_trial, WORD_BLOCKS},
    {"TRIAL-SESSION", "( -- n )", "The session of the trial at hand.", trial_session, 0},
    {"TRIAL-FLAGS", "( -- c-addr u )",
     "Its flags, such as late or alpha, with spaces between them.", flags, WORD_BLOCKS},
    {"CORRECTION-REASON", "( -- c-addr u )",
     "Why its score was corrected by hand; empty if it was not.", correction_reason, 0},
    {"LATENCY", "( F: -- ms )",
     "Its onset from ZERO-MS; or -1 for no response, -2 for no baseline, -3 for a bad one.",
     latency, 0},
    {"COLUMN", "( c-addr u -- ) ( F: -- r )",
     "Any of its measures, by the column's name, such as cr_cycles.", column, 0},
    {"REWIND-EVENTS", "( -- )", "Goes back to before the library's first event.", rewind_events,
     WORD_BLOCKS},
    {"NEXT-EVENT", "( -- flag )", "Makes the next event the one at hand. False after the last.",
     next_event, WORD_BLOCKS},
    {"EVENT-SESSION", "( -- n )", "The session of the event at hand.", event_session, 0},
    {"EVENT-NAME", "( -- c-addr u )", "Its name, such as lever.", event_name, 0},
    {"EVENT-SUBJECT", "( -- c-addr u )", "Its subject; empty if it concerns all.", event_subject,
     0},
    {"EVENT-MS", "( F: -- ms )", "Its time from the start of its session.", event_ms, 0},
    {"EVENT-VALUE", "( F: -- r )", "Its value: for a line, 1 or 0.", event_value, 0},
    {"EVENT-TEXT", "( -- c-addr u )", "Its text, as of a note.", event_text, 0},
};

struct browser *browser_install(struct forth *forth, bool sealed, struct error *error)
{
    struct browser *browser = allocate(1, sizeof *browser);
    browser->sealed = browser->sketch.sealed = sealed;
    browser->events.of_events = true;
    browser->event = no_event;
    browser->sketch.trace = &browser->measures.trace;
    browser->sketch.score = &browser->score;
    if (measures_install(&browser->measures, forth, error)) {
        forth_define(forth, "Walking a library", words, COUNT_OF(words), browser);
        sketch_install(&browser->sketch, forth);
        if (forth_load(forth, "browsing.fs", error))
            return browser;
    }
    free(browser);
    return NULL;
}

void browser_free(void *context)
{
    struct browser *browser = context;
    if (!browser)
        return;
    signal_set_free(&browser->signals);
    cursor_rewind(&browser->trials);
    cursor_rewind(&browser->events);
    library_close(browser->library);
    kept_scorer_close(&browser->kept);
    corrections_free(&browser->corrections);
    sketch_free(&browser->sketch);
    buffer_free(&browser->asked_settings);
    buffer_free(&browser->loaded);
    free(browser);
}
