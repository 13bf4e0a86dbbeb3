/*
 * The file has one axis of time, in seconds from the start of its first session. A later session
 * lies where its date puts it, or else after the one before. So do trials that came without times.
 */
#include "study/nwb_file.h"

#include <inttypes.h>
#include <stdlib.h>

#include "analysis/operant.h"
#include "library/export/nwb.h"
#include "library/facts.h"
#include "library/uuid.h"
#include "study/behaviours.h"
#include "study/nwb_series.h"
#include "study/output.h"
#include "support/array.h"
#include "support/number.h"

struct filling {
    const struct scoring *scoring;
    const struct nwb_contents *contents;
    struct nwb nwb;
    struct nwb_table trials, events, subjects, operant[OPERANT_UNITS];
    struct buffer source, parameters;
    double end_s; /* of all that the file has so far */
    /* The session at hand: */
    const struct study_session *session;
    double start_s;
    struct nwb_series series;
    const struct subject *subject; /* whose operant rows these are */
    enum operant_unit unit;
};

static bool belongs(const void *context, const char *name)
{
    const struct filling *filling = context;
    const struct subject *only = filling->contents->subject;
    const struct study_session *session = filling->session;
    if (only || !name[0])
        return !name[0] || strcmp(only->name, name) == 0;
    for (size_t i = 0; i < session->subject_count; i++)
        if (strcmp(session->subjects[i].name, name) == 0)
            return chooses_subject(&filling->scoring->study->options, name,
                                   session->subjects[i].group);
    return true;
}

static void add_whose(struct filling *filling, struct nwb_table *table, const char *subject)
{
    nwb_whole(table, "session", "Which of this file's sessions, from 1",
              filling->session - filling->contents->sessions + 1);
    nwb_text(table, "subject", "The subject's name; empty for all", subject);
    nwb_whole(table, "simulated", "1 if no animal took part", filling->session->session.simulated);
}

static void add_scores(struct filling *filling, const struct scored_trial *scored,
                       struct buffer *scratch)
{
    struct nwb_table *table = &filling->trials;
    const struct trial *trial = scored->trial;
    const struct names *measures = &filling->scoring->measures;
    nwb_text(table, "status", "ok, no-response, or why it was excluded",
             score_status_name(scored->score->status));
    for (size_t i = 0; i < measures->count; i++)
        nwb_real(table, measures->items[i],
                 "As the column of `first analyze`; NaN if it does not apply",
                 scored->score->measures[i]);
    nwb_text(table, "units", "Of the amplitudes", score_units(trial, scored->legend));
    nwb_text(table, "rule", "The scoring rule", scored->legend->rule);
    nwb_text(table, "rule_parameters", "Its parameters",
             trial_has_signal(trial) ? filling->scoring->rules[scored->session->rule].parameters
                                     : "");
    nwb_real(table, "late_ms", "The worst lateness of a stimulus edge", trial->late_ms);
    nwb_text(table, "flags", "What was amiss",
             score_flag_names(trial, scored->score, scored->legend, scratch));
}

static void add_values(struct filling *filling, const struct trial *trial, struct buffer *scratch)
{
    const struct study *study = filling->scoring->study;
    for (size_t i = 0; i < study->kept.count; i++) {
        const char *name = study->kept.items[i], *text = facts_find(trial->extra, name, scratch),
                   *kind = study->kept_kinds[i];
        if (strcmp(kind, VALUE_OF_NUMBER) == 0 || strcmp(kind, VALUE_OF_FACTOR) == 0)
            nwb_real(&filling->trials, name,
                     "A value that the protocol gave the trial; NaN if it gave none",
                     number_in(text));
        else
            nwb_text(&filling->trials, name,
                     kind[0] ? "A value that the protocol gave the trial"
                             : "From the imported trials table",
                     text);
    }
    nwb_text(&filling->trials, "inputs", "The inputs that the subject worked, as JSON",
             trial->inputs);
}

static void add_trial(void *context, const struct scored_trial *scored, struct buffer *out,
                      struct buffer *scratch)
{
    (void)out;
    struct filling *filling = context;
    struct nwb_table *table = &filling->trials;
    const struct trial *trial = scored->trial;
    if (!belongs(filling, trial->subject))
        return;
    bool has_extent = trial->signal.count > 0 || !isnan(trial->end_ms);
    double first_s = has_extent ? trial->signal.first_ms / 1000 : 0;
    double origin_s = isnan(trial->origin_ms) ? ceil(filling->end_s) - first_s
                                              : filling->start_s + trial->origin_ms / 1000;
    double stop_s = origin_s + (has_extent ? trial_end_ms(trial) / 1000 : 0);
    filling->end_s = fmax(filling->end_s, stop_s);
    nwb_real(table, "start_time", "The first sample, in seconds", origin_s + first_s);
    nwb_real(table, "stop_time", "Just after the last sample, in seconds", stop_s);
    add_whose(filling, table, trial->subject);
    nwb_text(table, "group", "The subject's group", trial->group);
    nwb_whole(table, "trial", "From 1, for each subject in a session", trial->number);
    nwb_text(table, "label", "An imported trial's own name", trial->label);
    nwb_text(table, "type", "The type of trial", trial->type);
    nwb_real(table, "cs_time", "CS onset, in seconds", origin_s + trial->cs_ms / 1000);
    nwb_real(table, "us_time", "US onset, in seconds", origin_s + trial->us_ms / 1000);
    nwb_text(table, "delivered", "The stimuli that the subject got, as JSON", trial->delivered);
    add_scores(filling, scored, scratch);
    add_values(filling, trial, scratch);
    if (filling->scoring->reason_column)
        nwb_text(table, filling->scoring->reason_column, "Why its score was corrected by hand",
                 scored->correction ? scored->correction->reason : "");
    nwb_end_row(table);
    nwb_series_add(&filling->series, trial->subject, "", &trial->signal, origin_s);
    for (int64_t i = 0; trial->others && i < trial->other_count; i++)
        nwb_series_add(&filling->series, trial->subject, trial->others[i].name, &trial->others[i],
                       origin_s);
}

static bool add_event(void *context, const struct event *event)
{
    struct filling *filling = context;
    struct nwb_table *table = &filling->events;
    if (!belongs(filling, event->subject))
        return true;
    double time_s = filling->start_s + to_ms(event->time) / 1000;
    filling->end_s = fmax(filling->end_s, time_s);
    nwb_real(table, "start_time", "When it happened, in seconds", time_s);
    nwb_real(table, "stop_time", "The same", time_s);
    nwb_real(table, "planned_time", "When it was planned for; NaN for an input",
             event->planned == NEVER ? NAN : filling->start_s + to_ms(event->planned) / 1000);
    add_whose(filling, table, event->subject);
    nwb_text(table, "event", "A line's name, or the kind of event", event->name);
    nwb_real(table, "value", "For a line, 1 or 0", event->text[0] ? NAN : event->value);
    nwb_text(table, "text", "What stands in for a value", event->text);
    nwb_end_row(table);
    return true;
}

static void add_operant_row(void *context, const char *response, const double *values)
{
    struct filling *filling = context;
    struct nwb_table *table = &filling->operant[filling->unit];
    add_whose(filling, table, filling->subject->name);
    nwb_text(table, "response", "The input that was counted", response);
    for (const char *const *column = operant_layouts[filling->unit].columns; *column; column++)
        nwb_real(table, *column,
                 "As the column of `first analyze`; times count from the session's start",
                 *values++);
    nwb_end_row(table);
    filling->scoring->study->used |= filling->unit == OPERANT_STIMULUS ? TAKES_STIMULUS
                                     : filling->unit == OPERANT_BIN    ? TAKES_BINS
                                                                       : 0;
}

static bool add_subject(void *context, const struct study_session *session,
                        const struct subject *subject, const struct behaviour *behaviour,
                        struct error *error)
{
    (void)session;
    struct filling *filling = context;
    if (!belongs(filling, subject->name))
        return true;
    add_whose(filling, &filling->subjects, subject->name);
    nwb_text(&filling->subjects, "group", "The subject's group", subject->group);
    nwb_real(&filling->subjects, "weight_g", "Its weight", subject->weight_g);
    nwb_real(&filling->subjects, "session_start", "In seconds", filling->start_s);
    nwb_text(&filling->subjects, "date", "Of the session", filling->session->session.date);
    nwb_text(&filling->subjects, "species", "Its species", subject->species);
    nwb_text(&filling->subjects, "sex", "M, F, U or O", subject->sex);
    nwb_text(&filling->subjects, "born", "Its date of birth", subject->born);
    nwb_text(&filling->subjects, "age", "In ISO 8601", subject->age);
    nwb_text(&filling->subjects, "levels", "Its counterbalanced levels, as JSON", subject->levels);
    nwb_whole(&filling->subjects, "stage", "Of training, from 1; 0 if there are none",
              subject->stage);
    nwb_end_row(&filling->subjects);
    filling->subject = subject;
    const struct study_options *options = &filling->scoring->study->options;
    for (filling->unit = 0; filling->unit < OPERANT_UNITS; filling->unit++) {
        double bin_s = filling->unit == OPERANT_BIN ? options->bin_s : 0;
        if (!operant_add_rows(&(struct operant_table){filling->unit, bin_s, options->stimulus,
                                                      add_operant_row, filling},
                              behaviour, error))
            return false;
    }
    return true;
}

/* The first session's source stands for all; each session's parameters are listed. */
static bool add_detail(void *context, const struct detail *detail)
{
    struct filling *filling = context;
    if (detail->kind == DETAIL_PARAMETER)
        buffer_print(&filling->parameters, " %s=%s", detail->name, detail->text);
    if ((detail->kind == DETAIL_SOURCE || detail->kind == DETAIL_RIG) &&
        filling->session == filling->contents->sessions)
        buffer_print(&filling->source, "\\ ==== %s ====\n%s\n", detail->name, detail->text);
    return true;
}

static bool add_session(struct filling *filling, const struct study_session *session,
                        struct error *error)
{
    struct study *study = filling->scoring->study;
    const struct session *own = &session->session;
    time_t first, start;
    bool dated =
        session_start(&filling->contents->sessions->session, &first) && session_start(own, &start);
    filling->session = session;
    filling->start_s = fmax(ceil(filling->end_s), dated ? difftime(start, first) : 0);
    filling->end_s = filling->start_s;
    buffer_print(&filling->parameters, "%s%s", filling->parameters.length ? "\n" : "",
                 own->protocol[0] ? own->protocol : "imported");
    bool ok = scoring_run_session(
        filling->scoring,
        &(struct score_client){add_trial, NULL, filling, .in_order = true, .with_signals = true},
        session);
    char prefix[32] = "";
    if (filling->contents->count > 1)
        snprintf(prefix, sizeof prefix, "session%td_", session - filling->contents->sessions + 1);
    nwb_series_write(&filling->series, &filling->nwb, prefix, "",
                     "The subject's calibrated samples, trial after trial. NaN is a gap.");
    struct library *library = ok ? study_open_input(study, session->input, error) : NULL;
    ok = library &&
         nwb_add_continuous(
             &filling->nwb,
             &(struct nwb_session){library, own->id, filling->start_s, prefix, belongs, filling},
             error) &&
         library_each_detail(library, own->id, add_detail, filling, error) &&
         library_each_event(library, own->id, add_event, filling, error) &&
         session_each_behaviour(study, library, session, NULL, add_subject, filling, error);
    library_close(library);
    if (own->protocol[0])
        buffer_print(&filling->parameters, "; seed %" PRIu64, own->seed);
    filling->end_s = fmax(filling->end_s, filling->start_s + to_ms(own->length) / 1000);
    return ok;
}

/* NWB has room for one subject. Several are named together, and listed in a table. */
static void describe_subjects(struct filling *filling)
{
    const struct nwb_contents *contents = filling->contents;
    struct names seen = {0};
    struct buffer names = {0}, description = {0};
    struct subject all = plain_subject("", "");
    for (size_t s = 0; s < contents->count; s++) {
        filling->session = &contents->sessions[s];
        for (size_t i = 0; i < filling->session->subject_count; i++) {
            const struct subject *subject = &filling->session->subjects[i];
            size_t known = seen.count;
            if (!belongs(filling, subject->name) || names_add(&seen, subject->name) < known)
                continue;
            buffer_print(&names, "%s%s", known ? ", " : "", subject->name);
            const char *species =
                known && strcmp(all.species, subject->species) != 0 ? "" : subject->species;
            all = known ? plain_subject("", "") : *subject;
            all.species = species;
        }
    }
    all.name = buffer_text(&names);
    if (seen.count > 1)
        buffer_print(&description, "%zu subjects: see analysis/subjects", seen.count);
    else if (all.group[0])
        buffer_print(&description, "Group %s", all.group);
    nwb_add_subject(&filling->nwb, &all, buffer_text(&description));
    buffer_free(&names);
    buffer_free(&description);
    names_free(&seen);
}

static void start_file(struct filling *filling, const struct hdf5 *hdf5, const char *file_name)
{
    const struct nwb_contents *contents = filling->contents;
    const struct session *first = &contents->sessions->session;
    bool simulated = false;
    for (size_t i = 0; i < contents->count; i++)
        simulated |= contents->sessions[i].session.simulated;
    struct buffer description = {0};
    buffer_print(&description, "%s%zu session%s %s%s, from FIRST %s.%s",
                 simulated ? "SIMULATED. " : "", contents->count, contents->count == 1 ? "" : "s",
                 first->protocol[0] ? "of the protocol " : "imported", first->protocol,
                 first->program,
                 first->date[0] ? "" : " The date and the times between trials are not known.");
    char identifier[UUID_SIZE];
    uuid_make_random(identifier);
    nwb_open(&filling->nwb, hdf5, file_name, identifier, description.bytes, first->date);
    nwb_add_general(&filling->nwb, "session_id", first->uuid);
    buffer_free(&description);
}

static bool finish_file(struct filling *filling)
{
    struct nwb *nwb = &filling->nwb;
    describe_subjects(filling);
    nwb_add_general(nwb, "protocol", buffer_text(&filling->parameters));
    nwb_add_source(nwb, filling->contents->sessions->session.protocol,
                   buffer_text(&filling->source));
    nwb_add_table(nwb, "trials", "One row for each subject and trial, with its scores",
                  &filling->trials);
    nwb_add_table(nwb, "events", "The event log", &filling->events);
    nwb_add_table(nwb, "subjects", "One row for each subject and session", &filling->subjects);
    for (enum operant_unit unit = 0; unit < OPERANT_UNITS; unit++)
        nwb_add_table(nwb, operant_layouts[unit].name, operant_layouts[unit].meaning,
                      &filling->operant[unit]);
    buffer_free(&filling->source);
    buffer_free(&filling->parameters);
    return nwb_close(nwb);
}

enum exit_status write_nwb_file(const struct scoring *scoring, const struct hdf5 *hdf5,
                                const struct nwb_contents *contents, const char *path)
{
    struct output output;
    struct error error = {""};
    if (!output_open(&output, scoring->study, path))
        return STATUS_FAILED;
    bool ok = output.replacement.temporary ||
              FAIL(&error, "%s: NWB can be written only to a plain file", path);
    if (ok) {
        struct filling filling = {.scoring = scoring, .contents = contents};
        start_file(&filling, hdf5, output.replacement.temporary);
        for (size_t i = 0; ok && i < contents->count; i++)
            ok = add_session(&filling, &contents->sessions[i], &error);
        if (!finish_file(&filling) && ok)
            ok = FAIL(&error, "%s: HDF5 could not write it. Is the disk full?", path);
    }
    if (!ok)
        study_complain(scoring->study, &error);
    return output_close(&output, scoring->study, ok);
}
