#include "drivers/sound/noise.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>

#include "support/memory.h"
#include "support/random.h"

static float complex turn(double share)
{
    float angle = (float)(2 * M_PI * share);
    return cosf(angle) + I * sinf(angle);
}

/* From a spectrum in the order of reversed bits to its samples. The length is a power of two. */
static void inverse_transform(float complex *values, size_t length)
{
    float complex *turns = allocate(length / 2, sizeof *turns);
    for (size_t half = 1; half < length; half *= 2) {
        for (size_t i = 0; i < half; i++)
            turns[i] = turn((double)i / (double)(2 * half));
        for (float complex *low = values; low < values + length; low += 2 * half)
            for (size_t i = 0; i < half; i++) {
                float complex turned = low[half + i] * turns[i];
                low[half + i] = low[i] - turned;
                low[i] += turned;
            }
    }
    free(turns);
}

static size_t reverse_bits(size_t index, size_t length)
{
    size_t reversed = 0;
    for (; length > 1; length /= 2, index /= 2)
        reversed = 2 * reversed + index % 2;
    return reversed;
}

/* It is the sum of equal tones, one at each frequency that fits the loop, in random phases. */
float *make_noise(struct timbre band, int rate, size_t *length)
{
    size_t count = 1;
    while (count < 10 * (size_t)rate)
        count *= 2;
    size_t first = (size_t)ceil(band.low_hz * (double)count / rate),
           last = (size_t)(band.high_hz * (double)count / rate);
    struct random random = random_stream(first, last);
    const float height = 1 / sqrtf((float)(last - first + 1));
    float complex *values = allocate(count, sizeof *values);
    for (size_t i = first; i <= last; i++)
        values[reverse_bits(i, count)] = height * turn(random_fraction(&random));
    inverse_transform(values, count);
    const float peak = (float)(NOISE_PEAK * M_SQRT1_2);
    float *samples = allocate(count, sizeof *samples);
    for (size_t i = 0; i < count; i++)
        samples[i] = fmaxf(fminf(crealf(values[i]), peak), -peak);
    free(values);
    *length = count;
    return samples;
}
