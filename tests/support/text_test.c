#include <string.h>

#include "support/nearest.h"
#include "support/random.h"
#include "support/text.h"
#include "tests/unit.h"

static void check(const char *bytes, size_t length, bool readable, const char *expected)
{
    struct buffer text = {0};
    struct error error;
    buffer_add(&text, bytes, length);
    assert_int_equal(decode_text(&text, &error), readable);
    if (readable)
        assert_string_equal(text.bytes, expected);
    else
        assert_non_null(strstr(error.text, expected));
    buffer_free(&text);
}

#define READS(bytes, expected) check(bytes, sizeof(bytes) - 1, true, expected)
#define REFUSES(bytes, expected) check(bytes, sizeof(bytes) - 1, false, expected)

TEST(every_ordinary_encoding_gives_the_same_text)
{
    READS("\xef\xbb\xbfZo\xc3\xab\r\n", "Zoë\n");
    READS("Zo\xeb\r", "Zoë\n");
    READS("\xff\xfeZ\0o\0\xeb\0\r\0\n\0", "Zoë\n");
    READS("\0Z\0o\0\xeb\0\n", "Zoë\n");
    READS("a\r\r\nb\r\rc\x1a", "a\nb\n\nc");
    READS("", "");
}

TEST(what_is_not_text_is_refused)
{
    REFUSES("SQLite format 3\0", "zero bytes");
    REFUSES("\xff\xfeZ\0o", "not a text file");
    REFUSES("Zo\xc3\xab\nRen\xe9\n", "line 2");
    assert_false(is_utf8("\xc0\x80", 2) || is_utf8("\xed\xa0\x80", 3) || is_utf8("\xe2\x82", 2));
}

static const char *suggestion(const char *typed)
{
    static const char *const known[] = {"TRIALS", "ISI", "ITI-MEAN"};
    static struct nearest nearest;
    nearest_start(&nearest, typed, strlen(typed));
    for (size_t i = 0; i < COUNT_OF(known); i++)
        nearest_offer(&nearest, known[i], strlen(known[i]));
    return nearest.best;
}

TEST(only_a_near_name_is_suggested)
{
    assert_string_equal(suggestion("trails"), "TRIALS");
    assert_string_equal(suggestion("ITI_MEAN"), "ITI-MEAN");
    assert_string_equal(suggestion("QWERT"), "");
}

/* The published first outputs of SplitMix64 for the state 1234567. */
TEST(a_seed_keeps_its_numbers)
{
    struct random random = {1234567};
    assert_true(random_next(&random) == 6457827717110365317U);
    assert_true(random_next(&random) == 3203168211198807973U);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_ordinary_encoding_gives_the_same_text),
        cmocka_unit_test(what_is_not_text_is_refused),
        cmocka_unit_test(only_a_near_name_is_suggested),
        cmocka_unit_test(a_seed_keeps_its_numbers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
