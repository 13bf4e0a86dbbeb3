#include "recorder/recorder.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "recorder/assembly.h"
#include "recorder/clips.h"
#include "recorder/continuous.h"
#include "recorder/event_log.h"
#include "recorder/store.h"
#include "support/memory.h"
#include "support/thread.h"

/* So a killed process loses less than a second of events. */
static const nanos COMMIT_EVERY = 400 * MILLISECOND;
/* Trials that come faster than this are simulated, and not worth a fold each. */
static const nanos BRISKEST_TRIALS = 100 * MILLISECOND;
enum { LARGEST_COMMIT = 2 << 20 };

struct recorder {
    struct rig_station *station;
    struct recorder_client client;
    pthread_t thread;
    atomic_bool stopping;

    bool in_session;
    struct store *store;
    nanos next_commit, last_trial;
    size_t uncommitted; /* bytes of records */
    struct buffer readings, journal, news;
    struct event_log log;
    struct assembly assembly;
    struct continuous continuous;
    struct clip_keeper clips;
};

const char *outcome_name(enum outcome outcome)
{
    static const char *const names[] = {"finished", "stopped", "interrupted", "failed"};
    return names[outcome];
}

static void pass_on_news(struct recorder *recorder)
{
    if (recorder->news.length > 0)
        recorder->client.news(recorder->client.context, recorder->news.bytes);
    buffer_clear(&recorder->news);
}

static void add_detail(struct recorder *recorder, enum detail_kind kind, const char *name,
                       struct buffer *text)
{
    if (text->length > 0)
        backlog_detail(store_backlog(recorder->store), &(struct detail){kind, name, text->bytes});
    buffer_clear(text);
}

static void flush_scans(struct recorder *recorder)
{
    if (recorder->store)
        continuous_flush(&recorder->continuous, recorder->log.roster, recorder->log.origin,
                         store_backlog(recorder->store));
}

/* What has gathered since the last commit, besides events and trials. */
static void add_gathered(struct recorder *recorder)
{
    clips_tend(&recorder->clips, recorder->assembly.open, store_backlog(recorder->store),
               &recorder->news);
    flush_scans(recorder);
    add_detail(recorder, DETAIL_REPLAY, REPLAY_READINGS, &recorder->readings);
    add_detail(recorder, DETAIL_REPLAY, REPLAY_JOURNAL, &recorder->journal);
    recorder->client.add_details(recorder->client.context, store_backlog(recorder->store));
}

static void commit(struct recorder *recorder)
{
    recorder->next_commit = monotonic_time() + COMMIT_EVERY;
    recorder->uncommitted = 0;
    if (!recorder->store)
        return;
    add_gathered(recorder);
    bool durable = store_commit(recorder->store, &recorder->news);
    pass_on_news(recorder);
    if (!durable)
        recorder->client.stranded(recorder->client.context);
}

static void add_event(void *context, const struct event *event)
{
    struct recorder *recorder = context;
    if (recorder->store)
        backlog_event(store_backlog(recorder->store), event);
    recorder->client.event(recorder->client.context, event);
}

static void finish_trial(struct recorder *recorder, const struct sweep_record *sweep)
{
    const struct trial *trials[MOST_CHAMBERS] = {0};
    chambers finished =
        assembly_finish(&recorder->assembly, sweep, recorder->log.roster, recorder->log.origin);
    FOR_EACH_CHAMBER (chamber, finished)
        trials[chamber] = &recorder->assembly.shares[chamber].trial;
    struct backlog *backlog = recorder->store ? store_backlog(recorder->store) : NULL;
    clips_end_trial(&recorder->clips, &recorder->assembly, finished, &recorder->news);
    values_declare(&recorder->assembly.values, backlog, &recorder->news);
    pass_on_news(recorder);
    if (backlog)
        assembly_store(&recorder->assembly, finished, recorder->log.roster, backlog);
    bool is_brisk = monotonic_time() - recorder->last_trial < BRISKEST_TRIALS;
    commit(recorder);
    if (recorder->store && !is_brisk)
        store_fold(recorder->store);
    recorder->last_trial = monotonic_time();
    recorder->client.trial(recorder->client.context, trials);
}

static void add_histogram(struct recorder *recorder, const char *name, const struct lateness *late)
{
    struct buffer text = {0};
    buffer_add_text(&text, "up_to_us,count\n");
    for (size_t bin = 0; bin < LATENESS_BINS; bin++) {
        if (lateness_bound(bin) != NEVER)
            buffer_print(&text, "%" PRId64, lateness_bound(bin) / MICROSECOND);
        buffer_print(&text, ",%" PRIu64 "\n", late->counts[bin]);
    }
    add_detail(recorder, DETAIL_TIMING, name, &text);
    buffer_free(&text);
}

static void add_timing(struct recorder *recorder, const struct rig_timing *timing)
{
    add_histogram(recorder, "edge_lateness", &timing->edges);
    add_histogram(recorder, "tick_lateness", &timing->ticks);
    uint64_t ticks = 0;
    for (size_t bin = 0; bin < LATENESS_BINS; bin++)
        ticks += timing->ticks.counts[bin];
    const struct {
        const char *name;
        double value;
    } figures[] = {
        {"tick_ms", to_ms(recorder->log.wiring->tick)},
        {"worst_edge_ms", to_ms(timing->edges.worst)},
        {"worst_tick_ms", to_ms(timing->ticks.worst)},
        {"missed_ticks", (double)timing->missed_ticks},
        {"mean_busy_ms", ticks ? to_ms(timing->busy) / (double)ticks : 0},
    };
    struct buffer text = {0};
    for (size_t i = 0; i < COUNT_OF(figures); i++) {
        buffer_print(&text, "%.9g", figures[i].value);
        add_detail(recorder, DETAIL_TIMING, figures[i].name, &text);
    }
    buffer_free(&text);
}

static bool close_store(struct recorder *recorder, const struct session_end_record *end)
{
    const struct recorder_client *client = &recorder->client;
    struct backlog *backlog = store_backlog(recorder->store);
    if (recorder->clips.waiting_count > 0) {
        commit(recorder);
        client->news(client->context, "The last clips are being encoded.\n");
    }
    clips_end_session(&recorder->clips, backlog, &recorder->news);
    add_gathered(recorder);
    add_timing(recorder, &end->timing);
    backlog_end(backlog, outcome_name(end->outcome), end->time - recorder->log.origin);
    while (!store_settle(recorder->store, &recorder->news)) {
        pass_on_news(recorder);
        if (!client->keeps_trying(client->context))
            break;
        sleep(1);
    }
    bool whole = store_close(recorder->store, &recorder->news);
    recorder->store = NULL;
    pass_on_news(recorder);
    return whole;
}

static void begin_session(struct recorder *recorder, const struct session_begin_record *begin)
{
    recorder->in_session = true;
    values_forget(&recorder->assembly.values);
    recorder->store = begin->store;
    recorder->log.origin = begin->origin;
    if (begin->store)
        clips_begin_session(&recorder->clips, store_library(begin->store),
                            store_session(begin->store));
}

static void end_session(struct recorder *recorder, const struct session_end_record *end)
{
    bool whole = !recorder->store || close_store(recorder, end);
    recorder->in_session = false;
    recorder->client.closed(recorder->client.context, end, whole);
}

static void take(struct recorder *recorder, const struct record *record)
{
    const void *body = record->body;
    switch (record->kind) {
    case RECORD_SESSION_BEGIN:
        return begin_session(recorder, body);
    case RECORD_SESSION_END:
        return end_session(recorder, body);
    case RECORD_TRIAL_BEGIN:
        return assembly_begin(&recorder->assembly, body);
    case RECORD_SWEEP_END:
        return finish_trial(recorder, body);
    case RECORD_CONTINUOUS_PACE:
        flush_scans(recorder);
        recorder->continuous.pace = *(const struct sweep_record *)body;
        return;
    case RECORD_CONTINUOUS_SCAN:
        if (recorder->store)
            scans_add(&recorder->continuous.scans, body, record->size);
        return;
    case RECORD_READING:
        if (recorder->store)
            buffer_print(&recorder->readings, "%.17g ", *(const double *)body);
        return;
    case RECORD_JOURNAL:
        if (recorder->store)
            buffer_print(&recorder->journal, "%.*s\n", record->size, (const char *)body);
        return;
    case RECORD_MESSAGE:
        return recorder->client.message(recorder->client.context, body, record->size);
    default:
        assembly_add(&recorder->assembly, record);
        if (record->kind == RECORD_SCAN && recorder->assembly.open)
            clips_add_scan(&recorder->clips, body);
        if (recorder->in_session)
            event_log_add(&recorder->log, record);
    }
}

static void *record_all(void *argument)
{
    struct recorder *recorder = argument;
    struct record record;
    for (bool last = false; !last;) {
        rig_await_records(recorder->station);
        last = atomic_load(&recorder->stopping);
        while (rig_take_record(recorder->station, &record)) {
            take(recorder, &record);
            recorder->uncommitted += record.size;
            if (recorder->uncommitted > LARGEST_COMMIT)
                commit(recorder);
        }
        if (monotonic_time() >= recorder->next_commit)
            commit(recorder);
    }
    return NULL;
}

struct recorder *recorder_start(const struct device_list *devices, bool is_virtual, size_t index,
                                struct rig_station *station, const struct roster *roster,
                                const struct recorder_client *client, struct error *error)
{
    struct recorder *recorder = allocate(1, sizeof *recorder);
    const struct wiring *wiring = devices->wiring;
    recorder->station = station;
    recorder->clips = (struct clip_keeper){devices, index, .may_wait = is_virtual};
    recorder->client = *client;
    recorder->log.wiring = wiring;
    recorder->log.roster = roster;
    recorder->log.add = add_event;
    recorder->log.context = recorder;
    assembly_init(&recorder->assembly, wiring, index);
    recorder->continuous = (struct continuous){.station = index, .scans.wiring = wiring};
    if (thread_start(&recorder->thread, "recorder", record_all, recorder, error))
        return recorder;
    free(recorder);
    return NULL;
}

void recorder_stop(struct recorder *recorder)
{
    atomic_store(&recorder->stopping, true);
    rig_wake_consumer(recorder->station);
    pthread_join(recorder->thread, NULL);
    assembly_free(&recorder->assembly);
    continuous_free(&recorder->continuous);
    buffer_free(&recorder->readings);
    buffer_free(&recorder->journal);
    buffer_free(&recorder->news);
    free(recorder);
}
