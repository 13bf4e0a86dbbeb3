/* The simulator's inputs, through the driver interface: subjects, scripts and typed presses. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "drivers/device_list.h"
#include "drivers/sim/simulator.h"
#include "support/replace.h"
#include "tests/unit.h"

enum { FEEDER = 1, LIGHT = 2, TONE = 4, SHOCK = 8 };
#define START (4294967 * SECOND)
#define MINUTE (60 * SECOND)

static struct wiring wiring;
static struct device_list devices;
static struct device *driver;
static struct error error;
static nanos now, last_edge[2];
static uint64_t inputs, outputs;
static int edges;

static int close_rig(void **state)
{
    (void)state;
    device_list_close(&devices);
    return 0;
}

static bool open_rig(uint64_t seed, const char *script)
{
    close_rig(NULL);
    wiring = (struct wiring){
        .simulated = true,
        .output_count = 4,
        .input_count = 2,
        .outputs = {{.at.name = "feeder"},
                    {.at.name = "light", .role = ROLE_CS},
                    {.at.name = "tone", .role = ROLE_CS},
                    {.at.name = "shock", .role = ROLE_US}},
        .inputs = {{.at.name = "lever"}, {.at.name = "key"}},
    };
    if (script) {
        strcpy(wiring.presses[0], "/tmp/presses-XXXXXX");
        close(mkstemp(wiring.presses[0]));
        assert_true(replace_file(wiring.presses[0], script, strlen(script), &error));
    }
    device_list_open(&devices, &wiring, seed, &error);
    driver = devices.items[0];
    remove(wiring.presses[0]);
    now = START;
    inputs = outputs = 0;
    edges = 0;
    last_edge[0] = last_edge[1] = 0;
    return driver;
}

static void set(uint64_t on)
{
    driver->write_outputs(driver, now, &(struct line_set){{outputs = on}}, &error);
}

static void pulse(uint64_t line)
{
    set(outputs | line);
    set(outputs & ~line);
}

/* Goes to the next change of an input, and returns which; or to `until`, and returns -1. */
static int next_edge(nanos until)
{
    for (;;) {
        nanos next = driver->next_input_change(driver, now);
        now = next < until ? next : until;
        struct line_set on;
        driver->read_inputs(driver, now, &on, &error);
        uint64_t changed = on.bits[0] ^ inputs;
        inputs = on.bits[0];
        edges += changed != 0;
        if (changed || now == until)
            return changed ? __builtin_ctzll(changed) : -1;
    }
}

/* The same for the first edge of a press. */
static int next_press(nanos until)
{
    for (int input; (input = next_edge(until)) >= 0;) {
        bool settled = now - last_edge[input] > 10 * MILLISECOND;
        last_edge[input] = now;
        if (settled && (inputs >> input & 1))
            return input;
    }
    return -1;
}

/* Food for every `ratio`th press of the lever, or none. Returns the presses of either input. */
static int work(nanos length, int ratio)
{
    int presses = 0, counted = 0;
    for (nanos end = now + length, input; (input = next_press(end)) >= 0; presses++)
        if (ratio && input == 0 && ++counted % ratio == 0)
            pulse(FEEDER);
    return presses;
}

TEST(food_maintains_pressing_and_its_absence_extinguishes_it)
{
    for (uint64_t seed = 0; seed < 10; seed++) {
        open_rig(seed, NULL);
        int before = work(10 * MINUTE, 0);
        work(20 * MINUTE, 15);
        int during = work(10 * MINUTE, 15);
        work(80 * MINUTE, 0);
        int after = work(10 * MINUTE, 0);
        assert_in_range(before, 30, 120);
        assert_true(during > 4 * before && during > 4 * after);
    }
}

TEST(contacts_bounce)
{
    open_rig(1, NULL);
    int presses = work(30 * MINUTE, 0);
    assert_in_range(edges, 4 * presses, 14 * presses);
}

TEST(it_pauses_after_food)
{
    open_rig(2, NULL);
    work(20 * MINUTE, 10);
    nanos pauses = 0, others = 0;
    for (int i = 0; i < 500; i++) {
        nanos before = now;
        while (next_press(NEVER) != 0)
            continue;
        *(i % 10 == 0 ? &pauses : &others) += now - before;
        if (i % 10 == 9)
            pulse(FEEDER);
    }
    assert_true(pauses / 50 > 3 * others / 450);
}

TEST(presses_match_the_food_that_two_intervals_give)
{
    open_rig(3, NULL);
    const nanos intervals[] = {30 * SECOND, 90 * SECOND};
    nanos armed[] = {now, now}, end = now + 300 * MINUTE;
    int presses[2] = {0};
    for (int input; (input = next_press(end)) >= 0; presses[input]++)
        if (now >= armed[input]) {
            pulse(FEEDER);
            armed[input] = now + intervals[input];
        }
    assert_in_range(presses[0], 2 * presses[1], 5 * presses[1]);
}

static int presses_during(uint64_t cs, nanos length, int ratio, uint64_t us)
{
    set(cs);
    int presses = work(length, ratio);
    set(0);
    pulse(us);
    return presses;
}

TEST(only_a_cs_that_was_paired_with_shock_suppresses_pressing)
{
    open_rig(4, NULL);
    work(20 * MINUTE, 20);
    int before = 0, feared = 0, safe = 0;
    for (int trial = 0; trial < 20; trial++) {
        if (trial == 10)
            before = feared = safe = 0;
        work(3 * MINUTE, 20);
        before += work(MINUTE, 20);
        feared += presses_during(TONE, MINUTE, 20, SHOCK);
        work(3 * MINUTE, 20);
        safe += presses_during(LIGHT, MINUTE, 20, 0);
    }
    assert_in_range(100 * feared / (feared + before), 0, 10);
    assert_in_range(100 * safe / (safe + before), 40, 60);
}

TEST(it_pecks_at_a_light_only_if_that_predicts_food)
{
    for (int paired = 0; paired < 2; paired++) {
        open_rig(5, NULL);
        int lit = 0, dark = 0;
        for (int trial = 0; trial < 60; trial++) {
            work(30 * SECOND, 0);
            pulse(paired ? 0 : FEEDER);
            work(40 * SECOND, 0);
            dark += work(8 * SECOND, 0);
            lit += presses_during(LIGHT, 8 * SECOND, 0, paired ? FEEDER : 0);
        }
        assert_true(paired ? lit > 3 * dark : lit < 3 * dark / 2);
    }
}

TEST(presses_do_not_depend_on_when_the_inputs_were_read)
{
    nanos next[2];
    for (int watched = 0; watched < 2; watched++) {
        open_rig(6, NULL);
        set(TONE);
        for (int i = 0; i < 100; i++) {
            if (watched)
                work(5 * SECOND, 0);
            else
                now += 5 * SECOND;
            pulse(FEEDER);
        }
        next_edge(now);
        next[watched] = driver->next_input_change(driver, now);
    }
    assert_int_equal(next[0], next[1]);
}

static void expect_edges(int input, const int *ms, size_t count, nanos origin)
{
    for (size_t i = 0; i < count; i++) {
        assert_int_equal(next_edge(NEVER), input);
        assert_int_equal(now - origin, ms[i] * MILLISECOND);
        assert_int_equal(inputs >> input & 1, i % 2 == 0);
    }
}

TEST(a_script_gives_its_edges_exactly_from_each_sessions_start)
{
    open_rig(0, "\\ a comment\r\n500 lever 50 bounce 1\r\n\r\n100,LEVER,20.0 # too\r\n"
                "1000 key 5 every 10 times 2");
    for (int session = 0; session < 2; session++) {
        nanos origin = now;
        driver->begin_session(driver, now, 0);
        expect_edges(0, (int[]){100, 120, 500, 501, 502, 550, 551, 552}, 8, origin);
        expect_edges(1, (int[]){1000, 1005, 1010, 1015}, 4, origin);
        assert_int_equal(driver->next_input_change(driver, now), NEVER);
    }
    open_rig(0, "1 lever 5 every 10");
    work(MINUTE, 0);
    assert_int_equal(edges, 200 * 60);
}

TEST(a_mistake_in_a_script_is_named_with_its_line)
{
    const char *const cases[][2] = {
        {"\n\nsoon lever 5", ":3: the time must be a number"},
        {"nan lever 5", ":1: the time must be a number"},
        {"5 leaver 5", "an input of this station, not \"leaver\""},
        {"5 lever", "the length is missing"},
        {"5 lever 5 twice", "none of bounce, every and times"},
        {"5 lever 5 bounce 3", "too short"},
        {"5 lever 5 times 3", "needs `every`"},
        {"5 lever 5\n10 lever 5", ":2: this press starts before those of line 1"},
        {"1000 lever 5\n5 lever 5 every 10", ":1: this press starts before those of line 2"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_false(open_rig(0, cases[i][0]));
        if (!strstr(error.text, cases[i][1]))
            fail_msg("%s", error.text);
    }
}

TEST(typed_presses_all_count_and_send_the_subject_away)
{
    open_rig(7, NULL);
    for (int i = 0; i < 5; i++)
        simulator_press(driver, 1);
    assert_int_equal(work(60 * MINUTE, 0), 5);
    assert_int_equal(last_edge[0], 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(food_maintains_pressing_and_its_absence_extinguishes_it),
        cmocka_unit_test(contacts_bounce),
        cmocka_unit_test(it_pauses_after_food),
        cmocka_unit_test(presses_match_the_food_that_two_intervals_give),
        cmocka_unit_test(only_a_cs_that_was_paired_with_shock_suppresses_pressing),
        cmocka_unit_test(it_pecks_at_a_light_only_if_that_predicts_food),
        cmocka_unit_test(presses_do_not_depend_on_when_the_inputs_were_read),
        cmocka_unit_test(a_script_gives_its_edges_exactly_from_each_sessions_start),
        cmocka_unit_test(a_mistake_in_a_script_is_named_with_its_line),
        cmocka_unit_test(typed_presses_all_count_and_send_the_subject_away),
    };
    return cmocka_run_group_tests(tests, NULL, close_rig);
}
