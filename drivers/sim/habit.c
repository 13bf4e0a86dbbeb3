#include "drivers/sim/habit.h"

#include <math.h>
#include <string.h>
#include <sys/param.h>

#define REWARD_WINDOW (4 * SECOND) /* in which a reward is put down to a cue */

static nanos between(struct habit *habit, double lowest_s, double highest_s)
{
    return (nanos)(random_between(&habit->chance, lowest_s, highest_s) * SECOND);
}

static nanos random_wait(struct habit *habit, double mean_s)
{
    return (nanos)(-log(1 - random_fraction(&habit->chance)) * mean_s * SECOND);
}

static bool happens(struct habit *habit, double probability)
{
    return random_fraction(&habit->chance) < probability;
}

static void aim(struct habit *habit, size_t target, nanos start, nanos length)
{
    habit->target = target;
    habit->press = (struct press){.start = MAX(start, habit->free_at) + 1, .length = length};
}

static bool is_recent(nanos then, nanos now, nanos within)
{
    return then <= now && now - then < within;
}

/* ---- Licking: in a rhythm, rarely at rest, ever more before a reward, and most after it ---- */

static double urge_to_lick(const struct habit *habit, nanos time)
{
    if (is_recent(habit->reward_at, time, 5 * SECOND / 2))
        return 0.95;
    double ramp = is_recent(habit->cue_at, time, 3 * SECOND)
                      ? fmin(to_ms(time - habit->cue_at) / 1500, 1)
                      : 0;
    return 0.03 + 0.8 * habit->aptitude * ramp * habit->learned[habit->cue];
}

static void plan_lick(struct habit *habit, nanos now)
{
    nanos time = MAX(now + between(habit, 0.05, 0.12), habit->free_at);
    while (!happens(habit, urge_to_lick(habit, time)))
        time += between(habit, 0.1, 0.16);
    aim(habit, 0, time, between(habit, 0.035, 0.055));
}

static void show_licker(struct habit *habit, nanos now, size_t cue, bool is_reward)
{
    double *expected = &habit->learned[habit->cue];
    if (is_reward && is_recent(habit->cue_at, now, REWARD_WINDOW))
        *expected += 0.08 * (1 - *expected);
    if (!is_reward && habit->cue_at != NEVER &&
        !is_recent(habit->cue_at, habit->reward_at, REWARD_WINDOW))
        *expected *= 0.92;
    if (is_reward) {
        habit->reward_at = now;
    } else {
        habit->cue = cue;
        habit->cue_at = now;
    }
}

/* ---- Choosing: it notices a light sooner with practice, and guesses at one that it missed ---- */

static size_t find_place(const struct habit *habit, enum likeness likeness, const char *like)
{
    const char *number = like + strcspn(like, "0123456789");
    for (size_t i = 0; i < habit->count; i++) {
        const char *name = habit->places[i]->name;
        if (habit->places[i]->likeness == likeness &&
            (!like[0] || strcmp(name + strcspn(name, "0123456789"), number) == 0))
            return i;
    }
    return habit->count;
}

static void poke(struct habit *habit, size_t place, nanos start)
{
    aim(habit, place % habit->count, start, between(habit, 0.15, 0.4));
}

static size_t any_hole(struct habit *habit)
{
    size_t place = random_below(&habit->chance, habit->count);
    return habit->places[place]->likeness == LIKE_HOLE ? place : (place + 1) % habit->count;
}

static void plan_poke(struct habit *habit, nanos now)
{
    size_t magazine = find_place(habit, LIKE_MAGAZINE, "");
    bool waits = habit->last_target == magazine || magazine == habit->count;
    nanos impulse = SECOND + random_wait(habit, 30 * habit->aptitude),
          patience = between(habit, 9, 13);
    if (waits && impulse < patience)
        poke(habit, any_hole(habit), now + impulse);
    else
        poke(habit, magazine,
             now + (waits                                      ? patience
                    : is_recent(habit->reward_at, now, SECOND) ? between(habit, 1, 2)
                                                               : between(habit, 5.5, 8)));
}

static void show_chooser(struct habit *habit, nanos now, size_t hole, bool on)
{
    size_t magazine = find_place(habit, LIKE_MAGAZINE, "");
    if (on) {
        double slowness = (0.3 + 3 * (1 - habit->learned[0])) / habit->aptitude;
        habit->noticed_at = happens(habit, 0.94) ? now + random_wait(habit, slowness) : NEVER;
        bool errs = happens(habit, 0.04 + 0.3 * (1 - habit->learned[0]));
        if (habit->noticed_at == NEVER)
            poke(habit, magazine, now + between(habit, 12, 20));
        else
            poke(habit, errs ? any_hole(habit) : hole,
                 habit->noticed_at + between(habit, 0.35, 0.7));
    } else if (habit->noticed_at != NEVER && habit->noticed_at > now) {
        if (happens(habit, 0.55))
            poke(habit, any_hole(habit), now + between(habit, 0.8, 2.5));
        else
            poke(habit, magazine, now + between(habit, 10, 14));
    }
}

/* ---- Dosing: it comes to favour the lever that gives the drug, and rests after each dose ---- */

static void plan_dose(struct habit *habit, nanos now)
{
    const double curiosity = 0.0015, craving = 0.03; /* presses a second, on each lever */
    double total = 0;
    for (size_t i = 0; i < habit->count; i++)
        total += curiosity + craving * habit->learned[i];
    size_t lever = 0;
    for (double draw = total * random_fraction(&habit->chance);
         lever + 1 < habit->count && (draw -= curiosity + craving * habit->learned[lever]) >= 0;)
        lever++;
    /* A dose takes some seconds to be felt, and meanwhile it may press again. */
    bool again = is_recent(habit->reward_at, now, 10 * SECOND) && happens(habit, 0.3);
    nanos sated =
        habit->reward_at == NEVER ? 0 : habit->reward_at + (nanos)(170 * SECOND / habit->aptitude);
    aim(habit, again ? habit->last_target : lever,
        again ? now + between(habit, 0.5, 3) : MAX(now, sated) + random_wait(habit, 1 / total),
        between(habit, 0.1, 0.3));
}

/* ---- All of them ---- */

enum habit_kind habit_for(enum likeness input)
{
    return input == LIKE_LICK ? HABIT_LICKING : input == LIKE_LEVER ? HABIT_DOSING : HABIT_CHOOSING;
}

static void plan(struct habit *habit, nanos now)
{
    static void (*const planners[HABITS])(struct habit *, nanos) = {plan_lick, plan_poke,
                                                                    plan_dose};
    planners[habit->kind](habit, now);
}

void habit_start(struct habit *habit, enum habit_kind kind, uint64_t seed, nanos now)
{
    habit->kind = kind;
    habit->chance = random_stream(seed, 1 + kind);
    habit->aptitude = random_between(&habit->chance, 0.8, 1.2);
    habit->cue_at = habit->reward_at = habit->noticed_at = habit->last_press = NEVER;
    habit->press = NO_PRESS;
    if (habit->count > 0)
        plan(habit, now);
}

void habit_advance(struct habit *habit, nanos now)
{
    while (habit->press.start <= now) {
        nanos end = press_end(&habit->press);
        habit->last_press = habit->press.start;
        habit->last_target = habit->target;
        if (end > now)
            return;
        habit->free_at = end + 60 * MILLISECOND;
        /* The night between two sessions is not lived through. */
        plan(habit, MAX(end, now - 60 * SECOND));
    }
}

void habit_show(struct habit *habit, nanos now, const struct output_line *line, size_t cue, bool on,
                bool is_reward)
{
    if (habit->count == 0)
        return;
    bool is_free = habit->press.start > now;
    size_t hole =
        line->role == ROLE_CS ? find_place(habit, LIKE_HOLE, line->at.name) : habit->count;
    if (habit->kind == HABIT_CHOOSING && hole < habit->count && is_free)
        return show_chooser(habit, now, hole, on);
    if (!on || !(is_reward || (habit->kind == HABIT_LICKING && line->role == ROLE_CS)))
        return;
    if (habit->kind == HABIT_LICKING) {
        show_licker(habit, now, cue, is_reward);
    } else if (is_recent(habit->last_press, now, SECOND)) {
        double *learned = &habit->learned[habit->kind == HABIT_DOSING ? habit->last_target : 0];
        *learned +=
            (habit->kind == HABIT_DOSING ? 0.004 + 0.025 * *learned : 0.008) * (1 - *learned);
        habit->reward_at = now;
    }
    if (is_free)
        plan(habit, now);
}
