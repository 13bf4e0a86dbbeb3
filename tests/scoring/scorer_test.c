/* The scorer as the recorder uses it, and each rule's error against the simulator's true onsets. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "drivers/sim/rabbit.h"
#include "scoring/scorer.h"
#include "tests/unit.h"

enum { RABBITS = 12, TRIALS = 80, BEFORE_MS = 200, ISI_MS = 500, LENGTH_MS = 1200 };

static struct error error;

struct preparation {
    const char *rule, *setting;
    enum reflex reflex;
    int period_ms;
    double (*measure)(const struct rabbit *rabbit, nanos time);
};

static double in_closure(const struct rabbit *rabbit, nanos time)
{
    return rabbit_position(rabbit, time) / rabbit->ur_mm;
}

/* Noise that grows with the movement: ten times its resting size at 1 mm. */
static double as_emg(const struct rabbit *rabbit, nanos time)
{
    return (1 + 9 * fmax(0, rabbit_position(rabbit, time) - rabbit->rest_mm)) *
           noise_at(~rabbit->seed, time);
}

static struct trial trial_of(const double *samples, size_t count, double period_ms)
{
    return (struct trial){"r",
                          "",
                          1,
                          "",
                          "paired",
                          "",
                          "",
                          "",
                          .end_ms = NAN,
                          .us_ms = ISI_MS,
                          .planned_us_ms = NAN,
                          .signal = {"", "mm", -BEFORE_MS, period_ms, 1, 0, samples, count, 0}};
}

static struct trial run_trial(const struct preparation *how, struct rabbit *rabbit, nanos start)
{
    static double samples[LENGTH_MS];
    size_t count = 0;
    for (int ms = -BEFORE_MS; ms < LENGTH_MS - BEFORE_MS; ms++) {
        nanos now = start + ms * MILLISECOND;
        if (ms == 0)
            rabbit_cs_on(rabbit, now, 0);
        if (ms == ISI_MS)
            rabbit_us(rabbit, now, how->reflex, 1);
        if (ms == ISI_MS + 50)
            rabbit_cs_off(rabbit, now, 0);
        if (ms % how->period_ms == 0)
            samples[count++] = how->measure(rabbit, now);
    }
    return trial_of(samples, count, how->period_ms);
}

struct accuracy {
    double errors[RABBITS * TRIALS]; /* of the onsets of the CRs that were found */
    size_t found, true_crs, false_crs, others;
};

static void score_rabbit(const struct preparation *how, struct scorer *scorer, uint64_t seed,
                         struct accuracy *accuracy)
{
    struct rabbit *rabbit = test_malloc(sizeof *rabbit);
    rabbit_start(rabbit, seed);
    for (int number = 1; number <= TRIALS; number++) {
        nanos start = number * (60 * SECOND + 137 * MILLISECOND);
        const struct trial trial = run_trial(how, rabbit, start);
        struct score score;
        struct movement truth;
        assert_true(scorer_score(scorer, &trial, &score, &error));
        bool moved = rabbit_first_movement(rabbit, start, start + ISI_MS * MILLISECOND, &truth);
        if (!score_counts(&score) || (moved && truth.cause != CAUSE_CR))
            continue;
        bool is_cr = score.measures[MEASURE_CR] == 1;
        accuracy->true_crs += moved;
        accuracy->others += !moved;
        accuracy->false_crs += is_cr && !moved;
        if (is_cr && moved)
            accuracy->errors[accuracy->found++] = score.onset_ms - to_ms(truth.onset - start);
    }
    test_free(rabbit);
}

static int compare(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Prints a row of the table in docs/scoring.md. */
static void check_accuracy(struct preparation how, double latest_median_ms)
{
    struct scorer *scorer = scorer_open(
        how.rule, NULL, &(struct settings){{how.setting}, how.setting != NULL, 0}, &error);
    static struct accuracy accuracy;
    accuracy = (struct accuracy){.found = 0};
    assert_non_null(scorer);
    for (uint64_t seed = 1; seed <= RABBITS; seed++)
        score_rabbit(&how, scorer, seed, &accuracy);
    scorer_close(scorer);
    qsort(accuracy.errors, accuracy.found, sizeof *accuracy.errors, compare);
    double median = accuracy.errors[accuracy.found / 2];
    printf("| `%s` | %zu of %zu | %zu of %zu | %+.0f ms | %+.0f to %+.0f ms |\n", how.rule,
           accuracy.found, accuracy.true_crs, accuracy.false_crs, accuracy.others, median,
           accuracy.errors[accuracy.found / 20], accuracy.errors[accuracy.found * 19 / 20]);
    assert_true(accuracy.true_crs > 300 && accuracy.others > 100);
    assert_true(accuracy.found >= accuracy.true_crs * 9 / 10 &&
                accuracy.false_crs <= accuracy.others / 20);
    assert_true(median >= 0 && median <= latest_median_ms);
}

TEST(nm_finds_the_true_onsets)
{
    check_accuracy((struct preparation){"nm", NULL, REFLEX_BLINK, 4, rabbit_position}, 30);
}

TEST(eyelid_finds_the_true_onsets)
{
    check_accuracy((struct preparation){"eyelid", NULL, REFLEX_BLINK, 5, in_closure}, 40);
}

TEST(jaw_finds_the_true_onsets)
{
    check_accuracy((struct preparation){"jaw", NULL, REFLEX_JAW, 4, rabbit_position}, 40);
}

TEST(emg_finds_the_true_onsets)
{
    check_accuracy((struct preparation){"emg", NULL, REFLEX_BLINK, 1, as_emg}, 60);
}

TEST(a_rule_that_fails_on_one_trial_scores_the_next)
{
    static const char rule[] =
        ": SCORE  TRIAL-NUMBER CASE  1 OF BEGIN AGAIN ENDOF  2 OF 0 @ ENDOF  3 OF 7 1.0 ENDOF\n"
        "4 OF -0.5 ENDOF  25.0 ENDCASE ;";
    static const char *const causes[] = {"endless loop", "own.fs:1", "one float", "gave -0.5"};
    struct scorer *scorer = scorer_open("own.fs", rule, NULL, &error);
    assert_string_equal(scorer_source(scorer), rule);
    struct score score;
    for (size_t i = 0; i < COUNT_OF(causes); i++) {
        struct trial trial = trial_of(NULL, 0, NAN);
        trial.number = (int64_t)i + 1;
        assert_false(scorer_score(scorer, &trial, &score, &error));
        assert_non_null(strstr(error.text, causes[i]));
        trial.number = 5;
        assert_true(scorer_score(scorer, &trial, &score, &error) && score.onset_ms == 25);
    }
    scorer_close(scorer);
}

TEST(a_stored_rule_cannot_reach_files)
{
    scorer_close(
        scorer_open("own.fs", "S\" made\" W/O CREATE-FILE 2DROP : SCORE 1.0 ;", NULL, &error));
    assert_null(fopen("made", "re"));
}

TEST(at_the_rig_a_survey_covers_the_trials_so_far)
{
    struct scorer *scorer =
        scorer_open("eyelid", NULL, &(struct settings){{"NORMALIZE=1"}, 1, 0}, &error);
    const double heights[] = {10, 30, 50}, medians[] = {10, 20, 30};
    for (size_t i = 0; i < COUNT_OF(heights); i++) {
        const double samples[] = {0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, heights[i]};
        struct trial trial = trial_of(samples, COUNT_OF(samples), 50);
        struct score score;
        assert_true(scorer_score(scorer, &trial, &score, &error));
        assert_true(fabs(score.measures[MEASURE_UR_AMPLITUDE] - heights[i] / medians[i]) < 1e-12);
        trial.flags = TRIAL_INTERRUPTED;
        assert_true(scorer_score(scorer, &trial, &score, &error) && score.status == SCORE_EXCLUDED);
    }
    scorer_close(scorer);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nm_finds_the_true_onsets),
        cmocka_unit_test(eyelid_finds_the_true_onsets),
        cmocka_unit_test(jaw_finds_the_true_onsets),
        cmocka_unit_test(emg_finds_the_true_onsets),
        cmocka_unit_test(a_rule_that_fails_on_one_trial_scores_the_next),
        cmocka_unit_test(a_stored_rule_cannot_reach_files),
        cmocka_unit_test(at_the_rig_a_survey_covers_the_trials_so_far),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
