#include <math.h>
#include <string.h>

#include "recorder/assembly.h"
#include "tests/unit.h"

enum { TONE, SHOCK_1, SHOCK_2 };
static const nanos ORIGIN = 10 * SECOND;

static struct wiring wiring = {
    .late = MILLISECOND,
    .output_count = 3,
    .outputs = {{.at = {"tone", .chamber = ALL_CHAMBERS}, .role = ROLE_CS},
                {.at = {"shock", .chamber = 0}, .role = ROLE_US},
                {.at = {"shock", .chamber = 1}, .role = ROLE_US}},
    .channel_count = 2,
    .channels = {{.at.chamber = 0, .gain = 1, .full_scale = 255},
                 {.at.chamber = 1, .gain = 1, .full_scale = 255}},
};
static const struct roster roster = {2, {{.name = "a"}, {.name = "b"}}};
static struct assembly assembly;

static nanos ms(double time)
{
    return ORIGIN + llround(time * MILLISECOND);
}

static void add(unsigned kind, const void *body, size_t size)
{
    static struct record record;
    record.kind = (uint16_t)kind;
    record.size = (uint16_t)size;
    memcpy(record.body, body, size);
    assembly_add(&assembly, &record);
}

static void scan(double time, uint32_t a, uint32_t b)
{
    add(RECORD_SCAN, &(struct scan){ms(time), 0, wiring.channels[0].source, {a, b}},
        offsetof(struct scan, counts) + 8);
}

static void edge(uint16_t line, bool on, double planned, double actual)
{
    add(RECORD_OUTPUT,
        &(struct edge_record){ms(actual), ms(planned), line, on, true, .fate = EDGE_GIVEN},
        sizeof(struct edge_record));
}

static const struct trial *finish(size_t chamber)
{
    const struct sweep_record sweep = {ms(-8), ms(12), 4 * MILLISECOND, false};
    assert_int_equal(assembly_finish(&assembly, &sweep, &roster, 0), 3);
    return &assembly.shares[chamber].trial;
}

static int begin(void **state)
{
    (void)state;
    wiring.channels[0].source = wiring.channels[1].source = POLLED;
    assembly_init(&assembly, &wiring, 0);
    assembly_begin(&assembly, &(struct trial_begin_record){ORIGIN, 1, 3, {1, 1}, "paired"});
    return 0;
}

static int end(void **state)
{
    (void)state;
    assembly_free(&assembly);
    return 0;
}

TEST(a_missed_scan_is_a_gap_in_every_channel_alike)
{
    scan(-8, 1, 11);
    scan(-4, 2, 12);
    scan(4, 4, 255);
    for (size_t chamber = 0; chamber < 2; chamber++) {
        const struct trial *trial = finish(chamber);
        assert_int_equal(trial->signal.count, 5);
        assert_true(trial->signal.raw[1] == (chamber ? 12 : 2) && isnan(trial->signal.raw[2]) &&
                    isnan(trial->signal.raw[4]));
        assert_int_equal(trial->flags, chamber ? TRIAL_GAP | TRIAL_CLIPPED : TRIAL_GAP);
    }
}

TEST(a_card_keeps_its_own_phase_and_period)
{
    wiring.channels[0].source = wiring.channels[1].source = 1;
    for (int i = 0; i < 5; i++)
        scan(-6.5 + i * 4.002, 9, 9);
    const struct trial *trial = finish(0);
    assert_int_equal(trial->signal.count, 5);
    assert_int_equal(trial->flags, 0);
    assert_true(fabs(trial->signal.first_ms + 6.5) < 1e-9 &&
                fabs(trial->signal.period_ms - 4.002) < 1e-9);
}

TEST(each_subject_has_what_was_really_delivered)
{
    for (int i = 0; i < 5; i++)
        scan(-8 + i * 4, 9, 9);
    edge(TONE, true, 0, 0.02);
    edge(SHOCK_2, true, 4, 7);
    edge(SHOCK_2, false, 8, 8);
    edge(TONE, false, 8, 8);
    add(RECORD_TRIAL_MARK, &(struct trial_mark_record){3, 0, ms(4)},
        sizeof(struct trial_mark_record));

    const struct trial *spared = finish(0), *shocked = finish(1);
    assert_true(spared->cs_ms == 0 && isnan(spared->us_ms) && spared->planned_us_ms == 4);
    assert_int_equal(spared->flags, 0);
    assert_true(shocked->us_ms == 7 && shocked->late_ms == 3);
    assert_int_equal(shocked->flags, TRIAL_LATE);
    assert_string_equal(shocked->delivered, "[{\"line\":\"tone\",\"on_ms\":0,\"off_ms\":8},"
                                            "{\"line\":\"shock\",\"on_ms\":7,\"off_ms\":8}]");
}

TEST(a_stimulus_may_reach_beyond_either_end_of_its_trial)
{
    edge(TONE, true, -20, -20);
    assembly_begin(&assembly, &(struct trial_begin_record){ORIGIN, 1, 3, {2, 2}, "paired"});
    edge(TONE, false, 4, 4);
    edge(SHOCK_1, true, 8, 8);
    const struct trial *trial = finish(0);
    assert_true(isnan(trial->cs_ms) && trial->us_ms == 8);
    assert_string_equal(trial->delivered,
                        "[{\"line\":\"tone\",\"on_ms\":null,\"off_ms\":4,\"already_on\":true},"
                        "{\"line\":\"shock\",\"on_ms\":8,\"off_ms\":null,\"still_on\":true}]");

    assembly_begin(&assembly, &(struct trial_begin_record){ORIGIN, 1, 3, {3, 3}, "blank"});
    assert_string_equal(finish(0)->delivered, "[{\"line\":\"shock\",\"on_ms\":null,\"off_ms\":null,"
                                              "\"already_on\":true,\"still_on\":true}]");
    assert_string_equal(finish(1)->delivered, "[]");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(a_missed_scan_is_a_gap_in_every_channel_alike, begin, end),
        cmocka_unit_test_setup_teardown(a_card_keeps_its_own_phase_and_period, begin, end),
        cmocka_unit_test_setup_teardown(each_subject_has_what_was_really_delivered, begin, end),
        cmocka_unit_test_setup_teardown(a_stimulus_may_reach_beyond_either_end_of_its_trial, begin,
                                        end),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
