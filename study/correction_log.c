/* A correction is checked through a handle that only reads, so a refusal leaves the file as it was.
 */
#include "study/correction_log.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "study/corrected.h"
#include "study/roles.h"
#include "study/tables.h"
#include "support/array.h"
#include "support/csv.h"
#include "support/number.h"

/* ---- Checking ---- */

struct draft {
    struct study *study;
    const struct study_session *session;
    const struct wanted_correction *wanted;
    const char *subject;
    struct library *library;
    struct corrections known;
    struct signal_set signals;
    struct correction *items;
    size_t count;
    int64_t last_trial;
    struct buffer told; /* what to say once they are safe */
    struct error error;
};

/* In any letter case, unless two subjects differ only in that. */
static bool find_subject(struct draft *draft)
{
    const struct names *given = &draft->study->options.subjects;
    const struct study_session *session = draft->session;
    const struct subject *exact = given->count ? session_subject(session, given->items[0]) : NULL;
    struct names matches = {0};
    for (size_t i = 0; i < session->subject_count; i++) {
        const struct subject *subject = &session->subjects[i];
        if (exact ? subject == exact : names_hold(given, subject->name)) {
            names_add(&matches, subject->name);
            draft->subject = subject->name;
        }
    }
    struct buffer list = {0};
    bool ok = matches.count == 1 || FAIL(&draft->error, "say whose trial it is, with --subject: %s",
                                         names_list(&matches, "it has none", &list));
    buffer_free(&list);
    names_free(&matches);
    return ok;
}

static bool has_any_to_undo(const struct draft *draft, const struct correction *undoing)
{
    const struct corrections *known = &draft->known;
    if (strcmp(undoing->signal, EVERY_SIGNAL) != 0)
        return corrections_find(known, undoing->subject, undoing->trial, undoing->signal);
    for (size_t i = 0; i < known->count; i++)
        if (known->items[i].trial == undoing->trial &&
            strcmp(known->items[i].subject, undoing->subject) == 0 &&
            correction_holds(known, &known->items[i]))
            return true;
    return false;
}

static bool can_correct(struct draft *draft, const struct trial *trial,
                        const struct correction *correction)
{
    struct error *error = &draft->error;
    const char *signal = draft->study->options.signal;
    if (signal && !trial_has_signal(trial))
        return FAIL(error, "it has no signal %s", signal);
    if (correction->kind == CORRECTION_UNDO)
        return has_any_to_undo(draft, correction) || FAIL(error, "it has no correction to undo");
    if (correction->kind == CORRECTION_EXCLUDE)
        return true;
    if (!trial_has_signal(trial) || trial->signal.count == 0)
        return FAIL(error, "it has no signal, and so can only be excluded");
    if (trial->flags & TRIAL_INTERRUPTED)
        return FAIL(error, "its session ended within it, so it is always excluded");
    double end_ms = tidy_ms(signal_end_ms(&trial->signal) - correction->zero_ms);
    double latency_ms = draft->wanted->latency_ms;
    return correction->kind != CORRECTION_ONSET || latency_ms < end_ms ||
           FAIL(error, "its trace ends at %g ms, so an onset cannot be at %g", end_ms, latency_ms);
}

static void tell_onset(const struct trial *trial, const struct correction *correction,
                       struct buffer *text)
{
    struct score score = {.status = SCORE_EXCLUDED};
    correct_score(correction, trial, &score, 0);
    if (score.measures[MEASURE_CR] == 1)
        buffer_print(text, "now has a CR at %g ms", score.measures[MEASURE_CR_LATENCY]);
    else if (!isnan(score.measures[MEASURE_UR_LATENCY]))
        buffer_print(text, "now has a UR at US + %g ms", score.measures[MEASURE_UR_LATENCY]);
    else
        buffer_print(text, "now has its onset at %g ms", correction->onset_ms);
}

static void tell(struct draft *draft, const struct trial *trial,
                 const struct correction *correction)
{
    static const char *const outcomes[CORRECTION_KINDS] = {
        [CORRECTION_EXCLUDE] = "is now excluded",
        [CORRECTION_NO_RESPONSE] = "now has no response",
        [CORRECTION_UNDO] = "has the rule's score again"};
    struct buffer *text = &draft->told;
    buffer_print(text, "Session %" PRId64 ", %s, trial %" PRId64 " ", draft->session->session.id,
                 trial->subject, trial->number);
    if (correction->kind == CORRECTION_ONSET)
        tell_onset(trial, correction, text);
    else
        buffer_add_text(text, outcomes[correction->kind]);
    if (trial->other_count > 0 && strcmp(correction->signal, EVERY_SIGNAL) != 0)
        buffer_print(text, ", in the signal %s", trial->signal.name);
    buffer_add_text(text, ".\n");
}

/* A response is one signal's. An exclusion or an undoing is the whole trial's, unless one is named.
 */
static const char *signal_meant(const struct draft *draft, const struct trial *recorded)
{
    enum correction_kind kind = draft->wanted->kind;
    return !draft->study->options.signal && (kind == CORRECTION_EXCLUDE || kind == CORRECTION_UNDO)
               ? EVERY_SIGNAL
               : corrected_signal(draft->study, draft->session, recorded);
}

static bool draft_trial(void *context, const struct trial *recorded)
{
    struct draft *draft = context;
    const struct study_options *options = &draft->study->options;
    if (strcmp(recorded->subject, draft->subject) != 0)
        return true;
    draft->last_trial = recorded->number;
    if (!ranges_hold(&options->trials, recorded->number))
        return true;
    struct trial copy, trial = *with_named_roles(options, recorded, &copy);
    struct correction *correction = APPEND(draft->items, draft->count);
    *correction = (struct correction){.kind = draft->wanted->kind,
                                      .subject = draft->subject,
                                      .trial = trial.number,
                                      .signal = signal_meant(draft, recorded),
                                      .onset_ms = trial_zero_ms(&trial) + draft->wanted->latency_ms,
                                      .zero_ms = trial_zero_ms(&trial),
                                      .reason = draft->wanted->reason};
    if ((options->signal && !load_signals(&draft->signals, draft->library, draft->session,
                                          options->signal, &trial, &draft->error)) ||
        !can_correct(draft, &trial, correction)) {
        error_prefix(&draft->error, "trial %" PRId64 " of %s: ", trial.number, trial.subject);
        return false;
    }
    tell(draft, &trial, correction);
    return true;
}

static bool is_drafted(const struct draft *draft, int64_t trial)
{
    for (size_t i = 0; i < draft->count; i++)
        if (draft->items[i].trial == trial)
            return true;
    return false;
}

static bool found_every_trial(struct draft *draft)
{
    const struct ranges *trials = &draft->study->options.trials;
    if (draft->last_trial == 0)
        return FAIL(&draft->error, "%s has no trials", draft->subject);
    for (const struct rows *range = trials->items; range < trials->items + trials->count; range++)
        for (int64_t trial = range->first; trial <= range->last; trial++)
            if (!is_drafted(draft, trial))
                return FAIL(&draft->error, "%s has no trial %" PRId64 ". Its last is %" PRId64 ".",
                            draft->subject, trial, draft->last_trial);
    return true;
}

static void pass_damage(void *study, const struct error *damage)
{
    study_complain(study, damage);
}

static bool check_draft(struct draft *draft)
{
    const struct session *session = &draft->session->session;
    struct error *error = &draft->error;
    draft->library = study_open_input(draft->study, draft->session->input, error);
    if (!draft->library || !corrections_read(&draft->known, draft->library, session->id, error))
        return false;
    library_set_witness(draft->library, pass_damage, draft->study);
    bool ok = (session->outcome[0] || !library_session_is_recording(draft->library, session->id) ||
               FAIL(error, "it is still being recorded. Correct it when it has ended.")) &&
              find_subject(draft) &&
              library_each_trial(draft->library, session->id, draft_trial, draft, error) &&
              found_every_trial(draft);
    if (!ok)
        error_prefix(error, "%s: session %" PRId64 ": ", library_path(draft->library), session->id);
    return ok;
}

/* ---- Adding ---- */

/* The session is found again by its identity, in case the file has been replaced meanwhile. */
static bool store_draft(struct draft *draft)
{
    const char *path = draft->study->inputs[draft->session->input].path;
    struct error *error = &draft->error;
    struct library *library = library_open(path, LIBRARY_ADD, error);
    int64_t session = 0;
    bool ok = library &&
              library_find_session(library, draft->session->session.uuid, &session, error) &&
              (session > 0 || FAIL(error, "%s: it has just been replaced", path));
    for (size_t i = 0; ok && i < draft->count; i++)
        ok = correction_add(library, session, &draft->known, &draft->items[i], error);
    ok = ok && library_commit(library, error) && library_check_presence(library, error);
    library_close(library);
    return ok;
}

enum exit_status add_corrections(struct study *study, const struct wanted_correction *wanted)
{
    study->used |= TAKES_TRIALS | TAKES_ROLES;
    if (!study_has_named_lines(study) || !study_has_signal(study))
        return STATUS_FAILED;
    struct draft draft = {study, study->sessions, wanted, .error = {""}};
    bool ok = check_draft(&draft);
    library_close(draft.library);
    ok = ok && store_draft(&draft);
    if (ok)
        fputs(draft.told.bytes, stdout);
    corrections_free(&draft.known);
    signal_set_free(&draft.signals);
    buffer_free(&draft.told);
    free(draft.items);
    return ok ? STATUS_OK : failed(&draft.error);
}

/* ---- Listing ---- */

struct correction_list {
    struct study *study;
    struct corrections set;
    struct output output;
    struct buffer rows;
};

static void add_row(struct correction_list *list, const struct study_session *session,
                    const struct correction *correction)
{
    struct buffer *row = &list->rows;
    add_origin(list->study, session, row);
    csv_text(row, correction->subject);
    csv_whole(row, correction->trial);
    csv_text(row, strcmp(correction->signal, EVERY_SIGNAL) == 0 ? "all"
                  : correction->signal[0]                       ? correction->signal
                                                                : "first");
    csv_text(row, correction_kind_name(correction->kind));
    csv_exact(row, tidy_ms(correction->onset_ms - correction->zero_ms));
    csv_text(row, correction->reason);
    csv_text(row, correction->made);
    csv_whole(row, correction_holds(&list->set, correction));
    csv_end_row(row);
}

static bool list_session(void *context, struct library *library,
                         const struct study_session *session, UNUSED struct error *error)
{
    struct correction_list *list = context;
    const struct study_options *options = &list->study->options;
    struct error problem;
    if (!corrections_read(&list->set, library, session->session.id, &problem))
        study_complain(list->study, &problem);
    for (size_t i = 0; i < list->set.count; i++) {
        const struct correction *correction = &list->set.items[i];
        if (names_hold(&options->subjects, correction->subject) &&
            ranges_hold(&options->trials, correction->trial))
            add_row(list, session, correction);
    }
    return output_drain(&list->output, &list->rows);
}

enum exit_status list_corrections(struct study *study)
{
    struct correction_list list = {.study = study};
    study->used |= TAKES_TRIALS;
    if (!output_open(&list.output, study, study->options.output))
        return STATUS_FAILED;
    buffer_add_text(&list.rows, "library,session,date,subject,trial,signal,correction,onset_ms,"
                                "reason,made,in_force\n");
    bool complete =
        output_drain(&list.output, &list.rows) && study_each_session(study, list_session, &list);
    corrections_free(&list.set);
    buffer_free(&list.rows);
    return output_close(&list.output, study, complete);
}
