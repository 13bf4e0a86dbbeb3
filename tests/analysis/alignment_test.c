/* Matching pulses, on seeded clocks whose true relation is known. */
#include <math.h>
#include <stdlib.h>

#include "analysis/alignment.h"
#include "support/random.h"
#include "tests/unit.h"

enum { SEEDS = 200, MOST = 400 };

static struct pulse_times draw_pulses(struct random *random, double *items)
{
    struct pulse_times times = {items, 40 + random_below(random, MOST - 40)};
    for (size_t i = 0; i < times.count; i++)
        items[i] = (i ? items[i - 1] : 0) + random_between(random, 500, 9500);
    return times;
}

/* Its rate is up to 1% out, and wanders by a further 20 ms in 20 minutes. */
static double other_clock(double ms, double drift, double unit)
{
    return (777000 + ms * (1 + drift) + 20 * sin(ms / 200000)) * unit;
}

TEST(any_unit_drift_jitter_and_loss_is_followed)
{
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        struct random random = random_stream(seed, 0);
        double own[MOST], other[MOST];
        const struct pulse_times ours = draw_pulses(&random, own);
        struct pulse_times theirs = {other, 0};
        double drift = random_between(&random, -0.01, 0.01),
               unit = pow(10, random_between(&random, -3, 3));
        double jitter = seed % 2 ? 33 : 1;
        for (size_t i = ours.count / 8; i < ours.count - ours.count / 8; i++)
            if (random_fraction(&random) > 0.1)
                other[theirs.count++] =
                    other_clock(own[i] + random_between(&random, 0, jitter), drift, unit);
        struct alignment alignment;
        assert_true(align_pulses(&ours, &theirs, &alignment));
        assert_int_equal(alignment.count, theirs.count);
        for (size_t i = ours.count / 4; i < ours.count - ours.count / 4; i++)
            assert_true(fabs(aligned_time(&alignment, own[i] + 250) -
                             other_clock(own[i] + 250, drift, unit)) <=
                        (jitter + 0.5) * 1.01 * unit);
        free(alignment.pairs);
    }
}

TEST(the_pulses_of_another_session_never_match)
{
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        struct random random = random_stream(seed, 1);
        double own[MOST], other[MOST];
        const struct pulse_times ours = draw_pulses(&random, own);
        struct pulse_times theirs = draw_pulses(&random, other);
        theirs.count = seed % 2 ? theirs.count : FEWEST_MATCHED_PULSES + seed % 16;
        assert_false(align_pulses(&ours, &theirs, &(struct alignment){0}));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_unit_drift_jitter_and_loss_is_followed),
        cmocka_unit_test(the_pulses_of_another_session_never_match),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
