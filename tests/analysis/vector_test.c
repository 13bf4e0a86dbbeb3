/* The vector functions against plain loops, on random runs with ties and gaps. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/bend.h"
#include "analysis/filter.h"
#include "analysis/vector.h"
#include "support/error.h"
#include "support/memory.h"
#include "support/random.h"
#include "tests/unit.h"

/* Whole numbers, so that every order of adding gives the same sum. The size is exact, for ASan. */
static double *make_run(struct random *random, size_t count)
{
    double *run = allocate(count, sizeof *run),
           gaps = random_below(random, 3) ? 0 : random_fraction(random);
    for (size_t i = 0; i < count; i++)
        run[i] = random_fraction(random) < gaps ? NAN : rint(8 * random_normal(random));
    return run;
}

static void assert_same(double ours, double expected)
{
    assert_true(isnan(expected) ? isnan(ours) : fabs(ours - expected) < 1e-12);
}

static int compare(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void check_statistics(const double *run, size_t count)
{
    double sum = 0, squares = 0, *sorted = allocate(count, sizeof *sorted);
    size_t n = 0;
    for (size_t i = 0; i < count; i++) {
        if (!isnan(run[i])) {
            sum += sorted[n++] = run[i];
            squares += run[i] * run[i];
        }
    }
    qsort(sorted, n, sizeof *sorted, compare);
    assert_int_equal(vector_present(run, count), n);
    assert_same(vector_sum(run, count), n ? sum : NAN);
    assert_same(vector_mean(run, count), n ? sum / (double)n : NAN);
    assert_same(vector_rms(run, count), n ? sqrt(squares / (double)n) : NAN);
    assert_same(vector_median(run, count), n ? (sorted[n / 2] + sorted[(n - 1) / 2]) / 2 : NAN);
    free(sorted);
}

static void check_searches(const double *run, size_t count, double level)
{
    size_t peak = count, trough = count, above = count, below = count;
    for (size_t i = count; i-- > 0;) {
        peak = run[i] >= (peak < count ? run[peak] : -INFINITY) ? i : peak;
        trough = run[i] <= (trough < count ? run[trough] : INFINITY) ? i : trough;
        above = run[i] > level ? i : above;
        below = run[i] < -level ? i : below;
    }
    assert_int_equal(vector_peak(run, count), peak);
    assert_int_equal(vector_trough(run, count), trough);
    assert_int_equal(vector_first_above(run, count, level), above);
    assert_int_equal(vector_first_held(run, count, level, 1), above);
    assert_int_equal(vector_first_below(run, count, -level), below);
}

static void check_smoothing(const double *run, size_t count, size_t width)
{
    double *smoothed = memcpy(allocate(count, sizeof *run), run, count * sizeof *run);
    vector_smooth(smoothed, count, width);
    for (size_t i = 0; i < count; i++) {
        double sum = 0, n = 0;
        for (size_t back = 0; back < width && back <= i; back++) {
            sum += isnan(run[i - back]) ? 0 : run[i - back];
            n += !isnan(run[i - back]);
        }
        assert_same(smoothed[i], isnan(run[i]) ? NAN : sum / n);
    }
    free(smoothed);
}

TEST(they_agree_with_plain_loops_at_every_length)
{
    struct random random = random_stream(1, 0);
    for (size_t round = 0; round < 2000; round++) {
        size_t count = round % 400;
        double *run = make_run(&random, count);
        check_statistics(run, count);
        check_searches(run, count, (double)random_below(&random, 25));
        check_smoothing(run, count, 1 + random_below(&random, 20));
        free(run);
    }
}

TEST(smoothing_leaves_silence_before_a_burst_silent)
{
    double run[] = {0, 0, 0, 0, 0, 0.1, 1e9 / 3, 0.7, 1e-9};
    vector_smooth(run, COUNT_OF(run), 3);
    assert_int_equal(vector_first_above(run, COUNT_OF(run), 0), 5);
    assert_int_equal(vector_first_below(run, COUNT_OF(run), 0), COUNT_OF(run));
}

enum { WAVE = 8000, SETTLED = WAVE / 2 };

/* Of a wave of unit size, once a filter has settled. A width of 0 asks for the high-pass. */
static double gain_at(double frequency, double corner, double width)
{
    static double wave[WAVE];
    for (size_t i = 0; i < WAVE; i++)
        wave[i] = sin(2 * M_PI * frequency * (double)i + 1);
    if (width > 0)
        filter_notch(wave, WAVE, 0, corner, width);
    else
        filter_high_pass(wave, WAVE, corner);
    return vector_rms(wave + SETTLED, WAVE - SETTLED) * M_SQRT2;
}

TEST(the_filters_have_the_gains_of_the_textbook)
{
    const double frequencies[] = {0.002, 0.028, 0.049, 0.05, 0.051, 0.2, 0.45};
    for (size_t i = 0; i < COUNT_OF(frequencies); i++) {
        double f = frequencies[i], ratio = tan(M_PI * 0.028) / tan(M_PI * f);
        assert_true(fabs(gain_at(f, 0.028, 0) - 1 / sqrt(1 + pow(ratio, 4))) < 1e-6);
        double off = cos(2 * M_PI * f) - cos(2 * M_PI * 0.05);
        double notch = fabs(off) / hypot(off, M_PI * 0.002 * sin(2 * M_PI * f));
        assert_true(fabs(gain_at(f, 0.05, 0.002) - notch) < 1e-6);
    }
}

TEST(no_filter_moves_anything_earlier_or_takes_a_gap_for_a_step)
{
    double run[400];
    for (size_t i = 0; i < COUNT_OF(run); i++)
        run[i] = i < 100 ? 700 : i < 120 ? NAN : 900.0 + 50 * (i == 300);
    filter_high_pass(run, COUNT_OF(run), 0.028);
    filter_notch(run, COUNT_OF(run), 200, 0.05, 0.002);
    vector_rectify(run, COUNT_OF(run));
    assert_int_equal(vector_first_above(run, COUNT_OF(run), 0), 300);
    assert_int_equal(vector_present(run, COUNT_OF(run)), 380);
}

TEST(a_notch_needs_no_time_to_settle_and_keeps_time_in_a_gap)
{
    double run[400];
    for (size_t i = 0; i < COUNT_OF(run); i++)
        run[i] = i % 150 > 140 ? NAN : 100 * sin(2 * M_PI * 0.06 * (double)i + 2);
    filter_notch(run, COUNT_OF(run), 190, 0.06, 0.002);
    assert_true(vector_rms(run, COUNT_OF(run)) < 1e-6);
}

TEST(a_bend_is_found_on_any_slope_and_none_on_a_straight_line)
{
    for (int trial = 0; trial < 60; trial++) {
        double run[50], start = 10.3 + trial % 30, slope = (trial % 7 - 3) / 50.0;
        for (size_t i = 0; i < COUNT_OF(run); i++)
            run[i] = i % 17 == 5 ? NAN : 3 + slope * (double)i;
        assert_int_equal(bend_find(run, COUNT_OF(run)), COUNT_OF(run));
        for (size_t i = 0; i < COUNT_OF(run); i++)
            run[i] += pow(fmax((double)i - start, 0), trial < 30 ? 1 : 2);
        assert_int_equal(bend_find(run, COUNT_OF(run)), (size_t)start);
    }
}

TEST(a_round_peak_is_not_clipped_however_coarse_the_steps)
{
    for (int height = 60; height < 200; height++) {
        double run[1000];
        for (size_t i = 0; i < COUNT_OF(run); i++)
            run[i] = rint(height / 3.0 * sin(M_PI * (double)i / 1000));
        assert_false(vector_is_clipped(run, COUNT_OF(run)));
        for (size_t i = 0; i < COUNT_OF(run); i++)
            run[i] = fmin(run[i], rint(height / 4.0));
        assert_true(vector_is_clipped(run, COUNT_OF(run)));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(they_agree_with_plain_loops_at_every_length),
        cmocka_unit_test(smoothing_leaves_silence_before_a_burst_silent),
        cmocka_unit_test(the_filters_have_the_gains_of_the_textbook),
        cmocka_unit_test(no_filter_moves_anything_earlier_or_takes_a_gap_for_a_step),
        cmocka_unit_test(a_notch_needs_no_time_to_settle_and_keeps_time_in_a_gap),
        cmocka_unit_test(a_bend_is_found_on_any_slope_and_none_on_a_straight_line),
        cmocka_unit_test(a_round_peak_is_not_clipped_however_coarse_the_steps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
