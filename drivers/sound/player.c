#include "drivers/sound/player.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "drivers/sound/files.h"
#include "drivers/sound/noise.h"

static bool is_alike(const struct sound *a, const struct sound *b)
{
    return a->kind == b->kind && a->timbre.low_hz == b->timbre.low_hz &&
           a->timbre.high_hz == b->timbre.high_hz && strcmp(a->path, b->path) == 0;
}

static bool find_samples(struct player *player, const struct player *first,
                         const struct wiring *wiring, struct error *error)
{
    const struct sound *sound = player->sound;
    if (sound->kind != SOUND_NOISE && sound->kind != SOUND_FILE)
        return true;
    for (const struct player *other = first; other < player; other++)
        if (other->sound && is_alike(other->sound, sound)) {
            player->samples = other->samples;
            player->length = other->length;
            return true;
        }
    player->owns_samples = true;
    player->samples = sound->kind == SOUND_NOISE
                          ? make_noise(sound->timbre, player->rate, &player->length)
                          : load_sound_file(wiring, sound, player->rate, &player->length, error);
    return player->samples;
}

bool players_open(struct player players[MOST_SOUNDS], const struct wiring *wiring, size_t device,
                  int rate, uint64_t seed, struct error *error)
{
    enum { SOUND_STREAMS = 0x5d00 };
    for (size_t i = 0; i < wiring->sound_count; i++) {
        const struct sound *sound = &wiring->sounds[i];
        const struct connection *at = place_of_sound(wiring, sound);
        if (at->device != device)
            continue;
        players[i] =
            (struct player){sound,
                            at->channel,
                            rate,
                            frames_in(sound->ramp, rate),
                            sound->pip > 0 ? MAX(frames_in(sound->pip, rate), 1) : INT64_MAX,
                            .random = random_stream(seed, SOUND_STREAMS + i)};
        if (!find_samples(&players[i], players, wiring, error))
            return false;
    }
    return true;
}

void players_close(struct player players[MOST_SOUNDS])
{
    for (size_t i = 0; i < MOST_SOUNDS; i++)
        if (players[i].owns_samples)
            free(players[i].samples);
}

unsigned sides_used(const struct wiring *wiring, size_t device)
{
    unsigned sides = 2;
    FOR_EACH_SOUND (sound, wiring) {
        const struct connection *at = place_of_sound(wiring, sound);
        if (at->device == device && at->channel != BOTH_SIDES)
            sides = MAX(sides, at->channel + 1U);
    }
    return sides;
}

nanos longest_ramp(const struct wiring *wiring)
{
    nanos ramp = 0;
    FOR_EACH_SOUND (sound, wiring)
        ramp = MAX(ramp, sound->ramp);
    return ramp;
}

void player_stop(struct player *player)
{
    player->voices[0].on = false;
}

void player_start(struct player *player, double hz, double gain)
{
    player_stop(player);
    if (player->voices[0].rise >= player->voices[1].rise)
        player->voices[1] = player->voices[0];
    player->voices[0] = (struct voice){
        true, hz, gain, .place = (size_t)random_below(&player->random, MAX(player->length, 1))};
}

static double next_envelope(const struct player *player, struct voice *voice)
{
    if (player->sound->pip > 0 && voice->age == voice->next_pip) {
        voice->pip_began = voice->age;
        voice->next_pip = frames_in(++voice->pips * player->sound->pip_period, player->rate);
    }
    bool is_open = voice->on && voice->age - voice->pip_began < player->pip;
    if (player->ramp == 0)
        return is_open;
    int64_t rise = voice->rise;
    voice->rise = is_open ? MIN(rise + 1, player->ramp) : MAX(rise - 1, 0);
    return rise == player->ramp ? 1 : (1 - cos(M_PI * (double)rise / (double)player->ramp)) / 2;
}

/* A tone or a file starts again with each pip. */
static double next_wave(const struct player *player, struct voice *voice)
{
    size_t since = (size_t)(voice->age++ - voice->pip_began);
    size_t length = MAX(player->length, 1);
    switch (player->sound->kind) {
    case SOUND_TONE:
        return sin(2 * M_PI * fmod((double)since * voice->hz / player->rate, 1));
    case SOUND_NOISE:
        return player->samples[voice->place++ % length];
    case SOUND_FILE:
        return since < player->length || player->sound->is_looped ? player->samples[since % length]
                                                                  : 0;
    default:
        return 1;
    }
}

void player_add(struct player *player, float *frames, size_t count, unsigned sides)
{
    bool both = player->side == BOTH_SIDES;
    for (struct voice *voice = player->voices; voice < player->voices + 2; voice++)
        for (size_t i = 0; i < count && (voice->on || voice->rise > 0); i++) {
            double height = voice->gain * next_envelope(player, voice);
            float sample = (float)(height * next_wave(player, voice));
            frames[i * sides + (both ? 0 : player->side)] += sample;
            if (both)
                frames[i * sides + 1] += sample;
        }
}
