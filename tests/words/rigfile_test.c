/* Rig files: what they say reaches the wiring, and each mistake is named with its line. */
#include <math.h>
#include <string.h>

#include "support/bundle.h"
#include "tests/unit.h"
#include "words/rigfile/rigfile.h"

static struct wiring wiring;
static struct error error;

static void load(const char *text)
{
    if (!rig_text_load("lab/rig.fs", text, &wiring, &error))
        fail_msg("%s", error.text);
}

static void load_bundled(const char *name)
{
    struct buffer text = {0};
    if (!rig_file_load(name, &wiring, &text, &error))
        fail_msg("%s", error.text);
    assert_true(text.length > 0);
    buffer_free(&text);
}

TEST(the_default_rig_has_six_chambers_and_the_1980_port)
{
    load_bundled(NULL);
    assert_true(wiring.simulated);
    assert_int_equal(wiring.channel_count, 16);
    for (size_t i = 0; i < 16; i++)
        assert_int_equal(wiring.channels[i].at.chamber, i < 6 ? (int)i : ALL_CHAMBERS);
    int tones = 0;
    for (const struct output_line *it = wiring.outputs; it->at.name[0]; it++) {
        if (strcmp(it->at.name, "tone") == 0) {
            assert_int_equal(it->at.chamber, tones++);
            assert_true(it->role == ROLE_CS && it->mapped.port == 0xC0D8 && it->mapped.bit == 2);
        }
        if (strcmp(it->at.name, "shock") == 0)
            assert_true(it->role == ROLE_US && it->longest_on == SECOND);
    }
    assert_int_equal(tones, 6);
}

TEST(every_bundled_rig_loads)
{
    for (const struct bundled_file *file = bundled_files; file->name; file++)
        if (strncmp(file->name, "rigs/", 5) == 0)
            load(file->text);
    load_bundled("operant-room");
    assert_int_equal(wiring.station_count, 32);
    assert_string_equal(wiring.stations[31], "box32");
    assert_int_equal(wiring.inputs[63].at.station, 31);
}

TEST(every_word_reaches_the_wiring)
{
    load("device /dev/a  0.25 ms tick  2 MS SAMPLING  3 MS TOLERANCE  STREAMING\n"
         "STATION left  2 SUBDEVICE  3 CHAMBER\n"
         "5 OUTPUT grid IS-US ACTIVE-LOW 0.2 SECONDS LONGEST-ON 2 SECONDS SHORTEST-OFF\n"
         "NEXT-FREE OUTPUT lights IS-NEUTRAL SAFE-ON  NEXT-FREE OUTPUT buzzer IS-CS\n"
         "9 INPUT lever ACTIVE-LOW 5 MS DEBOUNCE $C0D9 7 PORT-BIT\n"
         "DEVICE /dev/b  BUS-PATH 0000:00:14.0-usb-1.2  STATION right  0 SUBDEVICE\n"
         "4 CHANNEL nm -2.5 VOLTS 5 VOLTS RANGE DIFFERENTIAL  5 CHANNEL emg\n"
         "4 CALIBRATE mm  1 VOLTS 2 POINT  3.5 VOLTS -10.5 POINT\n"
         "DEVICE /dev/a 1 SUBDEVICE  1 LEVEL dial 1 VOLTS 4 VOLTS RANGE 1.5 VOLTS SAFE-LEVEL\n"
         "6 SUBDEVICE CARD-TIMER");
    assert_true(!wiring.simulated && wiring.streaming && wiring.device_count == 2);
    assert_true(wiring.tick == 250000 && wiring.sample_period == 2000000 && wiring.late == 3000000);
    assert_string_equal(wiring.devices[0].bus_path, "");
    assert_string_equal(wiring.devices[1].bus_path, "0000:00:14.0-usb-1.2");
    const struct output_line *out = wiring.outputs;
    assert_true(out->role == ROLE_US && out->active_low && !out->safe_on);
    assert_true(out->longest_on == 200000000 && out->shortest_off == 2000000000);
    assert_true(out->at.chamber == 2 && out->at.subdevice == 2 && out->at.source_line == 3);
    assert_true(out[1].at.channel == 6 && out[1].role == ROLE_NONE && out[1].safe_on);
    assert_true(out[2].role == ROLE_CS && out[2].mapped.port == NO_PORT);
    const struct input_line *in = wiring.inputs;
    assert_true(in->active_low && in->debounce == 5000000 && in->mapped.bit == 7);
    const struct channel *nm = wiring.channels;
    assert_true(nm->at.station == 1 && nm->at.device == 1 && nm->differential);
    assert_true(nm->lowest == -2.5 && nm->highest == 5);
    assert_true(fabs(nm->per_volt + 5) < 1e-9 && fabs(nm->at_zero_volts - 7) < 1e-9);
    assert_string_equal(nm->units, "mm");
    assert_string_equal(nm[1].units, "V");
    assert_true(is_response(&wiring, 0) && !is_response(&wiring, 1));
    assert_true(wiring.levels->at.device == 0 && wiring.levels->safe == 1.5);
    assert_true(wiring.card_timer && wiring.timer.subdevice == 6 && wiring.timer.station == 1);

    load("SIMULATED 0 INPUT lever PRESSES day1.txt");
    assert_string_equal(wiring.presses[0], "lab/day1.txt");
}

#define CARD "DEVICE /dev/a 2 SUBDEVICE\n"

TEST(mistakes_are_named_with_their_line)
{
    const char *const cases[][3] = {
        {CARD "0 OUTPUT Shock2", ":2:", "a US needs a limit"},
        {CARD "0 OUTPUT puff 200 LONGEST-ON", ":2:", "needs a time before it"},
        {CARD "0 OUTPUT puff 2 VOLTS LONGEST-ON", ":2:", "needs a time before it"},
        {CARD "0 OUTPUT puff 0 MS LONGEST-ON", ":2:", "takes from 0.1 to"},
        {CARD "0 OUTPUT puff 1e30 MS LONGEST-ON", ":2:", "too much"},
        {CARD "0 OUTPUT puff 1 MS LONGEST-ON\n9 MS LONGEST-ON", ":3:", "already"},
        {CARD "0 OUTPUT puff 1 MS LONGEST-ON SAFE-ON", ":2:", "say ACTIVE-LOW"},
        {CARD "0 OUTPUT puff 1 MS LONGEST-OM", ":2:", "LONGEST-ON"},
        {CARD "0 OUTPUT tone\n0 INPUT lever", ":3:", "claimed twice: tone has it, on line 2"},
        {CARD "0 OUTPUT tone\n1 OUTPUT TONE", ":3:", "taken that name"},
        {CARD "0 OUTPUT tone\n1 CHAMBER 1 OUTPUT tone", ":3:", "taken that name"},
        {CARD "0 OUTPUT a 1 2 PORT-BIT\n1 OUTPUT b 1 2 PORT-BIT", ":3:", "already stands for a"},
        {CARD "0 INPUT a $C112 2 PORT-BIT", ":2:", "timer's output"},
        {CARD "0 INPUT a 1 8 PORT-BIT", ":2:", "from 0 to 7"},
        {CARD "0 OUTPUT tone 5 MS DEBOUNCE", ":2:", "describes an INPUT"},
        {CARD "0 OUTPUT tone 2 CHAMBER ACTIVE-LOW", ":2:", "must come after one"},
        {CARD "OUTPUT tone", ":2:", "needs a whole number"},
        {CARD "1.5 OUTPUT tone", ":2:", "needs a whole number"},
        {CARD "0 OUTPUT\n", ":2:", "needs a name"},
        {CARD "0 OUTPUT ACTIVE-LOW", ":2:", "needs a name"},
        {CARD "0 OUTPUT =cmd", ":2:", "starts with a letter"},
        {CARD "0 OUTPUT a-name-that-is-much-too-long-for-it", ":2:", "at most 31"},
        {CARD "0 OUTPUT tone 200\n1 OUTPUT light\n2 OUTPUT fan", ":3:", "not used"},
        {CARD "17 CHAMBER", ":2:", "from 1 to 16"},
        {CARD "0 LEVEL dial", ":2:", "needs limits"},
        {CARD "0 LEVEL dial 0 5 RANGE", ":2:", "2.5 VOLTS"},
        {CARD "0 LEVEL dial 1 VOLTS 5 VOLTS RANGE", ":2:", "outside its RANGE"},
        {CARD "0 CHANNEL nm\n1 CALIBRATE mm", ":3:", "no CHANNEL 1"},
        {CARD "0 CHANNEL nm\n0 CALIBRATE mm 1 VOLTS 0 POINT", ":3:", "two POINTs"},
        {CARD "0 CHANNEL nm\n0 CALIBRATE mm 1 VOLTS 0 POINT 1 VOLTS 5 POINT", ":3:", "differ"},
        {CARD "0 OUTPUT tone\nSTATION one", ":3:", "belongs to no station"},
        {CARD "SIMULATED", ":2:", "not both"},
        {CARD "BUS-PATH", ":2:", "needs a name"},
        {CARD "BUS-PATH 1\nBUS-PATH 2", ":3:", "/dev/a has the BUS-PATH 1 already"},
        {CARD "BUS-PATH 1\nDEVICE /dev/b BUS-PATH 1", ":3:", "/dev/a has the BUS-PATH 1 already"},
        {"SIMULATED BUS-PATH 1", ":1:", "Put a DEVICE above it"},
        {CARD "PRESSES x", ":2:", "SIMULATED"},
        {CARD "0.01 MS TICK", ":2:", "from 0.1 to 20 ms"},
        {CARD, " ", "names no line"},
        {"0 OUTPUT tone", ":1:", "needs a card"},
        {"DEVICE /dev/a\n0 OUTPUT tone", ":2:", "needs a SUBDEVICE"},
        {"SIMULATED : A\n0 40 FOR I NUMBERED-STATION s NEXT ;\nA", ":2:", "at most 32 stations"},
        {"SIMULATED : A\nBEGIN NEXT-FREE OUTPUT x AGAIN ;\nA", ":2:", "at most 256"},
        {"SIMULATED : A BEGIN AGAIN ; A", ":1:", "endless loop"},
        {"SIMULATED INCLUDE other.fs", ":1:", "cannot load other files"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *place = error.text + strlen("rig.fs");
        if (rig_text_load("rig.fs", cases[i][0], &wiring, &error))
            fail_msg("accepted: %s", cases[i][0]);
        if (strstr(error.text, "rig.fs") != error.text || strstr(place, cases[i][1]) != place ||
            !strstr(place, cases[i][2]))
            fail_msg("%s\ngave: %s", cases[i][0], error.text);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_default_rig_has_six_chambers_and_the_1980_port),
        cmocka_unit_test(every_bundled_rig_loads),
        cmocka_unit_test(every_word_reaches_the_wiring),
        cmocka_unit_test(mistakes_are_named_with_their_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
