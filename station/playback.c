#include "station/playback.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "recorder/recorder.h"

struct loading {
    struct playback *playback;
    rig_text_reader *read_rig;
    struct error *error;
    size_t part;
    nanos last_event;
};

static bool take_detail(void *context, const struct detail *detail)
{
    struct loading *loading = context;
    struct playback *playback = loading->playback;
    /* Every part has the details that the session began with. */
    if (loading->part == 0 || detail->kind == DETAIL_SOURCE)
        script_take_detail(&playback->script, detail);
    if (detail->kind == DETAIL_REPLAY && strcmp(detail->name, REPLAY_JOURNAL) == 0)
        buffer_add_text(&playback->journal, detail->text);
    if (detail->kind == DETAIL_REPLAY && strcmp(detail->name, REPLAY_READINGS) == 0)
        buffer_add_text(&playback->readings, detail->text);
    if (detail->kind != DETAIL_RIG || playback->lab)
        return true;
    playback->lab = lab_imitate(&(struct wiring){0});
    return loading->read_rig(detail->name, detail->text, &playback->lab->wiring, loading->error);
}

static bool concerns(const struct playback *playback, const struct event *event,
                     const struct connection *at)
{
    const struct roster *roster = &playback->plan.roster;
    bool occupied = at->chamber >= 0 && (size_t)at->chamber < roster->count;
    return at->station == playback->plan.station && strcmp(at->name, event->name) == 0 &&
           (!occupied || strcmp(roster->members[at->chamber].name, event->subject) == 0);
}

static bool take_event(void *context, const struct event *event)
{
    struct loading *loading = context;
    struct playback *playback = loading->playback;
    const struct wiring *wiring = &playback->lab->wiring;
    loading->last_event = MAX(loading->last_event, event->time);
    for (size_t line = 0; line < wiring->input_count && event->planned == NEVER; line++) {
        const struct connection *at = &wiring->inputs[line].at;
        if (!is_on_box(wiring, at) && concerns(playback, event, at)) {
            const struct edge_record edge = {event->time,       NEVER, (uint16_t)line,
                                             event->value != 0, true,  .fate = EDGE_GIVEN};
            buffer_add(&playback->inputs, &edge, sizeof edge);
            break;
        }
    }
    if (strcmp(event->name, "resumed") == 0) {
        playback->resumed.trials = (int64_t)fmin(event->value, 1e9);
        playback->plan.resumes = &playback->resumed;
    }
    /* Those who were dropped before the session was resumed are logged at its start. */
    if (event->planned == 0)
        note_drop(&playback->resumed, &playback->plan.roster, event);
    playback->has_beginning |= strcmp(event->name, "session") == 0 && event->value == 1;
    return true;
}

static void read_journal(struct playback *playback)
{
    char *rest = playback->journal.bytes;
    for (char *line; (line = strsep(&rest, "\n")) && line[0];) {
        char *end;
        struct cue cue = {(enum cue_kind)line[0], strtoll(line + 1, &end, 10), end + (*end == ' ')};
        cue.time = MIN(MAX(cue.time, 0), NEVER / 4);
        buffer_add(&playback->cues, &cue, sizeof cue);
    }
}

static void find_station(struct playback *playback, const char *name)
{
    for (size_t i = 0; i < playback->lab->wiring.station_count; i++)
        if (strcmp(playback->lab->wiring.stations[i], name) == 0)
            playback->plan.station = i;
}

bool playback_load(struct playback *playback, struct library *library,
                   const struct session *session, const struct parts *parts,
                   rig_text_reader *read_rig, struct error *error)
{
    *playback = (struct playback){.plan = {.purpose = PURPOSE_REPLAY,
                                           .seed = session->seed,
                                           .script = &playback->script,
                                           .playback = playback}};
    struct loading loading = {.playback = playback, .read_rig = read_rig, .error = error};
    if (!library_each_subject(library, session->id, add_to_roster, &playback->plan.roster, error))
        return false;
    for (; loading.part < parts->count; loading.part++)
        if (!library_each_detail(library, parts->ids[loading.part], take_detail, &loading, error))
            return false;
    if (!playback->lab)
        return FAIL(error, "it has no rig file");
    playback->lab->wiring.simulated = true;
    find_station(playback, session->station);
    if (!parts_each_event(library, parts, take_event, &loading, error) ||
        !script_read(&playback->script, &playback->plan.settings, error))
        return false;
    read_journal(playback);
    /* A session that was killed ends where its record does; no other may outlast its own. */
    nanos end = MIN(MAX(loading.last_event, parts->length), NEVER / 4);
    const struct cue last = {CUE_BROKEN_OFF, end + (parts->outcome[0] ? SECOND : 1), ""};
    buffer_add(&playback->cues, &last, sizeof last);
    return true;
}

void playback_free(struct playback *playback)
{
    lab_close(playback->lab);
    script_free(&playback->script);
    struct buffer *buffers[] = {&playback->journal, &playback->readings, &playback->cues,
                                &playback->inputs};
    for (size_t i = 0; i < COUNT_OF(buffers); i++)
        buffer_free(buffers[i]);
}

const struct edge_record *playback_input(const struct playback *playback)
{
    const struct edge_record *inputs = (const void *)playback->inputs.bytes;
    size_t count = playback->inputs.length / sizeof *inputs;
    return playback->next_input < count ? &inputs[playback->next_input] : NULL;
}

const struct cue *playback_cue(const struct playback *playback)
{
    const struct cue *cues = (const void *)playback->cues.bytes;
    return &cues[MIN(playback->next_cue, playback->cues.length / sizeof *cues - 1)];
}

nanos playback_release_time(const struct playback *playback, uint64_t hold)
{
    const struct cue *cues = (const void *)playback->cues.bytes;
    for (size_t i = playback->next_cue; i < playback->cues.length / sizeof *cues; i++)
        if (cues[i].kind == CUE_RELEASED && strtoull(cues[i].argument, NULL, 10) == hold)
            return cues[i].time;
    return NEVER;
}

bool playback_reading(struct playback *playback, double *reading)
{
    const char *start = buffer_text(&playback->readings) + playback->next_reading;
    char *end;
    *reading = strtod(start, &end);
    playback->next_reading += (size_t)(end - start);
    return end != start;
}
