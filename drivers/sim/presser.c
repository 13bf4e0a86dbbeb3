#include "drivers/sim/presser.h"

#include <math.h>

#define OPERANT_LEVEL 0.12         /* presses a second that nothing has rewarded */
#define OTHER_INCOME (10.0 / 3600) /* the income at which it presses at half its top rate */
#define CURIOSITY (1.5 / 3600)     /* the income that a lever seems to have, at least */
#define INCOME_MEMORY 600.0        /* seconds */
#define RESTLESSNESS 0.15          /* the chance at each press that it chooses a lever afresh */
#define CONTIGUITY SECOND          /* how soon a consequence must follow a press or a CS */
#define AT_ONCE (5 * MILLISECOND)
#define ACQUISITION 0.2
#define EXTINCTION 0.08
#define LONGEST_INTERVAL (120 * SECOND)
#define LONG_AGO (INT64_MIN / 2)

static nanos seconds(double count)
{
    return (nanos)(count * SECOND);
}

static double total_income(struct presser *presser, nanos now)
{
    double kept = exp((double)(presser->income_time - now) / SECOND / INCOME_MEMORY), total = 0;
    presser->income_time = now;
    for (size_t i = 0; i < presser->lever_count; i++)
        total += presser->levers[i].income *= kept;
    return total;
}

/* What the CSs that have been on since `since` predict together. */
static double prediction(const struct presser *presser, enum consequence consequence, nanos since,
                         bool lights_only)
{
    double sum = 0;
    for (const struct expectation *it = presser->signals; it < presser->signals + MOST_CUES; it++)
        if ((it->on || it->off_time >= since) && (it->is_light || !lights_only))
            sum += it->predicts[consequence];
    return fmin(sum, 1);
}

static size_t lever_by_income(struct presser *presser, double income)
{
    double draw =
        random_fraction(&presser->chance) * (income + CURIOSITY * (double)presser->lever_count);
    size_t lever = 0;
    while (lever + 1 < presser->lever_count &&
           (draw -= presser->levers[lever].income + CURIOSITY) >= 0)
        lever++;
    return lever;
}

/* The first key, or failing that the first lever. */
static size_t lit_key(const struct presser *presser)
{
    for (size_t i = 0; i < presser->lever_count; i++)
        if (presser->levers[i].is_key)
            return i;
    return 0;
}

/* The wait has no memory, so a press that has not begun can be planned again at any time. */
static void plan(struct presser *presser, nanos now)
{
    struct random *chance = &presser->chance;
    double income = total_income(presser, now);
    double working = OPERANT_LEVEL + presser->top_rate * income / (income + OTHER_INCOME);
    double pecking = presser->top_rate * pow(prediction(presser, FOOD, NEVER, true), 2);
    double calm = fmax(pow(1 - prediction(presser, SHOCK, NEVER, false), 2), 0.01);
    if (random_fraction(chance) * (working + pecking) < pecking)
        presser->lever = lit_key(presser);
    else if (random_fraction(chance) < RESTLESSNESS)
        presser->lever = lever_by_income(presser, income);

    nanos wait = seconds(-log(1 - random_fraction(chance)) / ((working + pecking) * calm));
    double length = presser->levers[presser->lever].is_key ? 0.04 : 0.1;
    presser->press.start = (now > presser->busy_until ? now : presser->busy_until) + wait + 1;
    presser->press.length = seconds(length * random_between(chance, 0.8, 1.8));
    presser->press.bounce = seconds(random_between(chance, 0.0003, 0.001));
    presser->press.bounces = (int)random_below(chance, 4);
}

static void reconsider(struct presser *presser, nanos now)
{
    if (presser->press.start > now)
        plan(presser, now);
}

static void stay_busy(struct presser *presser, nanos until)
{
    if (until > presser->busy_until)
        presser->busy_until = until;
}

void presser_start(struct presser *presser, uint64_t seed, nanos now)
{
    presser->chance = random_stream(seed, 0);
    presser->top_rate = random_between(&presser->chance, 1.5, 2.8);
    presser->income_time = presser->busy_until = now;
    presser->last_food = presser->last_press = LONG_AGO;
    for (size_t i = 0; i < MOST_CUES; i++)
        presser->signals[i].off_time = LONG_AGO;
    plan(presser, now);
}

void presser_advance(struct presser *presser, nanos now)
{
    while (presser->press.start <= now) {
        nanos end = press_end(&presser->press);
        presser->last_press = presser->press.start;
        presser->last_lever = presser->lever;
        if (end > now)
            return;
        stay_busy(presser, end + 80 * MILLISECOND);
        plan(presser, end);
    }
}

void presser_signal(struct presser *presser, nanos now, size_t cue, bool is_light, bool on)
{
    struct expectation *signal = &presser->signals[cue];
    for (size_t i = 0; on && i < CONSEQUENCES; i++) {
        if (!signal->confirmed[i])
            signal->predicts[i] *= 1 - EXTINCTION;
        signal->confirmed[i] = false;
    }
    signal->on = on;
    signal->is_light = is_light;
    signal->off_time = now;
    reconsider(presser, now);
}

/* Food that a CS foretold does nothing for the press that happened to come before it. */
static void eat(struct presser *presser, nanos now, bool foretold)
{
    total_income(presser, now);
    if (!foretold && now - presser->last_press <= CONTIGUITY)
        presser->levers[presser->last_lever].income += 1 / INCOME_MEMORY;

    /* The pause is a part of the shortest wait for food that it has lately known. */
    nanos interval = presser->last_food == LONG_AGO ? 0 : now - presser->last_food;
    interval = interval < LONGEST_INTERVAL ? interval : LONGEST_INTERVAL;
    nanos shortest = interval < presser->last_interval ? interval : presser->last_interval;
    double pause = 2 + 0.3 * (double)shortest / SECOND;
    stay_busy(presser, now + seconds(pause * random_between(&presser->chance, 0.6, 1.4)));
    presser->last_food = now;
    presser->last_interval = interval;
}

void presser_receive(struct presser *presser, nanos now, enum consequence consequence)
{
    /* Food that comes with a press is put down to the press, whatever CS is on. */
    bool earned = consequence == FOOD && now - presser->last_press <= AT_ONCE;
    bool foretold = false;
    double surprise = 1 - prediction(presser, consequence, now - CONTIGUITY, false);
    for (struct expectation *it = presser->signals; it < presser->signals + MOST_CUES; it++)
        if (!earned && (it->on || it->off_time >= now - CONTIGUITY)) {
            it->predicts[consequence] += ACQUISITION * surprise;
            it->confirmed[consequence] = foretold = true;
        }
    if (consequence == FOOD)
        eat(presser, now, foretold);
    else
        stay_busy(presser, now + SECOND);
    reconsider(presser, now);
}
