/* The Comedi driver against the stand-in's cards, on a clock that the tests move. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "drivers/timer.h"
#include "support/replace.h"
#include "tests/drivers/standin/standin.h"
#include "tests/unit.h"

static const char *const FAMILIES[] = {"ni_pcimio", "usbdux", "usbduxsigma", "cb_pcidas",
                                       "adv_pci1710"};

static struct wiring wiring;
static struct driver *driver;
static struct card *card;
static struct error error;

static int close_rig(void **state)
{
    (void)state;
    if (driver)
        driver->close(driver);
    driver = NULL;
    return 0;
}

static void begin(const char *name)
{
    close_rig(NULL);
    standin_reset();
    standin_time = 1000 * SECOND;
    card = standin_card(name);
    wiring = (struct wiring){.source = "rig.fs", .device_count = 1, .device_lines = {1}};
    wiring.sample_period = MILLISECOND;
    snprintf(wiring.devices[0], sizeof wiring.devices[0], "/standin/%s", name);
}

static struct connection at(int subdevice, int channel)
{
    return (struct connection){.name = "it",
                               .subdevice = (uint8_t)subdevice,
                               .channel = (uint16_t)channel,
                               .source_line = 7};
}

static struct output_line *add_output(int subdevice, int line)
{
    wiring.outputs[wiring.output_count].at = at(subdevice, line);
    return &wiring.outputs[wiring.output_count++];
}

static struct input_line *add_input(int subdevice, int line)
{
    wiring.inputs[wiring.input_count].at = at(subdevice, line);
    return &wiring.inputs[wiring.input_count++];
}

static struct channel *add_channel(int number)
{
    wiring.channels[wiring.channel_count] = (struct channel){.at = at(0, number), .per_volt = 1};
    return &wiring.channels[wiring.channel_count++];
}

static void open_rig(void)
{
    driver = driver_open(&wiring, 0, &error);
    if (!driver)
        fail_msg("%s", error.text);
}

static void assert_said(const char *words)
{
    if (!strstr(error.text, words))
        fail_msg("\"%s\" lacks \"%s\"", error.text, words);
}

static void assert_refused(const char *words)
{
    assert_null(driver_open(&wiring, 0, &error));
    assert_said(words);
}

static void write_lines(uint64_t on)
{
    assert_true(driver->write_outputs(driver, standin_time, &(struct line_set){{on}}, &error));
}

TEST(outputs_span_devices_and_banks_and_only_changes_are_written)
{
    begin("digital");
    for (int line = 0; line < 60; line++)
        add_output(line < 48 ? line / 24 : 2, line < 48 ? line % 24 : line - 22);
    strcpy(wiring.devices[wiring.device_count++], "/standin/usbdux");
    add_output(2, 3)->at.device = 1;
    open_rig();
    write_lines(1ULL << 0 | 1ULL << 47 | 1ULL << 48 | 1ULL << 59 | 1ULL << 60);
    assert_int_equal(card->latches[0], 1);
    assert_int_equal(card->latches[1], 1 << 23);
    assert_int_equal(card->latches[2], 1ULL << 26 | 1ULL << 37);
    assert_int_equal(standin_card("usbdux")->latches[2], 8);

    card->digital_calls = 0;
    write_lines(1ULL << 47 | 1ULL << 48 | 1ULL << 59 | 1ULL << 60);
    assert_int_equal(card->digital_calls, 1);
    card->gone = true;
    driver->make_safe(driver);
    assert_int_equal(standin_card("usbdux")->latches[2], 0);
}

TEST(an_active_low_line_never_goes_on_while_the_rig_opens)
{
    begin("ni_pcimio");
    add_output(2, 0)->active_low = true;
    add_output(2, 1)->safe_on = true;
    add_output(2, 2);
    open_rig();
    assert_int_equal(card->ever_low[2], 4);
    write_lines(1 | 4);
    assert_int_equal(card->latches[2], 4);
    close_rig(NULL);
    assert_int_equal(card->latches[2], 3);
}

TEST(an_8255_is_safe_after_its_directions_are_set_and_is_not_set_twice)
{
    begin("cb_pcidas");
    add_output(2, 0)->active_low = true;
    add_output(2, 16)->active_low = true;
    add_input(2, 8)->active_low = true;
    add_input(2, 20);
    open_rig();
    assert_int_equal(card->directions[2], 0x0f00ff);
    assert_int_equal(card->latches[2], 0x010001);
    close_rig(NULL);
    card->ever_low[2] = 0;
    open_rig();
    assert_int_equal(card->ever_low[2] & 0x010001, 0);

    struct line_set on;
    assert_true(driver->read_inputs(driver, standin_time, &on, &error));
    assert_int_equal(on.bits[0], 1);
    card->pins[2] = 1 << 8 | 1 << 20;
    assert_true(driver->read_inputs(driver, standin_time, &on, &error));
    assert_int_equal(on.bits[0], 2);
}

TEST(wrong_wiring_is_refused_with_its_line_and_the_remedy)
{
    begin("missing");
    add_output(2, 0);
    assert_refused("rig.fs:1: cannot open /standin/missing: there is no such device");
    begin("forbidden");
    add_output(2, 0);
    assert_refused("group iocard");
    begin("adv_pci1710");
    add_output(2, 0);
    assert_refused("rig.fs:7: it: this needs an output line, but subdevice 2 of "
                   "/standin/adv_pci1710 has digital inputs. Try 3 SUBDEVICE.");
    begin("cb_pcidas");
    add_output(2, 17);
    add_input(2, 19);
    assert_refused("input line 19 and output line 17");
    begin("usbdux");
    add_output(2, 0);
    add_channel(8);
    assert_refused("run from 0 to 7; there is no 8");
    assert_int_equal(card->digital_calls, 0);
    begin("usbdux");
    add_channel(0)->highest = 12;
    assert_refused("Its ranges are -10 to 10, -5 to 5, -1 to 1, 0 to 5 V");
    begin("usbdux");
    add_channel(0)->differential = true;
    assert_refused("Remove DIFFERENTIAL");
}

TEST(a_second_program_is_refused_and_disturbs_nothing)
{
    begin("usbdux");
    add_output(2, 0);
    open_rig();
    write_lines(1);
    assert_refused("is in use");
    assert_int_equal(card->latches[2], 1);
}

TEST(counts_stay_raw_and_carry_the_range_and_the_transducers_calibration)
{
    begin("usbdux");
    struct channel *channel = add_channel(3);
    *channel = (struct channel){channel->at, -2, 4, .per_volt = 2, .at_zero_volts = 1};
    open_rig();
    assert_int_equal(channel->full_scale, 4095);
    assert_true(fabs(channel->offset - -9) < 1e-9);
    assert_true(fabs(channel->offset + 4095 * channel->gain - 11) < 1e-9);
    struct scan scan;
    assert_true(driver->read_scan(driver, standin_time, &scan, &error));
    assert_int_equal(scan.counts[0], standin_signal(card, 3, standin_time));
}

TEST(a_calibration_file_is_used_in_software_or_given_to_the_card)
{
    const char text[] =
        "{driver_name => \"x\", board_name => \"x\", calibrations => [{subdevice => "
        "0, channels => [], ranges => [0,], arefs => [], caldacs => [], "
        "softcal_to_phys => {expansion_origin => 32767, "
        "coefficients => [0.25, 0.0004,],},},],}";
    char path[] = "/tmp/calibration-XXXXXX";
    close(mkstemp(path));
    assert_true(replace_file(path, text, strlen(text), &error));
    begin("ni_pcimio");
    card->calibration_path = path;
    struct channel *channel = add_channel(0);
    open_rig();
    assert_true(fabs(channel->offset + 42767 * channel->gain - 4.25) < 1e-9);
    close_rig(NULL);
    channel->highest = 0.5;
    assert_refused("comedi_soft_calibrate");
    begin("cb_pcidas");
    card->calibration_path = path;
    add_channel(0);
    open_rig();
    assert_int_equal(card->calibrations_applied, 1);
    remove(path);
}

TEST(a_level_starts_and_ends_safe)
{
    begin("usbdux");
    wiring.levels[wiring.level_count++] = (struct level){at(1, 2), 1, 0, 5};
    open_rig();
    assert_int_equal(card->levels[2], 819);
    assert_true(driver->write_level(driver, standin_time, 0, 5, &error));
    assert_int_equal(card->levels[2], 4095);
    driver->make_safe(driver);
    assert_int_equal(card->levels[2], 819);
}

TEST(the_timer_can_be_a_cards_8254)
{
    begin("digital");
    wiring.card_timer = true;
    wiring.timer = at(3, 0);
    open_rig();
    struct timer timer;
    assert_true(timer_start(&timer, 0, 4 * MILLISECOND, driver, &error));
    assert_int_equal(card->modes[1], I8254_MODE3);
    assert_int_equal(card->counts[1], 4080);
    card->counts[2] = 77;
    assert_true(timer_latch(&timer, 0, 2, &error));
    card->counts[2] = 76;
    uint16_t count;
    bool high;
    assert_true(timer_read(&timer, 0, 2, &count, &error) && count == 77);
    assert_true(timer_output(&timer, 0, 2, &high, &error) && high);

    begin("adv_pci1710");
    wiring.card_timer = true;
    wiring.timer = at(4, 0);
    assert_refused("counter 1 does not answer");
}

/* ---- Streaming ---- */

static nanos period;
static struct run {
    int scans, gaps;
    nanos last_time, worst_error; /* against the time that the ramp shows */
    bool failed;
} run;

static void start_streaming(int channels, nanos wanted)
{
    for (int i = 0; i < channels; i++)
        add_channel(i);
    wiring.streaming = true;
    period = wiring.sample_period = wanted;
    open_rig();
    assert_true(driver->start_stream(driver, standin_time, &period, &error));
    run = (struct run){0};
}

static void check_scan(const struct scan *scan)
{
    assert_true(scan->time <= standin_time && scan->time > run.last_time);
    if (run.scans++ > 0)
        run.gaps += llabs(scan->time - run.last_time - period) > period / 10;
    run.last_time = scan->time;
    for (size_t i = 0; i < wiring.channel_count; i++) {
        unsigned channel = wiring.channels[i].at.channel;
        nanos due = scan->time + (nanos)channel * card->command.convert_arg;
        double steps = remainder((double)scan->counts[i] - standin_signal(card, channel, due),
                                 wiring.channels[i].full_scale + 1.0);
        run.worst_error = (nanos)fmax((double)run.worst_error, fabs(steps) * 100 * MICROSECOND);
    }
}

/* Ticks come a millisecond apart, each up to 30 microseconds late. */
static void tick_for(int ms)
{
    for (int i = 0; i < ms && !run.failed; i++) {
        standin_time += MILLISECOND - standin_time % MILLISECOND + i * 7919 % 30000;
        struct scan scan;
        enum stream_result result;
        while ((result = driver->next_scan(driver, standin_time, &scan, &error)) == STREAM_SCAN)
            check_scan(&scan);
        run.failed = result == STREAM_FAILED;
    }
}

TEST(every_family_streams_all_its_channels_at_a_kilohertz)
{
    for (size_t i = 0; i < COUNT_OF(FAMILIES); i++) {
        begin(FAMILIES[i]);
        start_streaming(card->model->parts[0].channels, MILLISECOND);
        tick_for(500);
        assert_int_equal(period, MILLISECOND);
        assert_in_range(run.scans, 497, 501);
        assert_int_equal(run.gaps, 0);
        assert_in_range(run.worst_error, 0, MILLISECOND);
    }
}

TEST(the_period_is_what_the_card_gave)
{
    begin("adv_pci1710");
    start_streaming(6, MILLISECOND);
    assert_int_equal(period, 6 * 166600);
    begin("usbdux");
    start_streaming(2, 3300 * MICROSECOND);
    assert_int_equal(period, 3250 * MICROSECOND);
    begin("ni_pcimio");
    start_streaming(16, 100 * MICROSECOND);
    assert_int_equal(period, 100 * MICROSECOND);
    tick_for(100);
    assert_in_range(run.scans, 990, 1001);
}

TEST(a_rate_or_a_list_that_the_card_lacks_is_refused)
{
    begin("usbdux");
    start_streaming(8, MILLISECOND);
    period = MILLISECOND / 2;
    assert_false(driver->start_stream(driver, standin_time, &period, &error));
    assert_said("cannot scan 8 channels every 0.5 ms; it offers 1 ms");
    period = 2 * MILLISECOND;
    assert_true(driver->start_stream(driver, standin_time, &period, &error));
    close_rig(NULL);
    wiring.sample_period = MILLISECOND / 2;
    assert_refused("it offers 1 ms");

    begin("cb_pcidas");
    wiring.streaming = true;
    add_channel(0);
    add_channel(1)->highest = 1;
    assert_refused("one RANGE");
}

TEST(scattered_channels_stream_on_a_card_that_wants_them_consecutive)
{
    begin("adv_pci1710");
    add_channel(9);
    add_channel(4);
    start_streaming(1, 4 * MILLISECOND);
    tick_for(200);
    assert_int_equal(card->command.chanlist_len, 10);
    assert_in_range(run.scans, 48, 50);
    assert_in_range(run.worst_error, 0, MILLISECOND);
}

TEST(reads_may_split_scans_and_samples)
{
    begin("usbduxsigma");
    card->largest_read = 7;
    start_streaming(3, 4 * MILLISECOND);
    tick_for(400);
    assert_in_range(run.scans, 98, 100);
    assert_in_range(run.worst_error, 0, 2 * MILLISECOND);
}

TEST(a_drifting_card_stays_on_the_hosts_time_axis)
{
    /* Uncorrected, either drift would be 60 ms by the end. */
    for (int sign = -1; sign <= 1; sign += 2)
        for (nanos batch = 0; batch <= 8 * MILLISECOND; batch += 8 * MILLISECOND) {
            begin("cb_pcidas");
            card->drift = sign * 500e-6;
            card->batch = batch;
            start_streaming(2, MILLISECOND);
            tick_for(120000);
            assert_int_equal(run.gaps, 0);
            assert_in_range(run.worst_error, 0, 1100 * MICROSECOND);
        }
}

TEST(a_stall_loses_nothing_and_an_overrun_leaves_one_gap)
{
    begin("ni_pcimio");
    card->buffer_size = 4099;
    start_streaming(16, MILLISECOND);
    tick_for(100);
    standin_time += 100 * MILLISECOND;
    tick_for(100);
    assert_in_range(run.scans, 299, 301);
    assert_int_equal(run.gaps, 0);
    standin_time += 300 * MILLISECOND;
    tick_for(100);
    assert_false(run.failed);
    assert_int_equal(run.gaps, 1);
    assert_in_range(run.scans, 300 + 128 + 95, 300 + 128 + 101);
    assert_in_range(run.worst_error, 0, 1200 * MICROSECOND);
}

TEST(a_card_that_vanishes_or_falls_silent_has_failed)
{
    const char *causes[] = {"No such device", "sent nothing", "overruns"};
    for (size_t fault = 0; fault < COUNT_OF(causes); fault++) {
        begin("usbdux");
        add_output(2, 0);
        start_streaming(2, MILLISECOND);
        tick_for(50);
        card->gone = fault == 0;
        card->silent = fault == 1;
        card->overrun = card->overrun_at_once = fault == 2;
        card->overrun_at = card->bytes_read;
        tick_for(2000);
        assert_true(run.failed);
        assert_said("/standin/usbdux has failed");
        assert_said(causes[fault]);
    }
    card->gone = true;
    assert_false(driver->write_outputs(driver, standin_time, &(struct line_set){{1}}, &error));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(outputs_span_devices_and_banks_and_only_changes_are_written),
        cmocka_unit_test(an_active_low_line_never_goes_on_while_the_rig_opens),
        cmocka_unit_test(an_8255_is_safe_after_its_directions_are_set_and_is_not_set_twice),
        cmocka_unit_test(wrong_wiring_is_refused_with_its_line_and_the_remedy),
        cmocka_unit_test(a_second_program_is_refused_and_disturbs_nothing),
        cmocka_unit_test(counts_stay_raw_and_carry_the_range_and_the_transducers_calibration),
        cmocka_unit_test(a_calibration_file_is_used_in_software_or_given_to_the_card),
        cmocka_unit_test(a_level_starts_and_ends_safe),
        cmocka_unit_test(the_timer_can_be_a_cards_8254),
        cmocka_unit_test(every_family_streams_all_its_channels_at_a_kilohertz),
        cmocka_unit_test(the_period_is_what_the_card_gave),
        cmocka_unit_test(a_rate_or_a_list_that_the_card_lacks_is_refused),
        cmocka_unit_test(scattered_channels_stream_on_a_card_that_wants_them_consecutive),
        cmocka_unit_test(reads_may_split_scans_and_samples),
        cmocka_unit_test(a_drifting_card_stays_on_the_hosts_time_axis),
        cmocka_unit_test(a_stall_loses_nothing_and_an_overrun_leaves_one_gap),
        cmocka_unit_test(a_card_that_vanishes_or_falls_silent_has_failed),
    };
    return cmocka_run_group_tests(tests, NULL, close_rig);
}
