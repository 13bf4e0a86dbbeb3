/* A station's part on the recorder's thread: it keeps the console told of trials and sessions. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "support/duration.h"
#include "words/station/state.h"

/* How long data that cannot be saved is held when nobody is there to free the disk. */
enum { UNATTENDED_TRIES = 10 };
static const nanos PROGRESS_EVERY = 60 * SECOND, SIGN_OF_LIFE_EVERY = 5 * SECOND;

/* On the virtual clock nothing is waiting for us, so the console is given time to catch up. */
static void post_in_turn(struct station *station, enum message_kind kind, const void *body,
                         size_t size)
{
    while (station->lab->clock.is_virtual && outbox_is_full(&station->outbox) &&
           !atomic_load(&station->closing))
        usleep(1000);
    outbox_post(&station->outbox, kind, body, size);
}

static void take_trial(void *context, const struct trial *const trials[MOST_CHAMBERS])
{
    struct station *station = context;
    struct trial_report *report = &station->bulletin.report;
    report->count = 0;
    for (size_t chamber = 0; chamber < MOST_CHAMBERS && !station->plan.playback; chamber++) {
        if (!trials[chamber])
            continue;
        snprintf(report->type, sizeof report->type, "%s", trials[chamber]->type);
        report_subject(station, chamber, trials[chamber], &report->subjects[report->count++]);
    }
    pthread_mutex_lock(&station->status_lock);
    report->number = station->status.trials;
    report->elapsed = station->status.in_session ? station->status.elapsed : NEVER;
    pthread_mutex_unlock(&station->status_lock);
    if (report->count > 0)
        post_in_turn(station, MESSAGE_TRIAL, report, report_size(report));
    if (station->plan.observer.trial)
        station->plan.observer.trial(station->plan.observer.context, trials);
    atomic_fetch_add(&station->trials_stored, 1);
    sem_post(&station->stored);
}

static void tally_event(struct station *station, const struct event *event)
{
    bool wanted = strcmp(event->name, "reinforcer") == 0;
    for (size_t line = 0; line < station->wiring->input_count && !wanted && event->value == 1;
         line++)
        wanted = event->planned == NEVER &&
                 strcmp(event->name, station->wiring->inputs[line].at.name) == 0;
    struct tally *tallies = station->bulletin.tallies;
    for (size_t i = 0; i < COUNT_OF(station->bulletin.tallies) && wanted; i++) {
        if (!tallies[i].name[0])
            snprintf(tallies[i].name, sizeof tallies[i].name, "%s", event->name);
        if (strcmp(tallies[i].name, event->name) == 0) {
            tallies[i].count++;
            return;
        }
    }
}

static void add_tallies(struct buffer *text, const struct bulletin *bulletin, nanos elapsed)
{
    const struct tally *tallies = bulletin->tallies;
    for (size_t i = 0; i < COUNT_OF(bulletin->tallies) && tallies[i].name[0]; i++)
        buffer_print(text, " %s: %" PRId64 " (%.1f a minute).", tallies[i].name, tallies[i].count,
                     (double)tallies[i].count * 60000 / fmax(to_ms(elapsed), 1));
}

/* An operant session has no trials to show, so it tells of its counts and its late edges. */
static void tell_progress(struct station *station, const struct event *event)
{
    struct bulletin *bulletin = &station->bulletin;
    bool late = event->planned != NEVER && event->time - event->planned > station->wiring->late;
    if (late && event->time >= bulletin->quiet_until) {
        notify(station, "At %s, %s came %.1f ms late.", duration(event->time).text, event->name,
               to_ms(event->time - event->planned));
        bulletin->quiet_until = event->time + PROGRESS_EVERY;
    }
    if (event->time / PROGRESS_EVERY > bulletin->progress_told && bulletin->tallies[0].name[0]) {
        struct buffer text = {0};
        add_tallies(&text, bulletin, event->time);
        notify(station, "At %s:%s", duration(event->time).text, text.bytes);
        bulletin->progress_told = event->time / PROGRESS_EVERY;
        buffer_free(&text);
    }
}

static void take_event(void *context, const struct event *event)
{
    struct station *station = context;
    struct station_status *status = &station->status;
    tally_event(station, event);
    if (station->bulletin.tells_progress)
        tell_progress(station, event);
    pthread_mutex_lock(&station->status_lock);
    status->elapsed = event->time;
    status->reinforcers += strcmp(event->name, "reinforcer") == 0;
    if (strcmp(event->name, "trial") == 0)
        status->trials = (int64_t)event->value;
    pthread_mutex_unlock(&station->status_lock);
    if (station->plan.observer.event)
        station->plan.observer.event(station->plan.observer.context, event);
}

static void pass_on(void *station, const void *body, size_t size)
{
    const char *bytes = body;
    post_in_turn(station, (enum message_kind)bytes[0], bytes + 1, size - 1);
}

static void tell_news(void *context, const char *text)
{
    outbox_post(&((struct station *)context)->outbox, MESSAGE_NEWS, text, strlen(text));
}

static void stop_session(void *context)
{
    struct station *station = context;
    atomic_store(&station->stranded, true);
    rig_call(station->rig);
}

static bool keeps_trying(void *context)
{
    struct station *station = context;
    if (station->bulletin.tries++ == 0 && station->audience.present)
        tell_news(station, "FIRST holds the data and keeps trying. Ctrl-C gives it up.\n");
    if (!station->audience.present)
        return station->bulletin.tries < UNATTENDED_TRIES;
    return atomic_load(&station->interruption) == CARRY_ON;
}

/* A session on the virtual clock should be over in moments, and may have nothing else to show. */
static void show_sign_of_life(struct station *station)
{
    if (!station->lab->clock.is_virtual || monotonic_time() < station->bulletin.next_sign_of_life)
        return;
    station->bulletin.next_sign_of_life = monotonic_time() + SIGN_OF_LIFE_EVERY;
    nanos elapsed = atomic_load(&station->glance.time) - atomic_load(&station->glance.origin);
    notify(station, "Still running, at %s of the session. Ctrl-C ends it.", duration(elapsed).text);
}

static void before_commit(void *context, struct backlog *backlog)
{
    struct station *station = context;
    show_sign_of_life(station);
    pthread_mutex_lock(&station->status_lock);
    buffer_add(&backlog->items, station->late_sources.items.bytes,
               station->late_sources.items.length);
    buffer_clear(&station->late_sources.items);
    pthread_mutex_unlock(&station->status_lock);
}

static void sum_up(struct station *station, const struct session_end_record *end,
                   const struct station_status *status)
{
    struct buffer text = {0};
    buffer_print(&text, "Session %s after %s", status->outcome, duration(status->elapsed).text);
    if (status->trials > 0)
        buffer_print(&text, ", at trial %" PRId64, status->trials);
    buffer_add_text(&text, ".");
    add_tallies(&text, &station->bulletin, status->elapsed);
    if (!station->lab->clock.is_virtual)
        buffer_print(&text, " No edge was more than %.3f ms late.", to_ms(end->timing.edges.worst));
    if (end->timing.missed_ticks > 0)
        buffer_print(&text, " The host stalled for up to %.1f ms.", to_ms(end->timing.ticks.worst));
    buffer_add_text(&text, "\n");
    tell_news(station, text.bytes);
    buffer_free(&text);
}

static void take_end(void *context, const struct session_end_record *end, bool whole)
{
    struct station *station = context;
    pthread_mutex_lock(&station->status_lock);
    station->status.in_session = false;
    snprintf(station->status.outcome, sizeof station->status.outcome, "%s",
             outcome_name(end->outcome));
    const struct station_status status = station->status;
    pthread_mutex_unlock(&station->status_lock);
    sum_up(station, end, &status);
    outbox_post(&station->outbox, MESSAGE_CLOSED, &whole, sizeof whole);
}

void start_bulletin(struct station *station)
{
    station->bulletin = (struct bulletin){
        .tells_progress = station->operant && !station->lab->clock.is_virtual,
        .next_sign_of_life = monotonic_time() + SIGN_OF_LIFE_EVERY,
    };
}

struct recorder_client bulletin_client(struct station *station)
{
    return (struct recorder_client){
        .context = station,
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
