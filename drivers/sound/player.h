/* Makes the samples of a rig's sounds. Only opening and closing allocate. */
#ifndef FIRST_DRIVERS_SOUND_PLAYER_H
#define FIRST_DRIVERS_SOUND_PLAYER_H

#include <math.h>

#include "drivers/wiring.h"
#include "support/random.h"

struct voice {
    bool on;
    double hz, gain;
    int64_t age, pips, pip_began, next_pip; /* in frames, but for the second */
    int64_t rise;                           /* how far up its ramp it is */
    size_t place;                           /* in a noise */
};

struct player {
    const struct sound *sound; /* NULL if it is on another speaker */
    unsigned side;
    int rate;
    int64_t ramp, pip;
    float *samples; /* of a noise or a file */
    size_t length;
    bool owns_samples;
    struct random random;
    struct voice voices[2]; /* the second dies away after the first has taken over */
};

/* Fills in zeroed players, by the numbers of the sounds, for those of one speaker. */
bool players_open(struct player players[MOST_SOUNDS], const struct wiring *wiring, size_t device,
                  int rate, uint64_t seed, struct error *error);
void players_close(struct player players[MOST_SOUNDS]);
/* How many sides the sounds of a speaker need; at least two. */
unsigned sides_used(const struct wiring *wiring, size_t device);

/* Of all the rig's sounds. */
nanos longest_ramp(const struct wiring *wiring);

/* Each ramp begins with the next frame. */
void player_start(struct player *player, double hz, double gain);
void player_stop(struct player *player);
/* Adds its next frames to these, each of which has so many sides. */
void player_add(struct player *player, float *frames, size_t count, unsigned sides);

static inline int64_t frames_in(nanos time, int rate)
{
    return llround((double)time * rate / SECOND);
}

static inline nanos time_of_frames(int64_t frames, int rate)
{
    return frames / rate * SECOND + frames % rate * SECOND / rate;
}

#endif
