#include "drivers/sim/rabbit.h"

#include <math.h>
#include <string.h>

#include "support/error.h"

#define FULL_TRAVEL_MM 12.0
#define LEAST_CR_MM 0.9
#define SHORTEST_LATENCY (70 * MILLISECOND)
#define MOOD_SPREAD 0.15 /* of the threshold for a CR, from trial to trial */

/* Time is cut into slots, each with at most one spontaneous blink that lies wholly within it. */
#define BLINK_SLOT (8 * SECOND)
#define BLINK_LENGTH (400 * MILLISECOND)

static nanos ms_between(struct random *random, double lowest, double highest)
{
    return (nanos)(random_between(random, lowest, highest) * MILLISECOND);
}

void rabbit_start(struct rabbit *rabbit, uint64_t seed)
{
    *rabbit = (struct rabbit){.seed = seed, .vigour = 1, .chance = random_stream(seed, 0)};
    struct random *chance = &rabbit->chance;
    rabbit->rest_mm = random_between(chance, 1, 3);
    rabbit->noise_mm = random_between(chance, 0.008, 0.018);
    rabbit->cr_mm = random_between(chance, 3.5, 6);
    rabbit->ur_mm = random_between(chance, 5.5, 8.5);
    rabbit->threshold = random_between(chance, 0.32, 0.42);
    rabbit->blink_chance = random_between(chance, 0.04, 0.2);
    rabbit->jaw_hz = random_between(chance, 4, 5.5);
    rabbit->memory.rate = random_between(chance, 0.02, 0.036);
}

static void add_movement(struct rabbit *rabbit, struct movement movement)
{
    if (rabbit->movement_count == MOST_MOVEMENTS)
        memmove(rabbit->movements, rabbit->movements + 1,
                --rabbit->movement_count * sizeof movement);
    rabbit->movements[rabbit->movement_count++] = movement;
    if (movement.end > rabbit->still_from)
        rabbit->still_from = movement.end;
}

static void cancel_waiting_crs(struct rabbit *rabbit, nanos now)
{
    size_t kept = 0;
    for (size_t i = 0; i < rabbit->movement_count; i++)
        if (rabbit->movements[i].cause != CAUSE_CR || rabbit->movements[i].onset <= now)
            rabbit->movements[kept++] = rabbit->movements[i];
    rabbit->movement_count = kept;
}

/* A CR peaks about when the US is due. As it strengthens it grows, and starts earlier. */
static void plan_cr(struct rabbit *rabbit, nanos now, enum reflex reflex, struct peak expected)
{
    struct random *chance = &rabbit->chance;
    double strength = fmin(expected.strength, 1.2), wait = (double)(expected.time - now);
    nanos latency = (nanos)(wait * (random_between(chance, 0.52, 0.72) - 0.2 * strength));
    struct movement cr = {.cause = CAUSE_CR, .reflex = reflex};
    cr.onset = now + (latency > SHORTEST_LATENCY ? latency : SHORTEST_LATENCY);
    cr.peak = now + (nanos)(wait * random_between(chance, 0.94, 1.1));
    if (cr.peak < cr.onset + 50 * MILLISECOND)
        cr.peak = cr.onset + 50 * MILLISECOND;
    cr.end = cr.peak + (cr.peak - cr.onset) + (reflex == REFLEX_JAW ? 900 : 150) * MILLISECOND;
    cr.rhythm_start = cr.onset;
    cr.mm = LEAST_CR_MM + rabbit->cr_mm * strength * strength * random_between(chance, 0.7, 1.1);
    cr.mm *= rabbit->vigour;
    add_movement(rabbit, cr);
}

void rabbit_cs_on(struct rabbit *rabbit, nanos now, size_t cue)
{
    struct episode *episode = &rabbit->episode;
    if (!episode_admits(episode, cue, now)) {
        memory_learn(&rabbit->memory, episode);
        episode->cue_count = episode->outcome_count = 0;
    }
    episode->cues[episode->cue_count++] = (struct presentation){cue, now, NEVER};

    cancel_waiting_crs(rabbit, now);
    rabbit->expectation = 0;
    double threshold = rabbit->threshold + MOOD_SPREAD * random_normal(&rabbit->chance);
    for (enum reflex reflex = 0; reflex < REFLEXES; reflex++) {
        struct peak peaks[MOST_PEAKS];
        size_t count = memory_expect(&rabbit->memory, episode, reflex, peaks);
        for (size_t i = 0; i < count; i++) {
            rabbit->expectation = fmax(rabbit->expectation, peaks[i].strength);
            if (peaks[i].strength > threshold)
                plan_cr(rabbit, now, reflex, peaks[i]);
        }
    }
}

void rabbit_cs_off(struct rabbit *rabbit, nanos now, size_t cue)
{
    for (size_t i = 0; i < rabbit->episode.cue_count; i++)
        if (rabbit->episode.cues[i].cue == cue)
            rabbit->episode.cues[i].off = now;
}

static nanos jaw_rhythm_start(const struct rabbit *rabbit, nanos time)
{
    for (size_t i = 0; i < rabbit->movement_count; i++) {
        const struct movement *movement = &rabbit->movements[i];
        if (movement->reflex == REFLEX_JAW && movement->onset <= time && time < movement->end)
            return movement->rhythm_start;
    }
    return time;
}

/* Each doubling of the US's length adds about as much as the last. */
static void add_in_parts(struct rabbit *rabbit, nanos now, struct movement whole)
{
    static const struct {
        nanos after;
        double share;
    } parts[] = {
        {0, 0.45}, {15 * MILLISECOND, 0.25}, {35 * MILLISECOND, 0.22}, {70 * MILLISECOND, 0.2}};
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        struct movement part = whole;
        part.onset += parts[i].after;
        part.peak += parts[i].after;
        part.end += parts[i].after;
        part.us_until = now + parts[i].after;
        part.mm *= parts[i].share;
        add_movement(rabbit, part);
    }
}

void rabbit_us(struct rabbit *rabbit, nanos now, enum reflex reflex, double strength)
{
    struct episode *episode = &rabbit->episode;
    if (episode->outcome_count < MOST_OUTCOMES)
        episode->outcomes[episode->outcome_count++] = (struct cs_outcome){reflex, now, strength};

    cancel_waiting_crs(rabbit, now);
    struct random *chance = &rabbit->chance;
    bool jaw = reflex == REFLEX_JAW;
    struct movement ur = {.cause = CAUSE_UR, .reflex = reflex};
    ur.onset = now + (jaw ? ms_between(chance, 80, 160) : ms_between(chance, 20, 36));
    ur.peak = ur.onset + (jaw ? ms_between(chance, 300, 500) : ms_between(chance, 70, 110));
    ur.end = ur.peak + (jaw ? ms_between(chance, 2000, 3000) : ms_between(chance, 400, 600));
    ur.rhythm_start = jaw_rhythm_start(rabbit, ur.onset);
    ur.mm = fmin(rabbit->ur_mm * strength * random_between(chance, 0.88, 1.12), FULL_TRAVEL_MM);
    if (rabbit->sums_us && !jaw)
        add_in_parts(rabbit, now, ur);
    else
        add_movement(rabbit, ur);
}

void rabbit_us_off(struct rabbit *rabbit, nanos now)
{
    for (size_t i = 0; i < rabbit->movement_count; i++)
        if (rabbit->movements[i].us_until > now)
            rabbit->movements[i].mm = 0;
}

static bool spontaneous_blink(const struct rabbit *rabbit, int64_t slot, struct movement *blink)
{
    struct random chance = random_stream(~rabbit->seed, (uint64_t)slot);
    if (random_fraction(&chance) >= rabbit->blink_chance)
        return false;
    *blink = (struct movement){.cause = CAUSE_SPONTANEOUS, .reflex = REFLEX_BLINK};
    blink->onset = slot * BLINK_SLOT + (nanos)random_below(&chance, BLINK_SLOT - BLINK_LENGTH);
    blink->peak = blink->onset + BLINK_LENGTH / 4;
    blink->end = blink->onset + BLINK_LENGTH;
    blink->mm = random_between(&chance, 1, 3);
    return true;
}

static double displacement(const struct rabbit *rabbit, const struct movement *movement, nanos time)
{
    if (time <= movement->onset || time >= movement->end)
        return 0;
    bool rising = time < movement->peak;
    nanos foot = rising ? movement->onset : movement->end;
    double height = sin(M_PI_2 * (double)(time - foot) / (double)(movement->peak - foot));
    if (movement->reflex == REFLEX_BLINK)
        return movement->mm * height * (rising ? sqrt(height) : height * height);
    double opening = sin(M_PI * rabbit->jaw_hz * (double)(time - movement->rhythm_start) / SECOND);
    return movement->mm * sqrt(height) * opening * opening;
}

double noise_at(uint64_t seed, nanos time)
{
    /* The sum of four uniform numbers is near enough to normal, and has no wild tail. */
    uint64_t bits = random_stream(seed, (uint64_t)time).state;
    uint64_t sum = (bits & 0xffff) + (bits >> 16 & 0xffff) + (bits >> 32 & 0xffff) + (bits >> 48);
    return ((double)sum / 0xffff - 2) * sqrt(3);
}

double rabbit_position(const struct rabbit *rabbit, nanos time)
{
    /* Each movement takes its share of the travel that the others leave. */
    double left = 1;
    if (time < rabbit->still_from)
        for (size_t i = 0; i < rabbit->movement_count; i++)
            left *= 1 - displacement(rabbit, &rabbit->movements[i], time) / FULL_TRAVEL_MM;
    struct movement blink;
    if (spontaneous_blink(rabbit, time / BLINK_SLOT, &blink))
        left *= 1 - displacement(rabbit, &blink, time) / FULL_TRAVEL_MM;
    return rabbit->rest_mm + FULL_TRAVEL_MM * (1 - left) +
           rabbit->noise_mm * noise_at(rabbit->seed, time);
}

bool rabbit_first_movement(const struct rabbit *rabbit, nanos from, nanos until,
                           struct movement *first)
{
    first->onset = until;
    for (size_t i = 0; i < rabbit->movement_count; i++)
        if (rabbit->movements[i].onset >= from && rabbit->movements[i].onset < first->onset)
            *first = rabbit->movements[i];
    struct movement blink;
    for (int64_t slot = from / BLINK_SLOT; slot <= first->onset / BLINK_SLOT; slot++)
        if (spontaneous_blink(rabbit, slot, &blink) && blink.onset >= from &&
            blink.onset < first->onset)
            *first = blink;
    return first->onset < until;
}
