#include "support/random.h"

#include <math.h>
#include <sys/random.h>
#include <time.h>

enum { SEEDS = 1000000000 };

static uint64_t mix(uint64_t bits)
{
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31);
}

struct random random_stream(uint64_t seed, uint64_t purpose)
{
    return (struct random){mix(mix(seed + 1) + purpose)};
}

uint64_t random_next(struct random *random)
{
    random->state += 0x9e3779b97f4a7c15U;
    return mix(random->state);
}

uint64_t random_below(struct random *random, uint64_t limit)
{
    /* Draws below 2^64 mod limit would favour the small results. */
    uint64_t unfair = -limit % limit, draw = random_next(random);
    while (draw < unfair)
        draw = random_next(random);
    return draw % limit;
}

double random_fraction(struct random *random)
{
    return (double)(random_next(random) >> 11) * 0x1p-53;
}

double random_between(struct random *random, double lowest, double highest)
{
    return lowest + (highest - lowest) * random_fraction(random);
}

double random_normal(struct random *random)
{
    double radius = sqrt(-2 * log(1 - random_fraction(random)));
    return radius * cos(2 * M_PI * random_fraction(random));
}

uint64_t random_fresh_seed(void)
{
    uint64_t bits;
    if (getrandom(&bits, sizeof bits, 0) != sizeof bits) {
        struct timespec now;
        clock_gettime(CLOCK_REALTIME, &now);
        bits = mix((uint64_t)now.tv_sec) + (uint64_t)now.tv_nsec;
    }
    return bits % SEEDS;
}

uint64_t random_next_seed(uint64_t seed)
{
    return random_stream(seed, UINT32_MAX).state % SEEDS;
}
