/* A station's part on the recorder's thread: it scores each trial, and keeps the console told. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "support/duration.h"
#include "words/scorer.h"
#include "words/station/state.h"

/* How long data that cannot be saved is held when nobody is there to free the disk. */
enum { UNATTENDED_TRIES = 10 };

static const char *wanted_rule(const struct station *station)
{
    return station->plan.rule ? station->plan.rule
           : station->rule[0] ? station->rule
                              : DEFAULT_RULE;
}

bool open_rule(struct station *station, struct error *error)
{
    struct scoring *scoring = &station->scoring;
    scorer_close(scoring->scorer);
    snprintf(scoring->rule, sizeof scoring->rule, "%s", wanted_rule(station));
    scoring->scorer = scorer_open(scoring->rule, NULL, &station->plan.settings, error);
    return scoring->scorer;
}

void start_scoring(struct station *station)
{
    struct scoring *scoring = &station->scoring;
    memset(scoring->subjects, 0, sizeof scoring->subjects);
    memset(scoring->tallies, 0, sizeof scoring->tallies);
    scoring->warned = false;
    scoring->tries = 0;
}

static void warn_once(struct station *station, const struct error *warning)
{
    if (!station->scoring.warned)
        notify(station, "%s", warning->text);
    station->scoring.warned = true;
}

static bool score_trial(struct station *station, const struct trial *trial, struct score *score)
{
    struct scoring *scoring = &station->scoring;
    struct error error;
    if (scoring->scorer && !scorer_suits(scoring->scorer, trial, &error))
        warn_once(station, &error);
    if ((scoring->scorer || open_rule(station, &error)) &&
        scorer_score(scoring->scorer, trial, score, &error))
        return true;
    error_prefix(&error, "The trial is recorded, but could not be scored: ");
    warn_once(station, &error);
    return false;
}

static void copy_trace(struct subject_report *report, const struct trial *trial,
                       const double *trace)
{
    size_t stride = (trial->count + TRACE_POINTS - 1) / TRACE_POINTS;
    report->first_ms = trial->first_ms;
    report->step_ms = trial->period_ms * (double)stride;
    for (size_t i = 0; i < trial->count; i += stride)
        report->trace[report->points++] = (float)trace[i];
}

static void report_subject(struct station *station, size_t chamber, const struct trial *trial,
                           struct subject_report *report)
{
    struct scoring *scoring = &station->scoring;
    struct learning *learning = &scoring->subjects[chamber];
    struct score score;
    *report = (struct subject_report){.cs_ms = trial->cs_ms, .us_ms = trial->us_ms};
    snprintf(report->name, sizeof report->name, "%s", trial->subject);
    report->scored = score_trial(station, trial, &score);
    if (!report->scored)
        return;
    if (score_counts(&score) && !isnan(score.measures[MEASURE_CR]) &&
        !(trial->flags & TRIAL_INTERRUPTED)) {
        bool cr = score.measures[MEASURE_CR] != 0;
        learning->recent = learning->recent << 1 | cr;
        learning->crs += cr;
        learning->scored++;
    }
    report->cr_percent =
        learning->scored > 0 ? 100.0 * (double)learning->crs / (double)learning->scored : NAN;
    report->status = score.status;
    report->onset_ms = score.onset_ms;
    report->level = score.level;
    memcpy(report->measures, score.measures, sizeof report->measures);
    const struct score_legend *legend = scorer_legend(scoring->scorer);
    struct buffer flags = {0};
    score_flag_names(trial, &score, legend, &flags);
    snprintf(report->flags, sizeof report->flags, "%s", buffer_text(&flags));
    snprintf(report->units, sizeof report->units, "%.*s", NAME_SIZE - 1,
             score_units(trial, legend));
    buffer_free(&flags);
    copy_trace(report, trial, scorer_trace(scoring->scorer));
}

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
    struct trial_report *report = &station->scoring.report;
    this_thread = OTHER_THREAD;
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
    struct tally *tallies = station->scoring.tallies;
    for (size_t i = 0; i < COUNT_OF(station->scoring.tallies) && wanted; i++) {
        if (!tallies[i].name[0])
            snprintf(tallies[i].name, sizeof tallies[i].name, "%s", event->name);
        if (strcmp(tallies[i].name, event->name) == 0) {
            tallies[i].count++;
            return;
        }
    }
}

static void take_event(void *context, const struct event *event)
{
    struct station *station = context;
    struct station_status *status = &station->status;
    tally_event(station, event);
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
    if (station->scoring.tries++ == 0 && station->audience.present)
        tell_news(station, "FIRST holds the data and keeps trying. Ctrl-C gives it up.\n");
    if (!station->audience.present)
        return station->scoring.tries < UNATTENDED_TRIES;
    return atomic_load(&station->interruption) == CARRY_ON;
}

static void add_late_sources(void *context, struct backlog *backlog)
{
    struct station *station = context;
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
    const struct tally *tallies = station->scoring.tallies;
    for (size_t i = 0; i < COUNT_OF(station->scoring.tallies) && tallies[i].name[0]; i++)
        buffer_print(&text, " %s: %" PRId64 " (%.1f a minute).", tallies[i].name, tallies[i].count,
                     (double)tallies[i].count * 60000 / fmax(to_ms(status->elapsed), 1));
    if (!station->lab->clock.is_virtual)
        buffer_print(&text, " The latest edge was %.3f ms late.", to_ms(end->timing.edges.worst));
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

struct recorder_client scoring_client(struct station *station)
{
    return (struct recorder_client){
        .context = station,
        .event = take_event,
        .trial = take_trial,
        .message = pass_on,
        .news = tell_news,
        .stranded = stop_session,
        .keeps_trying = keeps_trying,
        .add_details = add_late_sources,
        .closed = take_end,
    };
}
