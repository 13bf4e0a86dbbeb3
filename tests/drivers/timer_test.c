/* The 8253 against its data sheet: sequences worked by hand, and a chip stepped pulse by pulse. */
#include <string.h>

#include "drivers/timer.h"
#include "support/random.h"
#include "tests/unit.h"

#define ORIGIN (4294967 * SECOND)

static struct timer timer;
static struct error error;
static int64_t pulse;

static nanos now(void)
{
    return ORIGIN + (pulse * SECOND + TIMER_HZ - 1) / TIMER_HZ;
}

static void program(int counter, int mode, int count)
{
    assert_true(timer_set_mode(&timer, now(), counter, mode, &error));
    assert_true(timer_load(&timer, now(), counter, count, &error));
}

static void start(void)
{
    pulse = 0;
    assert_true(timer_start(&timer, now(), 4 * MILLISECOND, NULL, &error));
}

static int count_of(int counter)
{
    uint16_t count;
    assert_true(timer_read(&timer, now(), counter, &count, &error));
    return count;
}

static bool output_of(int counter)
{
    bool high;
    assert_true(timer_output(&timer, now(), counter, &high, &error));
    return high;
}

/* Counter 0 after each of the next pulses. */
static void expect(const char *outputs, const int *counts)
{
    for (size_t i = 0; outputs[i]; i++) {
        pulse++;
        assert_int_equal(count_of(0), counts[i]);
        assert_int_equal(output_of(0), outputs[i] == '1');
    }
}

TEST(mode_0_rises_at_the_terminal_count_and_wraps)
{
    start();
    program(0, 0, 4);
    assert_false(output_of(0));
    expect("0000111", (int[]){4, 3, 2, 1, 0, 0xffff, 0xfffe});
    timer_load(&timer, now(), 0, 2, &error);
    assert_false(output_of(0));
    expect("001", (int[]){2, 1, 0});
}

TEST(mode_2_is_low_for_one_pulse_and_finishes_its_cycle_before_a_new_count)
{
    start();
    program(0, 2, 3);
    expect("1101101", (int[]){3, 2, 1, 3, 2, 1, 3});
    timer_load(&timer, now(), 0, 5, &error);
    expect("1011110", (int[]){2, 1, 5, 4, 3, 2, 1});
}

TEST(mode_3_is_square_and_high_for_the_longer_half_of_an_odd_count)
{
    start();
    program(0, 3, 4);
    expect("110011", (int[]){4, 2, 4, 2, 4, 2});
    program(0, 3, 5);
    expect("111001", (int[]){5, 4, 2, 5, 2, 5});
    timer_load(&timer, now(), 0, 6, &error);
    expect("11000111", (int[]){4, 2, 6, 4, 2, 6, 4, 2});
}

TEST(a_latch_holds_the_count_until_it_is_read)
{
    start();
    program(0, 2, 0);
    pulse += 11;
    timer_latch(&timer, now(), 0, &error);
    pulse += 10;
    timer_latch(&timer, now(), 0, &error);
    assert_int_equal(count_of(0), 65536 - 10);
    assert_int_equal(count_of(0), 65536 - 20);
}

TEST(counter_2_counts_the_ticks_of_the_sampling_clock)
{
    start();
    assert_int_equal(timer_period(&timer), 4 * MILLISECOND);
    program(2, 0, 15000);
    pulse = (int64_t)60 * TIMER_HZ;
    assert_int_equal(count_of(2), 1);
    assert_false(output_of(2));
    pulse += 4080;
    assert_true(output_of(2));

    timer_load(&timer, now(), 1, timer_count_for(100 * MICROSECOND), &error);
    assert_int_equal(timer_period(&timer), 100 * MICROSECOND);
    timer_set_mode(&timer, now(), 1, 3, &error);
    assert_int_equal(timer_period(&timer), 0);
}

TEST(the_square_wave_keeps_its_phase_for_a_year)
{
    start();
    bool high;
    timer_output(&timer, ORIGIN + SECOND * 86400 * 365 + 1999 * MICROSECOND, 1, &high, &error);
    assert_true(high);
    timer_output(&timer, ORIGIN + SECOND * 86400 * 365 + 2001 * MICROSECOND, 1, &high, &error);
    assert_false(high);
}

TEST(what_the_chip_lacks_is_refused)
{
    start();
    assert_false(timer_load(&timer, now(), 3, 10, &error));
    assert_false(timer_latch(&timer, now(), -1, &error));
    assert_false(timer_set_mode(&timer, now(), 0, 1, &error));
    assert_false(timer_load(&timer, now(), 1, 1, &error));
    assert_false(timer_load(&timer, now(), 1, 65537, &error));
    assert_non_null(strstr(error.text, "from 2 to 65536"));
}

struct chip_counter {
    int mode, written, count;
    bool output, loading, running;
};

static void clock_chip(struct chip_counter *c)
{
    if (c->loading) {
        c->count = c->written;
        c->loading = false;
        c->running = true;
    } else if (c->running && c->mode == 0) {
        c->count = (c->count - 1) & 0xffff;
        c->output |= c->count == 0;
    } else if (c->running && c->mode == 2) {
        c->count = c->count == 1 ? c->written : c->count - 1;
        c->output = c->count != 1;
    } else if (c->running) {
        c->count -= c->count % 2 == 0 ? 2 : c->output ? 1 : 3;
        if (c->count == 0) {
            c->output = !c->output;
            c->count = c->written;
        }
    }
}

static void write_at_random(struct random *random, struct chip_counter *c, int counter, bool mode)
{
    if (mode) {
        *c = (struct chip_counter){.mode = (int[]){0, 2, 3}[random_below(random, 3)]};
        c->output = c->mode != 0;
        timer_set_mode(&timer, now(), counter, c->mode, &error);
        return;
    }
    c->written = 2 + (int)random_below(random, 7);
    c->loading = c->mode == 0 || !c->running;
    c->output &= c->mode != 0;
    timer_load(&timer, now(), counter, c->written, &error);
}

TEST(random_programs_agree_with_a_chip_stepped_pulse_by_pulse)
{
    struct random random = random_stream(1, 0);
    struct chip_counter chip[TIMER_COUNTERS] = {0};
    start();
    for (int i = 0; i < TIMER_COUNTERS; i++)
        write_at_random(&random, &chip[i], i, true);
    for (int step = 0; step < 200000; step++) {
        bool was_high = chip[1].output;
        if (random_below(&random, 12) == 0) {
            int i = (int)random_below(&random, TIMER_COUNTERS);
            write_at_random(&random, &chip[i], i, random_below(&random, 5) == 0);
        } else {
            pulse++;
            clock_chip(&chip[0]);
            clock_chip(&chip[1]);
        }
        if (was_high && !chip[1].output)
            clock_chip(&chip[2]);
        for (int i = 0; i < TIMER_COUNTERS; i++) {
            assert_int_equal(output_of(i), chip[i].output);
            if (chip[i].running)
                assert_int_equal(count_of(i), chip[i].count);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mode_0_rises_at_the_terminal_count_and_wraps),
        cmocka_unit_test(mode_2_is_low_for_one_pulse_and_finishes_its_cycle_before_a_new_count),
        cmocka_unit_test(mode_3_is_square_and_high_for_the_longer_half_of_an_odd_count),
        cmocka_unit_test(a_latch_holds_the_count_until_it_is_read),
        cmocka_unit_test(counter_2_counts_the_ticks_of_the_sampling_clock),
        cmocka_unit_test(the_square_wave_keeps_its_phase_for_a_year),
        cmocka_unit_test(what_the_chip_lacks_is_refused),
        cmocka_unit_test(random_programs_agree_with_a_chip_stepped_pulse_by_pulse),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
