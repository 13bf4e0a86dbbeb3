/* Keeps the console told of trials and sessions. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "station/recorder/state.h"
#include "support/duration.h"
#include "support/memory.h"

/* How long data that cannot be saved is held when nobody is there to free the disk. */
enum { UNATTENDED_TRIES = 10 };
static const nanos PROGRESS_EVERY = 60 * SECOND, SIGN_OF_LIFE_EVERY = 5 * SECOND;

/* On the virtual clock nothing is waiting for us, so the console is given time to catch up. */
static void post_in_turn(struct reporter *reporter, enum message_kind kind, const void *body,
                         size_t size)
{
    while (reporter->lab->clock.is_virtual && outbox_is_full(&reporter->shared->outbox) &&
           !atomic_load(&reporter->shared->closing))
        usleep(1000);
    outbox_post(&reporter->shared->outbox, kind, body, size);
}

static void take_trial(void *context, const struct trial *const trials[MOST_CHAMBERS])
{
    struct reporter *reporter = context;
    struct shared *shared = reporter->shared;
    struct trial_report *report = &reporter->report;
    report->count = 0;
    for (size_t chamber = 0; chamber < MOST_CHAMBERS && !reporter->replays; chamber++) {
        if (!trials[chamber])
            continue;
        snprintf(report->type, sizeof report->type, "%s", trials[chamber]->type);
        report_subject(reporter, chamber, trials[chamber], &report->subjects[report->count++]);
    }
    pthread_mutex_lock(&shared->lock);
    report->number = shared->status.trials;
    report->elapsed = shared->status.in_session ? shared->status.elapsed : NEVER;
    pthread_mutex_unlock(&shared->lock);
    if (report->count > 0)
        post_in_turn(reporter, MESSAGE_TRIAL, report, report_size(report));
    if (reporter->observer.trial)
        reporter->observer.trial(reporter->observer.context, trials);
    atomic_fetch_add(&shared->trials_stored, 1);
    sem_post(&shared->stored);
}

static void tally_event(struct reporter *reporter, const struct event *event)
{
    bool wanted = strcmp(event->name, "reinforcer") == 0;
    for (size_t line = 0; line < reporter->lab->wiring.input_count && !wanted && event->value == 1;
         line++)
        wanted = event->planned == NEVER &&
                 strcmp(event->name, reporter->lab->wiring.inputs[line].at.name) == 0;
    struct event_count *tallies = reporter->so_far.tallies;
    for (size_t i = 0; i < COUNT_OF(reporter->so_far.tallies) && wanted; i++) {
        if (!tallies[i].name[0])
            snprintf(tallies[i].name, sizeof tallies[i].name, "%s", event->name);
        if (strcmp(tallies[i].name, event->name) == 0) {
            tallies[i].count++;
            return;
        }
    }
}

static void add_tallies(struct buffer *text, const struct so_far *so_far, nanos elapsed)
{
    const struct event_count *tallies = so_far->tallies;
    for (size_t i = 0; i < COUNT_OF(so_far->tallies) && tallies[i].name[0]; i++)
        buffer_print(text, " %s: %" PRId64 " (%.1f a minute).", tallies[i].name, tallies[i].count,
                     (double)tallies[i].count * 60000 / fmax(to_ms(elapsed), 1));
}

/* An operant session has no trials to show, so it tells of its counts and its late edges. */
static void tell_progress(struct reporter *reporter, const struct event *event)
{
    struct so_far *so_far = &reporter->so_far;
    bool late =
        event->planned != NEVER && event->time - event->planned > reporter->lab->wiring.late;
    if (late && event->time >= so_far->quiet_until) {
        notify(reporter->shared, "At %s, %s came %.1f ms late.", duration(event->time).text,
               event->name, to_ms(event->time - event->planned));
        so_far->quiet_until = event->time + PROGRESS_EVERY;
    }
    if (event->time / PROGRESS_EVERY > so_far->progress_told && so_far->tallies[0].name[0]) {
        struct buffer text = {0};
        add_tallies(&text, so_far, event->time);
        notify(reporter->shared, "At %s:%s", duration(event->time).text, text.bytes);
        so_far->progress_told = event->time / PROGRESS_EVERY;
        buffer_free(&text);
    }
}

static void take_event(void *context, const struct event *event)
{
    struct reporter *reporter = context;
    struct station_status *status = &reporter->shared->status;
    tally_event(reporter, event);
    if (reporter->so_far.tells_progress)
        tell_progress(reporter, event);
    pthread_mutex_lock(&reporter->shared->lock);
    status->elapsed = event->time;
    status->reinforcers += strcmp(event->name, "reinforcer") == 0;
    if (strcmp(event->name, "trial") == 0)
        status->trials = (int64_t)event->value;
    pthread_mutex_unlock(&reporter->shared->lock);
    if (reporter->observer.event)
        reporter->observer.event(reporter->observer.context, event);
}

static void pass_on(void *reporter, const void *body, size_t size)
{
    const char *bytes = body;
    post_in_turn(reporter, (enum message_kind)bytes[0], bytes + 1, size - 1);
}

static void tell_news(void *context, const char *text)
{
    outbox_post(&((struct reporter *)context)->shared->outbox, MESSAGE_NEWS, text, strlen(text));
}

static void stop_session(void *context)
{
    struct reporter *reporter = context;
    atomic_store(&reporter->shared->stranded, true);
    rig_call(reporter->shared->rig);
}

static bool keeps_trying(void *context)
{
    struct reporter *reporter = context;
    if (reporter->so_far.tries++ == 0 && reporter->shared->audience.present)
        tell_news(reporter, "FIRST holds the data and keeps trying. Ctrl-C gives it up.\n");
    if (!reporter->shared->audience.present)
        return reporter->so_far.tries < UNATTENDED_TRIES;
    return atomic_load(&reporter->shared->interruption) == CARRY_ON;
}

/* A session on the virtual clock should be over in moments, and may have nothing else to show. */
static void show_sign_of_life(struct reporter *reporter)
{
    if (!reporter->lab->clock.is_virtual || monotonic_time() < reporter->so_far.next_sign_of_life)
        return;
    reporter->so_far.next_sign_of_life = monotonic_time() + SIGN_OF_LIFE_EVERY;
    nanos elapsed = atomic_load(&reporter->shared->tick_status.time) -
                    atomic_load(&reporter->shared->tick_status.origin);
    notify(reporter->shared, "Still running, at %s of the session. Ctrl-C ends it.",
           duration(elapsed).text);
}

static void before_commit(void *context, struct backlog *backlog)
{
    struct reporter *reporter = context;
    struct shared *shared = reporter->shared;
    show_sign_of_life(reporter);
    pthread_mutex_lock(&shared->lock);
    buffer_add(&backlog->items, shared->late_sources.items.bytes,
               shared->late_sources.items.length);
    buffer_clear(&shared->late_sources.items);
    pthread_mutex_unlock(&shared->lock);
}

static void sum_up(struct reporter *reporter, const struct session_end_record *end,
                   const struct station_status *status)
{
    struct buffer text = {0};
    buffer_print(&text, "Session %s after %s", status->outcome, duration(status->elapsed).text);
    if (status->trials > 0)
        buffer_print(&text, ", at trial %" PRId64, status->trials);
    buffer_add_text(&text, ".");
    add_tallies(&text, &reporter->so_far, status->elapsed);
    if (!reporter->lab->clock.is_virtual)
        buffer_print(&text, " No edge was more than %.3f ms late.", to_ms(end->timing.edges.worst));
    if (end->timing.missed_ticks > 0)
        buffer_print(&text, " The host stalled for up to %.1f ms.", to_ms(end->timing.ticks.worst));
    buffer_add_text(&text, "\n");
    tell_news(reporter, text.bytes);
    buffer_free(&text);
}

static void take_end(void *context, const struct session_end_record *end, bool whole)
{
    struct reporter *reporter = context;
    struct shared *shared = reporter->shared;
    pthread_mutex_lock(&shared->lock);
    shared->status.in_session = false;
    snprintf(shared->status.outcome, sizeof shared->status.outcome, "%s",
             outcome_name(end->outcome));
    const struct station_status status = shared->status;
    pthread_mutex_unlock(&shared->lock);
    sum_up(reporter, end, &status);
    outbox_post(&shared->outbox, MESSAGE_CLOSED, &whole, sizeof whole);
}

struct reporter *reporter_new(struct shared *shared, const struct plan *plan)
{
    struct reporter *reporter = allocate(1, sizeof *reporter);
    reporter->shared = shared;
    reporter->lab = shared->lab;
    reporter->station = plan->station;
    reporter->observer = plan->observer;
    reporter->replays = plan->playback;
    reporter->settings = plan->settings;
    snprintf(reporter->rule, sizeof reporter->rule, "%s", plan->rule ?: DEFAULT_RULE);
    return reporter;
}

void reporter_free(struct reporter *reporter)
{
    scorer_close(reporter->scorer);
    free(reporter);
}

void reporter_begin_session(struct reporter *reporter, bool operant)
{
    reporter->so_far = (struct so_far){
        .tells_progress = operant && !reporter->lab->clock.is_virtual,
        .next_sign_of_life = monotonic_time() + SIGN_OF_LIFE_EVERY,
    };
    for (size_t chamber = 0; chamber < MOST_CHAMBERS; chamber++)
        atomic_store(&reporter->shared->recent_crs[chamber], 0);
}

struct recorder_client reporter_client(struct reporter *reporter)
{
    return (struct recorder_client){
        .context = reporter,
        .event = take_event,
        .trial = take_trial,
        .message = pass_on,
        .news = tell_news,
        .stranded = stop_session,
        .keeps_trying = keeps_trying,
        .add_details = before_commit,
        .closed = take_end,
    };
}
