#include "study/cutting.h"

#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>

#include "library/facts.h"
#include "library/stretches.h"
#include "library/uuid.h"
#include "study/behaviours.h"
#include "study/occasions.h"
#include "study/progress.h"
#include "support/array.h"
#include "support/replace.h"

struct cutting {
    struct study *study;
    const char *event;
    double from_ms, to_ms;
    struct library *target;
    struct occasions occasions;
    int64_t sessions, trials, present;
    bool any_recording;
    /* Of the session at hand: */
    int64_t session;    /* in the target */
    struct trial *cuts; /* without their signals, in order of time */
    size_t cut_count, cuts_made;
    struct names texts;
    struct stretches stretches;
    struct error *error;
};

/* ---- The trials to cut ---- */

/* What came on within the window, of the responses or of the rig's outputs. */
static const char *list_edges(struct cutting *cutting, const struct behaviour *behaviour,
                              nanos zero, bool responses)
{
    struct buffer json = {0}, object = {0};
    for (const struct series *series = behaviour->series;
         series < behaviour->series + behaviour->count; series++) {
        if (series->is_response != responses ||
            (!responses && !stored_rig_has_stimulus(&cutting->study->rig, series->name)))
            continue;
        const struct times *onsets = &series->onsets;
        for (size_t i = times_before(onsets, zero + llround(cutting->from_ms * MILLISECOND));
             i < onsets->count && to_ms(onsets->items[i] - zero) < cutting->to_ms; i++) {
            buffer_clear(&object);
            facts_add(&object, "line", series->name);
            facts_add_number(&object, "on_ms", to_ms(onsets->items[i] - zero));
            facts_add_number(&object, "off_ms",
                             responses ? NAN : to_ms(series_offset(behaviour, series, i) - zero));
            buffer_print(&json, "%s%s", json.length ? "," : "[", object.bytes);
        }
    }
    buffer_add_text(&json, json.length ? "]" : "[]");
    const char *kept = names_keep(&cutting->texts, json.bytes);
    buffer_free(&json);
    buffer_free(&object);
    return kept;
}

/* A trial keeps all but its signals. Any other event becomes the CS, or the US if it was one. */
static struct trial describe(struct cutting *cutting, const struct occasion *occasion,
                             const struct subject *subject, const struct behaviour *behaviour)
{
    const struct trial *within = occasion->trial;
    struct trial trial = {subject->name,          subject->group, .label = "",
                          .type = cutting->event, .extra = "",    .us_ms = NAN,
                          .planned_us_ms = NAN,   .late_ms = NAN};
    if (within)
        trial = *within;
    if (strcasecmp(cutting->event, "trial") != 0) {
        trial.delivered = list_edges(cutting, behaviour, occasion->time, false);
        trial.us_ms = within && occasion_ms(occasion, within->us_ms) >= 0
                          ? occasion_ms(occasion, within->us_ms)
                          : NAN;
        trial.planned_us_ms = NAN;
        trial.cs_ms = trial.us_ms == 0 ? NAN : 0;
        trial.number = occasion - cutting->occasions.items + 1;
    }
    trial.inputs = list_edges(cutting, behaviour, occasion->time, true);
    trial.origin_ms = to_ms(occasion->time);
    trial.end_ms = cutting->to_ms;
    trial.flags &= ~(uint32_t)(TRIAL_GAP | TRIAL_CLIPPED);
    return trial;
}

static bool list_cuts(void *context, const struct study_session *session,
                      const struct subject *subject, const struct behaviour *behaviour,
                      struct error *error)
{
    struct cutting *cutting = context;
    if (!occasions_find(&cutting->occasions, cutting->event, session, subject, behaviour, error))
        return false;
    for (size_t i = 0; i < cutting->occasions.count; i++) {
        const struct trial trial =
            describe(cutting, &cutting->occasions.items[i], subject, behaviour);
        *APPEND(cutting->cuts, cutting->cut_count) = trial;
        cutting->cuts[cutting->cut_count - 1].session_trial = (int64_t)cutting->cut_count;
    }
    return true;
}

static int compare_cuts(const void *a, const void *b)
{
    const struct trial *x = a, *y = b;
    return ORDER(x->origin_ms, y->origin_ms) ?: ORDER(x->session_trial, y->session_trial);
}

/* ---- Their signals ---- */

static bool add_cut(struct cutting *cutting)
{
    struct trial *trial = &cutting->cuts[cutting->cuts_made++];
    struct stretches *stretches = &cutting->stretches;
    trial->session_trial = (int64_t)cutting->cuts_made;
    trial->other_count = 0;
    trial->signal =
        (struct signal){.name = "", .units = "", .first_ms = cutting->from_ms, .period_ms = NAN};
    stretches_drop_before(stretches, trial->origin_ms + cutting->from_ms);
    for (struct track *track = stretches->tracks; track < stretches->tracks + stretches->count;
         track++) {
        bool is_own = strcmp(track->subject, trial->subject) == 0;
        if (!is_own && track->subject[0])
            continue;
        const struct owned_signal cut = {
            trial->subject, trial->session_trial,
            track_cut(track, trial->origin_ms, cutting->from_ms, cutting->to_ms)};
        if (is_own && !trial->signal.name[0])
            trial->signal = cut.signal;
        else if (library_add_signal(cutting->target, cutting->session, &cut, cutting->error))
            trial->other_count++;
        else
            return false;
    }
    trial->flags |= trial->signal.flags;
    return library_add_trial(cutting->target, cutting->session, trial, cutting->error);
}

/* Every channel's stretch of one time comes before any of the next. */
static bool take_stretch(void *context, const struct owned_signal *stretch)
{
    struct cutting *cutting = context;
    const struct stretches *held = &cutting->stretches;
    bool begins_next =
        held->count > 0 && stretch->signal.first_ms > held->tracks[0].latest.first_ms;
    while (begins_next && cutting->cuts_made < cutting->cut_count &&
           cutting->cuts[cutting->cuts_made].origin_ms + cutting->to_ms <= stretch->signal.first_ms)
        if (!add_cut(cutting))
            return false;
    stretches_drop_before(&cutting->stretches,
                          cutting->cuts_made < cutting->cut_count
                              ? cutting->cuts[cutting->cuts_made].origin_ms + cutting->from_ms
                              : INFINITY);
    stretches_add(&cutting->stretches, stretch);
    return true;
}

/* ---- The session ---- */

static bool copy_subject(void *context, const struct subject *subject)
{
    struct cutting *cutting = context;
    return library_add_subject(cutting->target, cutting->session, subject, cutting->error);
}

/* Corrections are of the old trials. */
static bool copy_detail(void *context, const struct detail *detail)
{
    struct cutting *cutting = context;
    return detail->kind == DETAIL_CORRECTION ||
           library_add_detail(cutting->target, cutting->session, detail, cutting->error);
}

static bool copy_event(void *context, const struct event *event)
{
    struct cutting *cutting = context;
    return library_add_event(cutting->target, cutting->session, event, cutting->error);
}

static bool write_session(struct cutting *cutting, struct library *library,
                          const struct session *source, const char *uuid, const char *how)
{
    struct error *error = cutting->error;
    struct session session = *source;
    session.uuid = uuid;
    if (!library_add_session(cutting->target, &session, error))
        return false;
    cutting->session = session.id;
    qsort(cutting->cuts, cutting->cut_count, sizeof *cutting->cuts, compare_cuts);
    bool ok = library_each_subject(library, source->id, copy_subject, cutting, error) &&
              library_each_detail(library, source->id, copy_detail, cutting, error) &&
              copy_detail(cutting, &(struct detail){DETAIL_IMPORT, "cut", how}) &&
              library_each_event(library, source->id, copy_event, cutting, error) &&
              library_each_stretch(library, source->id, take_stretch, cutting, error);
    while (ok && cutting->cuts_made < cutting->cut_count)
        ok = add_cut(cutting);
    ok = ok &&
         (!source->outcome[0] || library_end_session(cutting->target, session.id, source->outcome,
                                                     source->length, error)) &&
         library_commit(cutting->target, error);
    cutting->sessions += ok;
    cutting->trials += ok ? (int64_t)cutting->cut_count : 0;
    return ok;
}

/* A session that is cut in the same way again has the same identity, and is passed over. */
static bool add_session(struct cutting *cutting, struct library *library,
                        const struct session *source)
{
    struct buffer how = {0};
    char uuid[UUID_SIZE];
    int64_t present;
    buffer_print(&how, "%s around %s from %g to %g ms", source->uuid, cutting->event,
                 cutting->from_ms, cutting->to_ms);
    uuid_make_from("cut", how.bytes, how.length, uuid);
    bool ok = (cutting->target || (cutting->target = library_open(cutting->study->options.output,
                                                                  LIBRARY_ADD, cutting->error))) &&
              library_find_session(cutting->target, uuid, &present, cutting->error) &&
              (present || write_session(cutting, library, source, uuid, how.bytes));
    cutting->present += ok && present;
    buffer_free(&how);
    return ok;
}

/* A rule would take a neighbour's response for the trial's own. */
static void question_window(const struct cutting *cutting)
{
    for (const struct trial *cut = cutting->cuts; cut < cutting->cuts + cutting->cut_count; cut++) {
        const struct trial *next = cut + 1;
        while (next < cutting->cuts + cutting->cut_count &&
               strcmp(next->subject, cut->subject) != 0)
            next++;
        if (next < cutting->cuts + cutting->cut_count &&
            next->origin_ms < cut->origin_ms + cutting->to_ms)
            study_warn(cutting->study, "Warning: --after-ms reaches into the next trial, whose "
                                       "response would be scored too.");
        if (cut->us_ms >= cutting->to_ms)
            study_warn(cutting->study, "Warning: --after-ms ends some trials before their US.");
    }
}

static bool cut_session(void *context, struct library *library, const struct study_session *listed,
                        struct error *error)
{
    struct cutting *cutting = context;
    struct study *study = cutting->study;
    struct session_size size;
    if (!library_measure_session(library, listed->session.id, &size, error))
        return false;
    if (size.stretches == 0) {
        study_warn(study, "%s: session %" PRId64 " was not recorded continuously, and is left out.",
                   library_path(library), listed->session.id);
        return true;
    }
    progress_show("Cutting", (double)(listed - study->sessions), (double)study->session_count);
    cutting->error = error;
    cutting->cut_count = cutting->cuts_made = 0;
    cutting->any_recording = true;
    bool ok = session_each_behaviour(study, library, listed, NULL, list_cuts, cutting, error) &&
              (cutting->cut_count == 0 || add_session(cutting, library, &listed->session));
    question_window(cutting);
    names_free(&cutting->texts);
    stretches_free(&cutting->stretches);
    return ok;
}

enum exit_status study_cut(struct study *study, double before_ms, double after_ms)
{
    const char *path = study->options.output;
    struct cutting cutting = {study, study->options.around ?: "trial", -before_ms, after_ms,
                              .occasions.study = study};
    for (size_t i = 0; i < study->input_count; i++)
        if (same_file(path, study->inputs[i].path))
            return wrong_usage(
                "%s would then have each session twice. Give -o a library of its own.", path);
    study->on_log_clock = true;
    bool ok = study_each_session(study, cut_session, &cutting);
    if (ok && !cutting.any_recording)
        study_complain(
            study,
            &(struct error){
                "There is nothing to cut. `first run --continuous` records between trials too."});
    ok &= occasions_finish(&cutting.occasions, cutting.event);
    library_close(cutting.target);
    free(cutting.cuts);
    progress_erase();
    if (ok)
        fprintf(stderr, "%s: added %" PRId64 " session%s, with %" PRId64 " trials%s.\n", path,
                cutting.sessions, cutting.sessions == 1 ? "" : "s", cutting.trials,
                cutting.present ? "; the rest were already in it" : "");
    return ok ? STATUS_OK : STATUS_FAILED;
}
