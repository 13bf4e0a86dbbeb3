#include "drivers/timer.h"

#include <inttypes.h>

/* 1.02 MHz in lowest terms, so that years of nanoseconds do not overflow. */
enum { PULSES = 51, PER_NANOS = 50000 };
_Static_assert(SECOND / PER_NANOS * PULSES == TIMER_HZ, "the ratio is the frequency");

static const struct timer_run *run_at(const struct counter *counter, int64_t pulse)
{
    return pulse >= counter->next.start ? &counter->next : &counter->run;
}

/* For how many pulses of each cycle the output is high, in modes 2 and 3. */
static int64_t high_part(enum timer_mode mode, int64_t count)
{
    return mode == MODE_RATE ? count - 1 : (count + 1) / 2;
}

static int64_t place_in_cycle(const struct timer_run *run, int64_t pulse)
{
    return (pulse - run->start + run->phase) % run->count;
}

static bool output_at(const struct counter *counter, int64_t pulse)
{
    const struct timer_run *run = run_at(counter, pulse);
    if (pulse < run->start)
        return counter->mode != MODE_ONE_SHOT;
    if (counter->mode == MODE_ONE_SHOT)
        return pulse - run->start >= run->count;
    return place_in_cycle(run, pulse) < high_part(counter->mode, run->count);
}

/* A square wave counts down in twos. An odd count first drops 1 while high, and 3 while low. */
static int64_t square_wave_count(int64_t count, int64_t place)
{
    int64_t high = high_part(MODE_SQUARE_WAVE, count), odd = count % 2;
    if (place == 0 || place == high)
        return count;
    return place < high ? count + odd - 2 * place : count - odd - 2 * (place - high);
}

static uint16_t count_at(const struct counter *counter, int64_t pulse)
{
    const struct timer_run *run = run_at(counter, pulse);
    if (pulse < run->start)
        return run->shown;
    if (counter->mode == MODE_ONE_SHOT)
        return (uint16_t)(run->count - (pulse - run->start));
    int64_t place = place_in_cycle(run, pulse);
    return (uint16_t)(counter->mode == MODE_RATE ? run->count - place
                                                 : square_wave_count(run->count, place));
}

static int64_t falls_by(const struct counter *counter, int64_t pulse)
{
    const struct timer_run *run = run_at(counter, pulse);
    if (pulse < run->start || counter->mode == MODE_ONE_SHOT)
        return run->falls;
    int64_t shifted = run->phase + run->count - high_part(counter->mode, run->count);
    return run->falls + (pulse - run->start + shifted) / run->count - shifted / run->count;
}

static int64_t pulses_by(const struct timer *timer, int64_t counter, nanos now)
{
    nanos elapsed = now - timer->origin;
    int64_t pulses = elapsed / PER_NANOS * PULSES + elapsed % PER_NANOS * PULSES / PER_NANOS;
    return counter == 2 ? falls_by(&timer->counters[SAMPLING_COUNTER], pulses) : pulses;
}

/* Stops counting, and puts the output at the level with which `mode` begins. */
static void halt(struct counter *counter, int64_t pulse, enum timer_mode mode)
{
    bool falls_now = mode == MODE_ONE_SHOT && output_at(counter, pulse);
    counter->run = (struct timer_run){.start = NEVER,
                                      .falls = falls_by(counter, pulse) + falls_now,
                                      .shown = count_at(counter, pulse)};
    counter->next.start = NEVER;
    counter->mode = mode;
}

/* A new count takes over at the end of the cycle, or of a square wave's half cycle. */
static void queue_count(struct counter *counter, int64_t pulse, int64_t count)
{
    counter->run = *run_at(counter, pulse);
    counter->next.start = NEVER;
    int64_t place = place_in_cycle(&counter->run, pulse);
    int64_t high = high_part(counter->mode, counter->run.count);
    bool at_half = counter->mode == MODE_SQUARE_WAVE && place < high;
    int64_t start = pulse - place + (at_half ? high : counter->run.count);
    counter->next = (struct timer_run){.start = start,
                                       .count = count,
                                       .phase = at_half ? high_part(counter->mode, count) : 0,
                                       .falls = falls_by(counter, start)};
}

static bool check_counter(int64_t counter, struct error *error)
{
    if (counter < 0 || counter >= TIMER_COUNTERS)
        return FAIL(error, "the timer has counters 0, 1 and 2, not %" PRId64, counter);
    return true;
}

bool timer_set_mode(struct timer *timer, nanos now, int64_t counter, int64_t mode,
                    struct error *error)
{
    if (!check_counter(counter, error))
        return false;
    if (mode != MODE_ONE_SHOT && mode != MODE_RATE && mode != MODE_SQUARE_WAVE)
        return FAIL(error,
                    "the timer's modes are 0 (count down once), 2 (rate) and 3 (square wave), "
                    "not %" PRId64,
                    mode);
    halt(&timer->counters[counter], pulses_by(timer, counter, now), (enum timer_mode)mode);
    timer->counters[counter].latched = false;
    return !timer->card ||
           timer->card->set_counter_mode(timer->card, (unsigned)counter, (unsigned)mode, error);
}

bool timer_load(struct timer *timer, nanos now, int64_t counter, int64_t count, struct error *error)
{
    if (!check_counter(counter, error))
        return false;
    struct counter *chosen = &timer->counters[counter];
    int least = chosen->mode == MODE_ONE_SHOT ? 1 : 2;
    if (count == 0)
        count = LONGEST_COUNT;
    if (count < least || count > LONGEST_COUNT)
        return FAIL(error, "in mode %d a count runs from %d to %d, not %" PRId64, (int)chosen->mode,
                    least, LONGEST_COUNT, count);

    int64_t pulse = pulses_by(timer, counter, now);
    if (chosen->mode != MODE_ONE_SHOT && pulse >= chosen->run.start) {
        queue_count(chosen, pulse, count);
    } else {
        halt(chosen, pulse, chosen->mode);
        chosen->run.start = pulse + 1;
        chosen->run.count = count;
    }
    return !timer->card ||
           timer->card->load_counter(timer->card, (unsigned)counter, (uint16_t)count, error);
}

static bool inspect(struct timer *timer, nanos now, int64_t counter, uint16_t *count, bool *high,
                    struct error *error)
{
    if (!check_counter(counter, error))
        return false;
    if (timer->card)
        return timer->card->read_counter(timer->card, (unsigned)counter, count, high, error);
    int64_t pulse = pulses_by(timer, counter, now);
    *count = count_at(&timer->counters[counter], pulse);
    *high = output_at(&timer->counters[counter], pulse);
    return true;
}

bool timer_latch(struct timer *timer, nanos now, int64_t counter, struct error *error)
{
    /* Reading gives an earlier latch if there is one, so a second latch changes nothing. */
    uint16_t count;
    if (!timer_read(timer, now, counter, &count, error))
        return false;
    timer->counters[counter].latch = count;
    timer->counters[counter].latched = true;
    return true;
}

bool timer_read(struct timer *timer, nanos now, int64_t counter, uint16_t *count,
                struct error *error)
{
    bool high;
    if (!inspect(timer, now, counter, count, &high, error))
        return false;
    if (timer->counters[counter].latched)
        *count = timer->counters[counter].latch;
    timer->counters[counter].latched = false;
    return true;
}

bool timer_output(struct timer *timer, nanos now, int64_t counter, bool *high, struct error *error)
{
    uint16_t count;
    return inspect(timer, now, counter, &count, high, error);
}

bool timer_start(struct timer *timer, nanos now, nanos period, struct device *card,
                 struct error *error)
{
    *timer = (struct timer){.origin = now, .card = card};
    for (size_t i = 0; i < TIMER_COUNTERS; i++)
        timer->counters[i].run.start = timer->counters[i].next.start = NEVER;
    return timer_set_mode(timer, now, SAMPLING_COUNTER, MODE_SQUARE_WAVE, error) &&
           timer_load(timer, now, SAMPLING_COUNTER, timer_count_for(period), error) &&
           timer_set_mode(timer, now, 2, MODE_RATE, error) &&
           timer_load(timer, now, 2, LONGEST_COUNT, error);
}

nanos timer_period(const struct timer *timer)
{
    const struct counter *counter = &timer->counters[SAMPLING_COUNTER];
    const struct timer_run *latest = run_at(counter, NEVER - 1);
    if (counter->mode == MODE_ONE_SHOT || latest->start == NEVER)
        return 0;
    return (latest->count * PER_NANOS + PULSES / 2) / PULSES;
}

int64_t timer_count_for(nanos period)
{
    return period / PER_NANOS * PULSES + (period % PER_NANOS * PULSES + PER_NANOS / 2) / PER_NANOS;
}
