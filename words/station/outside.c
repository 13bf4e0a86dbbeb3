/* What reaches a station's step from outside: the console, a replay, and the rig's troubles. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "words/station/state.h"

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
        notify(station, "That line was interrupted. The session goes on.");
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

void take_from_console(struct station *station)
{
    if (station->changes.awaits_verdict && atomic_load(&station->answer))
        take_verdict(station, atomic_exchange(&station->answer, NO_ANSWER) == CHANGES_ACCEPTED);
    if (atomic_load_explicit(&station->interruption, memory_order_relaxed) && !station->starting)
        take_interruption(station, atomic_exchange(&station->interruption, CARRY_ON));
    if (station->session.open && atomic_load(&station->stranded)) {
        log_cue(station, CUE_BROKEN_OFF, station->time, "");
        break_off(station, OUTCOME_FAILED, "The session has stopped, as its data cannot be saved.");
    }
    if (station->session.open && atomic_load(&station->mailed)) {
        take_order(station, &station->mail);
        atomic_store(&station->mailed, false);
        outbox_ring(&station->outbox);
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
        else if (cue->kind == CUE_VERDICT)
            take_verdict(station, cue->argument[0] == '1');
        else if (cue->kind == CUE_GUARDIAN && has_revision(station, REVISION_CAREFUL))
            rig_imitate_guardian(station->rig);
        else if (cue->kind == CUE_GUARDIAN)
            rig_end_stimuli(station->rig);
        else if (cue->kind == CUE_BROKEN_OFF)
            break_off(station, OUTCOME_INTERRUPTED, NULL);
    }
}

static void describe_limit(const struct station *station, size_t line, struct error *text)
{
    const struct output_line *output = &station->wiring->outputs[line];
    switch (rig_limit_reached(station->rig, line)) {
    case LIMIT_LONGEST_ON:
        return error_set(text, "it may be on for at most %g ms", to_ms(output->longest_on));
    case LIMIT_SHORTEST_OFF:
        return error_set(text, "it must first be off for %g ms", to_ms(output->shortest_off));
    case LIMIT_LONGEST_TOTAL:
        return error_set(text, "a session may have it on for at most %.10g ms in all",
                         to_ms(output->longest_total));
    case LIMIT_MOST_TIMES:
        return error_set(text, "a session may switch it on at most %" PRId64 " times",
                         output->most_times);
    }
}

static void report_limit(struct station *station, enum trouble trouble, size_t index)
{
    const struct wiring *wiring = station->wiring;
    bool is_level = trouble == TROUBLE_LEVEL_CUT_OFF, cut = trouble != TROUBLE_REFUSED;
    const struct connection *at = is_level ? &wiring->levels[index].at : &wiring->outputs[index].at;
    struct error limit, text;
    if (is_level)
        error_set(&limit, "it may be away from its safe level for at most %g ms",
                  to_ms(wiring->levels[index].longest_on));
    else
        describe_limit(station, index, &limit);
    error_set(&text, "%s was %s: %s (%s:%u)", at->name, cut ? "cut off" : "refused", limit.text,
              wiring->source, at->source_line);
    bool used_up = !is_level && rig_limit_reached(station->rig, index) >= LIMIT_LONGEST_TOTAL;
    /* The lines of one name are told of once. */
    if (strcmp(text.text, station->last_limit.text) != 0 ||
        rig_now(station->rig) - station->last_limit_time > MILLISECOND)
        notify(station, "%s. It stays so until %s.", text.text,
               used_up ? "the next session" : "it is switched off and on again");
    station->last_limit = text;
    station->last_limit_time = rig_now(station->rig);
    if (!station->has_machine)
        return;
    log_event(station, NEVER, at->chamber, cut ? "cut-off" : "refused", NAN,
              (struct span){at->name, strlen(at->name)});
    mark_trial(station, served_by(at), TRIAL_CUT_OFF, NEVER);
    if (is_rehearsal(station) && !station->failure.text[0])
        error_set(&station->failure, "%s: %s",
                  station->switched_at[is_level ? MOST_LINES + index : index], text.text);
}

static void report_guardian(struct station *station)
{
    /* Where the session ends anyway, nothing has come on again. */
    if (!station->failure.text[0])
        log_cue(station, CUE_GUARDIAN, station->time + 1, "");
    log_value(station, NEVER, "guardian", 1);
    mark_trial(station, UINT32_MAX, TRIAL_LATE, NEVER);
    notify(station, "The host stalled, and the guardian ended any stimulus that was on.");
}

static void report_failure(struct station *station, enum trouble trouble)
{
    log_cue(station, CUE_BROKEN_OFF, station->time + 1, "");
    if (trouble == TROUBLE_STALL)
        error_set(&station->failure,
                  "FIRST was kept from running for over a second: the computer stalled or slept "
                  "for %.1f s. The outputs are safe.",
                  to_ms(rig_timing(station->rig)->ticks.worst) / 1000);
    else
        error_set(&station->failure, "%s. The outputs are safe.",
                  trouble == TROUBLE_DEVICE ? rig_failure(station->rig)
                                            : "The recorder cannot keep up with the data");
}

void take_trouble(void *context, enum trouble trouble, size_t line)
{
    struct station *station = context;
    this_thread = TICK_THREAD;
    if (trouble < TROUBLE_GUARDIAN)
        report_limit(station, trouble, line);
    else if (station->has_machine && trouble == TROUBLE_GUARDIAN)
        report_guardian(station);
    else if (station->has_machine)
        report_failure(station, trouble);
    else if (trouble == TROUBLE_DEVICE)
        notify(station, "%s", rig_failure(station->rig));
}
