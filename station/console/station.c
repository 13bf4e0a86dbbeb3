/* Opening and closing a station. */
#include <stdlib.h>
#include <string.h>

#include "recorder/pairs.h"
#include "station/console/setup.h"
#include "station/console/state.h"
#include "station/files/thread.h"
#include "support/memory.h"

/* ---- The machine's host ---- */

static void write_text(void *station, const char *bytes, size_t length)
{
    post(shared_of(station), MESSAGE_PRINT, bytes, length);
}

static void note_denial(void *station)
{
    atomic_store(&shared_of(station)->denied, true);
}

static bool read_line(void *context, struct span *line)
{
    const struct audience *audience = &shared_of(context)->audience;
    if (!audience->read_line)
        note_denial(context);
    return this_thread == CONSOLE_THREAD && audience->read_line &&
           audience->read_line(audience->context, line);
}

static int read_key(void *context)
{
    const struct audience *audience = &shared_of(context)->audience;
    if (!audience->read_key)
        note_denial(context);
    bool can = this_thread == CONSOLE_THREAD && audience->read_key;
    return can ? audience->read_key(audience->context) : -1;
}

static bool key_ready(void *context)
{
    const struct audience *audience = &shared_of(context)->audience;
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
    station->forth = forth_start(&host, station->plan.bare, error);
    if (!station->forth)
        return false;
    add_job(station);
    if (station->plan.bare)
        return true;
    parameters_install(&station->parameters, station->forth, &station->plan.settings);
    station->parameters.change = change_parameter;
    station->parameters.change_context = station;
    return (station->console->words = station->console->vocabularies->install(station, error));
}

/* ---- The parts that each thread owns ---- */

static struct shared *new_shared(const struct lab *lab, const struct audience *audience)
{
    struct shared *shared = allocate(1, sizeof *shared);
    shared->lab = lab;
    shared->audience = *audience;
    sem_init(&shared->stored, 0, 0);
    sem_init(&shared->lent, 0, 0);
    pthread_mutex_init(&shared->serving, NULL);
    pthread_mutex_init(&shared->lock, NULL);
    return shared;
}

static struct station *new_station(struct lab *lab, const struct plan *plan, struct shared *shared)
{
    struct station *station = allocate(1, sizeof *station);
    station->lab = lab;
    station->wiring = &lab->wiring;
    station->shared = shared;
    station->plan = *plan;
    station->responses.ring = allocate(EDGE_RING, sizeof(struct edge));
    reset_responses(station);
    station->seed = plan->seed;
    seed_streams(station, plan->seed);
    if (plan->library)
        buffer_add_text(&station->library, plan->library);
    if (is_rehearsal(station))
        station->switched_at = allocate(MOST_LINES + MOST_LEVELS, PLACE_SIZE);
    return station;
}

struct station *station_open(struct lab *lab, const struct plan *plan,
                             const struct vocabularies *vocabularies,
                             const struct audience *audience, struct error *error)
{
    this_thread = CONSOLE_THREAD;
    struct shared *shared = new_shared(lab, audience);
    struct station *station = new_station(lab, plan, shared);
    struct console *console = station->console = allocate(1, sizeof *console);
    console->station = station;
    console->shared = shared;
    console->reporter = reporter_new(shared, plan);
    console->rehearse = plan->rehearse;
    console->vocabularies = vocabularies;
    if (!outbox_open(&shared->outbox, error) || !build_machine(station, error) ||
        (!plan->bare && !fill_roster(station, error))) {
        station_close(station);
        return NULL;
    }
    const struct rig_client client = tick_client(station);
    console->tick_context = client.context;
    lab->stations[plan->station] = station;
    if (!plan->bare)
        shared->rig = station->rig = rig_attach(lab->rig, plan->station, &client);
    return station;
}

static void close_console(struct console *console)
{
    if (console->recorder)
        recorder_stop(console->recorder);
    if (console->has_file_thread)
        file_thread_join(console->shared, console->file_thread);
    reporter_free(console->reporter);
    console->vocabularies->free(console->words);
    script_free(&console->script);
    buffer_free(&console->rule_settings);
    buffer_free(&console->order_text);
    buffer_free(&console->transcript);
    free(console->histories.items);
    free(console->tick_context);
    free(console);
}

void station_close(struct station *station)
{
    atomic_store(&station->shared->closing, true);
    station->lab->stations[station->plan.station] = NULL;
    close_console(station->console);
    if (station->forth)
        forth_free(station->forth);
    outbox_close(&station->shared->outbox);
    buffer_free(&station->shared->late_sources.items);
    buffer_free(&station->library);
    free(station->shared);
    free(station->responses.ring);
    free(station->switched_at);
    free(station->before_protocols);
    free(station);
}

struct console *console_of(const struct station *station)
{
    return station->console;
}
