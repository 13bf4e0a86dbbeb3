/* The clock map, on seeded devices whose true times are known. */
#include <stdlib.h>
#include <sys/param.h>

#include "drivers/clock_map.h"
#include "support/random.h"
#include "tests/unit.h"

enum { SEEDS = 150, EVENTS = 4000 };

/* An event every `period` of its own clock, which the host looks for every `tick`. */
struct device {
    struct random random;
    nanos origin, period, tick, least_delay, jitter;
    double drift;
    int64_t slipped_event; /* from which on, events are `slip` later */
    nanos slip;
    bool stalls, hiccups; /* the host sometimes does not look; a delivery is sometimes held up */
};

struct outcome {
    int jumps;
    int64_t jumped_event, placed;
    bool lost;
    nanos worst_error;
};

static nanos up_to(struct device *device, nanos most)
{
    return (nanos)random_below(&device->random, (uint64_t)most + 1);
}

static struct device any_device(uint64_t seed)
{
    struct device device = {.random = random_stream(seed, 0), .slipped_event = EVENTS};
    device.origin = up_to(&device, 1000000 * SECOND);
    /* Whole milliseconds are the hard case: the looks then tell least about the phase. */
    nanos grain = seed % 2 ? MILLISECOND : MICROSECOND;
    device.period =
        MILLISECOND + up_to(&device, seed % 3 ? 4 * MILLISECOND : 63 * MILLISECOND) / grain * grain;
    device.tick = MILLISECOND + up_to(&device, 3 * MILLISECOND) / grain * grain;
    device.least_delay = up_to(&device, 5 * MILLISECOND);
    device.jitter = up_to(&device, MILLISECOND);
    const double drifts[] = {0.01, -0.01, 50e-6, -50e-6,
                             random_between(&device.random, -0.01, 0.01)};
    device.drift = drifts[seed % 5];
    return device;
}

/* When an event would arrive at best. */
static nanos true_time(const struct device *device, int64_t event)
{
    return device->origin + device->least_delay +
           (nanos)((double)(event * device->period) * (1 + device->drift)) +
           (event >= device->slipped_event ? device->slip : 0);
}

static nanos delivery_time(struct device *device, int64_t event)
{
    bool held = device->hiccups && event > 0 && event % 500 == 0;
    return true_time(device, event) + up_to(device, device->jitter) +
           (held ? up_to(device, 80 * MILLISECOND) : 0);
}

static void place_events(const struct device *device, struct clock_map *map,
                         struct outcome *outcome, nanos *last)
{
    for (; clock_map_can_place(map, outcome->placed * device->period); outcome->placed++) {
        nanos time = clock_map_place(map, outcome->placed * device->period);
        if (outcome->placed != outcome->jumped_event)
            assert_in_range(time - *last, device->period * 15 / 16, device->period * 17 / 16 + 1);
        *last = time;
        outcome->worst_error =
            MAX(outcome->worst_error, llabs(time - true_time(device, outcome->placed)));
    }
}

static struct outcome follow(struct device *device)
{
    struct clock_map map;
    clock_map_start(&map, device->origin, device->jitter);
    struct outcome outcome = {0};
    nanos now = device->origin, due = delivery_time(device, 0), last = 0;
    for (int64_t arrived = 0; arrived < EVENTS && !outcome.lost;) {
        nanos last_look = now;
        bool stalled = device->stalls && arrived > 500 && up_to(device, 999) == 0;
        now += device->tick * (stalled ? 20 : 1);
        if (due > now)
            continue;
        while (due <= now)
            due = delivery_time(device, ++arrived);
        enum clock_verdict verdict =
            clock_map_observe(&map, (arrived - 1) * device->period, last_look, now);
        outcome.lost = verdict == CLOCK_LOST;
        if (verdict == CLOCK_JUMPED || outcome.lost) {
            outcome.jumps++;
            outcome.jumped_event = outcome.placed;
        }
        place_events(device, &map, &outcome, &last);
    }
    return outcome;
}

/* What the header promises. */
static nanos allowed_error(const struct device *device)
{
    nanos silence = MAX(device->period, device->tick) + (device->hiccups ? 80 * MILLISECOND : 0);
    return device->tick + device->jitter + silence / 40;
}

TEST(any_drift_up_to_a_hundredth_is_followed_smoothly)
{
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        struct device device = any_device(seed);
        device.stalls = device.hiccups = seed % 4 < 2;
        struct outcome outcome = follow(&device);
        if (outcome.jumps > 0 || outcome.placed < EVENTS - 100 ||
            outcome.worst_error > allowed_error(&device))
            fail_msg("seed %d: %d jumps, out by %g ms of %g", (int)seed, outcome.jumps,
                     to_ms(outcome.worst_error), to_ms(allowed_error(&device)));
    }
}

TEST(a_slip_is_one_jump_at_the_event_where_it_happened)
{
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        struct device device = any_device(seed);
        device.slipped_event = 100 + up_to(&device, EVENTS / 2);
        device.slip = 3 * allowed_error(&device) + up_to(&device, seed % 4 ? MILLISECOND : SECOND);
        struct outcome outcome = follow(&device);
        if (outcome.jumps != 1 || outcome.jumped_event != device.slipped_event ||
            outcome.worst_error > 2 * allowed_error(&device))
            fail_msg("seed %d: %d jumps, at %d for %d, out by %g ms of %g", (int)seed,
                     outcome.jumps, (int)outcome.jumped_event, (int)device.slipped_event,
                     to_ms(outcome.worst_error), to_ms(allowed_error(&device)));
    }
}

TEST(a_clock_that_is_far_out_is_reported)
{
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        struct device device = any_device(seed);
        device.drift = seed % 4 < 2 ? 0.03 : -0.03;
        assert_true(follow(&device).jumps > 0);
        device.drift *= 10;
        assert_true(follow(&device).lost);
    }
}

TEST(the_fit_is_finer_than_the_looks_once_it_has_seen_enough)
{
    struct clock_map map;
    clock_map_start(&map, 0, 0);
    nanos worst = 0;
    for (nanos time = 0; time < 120 * SECOND; time += 4 * MILLISECOND) {
        nanos truth = time + time / 1000 + 123456, look = (truth / MILLISECOND + 1) * MILLISECOND;
        assert_int_equal(clock_map_observe(&map, time, look - MILLISECOND, look), CLOCK_FOLLOWED);
        nanos error = llabs(clock_map_place(&map, time) - truth);
        worst = time > 5 * SECOND ? MAX(worst, error) : 0;
    }
    assert_in_range(worst, 0, 10 * MICROSECOND);
}

TEST(a_doubt_can_be_settled_at_once)
{
    struct clock_map map;
    clock_map_start(&map, 7 * SECOND, 0);
    assert_int_equal(clock_map_place(&map, SECOND), 8 * SECOND);
    clock_map_observe(&map, 0, 5 * SECOND, 5 * SECOND);
    assert_int_equal(clock_map_settle(&map), CLOCK_FOLLOWED);
    assert_int_equal(clock_map_observe(&map, SECOND, 9 * SECOND, 9 * SECOND), CLOCK_IN_DOUBT);
    assert_false(clock_map_can_place(&map, SECOND));
    assert_int_equal(clock_map_settle(&map), CLOCK_JUMPED);
    assert_int_equal(clock_map_place(&map, SECOND), 9 * SECOND);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_drift_up_to_a_hundredth_is_followed_smoothly),
        cmocka_unit_test(a_slip_is_one_jump_at_the_event_where_it_happened),
        cmocka_unit_test(a_clock_that_is_far_out_is_reported),
        cmocka_unit_test(the_fit_is_finer_than_the_looks_once_it_has_seen_enough),
        cmocka_unit_test(a_doubt_can_be_settled_at_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
