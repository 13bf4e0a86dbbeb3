#include "drivers/sim/switches.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "drivers/sim/habit.h"
#include "drivers/sim/presser.h"
#include "drivers/sim/script.h"
#include "support/memory.h"

#define KEY_PRESS (60 * MILLISECOND) /* longer by the input's debounce time */

enum hand { BY_SUBJECT, BY_SCRIPT, BY_KEYBOARD };

struct pressing_subject {
    uint8_t station;
    int chamber;
    struct presser presser;
    struct habit habits[HABITS];
};

struct switches {
    const struct wiring *wiring;
    uint64_t seed;
    bool started;
    enum hand hands[MOST_STATIONS];
    struct pressing_subject *subjects;
    size_t subject_count;
    struct press_script scripts[MOST_LINES];
    struct press presses[MOST_LINES]; /* by a script or the keyboard: under way, or the next */
    atomic_uint typed[MOST_LINES], typed_in_all; /* presses that are waiting their turn */
    nanos rested[MOST_LINES]; /* when the switch has been open long enough for the next of those */

    struct line_set on;
    nanos changes[MOST_LINES], next_change; /* until then, what is in `on` holds */
};

static struct pressing_subject *subject_at(struct switches *switches, const struct connection *at)
{
    int chamber = at->chamber == ALL_CHAMBERS ? 0 : at->chamber;
    struct pressing_subject *subject = switches->subjects, *end = subject + switches->subject_count;
    while (subject < end && (subject->station != at->station || subject->chamber != chamber))
        subject++;
    if (subject == end) {
        *subject = (struct pressing_subject){.station = at->station, .chamber = chamber};
        switches->subject_count++;
    }
    return subject;
}

static void give_input(struct pressing_subject *subject, const struct connection *at, size_t input)
{
    struct presser *presser = &subject->presser;
    struct habit *habit = &subject->habits[habit_for(at->likeness)];
    if (at->likeness == LIKE_USUAL && presser->lever_count < MOST_LEVERS) {
        presser->levers[presser->lever_count++] =
            (struct lever){.input = input, .is_key = name_starts(at->name, "key")};
    } else if (at->likeness != LIKE_USUAL && habit->count < MOST_HABIT_INPUTS) {
        habit->places[habit->count] = at;
        habit->inputs[habit->count++] = input;
    }
}

static bool scripts_are_its_own(const struct switches *switches, size_t device, struct error *error)
{
    const struct wiring *wiring = switches->wiring;
    for (size_t i = 0; i < wiring->input_count; i++)
        if (switches->scripts[i].count > 0 &&
            device_number(wiring, &wiring->inputs[i].at) != device)
            return wiring_refuse(wiring, &wiring->inputs[i].at, error,
                                 "it is on a real device, so PRESSES cannot work it.");
    return true;
}

struct switches *switches_open(const struct wiring *wiring, size_t device, uint64_t seed,
                               struct error *error)
{
    struct switches *switches = allocate(1, sizeof *switches);
    switches->wiring = wiring;
    switches->seed = seed;
    switches->subjects = allocate(wiring->input_count + 1, sizeof *switches->subjects);
    for (size_t i = 0; i < wiring->input_count; i++) {
        const struct connection *at = &wiring->inputs[i].at;
        struct pressing_subject *subject = subject_at(switches, at);
        if (device_number(wiring, at) == device)
            give_input(subject, at, i);
    }
    for (size_t station = 0; station < MOST_STATIONS; station++) {
        if (!wiring->presses[station][0])
            continue;
        switches->hands[station] = BY_SCRIPT;
        if (!script_load(wiring, station, switches->scripts, error) ||
            !scripts_are_its_own(switches, device, error)) {
            switches_close(switches);
            return NULL;
        }
    }
    return switches;
}

static void rewind_input(struct switches *switches, nanos now, size_t input)
{
    script_rewind(&switches->scripts[input], now);
    switches->presses[input] = script_next(&switches->scripts[input]);
    switches->changes[input] = switches->next_change = now;
}

/* The rig's clock is not known until the first call. */
static void start(struct switches *switches, nanos now)
{
    if (switches->started)
        return;
    switches->started = true;
    for (size_t i = 0; i < switches->wiring->input_count; i++)
        rewind_input(switches, now, i);
    for (size_t i = 0; i < switches->subject_count; i++) {
        struct pressing_subject *subject = &switches->subjects[i];
        uint64_t place = (uint64_t)subject->station * MOST_CHAMBERS + (uint64_t)subject->chamber;
        uint64_t seed = random_stream(~switches->seed, place).state;
        presser_start(&subject->presser, seed, now);
        for (enum habit_kind kind = 0; kind < HABITS; kind++)
            habit_start(&subject->habits[kind], kind, seed, now);
    }
}

void switches_rewind(struct switches *switches, nanos now, size_t station)
{
    start(switches, now);
    for (size_t i = 0; i < switches->wiring->input_count; i++)
        if (switches->wiring->inputs[i].at.station == station &&
            switches->hands[station] == BY_SCRIPT)
            rewind_input(switches, now, i);
}

static bool is_food(const char *name)
{
    static const char *const foods[] = {"feeder", "food", "pellet", "hopper", "water"};
    for (size_t i = 0; i < COUNT_OF(foods); i++)
        if (name_starts(name, foods[i]))
            return true;
    return false;
}

void switches_show(struct switches *switches, nanos now, const struct output_line *line, size_t cue,
                   bool on)
{
    start(switches, now);
    if (switches->hands[line->at.station] != BY_SUBJECT)
        return;
    for (size_t i = 0; i < switches->subject_count; i++) {
        struct pressing_subject *subject = &switches->subjects[i];
        if (!serves(&line->at, subject->station, subject->chamber))
            continue;
        for (struct habit *habit = subject->habits; habit < subject->habits + HABITS; habit++) {
            habit_advance(habit, now);
            habit_show(habit, now, line, cue, on,
                       is_food(line->at.name) || line->at.likeness == LIKE_DRUG);
        }
        presser_advance(&subject->presser, now);
        if (line->role == ROLE_CS)
            presser_signal(&subject->presser, now, cue, strcasestr(line->at.name, "light"), on);
        else if (on && is_food(line->at.name))
            presser_receive(&subject->presser, now, FOOD);
        else if (on && line->role == ROLE_US)
            presser_receive(&subject->presser, now, SHOCK);
        switches->next_change = now;
    }
}

void switches_press(struct switches *switches, size_t input)
{
    atomic_fetch_add(&switches->typed[input], 1);
    atomic_fetch_add(&switches->typed_in_all, 1);
}

/* A typed press leaves the switch open for as long again, so that the next one counts too. */
static void take_typed_presses(struct switches *switches, nanos now)
{
    for (size_t i = 0; i < switches->wiring->input_count; i++) {
        const struct input_line *line = &switches->wiring->inputs[i];
        if (atomic_load(&switches->typed[i]) == 0)
            continue;
        if (switches->hands[line->at.station] == BY_SUBJECT)
            switches->hands[line->at.station] = BY_KEYBOARD;
        if (switches->presses[i].start != NEVER)
            continue;
        atomic_fetch_sub(&switches->typed[i], 1);
        atomic_fetch_sub(&switches->typed_in_all, 1);
        nanos length = KEY_PRESS + line->debounce;
        nanos begin = now > switches->rested[i] ? now : switches->rested[i];
        switches->presses[i] = (struct press){.start = begin, .length = length};
        switches->rested[i] = begin + 2 * length;
        switches->changes[i] = switches->next_change = now;
    }
}

static void follow(struct switches *switches, nanos now, size_t input, const struct press *press)
{
    line_put(&switches->on, input, press_at(press, now, &switches->changes[input]));
}

static void follow_subject(struct switches *switches, nanos now, struct pressing_subject *subject)
{
    struct presser *presser = &subject->presser;
    enum hand hand = switches->hands[subject->station];
    if (hand == BY_SCRIPT)
        return;
    if (hand == BY_SUBJECT)
        presser_advance(presser, now);
    for (size_t i = 0; i < presser->lever_count; i++) {
        size_t input = presser->levers[i].input;
        bool pressing = hand == BY_SUBJECT && i == presser->lever;
        follow(switches, now, input, pressing ? &presser->press : &switches->presses[input]);
    }
    for (struct habit *habit = subject->habits; habit < subject->habits + HABITS; habit++) {
        habit_advance(habit, now);
        for (size_t i = 0; i < habit->count; i++)
            follow(switches, now, habit->inputs[i],
                   hand == BY_SUBJECT && i == habit->target ? &habit->press
                                                            : &switches->presses[habit->inputs[i]]);
    }
}

static void catch_up(struct switches *switches, nanos now)
{
    size_t count = switches->wiring->input_count;
    for (size_t i = 0; i < count; i++) {
        if (switches->changes[i] > now)
            continue;
        while (press_end(&switches->presses[i]) <= now)
            switches->presses[i] = script_next(&switches->scripts[i]);
        follow(switches, now, i, &switches->presses[i]);
    }
    for (size_t i = 0; i < switches->subject_count; i++)
        follow_subject(switches, now, &switches->subjects[i]);
    switches->next_change = NEVER;
    for (size_t i = 0; i < count; i++)
        if (switches->changes[i] < switches->next_change)
            switches->next_change = switches->changes[i];
}

nanos switches_read(struct switches *switches, nanos now, struct line_set *on)
{
    start(switches, now);
    if (now >= switches->next_change)
        catch_up(switches, now);
    if (atomic_load(&switches->typed_in_all) > 0) {
        take_typed_presses(switches, now);
        catch_up(switches, now);
    }
    *on = switches->on;
    return switches->next_change;
}

void switches_close(struct switches *switches)
{
    for (size_t i = 0; i < MOST_LINES; i++)
        free(switches->scripts[i].series);
    free(switches->subjects);
    free(switches);
}
