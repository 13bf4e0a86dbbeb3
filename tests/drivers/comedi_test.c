/* The Comedi driver against the stand-in's cards, on a clock that the tests move. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "drivers/comedi/driver.h"
#include "drivers/device_list.h"
#include "drivers/timer.h"
#include "support/replace.h"
#include "tests/drivers/standin/standin.h"
#include "tests/unit.h"

static const char *const FAMILIES[] = {"ni_pcimio", "usbdux", "usbduxsigma", "cb_pcidas",
                                       "adv_pci1710"};

static struct wiring wiring;
static struct device_list devices;
static struct device *driver; /* the first */
static struct card *card;
static struct error error;

static int close_rig(void **state)
{
    (void)state;
    device_list_close(&devices);
    return 0;
}

static void add_device(const char *name, uint32_t source_line)
{
    struct wired_device *device = &wiring.devices[wiring.device_count++];
    *device = (struct wired_device){.kind = &comedi_kind, .source_line = source_line};
    snprintf(device->path, sizeof device->path, "/standin/%s", name);
}

static void begin(const char *name)
{
    close_rig(NULL);
    standin_reset();
    standin_time = 1000 * SECOND;
    card = standin_card(name);
    wiring = (struct wiring){.source = "rig.fs", .sample_period = MILLISECOND};
    add_device(name, 1);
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
    if (!device_list_open(&devices, &wiring, 0, &error))
        fail_msg("%s", error.text);
    driver = devices.items[0];
}

static void assert_said(const char *words)
{
    if (!strstr(error.text, words))
        fail_msg("\"%s\" lacks \"%s\"", error.text, words);
}

static void assert_refused(const char *words)
{
    struct device_list refused;
    assert_false(device_list_open(&refused, &wiring, 0, &error));
    assert_said(words);
}

static void assert_warned(const char *words)
{
    if (strncmp(wiring.notes, "Warning: ", 9) != 0 || !strstr(wiring.notes, words))
        fail_msg("\"%s\" lacks \"%s\"", wiring.notes, words);
}

static void write_lines(uint64_t on)
{
    FOR_EACH_DEVICE (i, &devices)
        assert_true(devices.items[i]->write_outputs(devices.items[i], standin_time,
                                                    &(struct line_set){{on}}, &error));
}

TEST(outputs_span_devices_and_banks_and_only_changes_are_written)
{
    begin("digital");
    for (int line = 0; line < 60; line++)
        add_output(line < 48 ? line / 24 : 2, line < 48 ? line % 24 : line - 22);
    add_device("usbdux", 1);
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
    close_rig(NULL);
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

    struct line_set on = {0};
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

TEST(a_polled_channel_does_not_leak_into_the_next)
{
    for (size_t i = 0; i < COUNT_OF(FAMILIES); i++) {
        begin(FAMILIES[i]);
        add_channel(7);
        add_channel(1);
        open_rig();
        struct scan scan;
        assert_true(driver->read_scan(driver, standin_time, &scan, &error));
        assert_int_equal(scan.counts[0], standin_signal(card, 7, standin_time));
        assert_int_equal(scan.counts[1], standin_signal(card, 1, standin_time));
        if (strstr(FAMILIES[i], "usb"))
            assert_int_equal(card->analog_calls, 2);
    }
}

/* ---- Calibration ---- */

#define CALIBRATION(settings)                                                                      \
    "{driver_name => \"x\", board_name => \"x\", calibrations => [" settings "],}"
#define TRIMS(subdevice, channels, ranges, arefs, trimmer, value)                                  \
    "{subdevice => " subdevice ", channels => [" channels "], ranges => [" ranges                  \
    "], arefs => [" arefs "], caldacs => [{subdevice => 4, channel => " trimmer                    \
    ", value => " value ",},],},"

static char calibration_path[] = "/tmp/calibration-XXXXXX";

static void begin_calibrated(const char *name, const char *text)
{
    begin(name);
    assert_true(replace_file(calibration_path, text, strlen(text), &error));
    card->calibration_path = calibration_path;
}

TEST(a_software_calibration_gives_the_volts)
{
    begin_calibrated(
        "ni_pcimio",
        CALIBRATION(
            "{subdevice => 0, channels => [], ranges => [0,], arefs => [], caldacs => [], "
            "softcal_to_phys => {expansion_origin => 32767, coefficients => [0.25, 0.0004,],},},"));
    struct channel *channel = add_channel(0);
    open_rig();
    assert_true(fabs(channel->offset + 42767 * channel->gain - 4.25) < 1e-9);
    assert_string_equal(wiring.notes, "");
    close_rig(NULL);
    channel->highest = 0.5;
    assert_refused("comedi_soft_calibrate");
}

/* The second channel differs from the first in its number, its range and its reference. */
static void wire_unlike_channels(const char *calibration)
{
    begin_calibrated("cb_pcidas", calibration);
    add_channel(0);
    *add_channel(1) = (struct channel){at(0, 1), .highest = 1, .differential = true};
}

TEST(one_channels_hardware_calibration_may_not_undo_anothers)
{
    const char *const clashes[] = {
        CALIBRATION(TRIMS("0", "", "0,", "", "1", "100") TRIMS("0", "", "2,", "", "1", "140")),
        CALIBRATION(TRIMS("0", "0,", "", "", "1", "100") TRIMS("0", "1,", "", "", "1", "140")),
        CALIBRATION(TRIMS("0", "", "", "", "1", "100") TRIMS("0", "", "", "2,", "1", "140"))};
    for (size_t i = 0; i < COUNT_OF(clashes); i++) {
        wire_unlike_channels(clashes[i]);
        assert_refused("one calibration at a time");
        assert_int_equal(card->calibrations_applied, 0);
    }
    const char *const harmless[] = {
        CALIBRATION(TRIMS("0", "", "0,", "", "1", "100") TRIMS("0", "", "2,", "", "1", "100")),
        CALIBRATION(TRIMS("0", "", "0,", "", "1", "100") TRIMS("0", "", "2,", "", "2", "140")),
        CALIBRATION(TRIMS("0", "", "0,", "", "1", "100") TRIMS("0", "", "", "", "1", "140")),
        CALIBRATION(TRIMS("0", "", "", "", "1", "100") TRIMS("1", "", "", "", "1", "140"))};
    for (size_t i = 0; i < COUNT_OF(harmless); i++) {
        wire_unlike_channels(harmless[i]);
        open_rig();
        assert_int_equal(card->calibrations_applied, 2);
        assert_string_equal(wiring.notes, "");
    }
}

TEST(a_calibration_that_is_missing_damaged_or_incomplete_is_said)
{
    const char *const remedies[][2] = {{"ni_pcimio", "comedi_soft_calibrate -f /standin/ni_pcimio"},
                                       {"cb_pcidas", "comedi_calibrate -f /standin/cb_pcidas"}};
    for (size_t i = 0; i < COUNT_OF(remedies); i++) {
        begin(remedies[i][0]);
        add_output(2, 0);
        open_rig();
        assert_string_equal(wiring.notes, "");
        close_rig(NULL);
        add_channel(0);
        add_channel(1);
        open_rig();
        assert_warned(remedies[i][1]);
        assert_string_equal(strchr(wiring.notes, '\n'), "\n");
    }
    begin_calibrated("cb_pcidas", "{driver_name => ");
    add_channel(0);
    open_rig();
    assert_warned(calibration_path);
    wire_unlike_channels(CALIBRATION(TRIMS("0", "", "0,", "", "1", "100")));
    open_rig();
    assert_warned("leaves out");
    begin("usbdux");
    add_channel(0);
    open_rig();
    assert_string_equal(wiring.notes, "");
}

/* ---- Which card is which ---- */

static void wire_twins(void)
{
    begin("ni_pcimio");
    add_device("ni_pcimio_twin", 9);
    add_output(2, 0);
    add_output(2, 0)->at.device = 1;
}

TEST(like_cards_that_are_not_pinned_get_a_warning)
{
    wire_twins();
    open_rig();
    assert_warned("BUS-PATH 0000:03:00.0");
    assert_warned("BUS-PATH 0000:03:01.0");
    wire_twins();
    strcpy(wiring.devices[0].bus_path, "0000:03:00.0");
    strcpy(wiring.devices[1].bus_path, "0000:03:01.0");
    open_rig();
    assert_string_equal(wiring.notes, "");
}

TEST(a_swap_is_refused_before_any_line_moves)
{
    wire_twins();
    struct card *twin = standin_card("ni_pcimio_twin");
    strcpy(wiring.devices[1].bus_path, "0000:03:01.0");
    card->place = twin->model->place;
    twin->place = card->model->place;
    assert_refused("rig.fs:9: /standin/ni_pcimio_twin is the card at 0000:03:00.0, not the one at "
                   "0000:03:01.0");
    assert_int_equal(card->digital_calls + twin->digital_calls, 0);
    assert_int_equal(card->directions[2] | twin->directions[2], 0);
    twin->place = "virtual";
    assert_refused("has no bus path");
}

TEST(a_usb_card_is_known_by_its_controller_and_socket_not_by_the_number_of_its_bus)
{
    begin("usbdux");
    add_output(2, 0);
    strcpy(wiring.devices[0].bus_path, "0000:00:14.0-usb-1.2");
    card->place = "pci0000:00/0000:00:14.0/usb1/1-1/1-1.2/1-1.2:1.0";
    open_rig();
    close_rig(NULL);
    card->place = "pci0000:00/0000:00:1a.0/usb1/1-1/1-1.2/1-1.2:1.0";
    assert_refused("is the card at 0000:00:1a.0-usb-1.2,");
    card->place = "pci0000:00/0000:00:14.0/usb1/1-1/1-1:1.0";
    assert_refused("is the card at 0000:00:14.0-usb-1,");
}

/* ---- Other parts of a card ---- */

TEST(the_pfi_lines_of_an_m_series_card_are_inputs_and_outputs)
{
    begin("ni_pcimio");
    card->directions[PFI] = 1 << 3; /* as another program left it */
    add_output(PFI, 3);
    add_output(PFI, 15)->active_low = true;
    add_input(PFI, 8);
    open_rig();
    assert_int_equal(card->routed, 1 << 3 | 1 << 15);
    assert_int_equal(card->ever_low[PFI], 1 << 3);
    write_lines(3);
    assert_int_equal(card->latches[PFI] & card->directions[PFI], 1 << 3);
    card->pins[PFI] = 1 << 8;
    struct line_set on = {0};
    assert_true(driver->read_inputs(driver, standin_time, &on, &error));
    assert_int_equal(on.bits[0], 1);

    begin("ni_pcimio");
    add_output(10, 0);
    assert_refused("Try 2 SUBDEVICE or 7 SUBDEVICE.");
}

TEST(a_level_starts_and_ends_safe)
{
    begin("usbdux");
    wiring.levels[wiring.level_count++] = (struct level){at(1, 2), .safe = 1, .highest = 5};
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
    assert_warned("1.02 MHz");
    close_rig(NULL);
    card->clock_period = 10000;
    open_rig();
    assert_warned("counter 1 is set to count 0.1 MHz");
}

TEST(a_counter_that_is_not_a_free_8254_is_refused)
{
    const struct {
        const char *card;
        int subdevice;
        const char *words;
    } cases[] = {{"adv_pci1710", 4, "counter 1 does not answer"},
                 {"usbdux", 3, "not an 8254"},
                 {"ni_pcimio", 11, "not an 8254"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        begin(cases[i].card);
        wiring.card_timer = true;
        wiring.timer = at(cases[i].subdevice, 0);
        assert_refused(cases[i].words);
        assert_said("Remove CARD-TIMER");
    }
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
    /* Only a step that rounds to two periods leaves an empty place in a trial. */
    if (run.scans++ > 0 && llabs(scan->time - run.last_time - period) > period / 10) {
        assert_true(scan->time - run.last_time > period * 3 / 2);
        run.gaps++;
    }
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

TEST(every_family_streams_all_that_it_can_at_a_kilohertz)
{
    for (size_t i = 0; i < COUNT_OF(FAMILIES); i++) {
        begin(FAMILIES[i]);
        start_streaming(card->model->family == ADV_PCI1710 ? 2 : card->model->parts[0].channels,
                        MILLISECOND);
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
    start_streaming(2, 333300);
    assert_int_equal(period, 2 * 166600);
    begin("usbdux");
    start_streaming(2, 3300 * MICROSECOND);
    assert_int_equal(period, 3250 * MICROSECOND);
    begin("ni_pcimio");
    start_streaming(16, 100 * MICROSECOND);
    assert_int_equal(period, 100 * MICROSECOND);
    tick_for(100);
    assert_in_range(run.scans, 990, 1001);
}

TEST(a_usb_card_keeps_the_period_that_is_recorded)
{
    /* Worked out from usbdux_ai_cmd and usbduxsigma_ai_cmd. */
    const struct {
        const char *card;
        bool full_speed;
        int channels;
        nanos asked_us, given_us;
    } cases[] = {{"usbdux", false, 6, 2500, 2000},      {"usbdux", false, 1, 2400, 2375},
                 {"usbdux", false, 2, 2400, 2250},      {"usbdux", false, 3, 1900, 1500},
                 {"usbdux", false, 4, 2500, 2500},      {"usbdux", false, 5, 1900, 1000},
                 {"usbdux", true, 1, 2500, 2000},       {"usbduxsigma", false, 1, 2400, 2250},
                 {"usbduxsigma", false, 3, 2400, 2000}, {"usbduxsigma", false, 8, 2500, 2500},
                 {"usbduxsigma", false, 9, 2500, 2000}, {"usbduxsigma", true, 2, 3750, 3000}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        begin(cases[i].card);
        card->full_speed = cases[i].full_speed;
        start_streaming(cases[i].channels, cases[i].asked_us * MICROSECOND);
        assert_int_equal(period, cases[i].given_us * MICROSECOND);
        assert_int_equal(wiring.notes[0] != '\0', cases[i].asked_us != cases[i].given_us);
        tick_for(i == 0 ? 60000 : 1000);
        assert_true(!run.failed && run.gaps == 0);
        assert_in_range(run.worst_error, 0, 1100 * MICROSECOND);
    }
}

TEST(a_pci_1710_says_what_it_can_stream)
{
    begin("adv_pci1710");
    wiring.streaming = true;
    for (int i = 0; i < 3; i++)
        add_channel(i);
    assert_refused("cannot stream more than 2 channels, and this rig has 3. Remove STREAMING");
    wiring.channel_count = 1;
    add_channel(2);
    assert_refused("neighbouring");
    wiring.channels[0].differential = wiring.channels[1].differential = true;
    open_rig();

    begin("adv_pci1710");
    add_channel(1)->differential = true;
    assert_refused("even number");
}

TEST(a_stream_mixes_references_only_on_a_card_that_can)
{
    begin("cb_pcidas");
    add_channel(0);
    add_channel(1)->differential = true;
    open_rig();
    close_rig(NULL);
    wiring.streaming = true;
    assert_refused("Make all or none of them DIFFERENTIAL");

    begin("ni_pcimio");
    add_channel(3)->differential = true;
    start_streaming(1, MILLISECOND);
    assert_true(CR_AREF(card->list[0]) == AREF_GROUND && CR_AREF(card->list[1]) == AREF_DIFF);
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
    begin("cb_pcidas");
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

TEST(a_clock_that_is_out_by_a_hundredth_is_followed)
{
    for (int sign = -1; sign <= 1; sign += 2)
        for (nanos wanted = MILLISECOND; wanted <= 64 * MILLISECOND; wanted *= 4) {
            begin("ni_pcimio");
            card->drift = sign * 0.01;
            start_streaming(2, wanted);
            tick_for(20000);
            assert_true(!run.failed && run.gaps == 0);
            assert_in_range(run.worst_error, 0, 1300 * MICROSECOND);
        }
}

TEST(a_clock_that_cannot_be_followed_leaves_gaps_or_fails)
{
    const double drifts[] = {-0.5, -0.2, -0.02, 0.02, 0.2, 1};
    for (size_t i = 0; i < COUNT_OF(drifts); i++) {
        begin("ni_pcimio");
        card->drift = drifts[i];
        start_streaming(2, 2 * MILLISECOND);
        tick_for(10000);
        assert_true(run.failed || run.gaps >= 10);
        if (fabs(drifts[i]) > 0.1) {
            assert_true(run.failed);
            assert_said("does not keep to its period of 2 ms");
        }
    }
}

TEST(scans_lost_without_an_error_leave_one_gap_and_move_no_others)
{
    const nanos cases[][2] = {{1, 2}, {1, 30}, {2, 2},    {4, 4},
                              {4, 3}, {10, 3}, {10, 500}, {50, 50}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        begin("usbdux");
        start_streaming(6, cases[i][0] * MILLISECOND);
        tick_for(700);
        standin_lose(card, cases[i][1] * MILLISECOND);
        tick_for(2000);
        assert_false(run.failed);
        assert_int_equal(run.gaps, 1);
        assert_in_range(run.worst_error, 0, 1100 * MICROSECOND);
        assert_in_range(standin_time - run.last_time, 0, period + MILLISECOND);
    }
}

TEST(losses_too_short_to_see_do_not_add_up)
{
    begin("usbdux");
    start_streaming(6, MILLISECOND);
    tick_for(20000);
    for (int i = 0; i < MOST_LOSSES; i++) {
        standin_lose(card, MILLISECOND);
        tick_for(150);
    }
    assert_false(run.failed);
    assert_in_range(run.worst_error, 0, 2100 * MICROSECOND);
}

TEST(a_backlog_larger_than_the_drivers_buffer_loses_nothing)
{
    begin("ni_pcimio");
    start_streaming(16, MILLISECOND);
    tick_for(1000);
    standin_time += 5 * SECOND;
    tick_for(100);
    assert_in_range(run.scans, 6099, 6101);
    assert_int_equal(run.gaps, 0);
    assert_in_range(run.worst_error, 0, 1100 * MICROSECOND);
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
        cmocka_unit_test(a_polled_channel_does_not_leak_into_the_next),
        cmocka_unit_test(a_software_calibration_gives_the_volts),
        cmocka_unit_test(one_channels_hardware_calibration_may_not_undo_anothers),
        cmocka_unit_test(a_calibration_that_is_missing_damaged_or_incomplete_is_said),
        cmocka_unit_test(like_cards_that_are_not_pinned_get_a_warning),
        cmocka_unit_test(a_swap_is_refused_before_any_line_moves),
        cmocka_unit_test(
            a_usb_card_is_known_by_its_controller_and_socket_not_by_the_number_of_its_bus),
        cmocka_unit_test(the_pfi_lines_of_an_m_series_card_are_inputs_and_outputs),
        cmocka_unit_test(a_level_starts_and_ends_safe),
        cmocka_unit_test(the_timer_can_be_a_cards_8254),
        cmocka_unit_test(a_counter_that_is_not_a_free_8254_is_refused),
        cmocka_unit_test(every_family_streams_all_that_it_can_at_a_kilohertz),
        cmocka_unit_test(the_period_is_what_the_card_gave),
        cmocka_unit_test(a_usb_card_keeps_the_period_that_is_recorded),
        cmocka_unit_test(a_pci_1710_says_what_it_can_stream),
        cmocka_unit_test(a_stream_mixes_references_only_on_a_card_that_can),
        cmocka_unit_test(a_rate_or_a_list_that_the_card_lacks_is_refused),
        cmocka_unit_test(scattered_channels_stream_on_a_card_that_wants_them_consecutive),
        cmocka_unit_test(reads_may_split_scans_and_samples),
        cmocka_unit_test(a_drifting_card_stays_on_the_hosts_time_axis),
        cmocka_unit_test(a_clock_that_is_out_by_a_hundredth_is_followed),
        cmocka_unit_test(a_clock_that_cannot_be_followed_leaves_gaps_or_fails),
        cmocka_unit_test(scans_lost_without_an_error_leave_one_gap_and_move_no_others),
        cmocka_unit_test(losses_too_short_to_see_do_not_add_up),
        cmocka_unit_test(a_backlog_larger_than_the_drivers_buffer_loses_nothing),
        cmocka_unit_test(a_stall_loses_nothing_and_an_overrun_leaves_one_gap),
        cmocka_unit_test(a_card_that_vanishes_or_falls_silent_has_failed),
    };
    close(mkstemp(calibration_path));
    int failures = cmocka_run_group_tests(tests, NULL, close_rig);
    remove(calibration_path);
    return failures;
}
