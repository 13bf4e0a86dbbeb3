/* The wire protocol's frames, and the line between a box's clock and the host's. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "drivers/arduino/link.h"
#include "drivers/arduino/timebase.h"
#include "support/random.h"
#include "tests/unit.h"

/* The check value of CRC-16/MCRF4XX in Greg Cook's catalogue. */
TEST(the_checksum_is_the_standard_one)
{
    assert_int_equal(wire_crc((const uint8_t *)"123456789", 9), 0x6F91);
}

static size_t frames_in(const uint8_t *bytes, size_t count)
{
    static struct arduino_link link;
    memset(&link.frame_size, 0,
           offsetof(struct arduino_link, orders) - offsetof(struct arduino_link, frame_size));
    link_take(&link, bytes, count);
    return link.frames;
}

TEST(no_frame_survives_a_byte_that_is_lost_doubled_or_changed)
{
    struct random random = random_stream(1, 0);
    for (int round = 0; round < 200; round++) {
        uint8_t frame[LONGEST_FRAME], damaged[LONGEST_FRAME + 1];
        uint8_t length = (uint8_t)(1 + random_below(&random, WIRE_LONGEST_BODY));
        for (size_t i = 1; i <= length; i++)
            frame[i] = (uint8_t)(random_below(&random, 3) ? random_next(&random) : 0);
        size_t size = wire_seal(frame, length);
        assert_ptr_equal(memchr(frame, 0, size), frame + size - 1);
        assert_int_equal(frames_in(frame, size), 1);
        for (size_t at = 0; at < size - 1; at++) {
            memcpy(damaged, frame, size);
            damaged[at] ^= (uint8_t)(1 + random_below(&random, 255));
            assert_int_equal(frames_in(damaged, size), 0);
            memcpy(damaged + at, frame + at + 1, size - at - 1);
            assert_int_equal(frames_in(damaged, size - 1), 0);
            damaged[at] = frame[at];
            memcpy(damaged + at + 1, frame + at, size - at);
            assert_int_equal(frames_in(damaged, size + 1), 0);
        }
    }
}

/* A resonator that is 0.5% slow, and drifts by 100 ppm as the room warms, behind a bridge that
 * holds bytes back. */
TEST(over_hours_times_are_within_a_millisecond_and_intervals_within_30_microseconds)
{
    struct random random = random_stream(2, 0);
    struct timebase timebase;
    double box = 0, rate = 0.995;
    timebase_start(&timebase, 0);
    for (nanos now = 0, step = 7 * MILLISECOND; now < 7200 * SECOND; now += step) {
        nanos delay = 100 * MICROSECOND + (nanos)random_below(&random, 5 * MILLISECOND);
        timebase_observe(&timebase, llround(box), now + delay, now > SECOND);
        if (now > 20 * SECOND) {
            nanos interval = timebase_to_box(&timebase, now + 500 * MILLISECOND) -
                             timebase_to_box(&timebase, now);
            assert_true(llabs(timebase_to_host(&timebase, llround(box)) - now) < MILLISECOND);
            assert_true(fabs((double)interval / rate - 500.0 * MILLISECOND) < 30.0 * MICROSECOND);
        }
        rate = 0.995 + 0.0001 * sin((double)now / (1800.0 * SECOND));
        box += (double)step * rate;
    }
    assert_int_equal(timebase.jumps, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_checksum_is_the_standard_one),
        cmocka_unit_test(no_frame_survives_a_byte_that_is_lost_doubled_or_changed),
        cmocka_unit_test(
            over_hours_times_are_within_a_millisecond_and_intervals_within_30_microseconds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
