/* The real-time loop, on a clock that only pretends to be real, and that stalls when told to. */
#include <unistd.h>

#include "rig/rig.h"
#include "tests/unit.h"

static const nanos START = SECOND;

/* The client takes 40 microseconds over a step. It may be foreseen, and may then not do as it
 * showed. */
static enum { UNFORESEEN, FORESEEN, FICKLE, CALLED } manner;
static const nanos SLOWNESS = 40 * MICROSECOND;

static struct world {
    struct wiring wiring;
    struct clock clock;
    struct rig_station *station;
    nanos stall_at, stall, origin;
    int step, troubles[TROUBLE_DEVICE + 1];
    bool foreseeing;
    atomic_bool over;

    struct edge_record edges[8];
    struct rig_timing timing;
    size_t edge_count, scans;
    nanos missing_from, missing_to;
} world;

static nanos read_clock(struct clock *clock)
{
    return clock->time;
}

static nanos wait_until(struct clock *clock, nanos deadline, bool exact)
{
    (void)exact;
    if (atomic_load(&world.over))
        usleep(1000);
    if (manner == CALLED && deadline > world.origin + 199 * MILLISECOND && world.step == 3)
        rig_call(world.station);
    clock->time = deadline > clock->time ? deadline : clock->time;
    if (world.origin && clock->time >= world.origin + world.stall_at) {
        clock->time += world.stall;
        world.stall = 0;
    }
    return clock->time;
}

/* A sweep of 300 ms, with the line on from 100 to 150 ms and from 200 to 250 ms. */
static nanos step(void *context, nanos time)
{
    (void)context;
    static const nanos times[] = {100, 150, 200, 250, 300};
    int now = world.step++;
    if (now == 0) {
        world.origin = time;
        rig_begin_sweep(world.station, time, 0);
    } else if (now < 5 && !world.troubles[TROUBLE_STALL]) {
        world.clock.time += world.foreseeing ? 0 : SLOWNESS;
        bool balks = manner >= FICKLE && now == 3 && !world.foreseeing;
        rig_set_output(world.station, 0, now % 2 && !balks, time);
    } else {
        rig_break_off_sweep(world.station);
        atomic_store(&world.over, !world.foreseeing);
        return NEVER;
    }
    return world.origin + times[now] * MILLISECOND;
}

static bool foresee(void *context, struct undo *undo, bool stirred)
{
    (void)context, (void)stirred;
    return UNDO_KEEP(undo, world.step) && UNDO_KEEP(undo, world.foreseeing) &&
           (world.foreseeing = true);
}

static void take_trouble(void *context, enum trouble trouble, size_t line)
{
    (void)context, (void)line;
    world.troubles[trouble]++;
}

static void read_records(void)
{
    static struct record record;
    nanos expected = world.origin;
    while (rig_take_record(world.station, &record)) {
        const struct scan *scan = (const void *)record.body;
        if (record.kind == RECORD_OUTPUT)
            world.edges[world.edge_count++] =
                *(const struct edge_record *)(const void *)record.body;
        if (record.kind != RECORD_SCAN)
            continue;
        if (scan->time != expected) {
            world.missing_from = expected - world.origin;
            world.missing_to = scan->time - world.origin;
        }
        expected = scan->time + 4 * MILLISECOND;
        world.scans++;
    }
}

static void run(int stall_at_ms, int stall_ms)
{
    struct error error;
    world = (struct world){
        .wiring = {.simulated = true,
                   .tick = MILLISECOND,
                   .sample_period = 4 * MILLISECOND,
                   .late = MILLISECOND,
                   .station_count = 1,
                   .output_count = 1,
                   .channel_count = 1},
        .clock = {.now = read_clock, .wait_until = wait_until, .time = START},
        .stall_at = stall_at_ms * MILLISECOND,
        .stall = stall_ms * MILLISECOND,
    };
    struct device_list devices;
    assert_true(device_list_open(&devices, &world.wiring, 1, &error));
    struct rig *rig = rig_open(&devices, &world.clock);
    world.station =
        rig_attach(rig, 0,
                   &(struct rig_client){.step = step,
                                        .trouble = take_trouble,
                                        .foresee = manner == UNFORESEEN ? NULL : foresee,
                                        .step_ahead = step});
    rig_call(world.station);
    assert_true(rig_start(rig, &error, &error));
    while (!atomic_load(&world.over))
        usleep(1000);
    rig_stop(rig);
    world.timing = *rig_timing(world.station);
    read_records();
    rig_close(rig);
    device_list_close(&devices);
}

static void assert_edge(size_t index, int planned_ms, int actual_ms)
{
    assert_int_equal(world.edges[index].planned - world.origin, planned_ms * MILLISECOND);
    assert_int_equal(world.edges[index].time - world.origin,
                     actual_ms * MILLISECOND + (manner == UNFORESEEN ? SLOWNESS : 0));
}

TEST(a_punctual_host_misses_nothing)
{
    manner = UNFORESEEN;
    run(0, 0);
    assert_int_equal(world.edge_count, 4);
    assert_edge(0, 100, 100);
    assert_int_equal(world.scans, 75);
}

TEST(a_stall_makes_one_edge_late_and_leaves_a_gap_but_no_drift)
{
    manner = UNFORESEEN;
    run(90, 33);
    assert_edge(0, 100, 123);
    assert_edge(1, 150, 150);
    assert_edge(3, 250, 250);
    assert_int_equal(world.missing_from, 92 * MILLISECOND);
    assert_int_equal(world.missing_to, 124 * MILLISECOND);
    assert_int_equal(world.scans, 75 - 8);
    assert_int_equal(world.timing.missed_ticks, 33);
    assert_int_equal(world.timing.ticks.worst, 33 * MILLISECOND + SLOWNESS);
}

TEST(after_a_long_stall_the_missed_stimuli_do_not_come)
{
    manner = UNFORESEEN;
    run(110, 5000);
    assert_int_equal(world.troubles[TROUBLE_STALL], 1);
    assert_int_equal(world.edge_count, 2);
    assert_false(world.edges[1].on);
    assert_true(world.edges[1].planned == NEVER);
}

TEST(an_edge_that_is_foreseen_does_not_wait_for_its_step)
{
    manner = FORESEEN;
    run(0, 0);
    assert_int_equal(world.edge_count, 4);
    for (size_t i = 0; i < 4; i++)
        assert_edge(i, 100 + 50 * (int)i, 100 + 50 * (int)i);
}

TEST(an_edge_that_nobody_then_asks_for_is_undone_and_recorded)
{
    manner = FICKLE;
    run(0, 0);
    assert_int_equal(world.edge_count, 4);
    for (size_t i = 2; i < 4; i++) {
        assert_true(world.edges[i].fate == EDGE_UNASKED && world.edges[i].on == (i == 2));
        assert_int_equal(world.edges[i].time - world.origin,
                         200 * MILLISECOND + (i == 2 ? 0 : SLOWNESS));
    }
}

TEST(a_call_from_the_console_is_heard_before_an_edge_is_made)
{
    manner = CALLED;
    run(0, 0);
    assert_int_equal(world.edge_count, 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_punctual_host_misses_nothing),
        cmocka_unit_test(an_edge_that_is_foreseen_does_not_wait_for_its_step),
        cmocka_unit_test(an_edge_that_nobody_then_asks_for_is_undone_and_recorded),
        cmocka_unit_test(a_call_from_the_console_is_heard_before_an_edge_is_made),
        cmocka_unit_test(a_stall_makes_one_edge_late_and_leaves_a_gap_but_no_drift),
        cmocka_unit_test(after_a_long_stall_the_missed_stimuli_do_not_come),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
