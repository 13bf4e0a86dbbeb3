/* All that comes before a session's first stimulus: its subjects, its rule and its library. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>

#include "recorder/store.h"
#include "support/memory.h"
#include "words/scorer.h"
#include "words/station/state.h"

/* ---- Subjects ---- */

bool fill_roster(struct station *station, struct error *error)
{
    struct roster *roster = &station->roster;
    size_t room = chamber_count(station->wiring, station->plan.station);
    station->roster_named = station->plan.roster.count > 0;
    if (station->plan.roster.count > room)
        return FAIL(error, "%s: there are %zu subjects, but this rig has channels for only %zu",
                    station->wiring->source, station->plan.roster.count, room);
    *roster = station->plan.roster;
    if (station->roster_named)
        return true;
    roster->count = station->operant ? 1 : room;
    for (size_t i = 0; i < roster->count; i++) {
        struct member *member = &roster->members[i];
        *member = (struct member){.day = station->plan.day, .weight_g = NAN};
        if (station->wiring->station_count == 1)
            snprintf(member->name, sizeof member->name, "S%zu", i + 1);
        else
            snprintf(member->name, sizeof member->name, "%s-S%zu",
                     station->wiring->stations[station->plan.station], i + 1);
    }
    return true;
}

/* A subject without a group joins the one that has the fewest. */
static bool deal_groups(struct station *station, struct error *error)
{
    size_t sizes[MOST_GROUPS] = {0};
    struct roster *roster = &station->roster;
    for (struct member *m = roster->members; m < roster->members + roster->count; m++) {
        size_t group = 0;
        while (group < station->group_count && strcasecmp(m->group, station->groups[group]) != 0)
            group++;
        if (group < station->group_count)
            sizes[group]++;
        else if (m->group[0])
            return FAIL(error, "%s is in the group %s, but %s has no such group. Its first is %s.",
                        m->name, m->group, station->protocol, station->groups[0]);
    }
    for (struct member *m = roster->members; m < roster->members + roster->count; m++) {
        size_t fewest = 0;
        for (size_t group = 1; group < station->group_count; group++)
            fewest = sizes[group] < sizes[fewest] ? group : fewest;
        if (!m->group[0]) {
            memcpy(m->group, station->groups[fewest], sizeof m->group);
            sizes[fewest]++;
        }
    }
    return true;
}

static bool complete_roster(struct station *station, struct error *error)
{
    const struct study study = {
        .library = station->library.length > 0 ? station->library.bytes : NULL,
        .protocol = station->protocol,
        .simulated = station->wiring->simulated && !station->lab->imitates_real,
    };
    if (!fill_roster(station, error))
        return false;
    if (station->operant && station->roster.count > 1 && station->plan.purpose != PURPOSE_CONSOLE)
        return FAIL(error, "%s is an operant protocol, which runs one subject at a station",
                    station->protocol);
    return recall_subjects(&study, &station->roster, error) &&
           (station->group_count == 0 || deal_groups(station, error));
}

/* ---- The rule and the settings ---- */

static bool check_settings(struct station *station, struct error *error)
{
    const struct parameters *of_rule = scorer_parameters(station->scoring.scorer);
    struct parameters *both = allocate(1, sizeof *both);
    *both = station->parameters;
    for (size_t i = 0; i < of_rule->count && both->count < MOST_PARAMETERS; i++)
        both->items[both->count++] = of_rule->items[i];
    bool ok = parameters_check_settings(both, error);
    free(both);
    return ok;
}

bool station_prepare(struct station *station, struct error *error)
{
    if (station->plan.protocol)
        snprintf(station->protocol, sizeof station->protocol, "%s", station->plan.protocol);
    if (station->plan.playback)
        return true;
    return open_rule(station, error) && check_settings(station, error) &&
           complete_roster(station, error);
}

/* ---- The library ---- */

static void add_detail(struct backlog *header, enum detail_kind kind, const char *name,
                       struct span text)
{
    struct buffer copy = {0};
    buffer_add(&copy, text.start, text.length);
    backlog_detail(header, &(struct detail){kind, name, copy.bytes});
    buffer_free(&copy);
}

/* FIRST's own vocabularies go with its version, and are not kept. */
static void add_sources(struct station *station, struct backlog *backlog)
{
    for (const struct source_file *file;
         (file = forth_source(station->forth, station->sources_stored)); station->sources_stored++)
        if (!file->bundled || strncmp(file->name, "protocols/", strlen("protocols/")) == 0)
            add_detail(backlog, DETAIL_SOURCE, file->name, file->text);
}

void note_new_sources(struct station *station)
{
    pthread_mutex_lock(&station->status_lock);
    add_sources(station, &station->late_sources);
    pthread_mutex_unlock(&station->status_lock);
}

static void add_parameters(struct backlog *header, enum detail_kind kind,
                           const struct parameters *parameters)
{
    for (const struct parameter *p = parameters->items; p < parameters->items + parameters->count;
         p++) {
        char value[PARAMETER_TEXT_SIZE];
        parameter_format(parameter_value(parameters, p), value);
        if (kind == DETAIL_PARAMETER || p->was_set)
            backlog_detail(header, &(struct detail){kind, p->name, value});
    }
}

static void add_commands(const struct station *station, struct backlog *header)
{
    struct buffer commands = {0};
    for (size_t i = 0; i < station->plan.settings.count; i++)
        buffer_print(&commands, "S %s\n", station->plan.settings.items[i]);
    buffer_add(&commands, station->transcript.bytes, station->transcript.length);
    backlog_detail(header, &(struct detail){DETAIL_REPLAY, REPLAY_COMMANDS, commands.bytes});
    buffer_free(&commands);
}

static struct backlog make_header(struct station *station)
{
    struct backlog header = {0};
    struct scorer *scorer = station->scoring.scorer;
    for (size_t i = 0; i < station->roster.count; i++) {
        const struct member *m = &station->roster.members[i];
        backlog_subject(&header, &(struct subject){m->name, m->group, m->day, m->weight_g});
    }
    add_parameters(&header, DETAIL_PARAMETER, &station->parameters);
    add_parameters(&header, DETAIL_RULE_PARAMETER, scorer_parameters(scorer));
    if (scorer_source(scorer))
        backlog_detail(&header,
                       &(struct detail){DETAIL_RULE, station->scoring.rule, scorer_source(scorer)});
    backlog_detail(&header, &(struct detail){DETAIL_RIG, station->wiring->source,
                                             buffer_text(&station->lab->source)});
    station->sources_stored = 0;
    buffer_clear(&station->late_sources.items);
    add_sources(station, &header);
    add_commands(station, &header);
    return header;
}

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
        .rule = station->scoring.rule,
        .station = station->wiring->stations[station->plan.station],
        .program = FIRST_VERSION,
        .seed = station->seed,
        .simulated = station->wiring->simulated,
        .resumes = station->plan.resumes ? station->plan.resumes->uuid : "",
        .outcome = "",
    };
    struct backlog header = make_header(station);
    station->store = store_open(station->library.bytes, &session, &header, error);
    if (!station->store)
        return false;
    pthread_mutex_lock(&station->status_lock);
    station->status.session = session.id;
    pthread_mutex_unlock(&station->status_lock);
    notify(station, "Session %" PRId64 " in %s: %s%s, seed %" PRIu64 ".", session.id,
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

/* The parameters may have been changed by lines that the transcript cannot repeat. */
static bool restore_parameters(struct station *station, struct error *error)
{
    if (!station->plan.playback->at_last_order)
        return FAIL(error, "this is an earlier session");
    struct parameters *parameters = &station->parameters;
    for (size_t i = 0; i < parameters->count; i++) {
        const char *text =
            playback_find(&station->plan.playback->parameters, parameters->items[i].name);
        if (text && fabs(strtod(text, NULL)) <= 0x1p53)
            parameter_store(parameters, &parameters->items[i], strtod(text, NULL));
    }
    station->seed = station->plan.seed;
    return true;
}

static void start_status(struct station *station)
{
    struct station_status *status = &station->status;
    pthread_mutex_lock(&station->status_lock);
    status->in_session = true;
    status->roster = station->roster;
    status->trials = status->reinforcers = status->elapsed = 0;
    memcpy(status->protocol, station->protocol, sizeof status->protocol);
    pthread_mutex_unlock(&station->status_lock);
    atomic_store(&station->glance.origin, 0);
}

bool open_session(struct station *station, struct task *task, struct error *error)
{
    name_by_default(station, task);
    if (!station_prepare(station, error) || !start_threads(station, error) ||
        !start_server(station, error) ||
        (station->plan.playback && !restore_parameters(station, error)))
        return false;
    if (station->lab->warning.text[0] && station->wiring->simulated)
        notify(station, "%s", station->lab->warning.text);
    if (station->plan.purpose < PURPOSE_REHEARSAL && !open_store(station, error))
        return false;
    while (station->job_count < MOST_JOBS)
        add_job(station);
    seed_streams(station, station->seed);
    station->seed = random_next_seed(station->seed);
    atomic_store(&station->stranded, false);
    start_scoring(station);
    start_status(station);
    if (station->audience.leaving)
        station->audience.leaving(station->audience.context, station->forth);
    station->tally.sessions++;
    station->starting = station->session_unclosed = true;
    return true;
}
