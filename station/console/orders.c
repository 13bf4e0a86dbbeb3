/* The console's orders to a station, and the messages that come back. */
#include <poll.h>
#include <string.h>

#include "station/console/state.h"
#include "station/files/thread.h"

enum { LONGEST_TRANSCRIPT = 1 << 20 };

void complain(struct console *console, bool typed, const char *error)
{
    ++*(typed ? &console->tally.typed_errors : &console->tally.errors);
    console->shared->audience.complain(console->shared->audience.context, error);
}

void end_order(struct console *console, const char *stacks)
{
    console->orders_out--;
    console->tally.was_endless = atomic_exchange(&console->shared->endless, false);
    console->tally.was_denied = atomic_exchange(&console->shared->denied, false);
    if (console->shared->audience.done)
        console->shared->audience.done(console->shared->audience.context, stacks);
}

static void show_trial(struct console *console, const struct frame *message)
{
    const struct trial_report *report = (const void *)message->body;
    bool alarm = false;
    for (size_t i = 0; i < report->count; i++)
        alarm |= report->subjects[i].status == SCORE_BAD_BASELINE ||
                 report->subjects[i].status == SCORE_NO_RESPONSE;
    if (console->shared->audience.show_trial)
        console->shared->audience.show_trial(console->shared->audience.context, report,
                                             alarm && !atomic_load(&console->shared->muted));
}

static void deliver(struct console *console, const struct frame *message)
{
    const struct audience *audience = &console->shared->audience;
    switch ((enum message_kind)message->kind) {
    case MESSAGE_PRINT:
        return audience->print(audience->context, message->body, message->size);
    case MESSAGE_TRIAL:
        return show_trial(console, message);
    case MESSAGE_NOTICE:
    case MESSAGE_NEWS:
        return audience->tell(audience->context, message->body);
    case MESSAGE_ERROR:
    case MESSAGE_TYPED_ERROR:
        return complain(console, message->kind == MESSAGE_TYPED_ERROR, message->body);
    case MESSAGE_SERVE:
        return serve_loan(console->shared, (size_t)message->body[0]);
    case MESSAGE_CHANGES:
        return vet_changes(console, (const void *)message->body);
    case MESSAGE_DONE:
        return end_order(console, message->body);
    case MESSAGE_DEFINING:
        return end_order(console, NULL);
    case MESSAGE_BYE:
        console->tally.said_bye = true;
        break;
    case MESSAGE_CLOSED:
        console->session_unclosed = false;
        console->tally.unsaved += !message->body[0];
        break;
    case MESSAGE_HANDED_BACK:
        console->handed_over = false;
    }
}

static void add_to_transcript(struct console *console, const struct order *order)
{
    console->transcript_before_order = console->transcript.length;
    if (console->transcript.length < LONGEST_TRANSCRIPT)
        buffer_print(&console->transcript, "%c %s\n", order->kind, order->text);
}

void station_enter(struct station *station, const struct order *order)
{
    struct console *console = console_of(station);
    if (console->handed_over && strlen(order->text) > LONGEST_LIVE_LINE) {
        complain(console, true, "during a session a line can have at most 2000 characters");
        console->orders_out++;
        return end_order(console, "");
    }
    buffer_clear(&console->order_text);
    buffer_add_text(&console->order_text, order->text);
    console->shared->mail = *order;
    console->shared->mail.text = console->order_text.bytes;
    console->orders_out++;
    add_to_transcript(console, order);
    atomic_store(&console->shared->mailed, true);
    if (console->handed_over)
        rig_call(console->shared->rig);
}

enum station_state station_poll(struct station *station)
{
    struct console *console = console_of(station);
    struct frame message;
    this_thread = CONSOLE_THREAD;
    outbox_fetch(&console->shared->outbox);
    while (next_frame(&console->shared->outbox.taken, &message))
        deliver(console, &message);
    if (!console->handed_over)
        run_machine(station);
    /* Without a session the machine is on its way back, and the prompt will want to look at it. */
    if (console->orders_out == 0)
        return console->handed_over && !console->session_unclosed ? STATION_BUSY : STATION_READY;
    bool live = console->orders_out == 1 && console->session_unclosed;
    if (!live || atomic_load(&console->shared->mailed))
        return STATION_BUSY;
    return atomic_load(&console->shared->tick_status.paused) ? STATION_PAUSED : STATION_LIVE;
}

int station_descriptor(const struct station *station)
{
    return shared_of(station)->outbox.descriptor;
}

static void await_message(struct station *station)
{
    poll(&(struct pollfd){station_descriptor(station), POLLIN, 0}, 1, -1);
}

bool station_do(struct station *station, const struct order *order)
{
    size_t errors = station_tally(station)->errors;
    station_enter(station, order);
    while (station_poll(station) != STATION_READY)
        await_message(station);
    return station_tally(station)->errors == errors;
}

void station_wait(struct station *station)
{
    while (!console_has_machine(station)) {
        await_message(station);
        station_poll(station);
    }
}

void station_finish(struct station *station)
{
    station_poll(station);
    if (!console_has_machine(station))
        station_interrupt(station, true);
    station_wait(station);
}

const struct station_tally *station_tally(const struct station *station)
{
    return &console_of(station)->tally;
}

bool console_has_machine(const struct station *station)
{
    return !console_of(station)->handed_over;
}
