/* The simulated rabbits, trained through the driver interface and scored from their samples. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "drivers/device_list.h"
#include "drivers/sim/simulator.h"
#include "tests/unit.h"

enum { SUBJECTS = 6, SAMPLES = 400, PERIOD_MS = 4, NO_US = 0 };
enum { TONE = 1, LIGHT = 2, SHOCK = 4, WATER = 8 };

struct design {
    unsigned cs, us;
    int cs_ms, us_ms; /* the CS's length and the US's onset */
};

static const struct design A_PLUS = {TONE, SHOCK, 550, 500}, A_ALONE = {TONE, NO_US, 550, 500},
                           B_PLUS = {LIGHT, SHOCK, 550, 500}, B_ALONE = {LIGHT, NO_US, 550, 500},
                           AB_PLUS = {TONE | LIGHT, SHOCK, 550, 500},
                           AB_ALONE = {TONE | LIGHT, NO_US, 550, 500},
                           US_ALONE = {0, SHOCK, 0, 500};

static struct wiring wiring;
static struct device_list devices;
static struct device *driver;
static struct error error;
static nanos now, trial_start;
static double traces[SUBJECTS][SAMPLES]; /* of the last trial, in mm from the first sample */

static void open_rig(uint64_t seed)
{
    device_list_close(&devices);
    wiring = (struct wiring){.simulated = true, .output_count = 4, .channel_count = SUBJECTS};
    const char *names[] = {"tone", "light", "shock", "water"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        wiring.outputs[i] = (struct output_line){.at.chamber = ALL_CHAMBERS};
        wiring.outputs[i].role = i < 2 ? ROLE_CS : ROLE_US;
        snprintf(wiring.outputs[i].at.name, NAME_SIZE, "%s", names[i]);
    }
    for (int i = 0; i < SUBJECTS; i++)
        wiring.channels[i].at.chamber = (int8_t)i;
    wiring.levels[wiring.level_count++] =
        (struct level){.at = {.name = "intensity", .chamber = ALL_CHAMBERS}, .highest = 10};
    device_list_open(&devices, &wiring, seed, &error);
    driver = devices.items[0];
    now = 0;
}

static int close_rig(void **state)
{
    (void)state;
    device_list_close(&devices);
    return 0;
}

static void run_trial(struct design design)
{
    trial_start = now += 60 * SECOND + 137 * MILLISECOND;
    struct scan first, scan;
    driver->read_scan(driver, now, &first, &error);
    for (int i = 0; i < SAMPLES; i++, now += PERIOD_MS * MILLISECOND) {
        int ms = i * PERIOD_MS;
        bool us_on = ms >= design.us_ms && ms < design.us_ms + 50;
        struct line_set on = {{(ms < design.cs_ms ? design.cs : 0) | (us_on ? design.us : 0)}};
        driver->write_outputs(driver, now, &on, &error);
        driver->read_scan(driver, now, &scan, &error);
        for (int s = 0; s < SUBJECTS; s++)
            traces[s][i] = ((double)scan.counts[s] - first.counts[s]) * wiring.channels[s].gain;
    }
}

static int peak_ms(const double *trace, int from_ms, int until_ms)
{
    int best = from_ms / PERIOD_MS;
    for (int i = best; i < until_ms / PERIOD_MS; i++)
        best = trace[i] > trace[best] ? i : best;
    return best * PERIOD_MS;
}

static double peak_mm(const double *trace, int from_ms, int until_ms)
{
    return trace[peak_ms(trace, from_ms, until_ms) / PERIOD_MS];
}

/* Runs trials, and returns the percentage with half a millimetre of movement before the US. */
static int train(struct design design, int trials)
{
    int crs = 0;
    for (int i = 0; i < trials; i++) {
        run_trial(design);
        for (int s = 0; s < SUBJECTS; s++)
            crs += peak_mm(traces[s], 0, design.us_ms) > 0.5;
    }
    return 100 * crs / (trials * SUBJECTS);
}

static void alternate(struct design one, struct design other, int pairs)
{
    for (int i = 0; i < pairs; i++) {
        run_trial(one);
        run_trial(other);
    }
}

static const double *mean_trace(struct design design)
{
    static double mean[SAMPLES];
    for (int trial = 0; trial < 5; trial++) {
        run_trial(design);
        for (int i = 0; i < SAMPLES; i++) {
            mean[i] = trial ? mean[i] : 0;
            for (int s = 0; s < SUBJECTS; s++)
                mean[i] += traces[s][i] / (5 * SUBJECTS);
        }
    }
    return mean;
}

TEST(acquisition_shows_in_one_session_at_any_seed)
{
    for (uint64_t seed = 0; seed < 20; seed++) {
        open_rig(seed);
        int blocks[6];
        for (int block = 0; block < 6; block++) {
            blocks[block] = train(A_PLUS, 9);
            run_trial(A_ALONE);
        }
        assert_in_range(blocks[0], 0, 20);
        assert_true(blocks[2] > blocks[0] + 20);
        assert_true(blocks[5] > blocks[2]);
        assert_in_range(blocks[5], 80, 100);
    }
}

TEST(crs_extinguish_and_return)
{
    open_rig(1);
    train(A_PLUS, 120);
    assert_in_range(train(A_ALONE, 10), 85, 100);
    train(A_ALONE, 100);
    assert_in_range(train(A_ALONE, 10), 0, 15);
    train(A_PLUS, 50);
    assert_in_range(train(A_PLUS, 10), 85, 100);
}

TEST(unpaired_stimuli_teach_nothing)
{
    open_rig(2);
    alternate(A_ALONE, US_ALONE, 120);
    assert_in_range(train(A_ALONE, 30), 0, 4);
}

TEST(a_discrimination_forms_and_reverses)
{
    open_rig(3);
    alternate(A_PLUS, B_ALONE, 90);
    assert_in_range(train(A_PLUS, 10), 85, 100);
    assert_in_range(train(B_ALONE, 10), 0, 10);
    alternate(B_PLUS, A_ALONE, 120);
    assert_in_range(train(B_PLUS, 10), 85, 100);
    assert_in_range(train(A_ALONE, 10), 0, 15);
}

TEST(a_trained_cs_blocks_an_added_one)
{
    open_rig(4);
    train(AB_PLUS, 120);
    assert_in_range(train(B_ALONE, 10), 50, 100);
    open_rig(4);
    train(A_PLUS, 120);
    train(AB_PLUS, 120);
    assert_in_range(train(B_ALONE, 10), 0, 10);
}

TEST(an_inhibitor_passes_the_summation_and_retardation_tests)
{
    open_rig(5);
    train(A_PLUS, 180);
    int with_new_cs = train(AB_ALONE, 5);
    open_rig(5);
    int from_scratch = train(B_PLUS, 40);
    open_rig(5);
    alternate(A_PLUS, AB_ALONE, 180);
    assert_in_range(train(A_PLUS, 5), 85, 100);
    assert_true(train(AB_ALONE, 5) < with_new_cs - 50);
    assert_true(train(B_PLUS, 40) < from_scratch - 20);
}

TEST(exposure_to_the_cs_slows_later_learning)
{
    open_rig(6);
    int control = train(A_PLUS, 60);
    open_rig(6);
    train(A_ALONE, 120);
    assert_true(train(A_PLUS, 60) < control - 15);
}

TEST(the_cr_peaks_when_the_us_is_due)
{
    const struct design designs[] = {
        {TONE, SHOCK, 300, 252}, {TONE, SHOCK, 1050, 1000}, {TONE, SHOCK, 100, 600}};
    for (size_t i = 0; i < COUNT_OF(designs); i++) {
        struct design design = designs[i];
        open_rig(7);
        train(design, 120);
        design.us = NO_US;
        assert_in_range(peak_ms(mean_trace(design), 0, 1600), design.us_ms * 0.85,
                        design.us_ms * 1.15);
    }
}

TEST(mixed_intervals_give_two_peaks)
{
    open_rig(8);
    alternate((struct design){TONE, SHOCK, 250, 200}, (struct design){TONE, SHOCK, 750, 700}, 120);
    const double *mean = mean_trace((struct design){TONE, NO_US, 750, 700});
    assert_in_range(peak_ms(mean, 0, 400), 170, 240);
    assert_in_range(peak_ms(mean, 400, 1600), 600, 800);
    assert_true(mean[400 / PERIOD_MS] < peak_mm(mean, 0, 400) / 2);
    assert_true(mean[400 / PERIOD_MS] < peak_mm(mean, 400, 1600) / 2);
}

static int cycles(const double *trace)
{
    int count = 0;
    bool open = false;
    for (int i = 0; i < SAMPLES; i++) {
        count += !open && trace[i] > 0.5;
        open = trace[i] > (open ? 0.25 : 0.5);
    }
    return count;
}

TEST(water_moves_the_jaw_in_cycles_and_shock_gives_one_blink)
{
    open_rig(9);
    run_trial(US_ALONE);
    assert_int_equal(cycles(traces[0]), 1);
    run_trial((struct design){0, WATER, 0, 500});
    assert_in_range(cycles(traces[0]), 4, 6);
    train((struct design){TONE, WATER, 550, 500}, 100);
    run_trial(A_ALONE);
    assert_in_range(cycles(traces[0]), 4, 8);
}

TEST(the_ur_follows_the_intensity)
{
    open_rig(10);
    double last = -1;
    for (int volts = 1; volts <= 9; volts += 4) {
        driver->write_level(driver, now, 0, volts, &error);
        double mm = peak_mm(mean_trace(US_ALONE), 500, 1000);
        assert_true(mm > last + 1);
        last = mm;
    }
}

TEST(a_rabbit_sees_only_its_own_chamber)
{
    open_rig(11);
    wiring.outputs[2].at.chamber = 1;
    run_trial(US_ALONE);
    for (int s = 0; s < SUBJECTS; s++)
        assert_int_equal(peak_mm(traces[s], 500, 800) > 4, s == 1);
}

TEST(true_onsets_are_where_the_traces_leave_the_baseline)
{
    open_rig(12);
    train(A_PLUS, 60);
    for (size_t s = 0; s < SUBJECTS; s++) {
        struct movement first;
        assert_true(rabbit_first_movement(simulator_rabbit(driver, s), trial_start, now, &first));
        int onset_ms = (int)to_ms(first.onset - trial_start);
        assert_true(peak_mm(traces[s], 0, onset_ms) < 0.1);
        assert_true(peak_mm(traces[s], onset_ms, onset_ms + 60) > 0.15);
    }
}

TEST(a_sample_does_not_depend_on_which_others_were_read)
{
    struct scan last[2];
    for (int dense = 0; dense < 2; dense++) {
        open_rig(13);
        for (int trial = 0; trial < 40; trial++) {
            run_trial(A_PLUS);
            for (int i = 0; dense && i < 100; i++)
                driver->read_scan(driver, now + i * SECOND / 10, &last[dense], &error);
        }
        driver->write_outputs(driver, now + 60 * SECOND, &(struct line_set){{TONE}}, &error);
        driver->read_scan(driver, now + 60 * SECOND + 450 * MILLISECOND, &last[dense], &error);
    }
    assert_memory_equal(last[0].counts, last[1].counts, SUBJECTS * sizeof last[0].counts[0]);
}

TEST(a_rabbit_left_alone_blinks_now_and_then)
{
    open_rig(14);
    int blinks = 0;
    for (int i = 0; i < 500; i++) {
        run_trial((struct design){0});
        for (int s = 0; s < SUBJECTS; s++)
            blinks += peak_mm(traces[s], 0, 1000) > 0.5;
    }
    assert_in_range(blinks, 15, 120);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(acquisition_shows_in_one_session_at_any_seed),
        cmocka_unit_test(crs_extinguish_and_return),
        cmocka_unit_test(unpaired_stimuli_teach_nothing),
        cmocka_unit_test(a_discrimination_forms_and_reverses),
        cmocka_unit_test(a_trained_cs_blocks_an_added_one),
        cmocka_unit_test(an_inhibitor_passes_the_summation_and_retardation_tests),
        cmocka_unit_test(exposure_to_the_cs_slows_later_learning),
        cmocka_unit_test(the_cr_peaks_when_the_us_is_due),
        cmocka_unit_test(mixed_intervals_give_two_peaks),
        cmocka_unit_test(water_moves_the_jaw_in_cycles_and_shock_gives_one_blink),
        cmocka_unit_test(the_ur_follows_the_intensity),
        cmocka_unit_test(a_rabbit_sees_only_its_own_chamber),
        cmocka_unit_test(true_onsets_are_where_the_traces_leave_the_baseline),
        cmocka_unit_test(a_sample_does_not_depend_on_which_others_were_read),
        cmocka_unit_test(a_rabbit_left_alone_blinks_now_and_then),
    };
    return cmocka_run_group_tests(tests, NULL, close_rig);
}
