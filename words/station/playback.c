#include "words/station/playback.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "recorder/recorder.h"
#include "words/rigfile.h"

struct loading {
    struct playback *playback;
    struct error *error;
    nanos last_event;
};

static void add_pair(struct buffer *pairs, const struct detail *detail)
{
    buffer_add(pairs, detail->name, strlen(detail->name) + 1);
    buffer_add(pairs, detail->text, strlen(detail->text) + 1);
}

const char *playback_find(const struct buffer *pairs, const char *name)
{
    const char *found = NULL;
    for (size_t at = 0; at < pairs->length;) {
        const char *key = pairs->bytes + at, *text = key + strlen(key) + 1;
        if (strcmp(key, name) == 0)
            found = text;
        at += strlen(key) + strlen(text) + 2;
    }
    return found;
}

static bool take_detail(void *context, const struct detail *detail)
{
    struct loading *loading = context;
    struct playback *playback = loading->playback;
    if (detail->kind == DETAIL_SOURCE)
        add_pair(&playback->sources, detail);
    if (detail->kind == DETAIL_PARAMETER)
        add_pair(&playback->parameters, detail);
    if (detail->kind == DETAIL_REPLAY && strcmp(detail->name, REPLAY_COMMANDS) == 0)
        buffer_add_text(&playback->commands, detail->text);
    if (detail->kind == DETAIL_REPLAY && strcmp(detail->name, REPLAY_JOURNAL) == 0)
        buffer_add_text(&playback->journal, detail->text);
    if (detail->kind == DETAIL_REPLAY && strcmp(detail->name, REPLAY_READINGS) == 0)
        buffer_add_text(&playback->readings, detail->text);
    if (detail->kind != DETAIL_RIG || playback->lab)
        return true;
    playback->lab = lab_imitate(&(struct wiring){0});
    return rig_text_load(detail->name, detail->text, &playback->lab->wiring, loading->error);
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
        if (concerns(playback, event, &wiring->inputs[line].at)) {
            const struct edge_record edge = {event->time, NEVER, (uint16_t)line, event->value != 0,
                                             true};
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

static bool read_commands(struct playback *playback, struct error *error)
{
    char *rest = playback->commands.bytes;
    for (char *line; (line = strsep(&rest, "\n")) && line[0] && line[1] == ' ';) {
        const struct order order = {(enum order_kind)line[0], line + 2, "console", 0};
        if (line[0] == ORDER_LINE || line[0] == ORDER_FILE || line[0] == ORDER_BUNDLED)
            buffer_add(&playback->orders, &order, sizeof order);
        else if (line[0] == 'S' && !settings_add(&playback->plan.settings, line + 2, error))
            return false;
    }
    return playback->orders.length > 0 || FAIL(error, "it does not say how it was started");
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
                   const struct session *session, struct error *error)
{
    *playback = (struct playback){
        .plan = {.purpose = PURPOSE_REPLAY, .seed = session->seed, .playback = playback}};
    struct loading loading = {playback, error, 0};
    if (!library_each_subject(library, session->id, add_to_roster, &playback->plan.roster, error) ||
        !library_each_detail(library, session->id, take_detail, &loading, error))
        return false;
    if (!playback->lab)
        return FAIL(error, "it has no rig file");
    playback->lab->wiring.simulated = true;
    find_station(playback, session->station);
    if (!library_each_event(library, session->id, take_event, &loading, error) ||
        !read_commands(playback, error))
        return false;
    read_journal(playback);
    /* A session that was killed ends where its record does; no other may outlast its own. */
    nanos end = MIN(MAX(loading.last_event, session->length), NEVER / 4);
    const struct cue last = {CUE_BROKEN_OFF, end + (session->outcome[0] ? SECOND : 1), ""};
    buffer_add(&playback->cues, &last, sizeof last);
    return true;
}

void playback_free(struct playback *playback)
{
    lab_close(playback->lab);
    struct buffer *buffers[] = {&playback->commands, &playback->journal,   &playback->readings,
                                &playback->orders,   &playback->cues,      &playback->inputs,
                                &playback->sources,  &playback->parameters};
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
