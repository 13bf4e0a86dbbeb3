#include "drivers/sim/body.h"

#include <math.h>

#define BOUT (8 * SECOND) /* of running at one speed */
#define BACKGROUND_DB 65.0

struct transducer body_transducer(enum likeness likeness)
{
    static const struct transducer transducers[LIKE_LICK] = {
        [LIKE_USUAL] = {"mm", 1.0 / 256, 0},
        [LIKE_MEMBRANE] = {"mm", 1.0 / 256, 0},
        [LIKE_EYELID] = {"FEC", 1.0 / 2048, -0.25},
        [LIKE_WHEEL] = {"cm/s", 1.0 / 64, -16},
        [LIKE_EMG] = {"uV", 0.5, -1024},
        [LIKE_SKIN] = {"uS", 1.0 / 256, 0},
        [LIKE_PLATFORM] = {"mV", 1, -2048},
    };
    return transducers[likeness];
}

void body_start(struct body *body, enum likeness likeness, uint64_t seed)
{
    *body = (struct body){.chance = random_stream(seed, 1), .prepulse = NEVER};
    rabbit_start(&body->rabbit, seed);
    body->rabbit.sums_us = likeness == LIKE_MEMBRANE;
    /* People learn within a few dozen trials, and mice over days. */
    body->rabbit.memory.rate *= likeness == LIKE_EMG ? 3 : likeness == LIKE_EYELID ? 0.25 : 1;
}

static double bout_speed(const struct body *body, int64_t bout)
{
    struct random chance = random_stream(body->rabbit.seed + 1, (uint64_t)bout);
    return random_fraction(&chance) < 0.3 ? 0 : random_between(&chance, 2, 24);
}

static double running_speed(const struct body *body, nanos time)
{
    double change = fmin((double)(time % BOUT) / SECOND, 1);
    return bout_speed(body, time / BOUT - 1) * (1 - change) +
           bout_speed(body, time / BOUT) * change;
}

void body_set_vigour(struct body *body, nanos now, bool has_wheel, bool under_laser)
{
    body->rabbit.vigour =
        (has_wheel ? 0.6 + running_speed(body, now) / 30 : 1) * (under_laser ? 0.35 : 1);
}

static void add_sweat(struct body *body, nanos now, double size)
{
    nanos latency = (nanos)(random_between(&body->chance, 1.1, 1.6) * SECOND);
    body->sweats[body->sweat_count++ % MOST_SWELLS] =
        (struct swell){now + latency, size * random_between(&body->chance, 0.6, 1.4)};
}

void body_cs(struct body *body, nanos now, double loudness)
{
    add_sweat(body, now, 0.08 + 0.5 * body->rabbit.expectation);
    body->prepulse = now;
    body->prepulse_db = isnan(loudness) ? BACKGROUND_DB + 10 : loudness;
}

/* A prepulse works best about 80 ms ahead, and the better the louder it is. */
static double inhibition(const struct body *body, nanos now)
{
    if (body->prepulse >= now)
        return 0;
    double lead = log(to_ms(now - body->prepulse) / 80);
    return 0.85 * (1 - exp(-fmax(body->prepulse_db - BACKGROUND_DB, 0) / 8)) *
           exp(-lead * lead / 2.4);
}

void body_us(struct body *body, nanos now)
{
    add_sweat(body, now, 0.5);
    double habituation = 0.7 + 0.3 * exp((double)-body->startles++ / 8);
    body->startle =
        (struct swell){now + (nanos)(random_between(&body->chance, 12, 16) * MILLISECOND),
                       100 * body->rabbit.ur_mm * habituation * (1 - inhibition(body, now)) *
                           random_between(&body->chance, 0.75, 1.25)};
}

/* It rises to its size at `peak` after its onset, and dies away more slowly. */
static double swell_at(const struct swell *swell, nanos time, nanos peak)
{
    double age = (double)(time - swell->onset) / (double)peak;
    return age > 0 && age < 12 ? swell->size * age * age * exp(2 * (1 - age)) : 0;
}

double body_reading(const struct body *body, enum likeness likeness, nanos time)
{
    const struct rabbit *rabbit = &body->rabbit;
    if (likeness <= LIKE_MEMBRANE)
        return rabbit_position(rabbit, time);
    double noise = noise_at(rabbit->seed + likeness, time), sum = 0;
    switch (likeness) {
    case LIKE_EYELID:
        return fmin((rabbit_position(rabbit, time) - rabbit->rest_mm) / rabbit->ur_mm, 1) +
               0.002 * noise;
    case LIKE_WHEEL:
        return running_speed(body, time) + 0.1 * noise;
    case LIKE_EMG:
        return (3 + 18 * fabs(rabbit_position(rabbit, time) - rabbit->rest_mm)) * noise;
    case LIKE_SKIN:
        for (size_t i = 0; i < MOST_SWELLS; i++)
            sum += swell_at(&body->sweats[i], time, 2 * SECOND);
        return 2 + 2 * rabbit->rest_mm + sum + 0.003 * noise;
    default:
        return swell_at(&body->startle, time, 18 * MILLISECOND) + 4 * noise;
    }
}
