/* The vector functions against plain loops, on random runs with ties and gaps. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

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

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(they_agree_with_plain_loops_at_every_length),
        cmocka_unit_test(smoothing_leaves_silence_before_a_burst_silent),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
