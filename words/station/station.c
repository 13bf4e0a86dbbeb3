/* Opening and closing a station, and what all of its threads use. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "recorder/pairs.h"
#include "support/memory.h"
#include "words/browser.h"
#include "words/machine.h"
#include "words/rig/vocabularies.h"
#include "words/scorer.h"
#include "words/station/state.h"

_Thread_local enum thread_role this_thread;

/* The tick thread's messages travel with its records, so that all arrive in order. */
static void post_from_tick(struct station *station, enum message_kind kind, const char *body,
                           size_t size)
{
    char record[LONGEST_RECORD];
    record[0] = (char)kind;
    do {
        size_t part = MIN(size, sizeof record - 1);
        if (kind <= MESSAGE_NOTICE && !rig_has_spare_room(station->rig))
            return;
        memcpy(record + 1, body, part);
        rig_record(station->rig, RECORD_MESSAGE, record, part + 1, true);
        body += part;
        size -= part;
    } while (size > 0 && kind == MESSAGE_PRINT);
}

void post(struct station *station, enum message_kind kind, const void *body, size_t size)
{
    if (this_thread == TICK_THREAD)
        post_from_tick(station, kind, body, size);
    else if (this_thread == CONSOLE_THREAD && kind == MESSAGE_PRINT)
        station->audience.print(station->audience.context, body, size);
    else
        outbox_post(&station->outbox, kind, body, size);
}

void notify(struct station *station, const char *format, ...)
{
    char text[sizeof(struct error) + 256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text - 1, format, arguments);
    va_end(arguments);
    size_t length = strlen(text);
    memcpy(text + length, "\n", 2);
    if (this_thread == CONSOLE_THREAD)
        station->audience.tell(station->audience.context, text);
    else
        post(station, MESSAGE_NOTICE, text, length + 1);
}

void describe_stacks(const struct task *task, char text[STACKS_SIZE])
{
    text[0] = task_defining(task) ? '\0' : '+';
    task_format_stacks(task, text + 1, STACKS_SIZE - 1);
}

void abort_task(struct task *task)
{
    int64_t budget = 1;
    task_abort(task, "cancelled");
    task_run(task, &budget);
}

void seed_streams(struct station *station, uint64_t seed)
{
    for (size_t i = 0; i < STREAMS; i++)
        station->streams[i] = random_stream(seed, i);
}

void add_job(struct station *station)
{
    struct job *job = &station->jobs[station->job_count++];
    job->station = station;
    job->started_at = job->reinforced_at = NEVER;
    job->task = task_new(station->forth, job);
}

void start_order(struct job *job, const struct order *order)
{
    if (order->kind == ORDER_FILE)
        task_include(job->task, order->text);
    else if (order->kind == ORDER_BUNDLED)
        task_include_bundled(job->task, order->text);
    else
        task_interpret(job->task, order->source, order->line,
                       (struct span){order->text, strlen(order->text)});
    job->state = JOB_READY;
    job->chosen = UINT32_MAX;
    job->typed = is_aside(job);
    job->reports = order == &job->station->mail;
}

/* ---- The machine's host ---- */

static void write_text(void *station, const char *bytes, size_t length)
{
    post(station, MESSAGE_PRINT, bytes, length);
}

static void note_denial(void *station)
{
    atomic_store(&((struct station *)station)->denied, true);
}

static bool read_line(void *context, struct span *line)
{
    const struct audience *audience = &((struct station *)context)->audience;
    if (!audience->read_line)
        note_denial(context);
    return this_thread == CONSOLE_THREAD && audience->read_line &&
           audience->read_line(audience->context, line);
}

static int read_key(void *context)
{
    const struct audience *audience = &((struct station *)context)->audience;
    if (!audience->read_key)
        note_denial(context);
    bool can = this_thread == CONSOLE_THREAD && audience->read_key;
    return can ? audience->read_key(audience->context) : -1;
}

static bool key_ready(void *context)
{
    const struct audience *audience = &((struct station *)context)->audience;
    return this_thread == CONSOLE_THREAD && audience->key_ready &&
           audience->key_ready(audience->context);
}

static bool find_stored_source(void *context, const char *name, struct span *text)
{
    text->start = pairs_find(&((struct station *)context)->plan.script->sources, name);
    text->length = text->start ? strlen(text->start) : 0;
    return text->start;
}

static bool build_machine(struct station *station, struct error *error)
{
    bool replay = station->plan.purpose == PURPOSE_REPLAY;
    const struct forth_host host = {
        .context = station,
        .write = write_text,
        .read_key = read_key,
        .key_ready = key_ready,
        .read_line = read_line,
        .find_source = station->plan.script ? find_stored_source : NULL,
        .sealed = replay,
        .read_only = station->plan.script,
        .denied = note_denial,
    };
    station->forth = machine_new(&host, station->plan.bare, error);
    if (!station->forth)
        return false;
    add_job(station);
    if (station->plan.bare)
        return true;
    parameters_install(&station->parameters, station->forth, &station->plan.settings);
    station->parameters.change = change_parameter;
    station->parameters.change_context = station;
    return install_rig_vocabularies(station, error);
}

struct station *station_open(struct lab *lab, const struct plan *plan,
                             const struct audience *audience, struct error *error)
{
    struct station *station = allocate(1, sizeof *station);
    this_thread = CONSOLE_THREAD;
    station->lab = lab;
    station->wiring = &lab->wiring;
    station->plan = *plan;
    station->audience = *audience;
    sem_init(&station->stored, 0, 0);
    sem_init(&station->server.wanted, 0, 0);
    pthread_mutex_init(&station->server.serving, NULL);
    pthread_mutex_init(&station->status_lock, NULL);
    station->responses.ring = allocate(EDGE_RING, sizeof(struct edge));
    reset_responses(station);
    station->seed = plan->seed;
    seed_streams(station, plan->seed);
    if (plan->library)
        buffer_add_text(&station->library, plan->library);
    if (is_rehearsal(station))
        station->switched_at = allocate(MOST_LINES + MOST_LEVELS, PLACE_SIZE);
    if (!outbox_open(&station->outbox, error) || !build_machine(station, error) ||
        (!plan->bare && !fill_roster(station, error))) {
        station_close(station);
        return NULL;
    }
    const struct rig_client client = station_client(station);
    lab->stations[plan->station] = station;
    if (!plan->bare)
        station->rig = rig_attach(lab->rig, plan->station, &client);
    return station;
}

void station_close(struct station *station)
{
    atomic_store(&station->closing, true);
    station->lab->stations[station->plan.station] = NULL;
    if (station->recorder)
        recorder_stop(station->recorder);
    stop_server(station);
    scorer_close(station->scoring.scorer);
    browser_free(station->browser);
    if (station->forth)
        forth_free(station->forth);
    outbox_close(&station->outbox);
    script_free(&station->script);
    buffer_free(&station->scoring.settings);
    buffer_free(&station->order_text);
    buffer_free(&station->transcript);
    buffer_free(&station->library);
    buffer_free(&station->late_sources.items);
    free(station->responses.ring);
    free(station->switched_at);
    free(station->before_protocols);
    free(station);
}

const struct station_tally *station_tally(const struct station *station)
{
    return &station->tally;
}

void station_status(struct station *station, struct station_status *status)
{
    pthread_mutex_lock(&station->status_lock);
    *status = station->status;
    pthread_mutex_unlock(&station->status_lock);
    const struct glance *glance = &station->glance;
    status->paused = atomic_load(&glance->paused);
    status->worst_lateness = atomic_load(&glance->worst_lateness);
    if (status->in_session && !station->lab->clock.is_virtual && atomic_load(&glance->origin))
        status->elapsed = monotonic_time() - atomic_load(&glance->origin);
    for (size_t i = 0; i < status->watched_count; i++)
        status->watched[i].value = atomic_load(&glance->watched[i]);
}

bool station_at_home(const struct station *station)
{
    return !station->away;
}

struct task *station_task(struct station *station)
{
    return station->jobs[MAIN_JOB].task;
}

struct parameters *station_parameters(struct station *station)
{
    return &station->parameters;
}

const struct roster *station_roster(const struct station *station)
{
    return &station->roster;
}
