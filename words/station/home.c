/* The console's side of a station: it runs the machine while that is at home, and gets messages. */
#include <poll.h>
#include <string.h>

#include "words/station/state.h"

/* Steps between looks at Ctrl-C; and how many such slices a rehearsal or a replay may compute. */
enum { SLICE = 1 << 20, MOST_UNATTENDED_SLICES = 200, LONGEST_TRANSCRIPT = 1 << 20 };

static void complain(struct station *station, const char *error)
{
    station->tally.errors++;
    station->audience.complain(station->audience.context, error);
}

static void ask_for_safety(struct station *station)
{
    if (station->rig && station->lab->started) {
        atomic_store(&station->safe_wanted, true);
        rig_call(station->rig);
    }
}

bool start_threads(struct station *station, struct error *error)
{
    if (!lab_start(station->lab, error))
        return false;
    if (station->recorder)
        return true;
    const struct recorder_client client = bulletin_client(station);
    station->recorder = recorder_start(station->wiring, station->plan.station, station->rig,
                                       &station->roster, &client, error);
    return station->recorder;
}

static void hand_over(struct station *station)
{
    struct error error;
    if (!start_threads(station, &error)) {
        task_abort(station_task(station), error.text);
        return;
    }
    station->away = true;
    atomic_store(&station->handed, true);
    rig_call(station->rig);
}

static void take_done(struct station *station, const char *stacks)
{
    station->orders_out--;
    station->tally.was_endless = atomic_exchange(&station->endless, false);
    station->tally.was_denied = atomic_exchange(&station->denied, false);
    if (station->audience.done)
        station->audience.done(station->audience.context, stacks[0] ? stacks + 1 : NULL);
}

static void finish_order(struct station *station, enum task_state state)
{
    station->jobs[MAIN_JOB].state = JOB_IDLE;
    station->tally.said_bye |= state == TASK_BYE;
    if (state == TASK_FAILED) {
        ask_for_safety(station);
        complain(station, task_error(station_task(station)));
    }
    char stacks[STACKS_SIZE];
    describe_stacks(station_task(station), stacks);
    take_done(station, stacks);
}

/* An order that had to be interrupted might never end in a replay, so it is left out of one. */
static bool take_interruption(struct station *station)
{
    if (atomic_exchange(&station->interruption, CARRY_ON) == CARRY_ON)
        return false;
    ask_for_safety(station);
    if (station->orders_out > 0)
        station->transcript.length = station->transcript_before_order;
    return true;
}

static void run_at_home(struct station *station)
{
    struct job *job = &station->jobs[MAIN_JOB];
    bool attended = station->plan.purpose < PURPOSE_REHEARSAL;
    for (size_t slices = 0; !station->away && job->state != JOB_IDLE;) {
        /* Between the opening of a session and its start, the tick thread must take over. */
        if (!station->starting && take_interruption(station))
            task_abort(job->task, "interrupted");
        if (!attended && slices > MOST_UNATTENDED_SLICES)
            task_abort(job->task, "this never ends");
        int64_t budget = SLICE;
        enum task_state state = task_run(job->task, &budget);
        if (state == TASK_BLOCKED)
            task_serve(job->task);
        else if (state == TASK_SUSPENDED)
            hand_over(station);
        else if (state == TASK_PREEMPTED)
            slices++;
        else
            finish_order(station, state);
    }
}

static void show_trial(struct station *station, const struct message *message)
{
    const struct trial_report *report = (const void *)message->body;
    bool alarm = false;
    for (size_t i = 0; i < report->count; i++)
        alarm |= report->subjects[i].status == SCORE_BAD_BASELINE ||
                 report->subjects[i].status == SCORE_NO_RESPONSE;
    if (station->audience.show_trial)
        station->audience.show_trial(station->audience.context, report,
                                     alarm && !atomic_load(&station->muted));
}

static void deliver(struct station *station, const struct message *message)
{
    const struct audience *audience = &station->audience;
    switch (message->kind) {
    case MESSAGE_PRINT:
        return audience->print(audience->context, message->body, message->size);
    case MESSAGE_TRIAL:
        return show_trial(station, message);
    case MESSAGE_NOTICE:
    case MESSAGE_NEWS:
        return audience->tell(audience->context, message->body);
    case MESSAGE_ERROR:
        return complain(station, message->body);
    case MESSAGE_TYPED_ERROR:
        station->tally.typed_errors++;
        return audience->complain(audience->context, message->body);
    case MESSAGE_SERVE:
        return serve_job(&station->jobs[(size_t)message->body[0]]);
    case MESSAGE_CHANGES:
        return vet_changes(station, (const void *)message->body);
    case MESSAGE_DONE:
        return take_done(station, message->body);
    case MESSAGE_BYE:
        station->tally.said_bye = true;
        break;
    case MESSAGE_CLOSED:
        station->session_unclosed = false;
        station->tally.unsaved += !message->body[0];
        break;
    case MESSAGE_HOME:
        station->away = false;
    }
}

static void add_to_transcript(struct station *station, const struct order *order)
{
    station->transcript_before_order = station->transcript.length;
    if (!station->plan.bare && station->transcript.length < LONGEST_TRANSCRIPT)
        buffer_print(&station->transcript, "%c %s\n", order->kind, order->text);
}

void station_enter(struct station *station, const struct order *order)
{
    if (station->away && strlen(order->text) > LONGEST_LIVE_LINE) {
        station->tally.typed_errors++;
        station->audience.complain(station->audience.context,
                                   "during a session a line can have at most 2000 characters");
        station->orders_out++;
        return take_done(station, "+");
    }
    buffer_clear(&station->order_text);
    buffer_add_text(&station->order_text, order->text);
    station->mail = *order;
    station->mail.text = station->order_text.bytes;
    station->orders_out++;
    add_to_transcript(station, order);
    atomic_store(&station->mailed, true);
    if (station->away)
        rig_call(station->rig);
}

enum station_state station_poll(struct station *station)
{
    struct message message;
    this_thread = CONSOLE_THREAD;
    outbox_fetch(&station->outbox);
    while (outbox_next(&station->outbox, &message))
        deliver(station, &message);
    run_at_home(station);
    if (!station->away && atomic_exchange(&station->mailed, false)) {
        station->order_is_rehearsed = station->plan.rehearsed;
        start_order(&station->jobs[MAIN_JOB], &station->mail);
        run_at_home(station);
    }
    if (!station->away && take_interruption(station) && task_defining(station_task(station)))
        abort_task(station_task(station));
    /* Without a session the machine is on its way home, and the prompt will want to look at it. */
    if (station->orders_out == 0)
        return station->away && !station->session_unclosed ? STATION_BUSY : STATION_READY;
    bool live = station->orders_out == 1 && station->session_unclosed;
    return live && !atomic_load(&station->mailed) ? STATION_LIVE : STATION_BUSY;
}

int station_descriptor(const struct station *station)
{
    return station->outbox.descriptor;
}

static void await_message(struct station *station)
{
    poll(&(struct pollfd){station_descriptor(station), POLLIN, 0}, 1, -1);
}

bool station_do(struct station *station, const struct order *order)
{
    size_t errors = station->tally.errors;
    station_enter(station, order);
    while (station_poll(station) != STATION_READY)
        await_message(station);
    return station->tally.errors == errors;
}

void station_wait(struct station *station)
{
    while (station->away) {
        await_message(station);
        station_poll(station);
    }
}

void station_finish(struct station *station)
{
    station_poll(station);
    if (station->away)
        station_interrupt(station, true);
    station_wait(station);
}

void station_interrupt(struct station *station, bool everything)
{
    atomic_store(&station->interruption, everything ? INTERRUPT_ALL : INTERRUPT_INNERMOST);
    if (station->rig)
        rig_call(station->rig);
    outbox_ring(&station->outbox);
}
