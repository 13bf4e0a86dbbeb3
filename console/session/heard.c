#include "console/session/heard.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "drivers/sound/files.h"
#include "drivers/sound/loudness.h"
#include "drivers/sound/player.h"
#include "support/memory.h"
#include "support/replace.h"

enum { BLOCK = 4096 };

/* The sides of the station's speakers lie one after another in the file. */
struct heard {
    const struct wiring *wiring;
    size_t station;
    struct roster roster;
    struct player players[MOST_DEVICES][MOST_SOUNDS];
    unsigned first_sides[MOST_DEVICES], sides;
    int rate;
    double full_scale; /* in dB SPL. Unlike a real speaker's, it is the same for every sound */
    double levels[MOST_LEVELS];
    struct line_set begun; /* at the present frame. Its levels may be logged after it */
    int64_t frame;
    float *block;
    const struct wav_functions *wav;
    struct wav_writer *writer;
    struct replacement file;
    struct error failure;
};

static struct player *player_of(struct heard *heard, const struct sound *sound)
{
    return &heard->players[place_of_sound(heard->wiring, sound)->device]
                          [sound - heard->wiring->sounds];
}

static bool is_own(const struct heard *heard, const struct sound *sound)
{
    return place_of_sound(heard->wiring, sound)->station == heard->station;
}

static void start_sounds(struct heard *heard)
{
    FOR_EACH_LINE (line, &heard->begun) {
        const struct sound *sound = sound_of_line(heard->wiring, line);
        double hz = sound->pitch_level == FIXED ? own_tuning(sound).hz
                                                : heard->levels[sound->pitch_level],
               db = sound->loudness_level == FIXED ? sound->db
                                                   : heard->levels[sound->loudness_level];
        player_start(player_of(heard, sound), hz, pow(10, (db - heard->full_scale) / 20));
    }
    heard->begun = (struct line_set){0};
}

static void play_until(struct heard *heard, int64_t frame)
{
    for (size_t count; heard->frame < frame && !heard->failure.text[0];
         heard->frame += (int64_t)count) {
        count = (size_t)MIN(frame - heard->frame, BLOCK);
        start_sounds(heard);
        memset(heard->block, 0, count * heard->sides * sizeof *heard->block);
        FOR_EACH_SOUND (sound, heard->wiring)
            if (is_own(heard, sound))
                player_add(player_of(heard, sound),
                           heard->block +
                               heard->first_sides[place_of_sound(heard->wiring, sound)->device],
                           count, heard->sides);
        heard->wav->write(heard->writer, heard->block, count, &heard->failure);
    }
}

static bool concerns(const struct heard *heard, const struct connection *at,
                     const struct event *event)
{
    bool is_occupied = at->chamber >= 0 && (size_t)at->chamber < heard->roster.count;
    return at->station == heard->station && strcmp(at->name, event->name) == 0 && !event->text[0] &&
           (at->chamber == ALL_CHAMBERS ||
            (is_occupied && (!event->subject[0] || strcmp(heard->roster.members[at->chamber].name,
                                                          event->subject) == 0)));
}

static void take_event(void *context, const struct event *event)
{
    struct heard *heard = context;
    const struct wiring *wiring = heard->wiring;
    play_until(heard, frames_in(MIN(event->time, event->planned), heard->rate));
    for (size_t i = 0; i < wiring->level_count; i++)
        if (concerns(heard, &wiring->levels[i].at, event))
            heard->levels[i] = event->value;
    FOR_EACH_SOUND (sound, wiring) {
        if (!concerns(heard, place_of_sound(wiring, sound), event))
            continue;
        line_put(&heard->begun, sound->line, event->value != 0);
        if (event->value == 0)
            player_stop(player_of(heard, sound));
    }
}

struct observer heard_observer(struct heard *heard)
{
    return (struct observer){.context = heard, .event = take_event};
}

void heard_take_roster(struct heard *heard, const struct roster *roster)
{
    heard->roster = *roster;
}

/* The loudest mix that a protocol could make just fits. */
static void choose_scale(struct heard *heard)
{
    const struct wiring *wiring = heard->wiring;
    double peaks[MOST_DEVICES][MOST_SIDES] = {0}, most = 0;
    FOR_EACH_SOUND (sound, wiring) {
        const struct connection *at = place_of_sound(wiring, sound);
        for (unsigned side = 0; side < MOST_SIDES && is_own(heard, sound); side++)
            if (reaches_side(at->channel, side))
                most = fmax(most, peaks[at->device][side] +=
                                  sound->crest * pow(10, loudness_bounds(wiring, sound).most / 20));
        heard->rate = is_own(heard, sound)
                          ? MAX(heard->rate, wiring->devices[at->device].speaker.rate)
                          : heard->rate;
        line_put(&heard->begun, sound->line,
                 is_own(heard, sound) && wiring->outputs[sound->line].safe_on);
    }
    heard->full_scale = ceil(20 * log10(most));
    for (size_t i = 0; i < wiring->level_count; i++)
        heard->levels[i] = wiring->levels[i].safe;
}

static bool open_players(struct heard *heard, uint64_t seed, struct error *error)
{
    uint32_t opened = 0;
    FOR_EACH_SOUND (sound, heard->wiring) {
        size_t device = place_of_sound(heard->wiring, sound)->device;
        if (!is_own(heard, sound) || opened >> device & 1)
            continue;
        opened |= 1U << device;
        heard->first_sides[device] = heard->sides;
        heard->sides += sides_used(heard->wiring, device);
        if (!players_open(heard->players[device], heard->wiring, device, heard->rate, seed, error))
            return false;
    }
    return opened ||
           FAIL(error, "%s has no SOUND for --write-sound to write. The bundled rig mouse has one.",
                heard->wiring->source);
}

static void release(struct heard *heard)
{
    for (size_t i = 0; i < MOST_DEVICES; i++)
        players_close(heard->players[i]);
    free(heard->block);
    free(heard);
}

struct heard *heard_open(const char *path, const struct wiring *wiring, const struct plan *plan,
                         struct error *error)
{
    FOR_EACH_SOUND (sound, wiring)
        if (sound->kind == SOUND_FILE && same_file(sound->path, path)) {
            error_set(error,
                      "%s is the rig's own sound %s, and is left as it is. Choose another name.",
                      path, place_of_sound(wiring, sound)->name);
            return NULL;
        }
    struct heard *heard = allocate(1, sizeof *heard);
    heard->wiring = wiring;
    heard->station = plan->station;
    choose_scale(heard);
    if (open_players(heard, plan->seed, error) && (heard->wav = load_wav_functions(error)) &&
        replacement_start(&heard->file, path, error)) {
        heard->block = allocate((size_t)BLOCK * heard->sides, sizeof *heard->block);
        heard->writer = heard->wav->create(heard->file.temporary ? heard->file.temporary : path,
                                           heard->rate, (int)heard->sides, error);
        if (heard->writer)
            return heard;
        error_prefix(error, "cannot write %s: ", path);
        replacement_abandon(&heard->file);
    }
    release(heard);
    return NULL;
}

bool heard_close(struct heard *heard, struct error *error)
{
    struct error closing;
    bool has_played = heard->frame > 0;
    const char *path = heard->file.path;
    play_until(heard, heard->frame + frames_in(longest_ramp(heard->wiring), heard->rate));
    bool worked = (heard->wav->close(heard->writer, &closing) && !heard->failure.text[0]) ||
                  FAIL(error, "cannot write %s: %s", path,
                       heard->failure.text[0] ? heard->failure.text : closing.text);
    if (!worked || !has_played)
        replacement_abandon(&heard->file);
    else if ((worked = replacement_finish(&heard->file, error)))
        fprintf(stderr, "Wrote %s, in which a tone that fills the range stands for %g dB SPL.\n",
                path, heard->full_scale);
    release(heard);
    return worked;
}
