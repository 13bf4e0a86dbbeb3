#include "library/samples.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "support/trial.h"
#include "support/vectorised.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "samples are stored little-endian");

/* SQLite does not align blobs, hence memcpy. */
#define CONVERSIONS(name, type)                                                                    \
    static void pack_##name(const double *restrict from, char *restrict to, size_t count)          \
    {                                                                                              \
        for (size_t i = 0; i < count; i++)                                                         \
            memcpy(to + i * sizeof(type), &(type){(type)from[i]}, sizeof(type));                   \
    }                                                                                              \
    VECTORISED static void unpack_##name(const char *restrict from, double *restrict to,           \
                                         size_t count)                                             \
    {                                                                                              \
        for (size_t i = 0; i < count; i++) {                                                       \
            type sample;                                                                           \
            memcpy(&sample, from + i * sizeof sample, sizeof sample);                              \
            to[i] = sample;                                                                        \
        }                                                                                          \
    }

CONVERSIONS(uint8, uint8_t)
CONVERSIONS(int16, int16_t)
CONVERSIONS(uint16, uint16_t)
CONVERSIONS(int32, int32_t)
CONVERSIONS(float32, float)
CONVERSIONS(float64, double)

/* What a type can hold, from the least to the most. */
enum precision { WHOLE, SINGLE, DOUBLE };

static const struct encoding {
    const char *name;
    size_t size;
    enum precision precision;
    double lowest, highest;
    void (*pack)(const double *restrict from, char *restrict to, size_t count);
    void (*unpack)(const char *restrict from, double *restrict to, size_t count);
} encodings[] = {
    {"uint8", 1, WHOLE, 0, UINT8_MAX, pack_uint8, unpack_uint8},
    {"int16", 2, WHOLE, INT16_MIN, INT16_MAX, pack_int16, unpack_int16},
    {"uint16", 2, WHOLE, 0, UINT16_MAX, pack_uint16, unpack_uint16},
    {"int32", 4, WHOLE, INT32_MIN, INT32_MAX, pack_int32, unpack_int32},
    {"float32", 4, SINGLE, -FLT_MAX, FLT_MAX, pack_float32, unpack_float32},
    {"float64", 8, DOUBLE, -INFINITY, INFINITY, pack_float64, unpack_float64},
};

static bool holds(const struct encoding *encoding, const double *samples, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        double sample = samples[i];
        if (isnan(sample) && encoding->precision != WHOLE)
            continue;
        if (!(sample >= encoding->lowest && sample <= encoding->highest) ||
            (encoding->precision == WHOLE && (int32_t)sample != sample) ||
            (encoding->precision == SINGLE && (float)sample != sample))
            return false;
    }
    return true;
}

const char *samples_encode(const double *samples, size_t count, struct buffer *bytes)
{
    const struct encoding *encoding = encodings;
    while (encoding->precision != DOUBLE && !holds(encoding, samples, count))
        encoding++;
    buffer_clear(bytes);
    encoding->pack(samples, buffer_reserve(bytes, count * encoding->size), count);
    bytes->length = count * encoding->size;
    return encoding->name;
}

bool samples_decode(const char *type, const void *bytes, size_t size, struct buffer *samples)
{
    for (const struct encoding *each = encodings; each < encodings + COUNT_OF(encodings); each++) {
        if (strcmp(each->name, type) != 0)
            continue;
        size_t count = size / each->size;
        if (size % each->size != 0 || count > TRIAL_MOST_SAMPLES)
            return false;
        buffer_clear(samples);
        each->unpack(bytes, (void *)buffer_reserve(samples, count * sizeof(double)), count);
        samples->length = count * sizeof(double);
        return true;
    }
    return false;
}

void samples_join(double *samples, size_t count)
{
    size_t present = 0;
    for (size_t i = 0; i < count; i++)
        present += isnan(samples[i]) == 0;
    for (size_t i = 0, last = SIZE_MAX; i < count; i++) {
        if (isnan(samples[i]))
            continue;
        bool joins = last != SIZE_MAX && (i - last) * present <= 4 * count;
        for (size_t at = last + 1; joins && at < i; at++)
            samples[at] = samples[last] +
                          (samples[i] - samples[last]) * (double)(at - last) / (double)(i - last);
        last = i;
    }
}
