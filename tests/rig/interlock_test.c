#include "rig/interlock.h"
#include "tests/unit.h"

enum { SHOCK, LAMP, VALVE };

static const struct wiring wiring = {
    .late = MILLISECOND,
    .output_count = 3,
    .outputs = {[SHOCK] = {.longest_on = 100 * MILLISECOND, .shortest_off = SECOND},
                [VALVE] = {.safe_on = true, .longest_on = 50 * MILLISECOND}},
};

static struct interlock lock;

static struct interlock_result at(int ms)
{
    return interlock_apply(&lock, ms * MILLISECOND, ms * MILLISECOND);
}

static struct interlock_result ask(int ms, size_t line, bool on)
{
    interlock_ask(&lock, line, on, ms * MILLISECOND);
    return at(ms);
}

static int start(void **state)
{
    (void)state;
    interlock_init(&lock, &wiring);
    return 0;
}

TEST(lines_start_safe)
{
    assert_int_equal(lock.on.bits[0], 1 << VALVE);
    assert_true(interlock_deadline(&lock) == NEVER);
}

TEST(a_line_is_cut_off_at_its_limit)
{
    ask(10, SHOCK, true);
    assert_int_equal(interlock_deadline(&lock), 110 * MILLISECOND);
    assert_int_equal(at(109).changed.bits[0], 0);
    assert_int_equal(at(110).cut_off.bits[0], 1 << SHOCK);
    assert_false(line_is_on(&lock.on, SHOCK));
}

TEST(a_pulse_of_exactly_the_limit_passes_despite_jitter)
{
    ask(0, SHOCK, true);
    interlock_ask(&lock, SHOCK, false, 100 * MILLISECOND);
    struct interlock_result result =
        interlock_apply(&lock, 100 * MILLISECOND, 100 * MILLISECOND + 40 * MICROSECOND);
    assert_int_equal(result.changed.bits[0], 1 << SHOCK);
    assert_int_equal(result.cut_off.bits[0], 0);
}

TEST(asking_again_neither_prolongs_nor_restarts)
{
    for (int ms = 0; ms < 3000; ms++) {
        ask(ms, SHOCK, true);
        assert_int_equal(line_is_on(&lock.on, SHOCK), ms < 100);
    }
}

TEST(off_and_on_within_one_pass_does_not_reset_the_limit)
{
    ask(0, SHOCK, true);
    interlock_ask(&lock, SHOCK, false, 90 * MILLISECOND);
    ask(90, SHOCK, true);
    assert_int_equal(at(100).cut_off.bits[0], 1 << SHOCK);
}

TEST(a_line_that_has_not_rested_is_refused_not_delayed)
{
    ask(0, SHOCK, true);
    ask(50, SHOCK, false);
    assert_int_equal(ask(1049, SHOCK, true).refused.bits[0], 1 << SHOCK);
    assert_int_equal(ask(1100, SHOCK, true).changed.bits[0], 0);
    ask(1200, SHOCK, false);
    assert_int_equal(ask(1200, SHOCK, true).changed.bits[0], 1 << SHOCK);
}

TEST(limits_hold_in_actual_time_when_the_loop_is_behind)
{
    ask(0, SHOCK, true);
    assert_int_equal(interlock_apply(&lock, 20 * MILLISECOND, 102 * MILLISECOND).cut_off.bits[0],
                     1 << SHOCK);
    start(NULL);
    ask(0, SHOCK, true);
    interlock_ask(&lock, SHOCK, false, 50 * MILLISECOND);
    interlock_apply(&lock, 50 * MILLISECOND, 80 * MILLISECOND);
    assert_int_equal(ask(1050, SHOCK, true).refused.bits[0], 1 << SHOCK);
}

TEST(a_line_whose_safe_level_is_on_is_limited_while_off)
{
    ask(0, VALVE, false);
    ask(0, LAMP, true);
    assert_int_equal(at(50).cut_off.bits[0], 1 << VALVE);
    assert_int_equal(lock.on.bits[0], 1 << VALVE | 1 << LAMP);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(lines_start_safe, start),
        cmocka_unit_test_setup(a_line_is_cut_off_at_its_limit, start),
        cmocka_unit_test_setup(a_pulse_of_exactly_the_limit_passes_despite_jitter, start),
        cmocka_unit_test_setup(asking_again_neither_prolongs_nor_restarts, start),
        cmocka_unit_test_setup(off_and_on_within_one_pass_does_not_reset_the_limit, start),
        cmocka_unit_test_setup(a_line_that_has_not_rested_is_refused_not_delayed, start),
        cmocka_unit_test_setup(limits_hold_in_actual_time_when_the_loop_is_behind, start),
        cmocka_unit_test_setup(a_line_whose_safe_level_is_on_is_limited_while_off, start),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
