/* A kind of device that FIRST does not have, and that can only switch lines. */
#include <string.h>

#include "drivers/device_list.h"
#include "tests/unit.h"

static struct relay_board {
    struct device device;
    int engaged, made_safe, closed;
} board;
static struct wiring wiring;
static struct device_list devices;
static struct error error;

static bool engage(struct device *device, struct error *unused)
{
    (void)device, (void)unused;
    return ++board.engaged;
}

static bool write_outputs(struct device *device, nanos now, const struct line_set *on,
                          struct error *unused)
{
    (void)device, (void)now, (void)on, (void)unused;
    return true;
}

static void make_safe(struct device *device)
{
    ((struct relay_board *)device)->made_safe++;
}

static void close_board(struct device *device)
{
    ((struct relay_board *)device)->closed++;
}

static struct device *open_board(struct wiring *unused, size_t index, uint64_t seed,
                                 struct error *why)
{
    (void)unused, (void)index, (void)seed, (void)why;
    board = (struct relay_board){.device = {.engage = engage,
                                            .write_outputs = write_outputs,
                                            .make_safe = make_safe,
                                            .close = close_board}};
    return &board.device;
}

/* The first device has nothing on it. */
static void wire_board(void)
{
    static const struct device_kind kind = {.open = open_board};
    wiring = (struct wiring){.source = "rig.fs",
                             .device_count = 2,
                             .output_count = 2,
                             .devices = {{.kind = &kind}, {.kind = &kind, .path = "relays"}}};
    const struct connection at = {.name = "it", .device = 1, .source_line = 4};
    wiring.outputs[0].at = wiring.outputs[1].at = wiring.inputs[0].at = at;
    wiring.channels[0].at = wiring.levels[0].at = wiring.timer = at;
}

TEST(a_device_is_given_its_lines_and_is_safe_before_it_closes)
{
    wire_board();
    assert_true(device_list_open(&devices, &wiring, 0, &error));
    assert_true(!devices.items[0] && devices.items[1] == &board.device);
    assert_true(board.device.outputs.bits[0] == 3 && board.engaged == 1 && board.made_safe == 0);
    device_list_close(&devices);
    assert_true(board.made_safe == 1 && board.closed == 1);
}

TEST(what_a_device_cannot_do_is_refused_before_a_line_moves)
{
    const char *const lacks[] = {"input lines", "D/A channels", "8254",
                                 "A/D channels that can be read", "A/D channels that it can pace"};
    for (size_t i = 0; i < COUNT_OF(lacks); i++) {
        wire_board();
        wiring.input_count = i == 0;
        wiring.level_count = i == 1;
        wiring.card_timer = i == 2;
        wiring.channel_count = i >= 3;
        wiring.streaming = i == 4;
        assert_false(device_list_open(&devices, &wiring, 0, &error));
        assert_non_null(strstr(error.text, "rig.fs:4: it: relays has no "));
        assert_non_null(strstr(error.text, lacks[i]));
        assert_true(board.engaged + board.made_safe == 0 && board.closed == 1);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_device_is_given_its_lines_and_is_safe_before_it_closes),
        cmocka_unit_test(what_a_device_cannot_do_is_refused_before_a_line_moves),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
