/* A loop of Gaussian noise that is flat within a band, and has nothing outside it. */
#ifndef FIRST_DRIVERS_SOUND_NOISE_H
#define FIRST_DRIVERS_SOUND_NOISE_H

#include <stddef.h>

#include "drivers/sound/sound.h"

/* At least 10 s of it, with the power of a tone whose peak is 1. The caller frees it. */
float *make_noise(struct timbre band, int rate, size_t *length);

#endif
