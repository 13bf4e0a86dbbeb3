/* What reaches a station's step from the console, or from the session that it replays. */
#include <stdio.h>
#include <stdlib.h>

#include "station/tick/journal.h"
#include "station/tick/step.h"

static void take_order(struct station *station, const struct order *order)
{
    struct job *job = &station->jobs[MAIN_JOB];
    if (job->state != JOB_IDLE)
        job = &station->jobs[ASIDE_JOB];
    char text[LONGEST_LIVE_LINE + 32];
    snprintf(text, sizeof text, order->kind == ORDER_LINE ? "%s" : "S\" %s\" INCLUDED",
             order->text);
    log_text(station, "typed", text);
    log_cue(station, CUE_TYPED, station->time, text);
    if (job->state != JOB_IDLE)
        return;
    start_order(job, order);
    wake_job(job);
}

static void end_aside(struct station *station)
{
    undo_typing(station);
    cancel_job(&station->jobs[ASIDE_JOB]);
}

static void take_interruption(struct station *station, enum interruption interruption)
{
    struct job *aside = &station->jobs[ASIDE_JOB];
    bool busy = aside->state != JOB_IDLE || (aside->task && task_defining(aside->task));
    if (interruption == INTERRUPT_INNERMOST && busy && !aside->cancelled) {
        log_cue(station, CUE_ASIDE_ENDED, station->time, "");
        notify(station->shared, "That line was interrupted. The session goes on.");
        end_aside(station);
    } else {
        log_cue(station, CUE_BROKEN_OFF, station->time, "");
        /* A session that was begun by hand has nothing to interrupt. */
        if (station->session.open && station->jobs[MAIN_JOB].state == JOB_IDLE)
            break_off(station, OUTCOME_STOPPED, NULL);
        else
            break_off(station, OUTCOME_INTERRUPTED, "Interrupted. The outputs are safe.");
    }
}

bool console_is_waiting(const struct station *station)
{
    const struct shared *shared = station->shared;
    return atomic_load(&shared->interruption) ||
           (station->changes.awaits_verdict && atomic_load(&shared->answer)) ||
           (station->session.open &&
            (atomic_load(&shared->mailed) || atomic_load(&shared->stranded)));
}

void take_from_console(struct station *station)
{
    if (station->changes.awaits_verdict && atomic_load(&station->shared->answer))
        take_verdict(station,
                     atomic_exchange(&station->shared->answer, NO_ANSWER) == CHANGES_ACCEPTED);
    if (atomic_load_explicit(&station->shared->interruption, memory_order_relaxed) &&
        !station->starting)
        take_interruption(station, atomic_exchange(&station->shared->interruption, CARRY_ON));
    if (station->session.open && atomic_load(&station->shared->stranded)) {
        log_cue(station, CUE_BROKEN_OFF, station->time, "");
        break_off(station, OUTCOME_FAILED, "The session has stopped, as its data cannot be saved.");
    }
    if (station->session.open && atomic_load(&station->shared->mailed)) {
        take_order(station, &station->shared->mail);
        atomic_store(&station->shared->mailed, false);
        outbox_ring(&station->shared->outbox);
    }
}

nanos next_in_playback(const struct station *station)
{
    const struct playback *playback = station->plan.playback;
    if (!playback || !station->session.open)
        return NEVER;
    const struct edge_record *edge = playback_input(playback);
    nanos cue = playback_cue(playback)->time;
    return station->session.origin + (edge ? MAX(MIN(edge->time, cue), 0) : cue);
}

static void repeat_input(struct station *station, const char *argument)
{
    char *rest;
    size_t line = strtoul(argument, &rest, 10);
    if (line < station->wiring->input_count)
        take_input(station, line, strtoul(rest, NULL, 10) != 0, station->time);
}

void take_from_playback(struct station *station)
{
    struct playback *playback = station->plan.playback;
    if (!playback || !station->session.open)
        return;
    nanos elapsed = station->time - station->session.origin;
    for (const struct edge_record *edge; (edge = playback_input(playback)) && edge->time <= elapsed;
         playback->next_input++)
        take_input(station, edge->line, edge->on, station->time);
    for (const struct cue *cue;
         station->session.open && (cue = playback_cue(playback))->time <= elapsed;
         playback->next_cue++) {
        if (cue->kind == CUE_TYPED)
            take_order(station, &(struct order){ORDER_LINE, cue->argument, "typed", 0});
        else if (cue->kind == CUE_ASIDE_ENDED)
            end_aside(station);
        else if (cue->kind == CUE_INPUT)
            repeat_input(station, cue->argument);
        else if (cue->kind == CUE_VERDICT)
            take_verdict(station, cue->argument[0] == '1');
        else if (cue->kind == CUE_GUARDIAN && has_revision(station, REVISION_CAREFUL))
            rig_imitate_guardian(station->rig, cue->argument[0]
                                                   ? (uint32_t)strtoul(cue->argument, NULL, 10)
                                                   : UINT32_MAX);
        else if (cue->kind == CUE_GUARDIAN)
            rig_end_stimuli(station->rig);
        else if (cue->kind == CUE_BROKEN_OFF)
            break_off(station, OUTCOME_INTERRUPTED, NULL);
    }
}
