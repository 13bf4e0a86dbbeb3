/* All that comes before a session's first stimulus: the checks, and the opening of its library. */
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <time.h>
#include <unistd.h>

#include "recorder/clips.h"
#include "recorder/pairs.h"
#include "recorder/store.h"
#include "station/console/setup.h"
#include "station/console/state.h"
#include "station/files/thread.h"
#include "support/memory.h"

/* A line may start sessions for ever, and its rehearsal must still end. */
enum { MOST_REHEARSED_SESSIONS = 16 };

/* ---- The rule and the settings ---- */

static bool check_settings(struct station *station, struct error *error)
{
    const struct parameters *of_rule =
        scorer_parameters(reporter_scorer(station->console->reporter));
    struct parameters *both = allocate(1, sizeof *both);
    *both = station->parameters;
    for (size_t i = 0; i < of_rule->count && both->count < MOST_PARAMETERS; i++)
        both->items[both->count++] = of_rule->items[i];
    bool ok = parameters_check_settings(both, error);
    free(both);
    return ok;
}

/* A file may have been named by another path. */
static const char *stored_source(const struct precedent *resumed, const char *name)
{
    const char *text = NULL;
    for (struct pair pair = {0}; pairs_next(&resumed->sources, &pair);)
        if (strcmp(basename(pair.name), basename(name)) == 0)
            text = pair.text;
    return pairs_find(&resumed->sources, name) ?: text;
}

/* Fails, showing how, if the protocol's files have changed. */
static bool check_resumed_sources(struct station *station, struct error *error)
{
    if (!station->plan.resumes || station->plan.forced)
        return true;
    struct script now = {0};
    describe_start(station, script_take_detail, &now);
    bool same = true;
    for (struct pair file = {0}; same && pairs_next(&now.sources, &file);)
        same = is_unchanged(file.name, stored_source(station->plan.resumes, file.name) ?: "",
                            file.text, error);
    script_free(&now);
    return same;
}

bool station_prepare(struct station *station, struct error *error)
{
    if (station->plan.protocol)
        snprintf(station->protocol, sizeof station->protocol, "%s", station->plan.protocol);
    if (station->plan.playback)
        return take_up_levels(station, error);
    if (station->plan.script)
        return open_protocols_rule(station, error) && take_up_levels(station, error);
    return open_protocols_rule(station, error) && check_settings(station, error) &&
           check_resumed_sources(station, error) && complete_roster(station, error) &&
           take_up_levels(station, error);
}

/* ---- The library ---- */

static void format_now(const char *format, char text[32])
{
    struct tm local;
    tzset();
    localtime_r(&(time_t){time(NULL)}, &local);
#pragma GCC diagnostic ignored "-Wformat-nonliteral"
    strftime(text, 32, format, &local);
}

static bool open_store(struct station *station, struct error *error)
{
    char date[32];
    format_now("%FT%T%z", date);
    /* ISO 8601 wants a colon in the offset. */
    size_t minutes = strlen(date) - 2;
    memmove(date + minutes + 1, date + minutes, 3);
    date[minutes] = ':';
    struct session session = {
        .uuid = "",
        .date = date,
        .protocol = station->protocol,
        .rule = rule_of(station),
        .station = station->wiring->stations[station->plan.station],
        .program = FIRST_VERSION,
        .seed = station->seed,
        .simulated = station->wiring->simulated || station->wiring->partly_simulated,
        .resumes = station->plan.resumes ? station->plan.resumes->uuid : "",
        .outcome = "",
    };
    if (!can_keep_clips(station->wiring, station->plan.station, station->library.bytes, error))
        return false;
    struct backlog header = make_header(station);
    station->store = store_open(station->library.bytes, &session, &header, error);
    if (!station->store)
        return false;
    pthread_mutex_lock(&station->shared->lock);
    station->shared->status.session = session.id;
    pthread_mutex_unlock(&station->shared->lock);
    notify(station->shared, "Session %" PRId64 " in %s: %s%s, seed %" PRIu64 ".", session.id,
           station->library.bytes, station->protocol, session.simulated ? ", simulated" : "",
           session.seed);
    return true;
}

/* ---- SESSION ---- */

void protocol_name(const char *path, char name[SUBJECT_NAME_SIZE])
{
    const char *slash = strrchr(path, '/'), *start = slash ? slash + 1 : path;
    const char *dot = strrchr(start, '.');
    snprintf(name, SUBJECT_NAME_SIZE, "%.*s", (int)(dot > start ? dot - start : SUBJECT_NAME_SIZE),
             start);
}

static void name_by_default(struct station *station, struct task *task)
{
    char place[PLACE_SIZE], date[32];
    task_place(task, place, sizeof place);
    place[strcspn(place, ":")] = '\0';
    protocol_name(place, station->protocol);
    format_now("%F", date);
    if (station->library.length == 0 && station->plan.purpose == PURPOSE_CONSOLE)
        buffer_print(&station->library, "%s.first", date);
}

static void restore(struct parameters *parameters, const struct buffer *pairs, bool as_typed)
{
    for (struct pair pair = {0}; pairs_next(pairs, &pair);) {
        struct parameter *parameter = parameters_find(parameters, span_of(pair.name));
        double value = strtod(pair.text, NULL);
        if (parameter && fabs(value) <= 0x1p53 && as_typed)
            parameter_set(parameters, parameter, value);
        else if (parameter && fabs(value) <= 0x1p53)
            parameter_store(parameters, parameter, value);
    }
}

/* The parameters may have been changed by lines that the transcript cannot repeat. */
static bool follow_script(struct station *station, struct error *error)
{
    if (is_preparing(station))
        return FAIL(error, "this is an earlier session");
    if (is_rehearsal(station) && station->console->tally.sessions > 0)
        return station->console->tally.sessions < MOST_REHEARSED_SESSIONS ||
               FAIL(error, "enough sessions have been rehearsed");
    restore(&station->parameters, &station->plan.script->parameters, false);
    restore(&station->parameters, &station->plan.script->changes, true);
    station->seed = station->plan.seed;
    return true;
}

static void start_status(struct station *station)
{
    struct station_status *status = &station->shared->status;
    pthread_mutex_lock(&station->shared->lock);
    status->in_session = true;
    status->roster = station->roster;
    status->trials = status->reinforcers = status->elapsed = 0;
    memcpy(status->protocol, station->protocol, sizeof status->protocol);
    pthread_mutex_unlock(&station->shared->lock);
    atomic_store(&station->shared->tick_status.origin, 0);
}

/* On the virtual clock the tick thread can wait for a file. */
static bool start_file_thread(struct console *console, struct error *error)
{
    return console->shared->lab->clock.is_virtual || console->has_file_thread ||
           (console->has_file_thread =
                file_thread_start(console->shared, &console->file_thread, error));
}

static bool deals_to_subjects(const struct station *station)
{
    bool deals = station->group_count > 0;
    for (size_t i = 0; i < station->declared.factors; i++)
        deals |= station->design.factors[i].dealing == DEAL_COUNTERBALANCED;
    return deals;
}

/*
 * Stations that start together take turns, so that each sees the groups and levels of the others.
 * The library may not exist yet, so its folder is locked. Returns what to close, or -1.
 */
static int await_turn_to_enrol(const struct station *station)
{
    enum { LONGEST_WAIT_MS = 20000 };
    if (station->plan.purpose >= PURPOSE_REHEARSAL || !deals_to_subjects(station))
        return -1;
    const char *path = buffer_text(&station->library), *slash = strrchr(path, '/');
    char *name = slash ? strndup(path, (size_t)(slash - path) + 1) : NULL;
    int folder = open(name ?: ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    free(name);
    for (int ms = 0; folder >= 0 && ms < LONGEST_WAIT_MS && flock(folder, LOCK_EX | LOCK_NB) != 0 &&
                     errno == EWOULDBLOCK;
         ms += 5)
        usleep(5000);
    return folder;
}

static bool enrol(struct station *station, struct error *error)
{
    if ((station->plan.script && !follow_script(station, error)) ||
        !station_prepare(station, error) || !vet_session(station, error) ||
        !start_threads(station, error) || !start_file_thread(station->console, error))
        return false;
    if (station->lab->warning.text[0] && station->wiring->simulated)
        notify(station->shared, "%s", station->lab->warning.text);
    return station->plan.purpose >= PURPOSE_REHEARSAL || open_store(station, error);
}

bool open_session(struct station *station, struct task *task, struct error *error)
{
    if (atomic_load(&station->shared->rig_failed))
        return FAIL(error, "no session was started. %s", rig_failure(station->rig));
    name_by_default(station, task);
    int turn = await_turn_to_enrol(station);
    bool enrolled = enrol(station, error);
    if (turn >= 0) {
        flock(turn, LOCK_UN); /* a child may have inherited it */
        close(turn);
    }
    if (!enrolled)
        return false;
    while (station->job_count < MOST_JOBS)
        add_job(station);
    seed_streams(station, station->seed);
    station->seed = random_next_seed(station->seed);
    atomic_store(&station->shared->stranded, false);
    /* A weight is that day's. */
    for (size_t i = 0; i < station->plan.roster.count; i++)
        station->plan.roster.members[i].weight_g = NAN;
    const struct buffer *texts = &station->console->rule_settings;
    for (size_t at = 0; at < texts->length; at += strlen(texts->bytes + at) + 1)
        notify(station->shared, "The protocol sets %s for the rule %s.", texts->bytes + at,
               rule_of(station));
    if ((station->declared.continuous || station->plan.continuous) &&
        !response_channel(station->wiring, station->plan.station, 0))
        notify(station->shared, WARNING "%s has no A/D channel to record continuously.",
               station->wiring->source);
    reporter_begin_session(station->console->reporter, station->declared.operant);
    start_status(station);
    warn_of_busy_subjects(station);
    if (station->shared->audience.leaving)
        station->shared->audience.leaving(station->shared->audience.context, station->forth);
    station->console->has_histories = false;
    station->console->tally.sessions++;
    station->starting = station->console->session_unclosed = true;
    return true;
}
