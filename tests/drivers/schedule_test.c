/* A speaker's edges on its frames. The sound is a steady height, and a frame lasts a millisecond.
 */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "drivers/sound/schedule.h"

enum { BLOCK = 10, FRAMES = 200 };

static struct wiring wiring;
static struct schedule schedule;
static float frames[FRAMES][2];

/* Full scale is 100 dB, so the sound's own 80 dB is a height of 0.1. */
static int set_up(UNUSED void **state)
{
    const struct timbre timbre = {CLICK_HZ, CLICK_HZ, 0};
    struct error error;
    wiring = (struct wiring){
        .device_count = 1, .output_count = 1, .sound_count = 1, .meter_reading_count = 1};
    wiring.devices[0].speaker = (struct speaker_settings){1000, .loudest = 106};
    wiring.outputs[0].sound = 1;
    wiring.sounds[0] = (struct sound){
        0, SOUND_CLICKS, timbre, 80, 1, .pitch_level = FIXED, .loudness_level = FIXED};
    wiring.meter_readings[0] = (struct meter_reading){0, 0, timbre, 100};
    memset(&schedule, 0, sizeof schedule);
    memset(frames, 0, sizeof frames);
    schedule.wiring = &wiring;
    schedule.rate = 1000;
    schedule.sides = 2;
    schedule.longest_lag = 30 * MILLISECOND;
    schedule.mode = SCHEDULE_ARMED;
    schedule_break(&schedule);
    return !players_open(schedule.players, &wiring, 0, 1000, 1, &error);
}

static uint64_t order(bool on, nanos ms)
{
    return schedule_order(&schedule, 0, on, ms == NEVER ? NEVER : ms * MILLISECOND,
                          (struct tuning){0, on ? 80 : 0});
}

static bool render_until(int64_t ms)
{
    bool fits = true;
    while (schedule.frame < ms)
        fits &=
            schedule_render(&schedule, schedule.frame * MILLISECOND, frames[schedule.frame], BLOCK);
    return fits;
}

/* The frames at which the sound comes and goes. */
static void assert_edges(const char *wanted)
{
    char found[200] = "";
    render_until(FRAMES);
    for (int i = 0; i < FRAMES; i++)
        if ((frames[i][0] != 0) != (i > 0 && frames[i - 1][0] != 0))
            snprintf(found + strlen(found), 8, "%s%d", found[0] ? " " : "", i);
    assert_string_equal(found, wanted);
}

static void assert_receipt(uint64_t number, unsigned kind, nanos ms)
{
    assert_int_equal(schedule_receipt(&schedule, number).kind, kind);
    assert_int_equal(schedule_receipt(&schedule, number).time,
                     ms == NEVER ? NEVER : ms * MILLISECOND);
}

static void edges_fall_on_their_frames_even_within_one_block(UNUSED void **state)
{
    uint64_t first = order(true, 13);
    order(false, 15);
    order(true, 17);
    order(false, 64);
    assert_receipt(first, RECEIPT_AWAITED, NEVER);
    assert_edges("13 15 17 64");
    assert_receipt(first, RECEIPT_MADE, 13);
    assert_float_equal(frames[13][0], 0.1, 1e-6);
}

static void a_late_train_keeps_its_rhythm_until_a_long_gap(UNUSED void **state)
{
    render_until(20);
    uint64_t first = order(true, 2);
    for (int ms = 7; ms <= 17; ms += 5)
        order(ms == 12, ms);
    order(true, 90);
    order(false, 95);
    assert_edges("20 25 30 35 90 95");
    assert_receipt(first, RECEIPT_MADE, 20);
}

static void only_what_has_not_been_rendered_can_be_withdrawn(UNUSED void **state)
{
    uint64_t on = order(true, 5), off = order(false, 50);
    render_until(10);
    schedule_withdraw(&schedule, 0, on);
    uint64_t back = order(false, NEVER), again = order(false, NEVER);
    assert_edges("5 10");
    assert_receipt(on, RECEIPT_MADE, 5);
    assert_receipt(off, RECEIPT_DROPPED, NEVER);
    assert_receipt(back, RECEIPT_MADE, 10);
    assert_receipt(again, RECEIPT_NEEDLESS, 10);
}

static void it_holds_the_limit_on_time_by_itself(UNUSED void **state)
{
    wiring.outputs[0].longest_on = 42 * MILLISECOND;
    order(true, 5);
    uint64_t off = order(false, 150);
    assert_edges("5 47");
    assert_receipt(off, RECEIPT_NEEDLESS, 47);
}

static void it_holds_the_limit_on_level_by_itself_and_tells_of_clipping(UNUSED void **state)
{
    schedule_order(&schedule, 0, true, 0, (struct tuning){0, 120});
    assert_false(render_until(10));
    assert_float_equal(frames[0][0], 1, 0);
    wiring.devices[0].speaker.loudest = 94;
    schedule_order(&schedule, 0, true, 0, (struct tuning){0, 121});
    assert_true(render_until(20));
    assert_float_equal(frames[19][0], 0.5012, 1e-4);
}

static void a_trip_ends_the_stimulus_and_drops_those_to_come(UNUSED void **state)
{
    order(true, 5);
    uint64_t off = order(false, 60), next = order(true, 70);
    render_until(20);
    schedule.mode = SCHEDULE_SAFE;
    render_until(30);
    schedule.mode = SCHEDULE_ARMED;
    assert_edges("5 20");
    assert_receipt(off, RECEIPT_NEEDLESS, 20);
    assert_receipt(next, RECEIPT_DROPPED, NEVER);
}

static void a_background_starts_by_itself_and_comes_back_at_a_trip(UNUSED void **state)
{
    wiring.outputs[0].safe_on = true;
    order(false, 33);
    render_until(50);
    schedule.mode = SCHEDULE_SAFE;
    render_until(90);
    schedule.mode = SCHEDULE_SILENT;
    assert_edges("0 33 50 90");
}

static void a_sound_whose_end_is_withdrawn_goes_on_as_it_began(UNUSED void **state)
{
    schedule_order(&schedule, 0, true, 5 * MILLISECOND, (struct tuning){0, 60});
    schedule_withdraw(&schedule, 0, order(false, 50));
    uint64_t back = schedule_order(&schedule, 0, true, NEVER, LAST_TUNING);
    assert_edges("5");
    assert_receipt(back, RECEIPT_NEEDLESS, 5);
    assert_float_equal(frames[99][0], 0.01, 1e-6);
}

static void a_late_sound_is_followed_by_its_whole_rest(UNUSED void **state)
{
    wiring.outputs[0].shortest_off = 60 * MILLISECOND;
    render_until(20);
    order(true, 0);
    order(false, 10);
    order(true, 70);
    order(false, 80);
    assert_edges("20 30 90 100");
}

static void orders_are_refused_rather_than_overwritten(UNUSED void **state)
{
    order(true, 100);
    for (int i = 2; i < SOUND_ORDERS; i++)
        assert_int_equal(order(false, 110), i);
    assert_int_equal(order(true, 120), 0);
    assert_edges("100 110");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(edges_fall_on_their_frames_even_within_one_block, set_up),
        cmocka_unit_test_setup(a_late_train_keeps_its_rhythm_until_a_long_gap, set_up),
        cmocka_unit_test_setup(only_what_has_not_been_rendered_can_be_withdrawn, set_up),
        cmocka_unit_test_setup(it_holds_the_limit_on_time_by_itself, set_up),
        cmocka_unit_test_setup(it_holds_the_limit_on_level_by_itself_and_tells_of_clipping, set_up),
        cmocka_unit_test_setup(a_trip_ends_the_stimulus_and_drops_those_to_come, set_up),
        cmocka_unit_test_setup(a_background_starts_by_itself_and_comes_back_at_a_trip, set_up),
        cmocka_unit_test_setup(a_sound_whose_end_is_withdrawn_goes_on_as_it_began, set_up),
        cmocka_unit_test_setup(a_late_sound_is_followed_by_its_whole_rest, set_up),
        cmocka_unit_test_setup(orders_are_refused_rather_than_overwritten, set_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
