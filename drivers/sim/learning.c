#include "drivers/sim/learning.h"

#include <math.h>

/* The delays run from 80 ms to 5 s in equal ratios, as the precision of timing does. */
#define SHORTEST_DELAY (80.0 * MILLISECOND)
#define LOG_STEP 0.106
#define TIMING_SPREAD 0.24 /* of the logarithm of a delay */
#define LONGEST_GAP (2 * SECOND)

#define EXTINCTION_RATE 0.8 /* these two are fractions of the rate of acquisition */
#define TRACE_RATE 0.75
#define MOST_NEGLECT 0.8
#define NEGLECT_RATE 0.02
#define NOTICEABLE 0.05 /* the least expectation that counts as one */

static nanos delay_at(size_t index)
{
    return (nanos)(SHORTEST_DELAY * exp(LOG_STEP * (double)index));
}

static double weight_after(const double weights[DELAYS], nanos delay)
{
    if (delay <= 0)
        return 0;
    double place = log((double)delay / SHORTEST_DELAY) / LOG_STEP;
    if (place < -0.5 || place > DELAYS - 0.5)
        return 0;
    return weights[lround(fmin(fmax(place, 0), DELAYS - 1))];
}

/* Never below 0, so that an inhibitor shown alone loses nothing. */
static double expectation(const struct memory *memory, const struct episode *episode,
                          enum reflex reflex, nanos time)
{
    double sum = 0;
    for (size_t i = 0; i < episode->cue_count; i++) {
        const struct presentation *shown = &episode->cues[i];
        sum += weight_after(memory->weights[reflex][shown->cue], time - shown->on);
    }
    return fmax(sum, 0);
}

/* How much of a US came at about this delay after a CS onset. */
static double reinforcement(const struct episode *episode, enum reflex reflex, nanos onset,
                            nanos delay)
{
    double most = 0;
    for (size_t i = 0; i < episode->outcome_count; i++) {
        const struct cs_outcome *outcome = &episode->outcomes[i];
        if (outcome->reflex != reflex || outcome->time <= onset)
            continue;
        double miss = log((double)(outcome->time - onset) / (double)delay) / TIMING_SPREAD;
        most = fmax(most, outcome->strength * exp(-miss * miss / 2));
    }
    return most;
}

/* The blink conditions best at 200 to 500 ms; the jaw tolerates seconds. */
static double ease(enum reflex reflex, nanos delay)
{
    double ms = to_ms(delay), limit = reflex == REFLEX_BLINK ? 1500 : 5000;
    return fmin(ms / 200, 1) / (1 + (ms / limit) * (ms / limit));
}

/* Adds one CS's lesson to `after`. Returns the most that was expected or delivered. */
static double learn_cue(struct memory *after, const struct memory *before,
                        const struct episode *episode, const struct presentation *shown,
                        enum reflex reflex)
{
    double interest = 0;
    for (size_t i = 0; i < DELAYS; i++) {
        nanos delay = delay_at(i), time = shown->on + delay;
        double came = reinforcement(episode, reflex, shown->on, delay);
        double expected = expectation(before, episode, reflex, time);
        double rate = before->rate * (1 - before->neglect[shown->cue]) * ease(reflex, delay);
        if (came < expected)
            rate *= EXTINCTION_RATE;
        if (time - delay / 8 > shown->off)
            rate *= TRACE_RATE;
        after->weights[reflex][shown->cue][i] += rate * (came - expected);
        interest = fmax(interest, fmax(came, expected));
    }
    return interest;
}

void memory_learn(struct memory *memory, const struct episode *episode)
{
    const struct memory before = *memory;
    for (size_t i = 0; i < episode->cue_count; i++) {
        const struct presentation *shown = &episode->cues[i];
        double interest = fmax(learn_cue(memory, &before, episode, shown, REFLEX_BLINK),
                               learn_cue(memory, &before, episode, shown, REFLEX_JAW));
        double *neglect = &memory->neglect[shown->cue];
        *neglect += NEGLECT_RATE * ((interest < NOTICEABLE ? MOST_NEGLECT : 0) - *neglect);
    }
}

bool episode_admits(const struct episode *episode, size_t cue, nanos now)
{
    bool lasting = false, recent = false;
    for (size_t i = 0; i < episode->cue_count; i++) {
        const struct presentation *shown = &episode->cues[i];
        if (shown->cue == cue)
            return false;
        lasting |= shown->off == NEVER;
        recent |= shown->off >= now - LONGEST_GAP;
    }
    return lasting || (recent && episode->outcome_count == 0);
}

size_t memory_expect(const struct memory *memory, const struct episode *episode, enum reflex reflex,
                     struct peak peaks[MOST_PEAKS])
{
    nanos latest = episode->cues[episode->cue_count - 1].on;
    double curve[DELAYS + 2] = {0}; /* with a 0 at each end */
    for (size_t i = 0; i < DELAYS; i++)
        curve[i + 1] = expectation(memory, episode, reflex, latest + delay_at(i));

    size_t count = 0;
    for (size_t i = 1; i <= DELAYS && count < MOST_PEAKS; i++) {
        if (curve[i] < NOTICEABLE || curve[i] <= curve[i - 1] || curve[i] < curve[i + 1])
            continue;
        struct peak peak = {latest + delay_at(i - 1), curve[i]};
        bool distinct = count == 0 || peak.time - latest > (peaks[count - 1].time - latest) * 3 / 2;
        if (distinct)
            peaks[count++] = peak;
        else if (peak.strength > peaks[count - 1].strength)
            peaks[count - 1] = peak;
    }
    return count;
}
