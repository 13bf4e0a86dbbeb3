/* `first replay`: runs stored sessions again, and compares their outputs with the record. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "console/command.h"
#include "console/session/rehearsal.h"
#include "recorder/event_log.h"
#include "station/playback.h"
#include "support/memory.h"
#include "words/rigfile/rigfile.h"
#include "words/vocabularies.h"

static const char help[] =
    "Usage: first replay LIBRARY [--session N]\n"
    "Runs each session's stored source again, with its seed, the signals that it read, its\n"
    "responses and the lines that were typed. Says that the same outputs follow, or where they\n"
    "first differ; the status is then 1. The source has no access to files, programs or "
    "hardware.\n\n"
    "Example: first replay study.first\n";

struct output_edge {
    nanos planned;    /* NEVER for one that was made safe */
    double value;     /* NAN for one that was asked for, and did not come */
    const char *name; /* the wiring's */
    size_t subject;   /* the roster's count where it is all of them */
};

struct comparison {
    struct playback playback;
    struct buffer recorded; /* of struct output_edge */
    size_t matched;
    bool differs;
    struct output_edge odd_one; /* the replay's */
};

struct replay {
    struct library *library;
    int64_t only, seen;
    bool all_same;
    struct error error;
};

static bool as_output(const struct playback *playback, const struct event *event,
                      struct output_edge *output)
{
    const struct wiring *wiring = &playback->lab->wiring;
    const struct roster *roster = &playback->plan.roster;
    bool missing = event->text[0] && (strcmp(event->name, WITHHELD_EVENT) == 0 ||
                                      strcmp(event->name, UNCONFIRMED_EVENT) == 0);
    const char *name = missing ? event->text : event->name;
    *output = (struct output_edge){event->planned, event->value, NULL, 0};
    for (size_t i = 0; i < wiring->output_count + wiring->level_count && !output->name; i++) {
        const struct connection *at = i < wiring->output_count
                                          ? &wiring->outputs[i].at
                                          : &wiring->levels[i - wiring->output_count].at;
        if (at->station == playback->plan.station && strcmp(at->name, name) == 0)
            output->name = at->name;
    }
    while (output->subject < roster->count &&
           strcmp(roster->members[output->subject].name, event->subject) != 0)
        output->subject++;
    return output->name;
}

static bool keep_recorded(void *context, const struct event *event)
{
    struct comparison *comparison = context;
    struct output_edge output;
    /* It was sent ahead to a device that failed before the protocol came to ask for it. */
    if (strcmp(event->name, UNCONFIRMED_EVENT) == 0 && event->planned != NEVER &&
        event->time < event->planned)
        return true;
    if (as_output(&comparison->playback, event, &output))
        buffer_add(&comparison->recorded, &output, sizeof output);
    else if (strcmp(event->name, UNASKED_EVENT) == 0 && event->text[0] &&
             comparison->recorded.length > 0)
        comparison->recorded.length -= sizeof output;
    return true;
}

/* NULL once the record has run out. */
static const struct output_edge *next_recorded(const struct comparison *comparison)
{
    const struct output_edge *outputs = (const void *)comparison->recorded.bytes;
    size_t count = comparison->recorded.length / sizeof *outputs;
    return comparison->matched < count ? &outputs[comparison->matched] : NULL;
}

static void compare(void *context, const struct event *event)
{
    struct comparison *comparison = context;
    struct output_edge output;
    if (comparison->differs || !as_output(&comparison->playback, event, &output))
        return;
    const struct output_edge *recorded = next_recorded(comparison);
    comparison->odd_one = output;
    comparison->differs = !recorded || recorded->planned != output.planned ||
                          (recorded->value != output.value && !isnan(recorded->value)) ||
                          recorded->name != output.name || recorded->subject != output.subject;
    comparison->matched += !comparison->differs;
}

static bool play(struct comparison *comparison, struct error *complaint, struct error *error)
{
    struct playback *playback = &comparison->playback;
    const struct audience audience = silent_audience(complaint);
    playback->plan.observer = (struct observer){.context = comparison, .event = compare};
    if (!lab_open(playback->lab, playback->plan.seed, true, error))
        return false;
    struct station *station =
        station_open(playback->lab, &playback->plan, &rig_vocabularies, &audience, error);
    if (!station)
        return false;
    script_play(&playback->script, station);
    bool began = station_tally(station)->sessions > 0;
    lab_stop(playback->lab);
    station_close(station);
    return began || FAIL(error, "its source does not start a session. %s", complaint->text);
}

static void print_output(const struct comparison *comparison, const char *side,
                         const struct output_edge *output)
{
    const struct roster *roster = &comparison->playback.plan.roster;
    if (!output) {
        printf("  %s nothing more\n", side);
        return;
    }
    printf("  %s %s %g", side, output->name, output->value);
    if (output->subject < roster->count)
        printf(" for %s", roster->members[output->subject].name);
    if (output->planned == NEVER)
        puts(", made safe");
    else
        printf(" at %.10g ms\n", to_ms(output->planned));
}

static bool give_verdict(const struct comparison *comparison, const struct parts *parts,
                         const struct error *complaint)
{
    const struct output_edge *recorded = next_recorded(comparison);
    /* The record of a session that was killed simply stops. */
    if (!recorded && (!comparison->differs || !parts->outcome[0])) {
        printf("the same %zu outputs%s.\n", comparison->matched,
               parts->outcome[0] ? "" : ", as far as its record goes");
        return true;
    }
    printf("DIFFERS after %zu outputs.\n", comparison->matched);
    print_output(comparison, "recorded:", recorded);
    print_output(comparison, "replayed:", comparison->differs ? &comparison->odd_one : NULL);
    if (complaint->text[0])
        printf("  %s\n", complaint->text);
    return false;
}

static bool replay_parts(struct library *library, const struct session *session,
                         const struct parts *parts)
{
    struct comparison *comparison = allocate(1, sizeof *comparison);
    struct error error, complaint = {""};
    bool loaded =
        playback_load(&comparison->playback, library, session, parts, rig_text_load, &error);
    bool orphan = loaded && !comparison->playback.has_beginning && session->resumes[0];
    bool same = orphan;
    if (orphan)
        puts("it is only the end of a session that is not in this library, and is passed over.");
    else if (loaded && parts_each_event(library, parts, keep_recorded, comparison, &error) &&
             play(comparison, &complaint, &error))
        same = give_verdict(comparison, parts, &complaint);
    else
        printf("cannot be replayed: %s\n", error.text);
    playback_free(&comparison->playback);
    buffer_free(&comparison->recorded);
    free(comparison);
    return same;
}

static bool replay_session(void *context, const struct session *session)
{
    struct replay *replay = context;
    struct parts parts;
    if (replay->only && session->id != replay->only)
        return true;
    if (!find_parts(replay->library, session, &parts, &replay->error))
        return false;
    replay->seen++;
    printf("Session %" PRId64 " (%s): ", session->id,
           session->protocol[0] ? session->protocol : "imported");
    if (!session->protocol[0])
        puts("it has no source to replay.");
    else if (parts.ids[0] != session->id && !replay->only)
        printf("it is the rescued end of session %" PRId64 ", and is replayed with it.\n",
               parts.ids[0]);
    else
        replay->all_same &= replay_parts(replay->library, session, &parts);
    return true;
}

static enum exit_status run(int argc, char **argv)
{
    static const struct option table[] = {{"session", required_argument, NULL, 's'}, {0}};
    struct replay replay = {.all_same = true};
    for (int option; (option = next_option(argc, argv, "", table)) != -1;)
        if (option != 's' || !whole_option("--session", optarg, 1, INT64_MAX, &replay.only))
            return STATUS_USAGE;
    if (argc - optind != 1)
        return wrong_usage("name one library");
    struct error *error = &replay.error;
    replay.library = library_open(argv[optind], LIBRARY_READ, error);
    if (!replay.library)
        return failed(error);
    bool ok = library_each_session(replay.library, replay_session, &replay, error) &&
              (replay.seen > 0 || FAIL(error, "%s: there is no such session in it", argv[optind]));
    library_close(replay.library);
    return !ok ? failed(error) : replay.all_same ? STATUS_OK : STATUS_FAILED;
}

static const struct command command = {"replay", "run stored sessions again and compare", help,
                                       run};
REGISTER_COMMAND(command);
