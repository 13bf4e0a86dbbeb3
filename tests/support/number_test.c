/* The quick number formats against the C library's, and the cells of CSV. */
#include <float.h>
#include <stdio.h>
#include <stdlib.h>

#include "support/csv.h"
#include "support/number.h"
#include "support/random.h"
#include "tests/unit.h"

static void check(double value)
{
    char ours[NUMBER_ROOM + 1], theirs[64];
    *format_measure(ours, value) = '\0';
    snprintf(theirs, sizeof theirs, "%.6g", value + 0.0);
    assert_string_equal(ours, theirs);
    *format_exact(ours, value) = '\0';
    assert_true(strtod(ours, NULL) == value);
}

TEST(measures_print_as_printf_does)
{
    struct random random = random_stream(1, 0);
    for (int i = 0; i < 40000; i++) {
        check(random_normal(&random) * pow(10, random_between(&random, -8, 9)));
        /* Halves in the seventh digit: exact ones, and ones that binary cannot hold. */
        check((double)random_below(&random, 1 << 20) / 64);
        check(((double)random_below(&random, 1000000) + 0.5) /
              pow(10, (double)random_below(&random, 10)));
    }
    for (int power = -7; power <= 8; power++) {
        const double edges[] = {pow(10, power), 0.9999995 * pow(10, power)};
        for (size_t i = 0; i < COUNT_OF(edges); i++) {
            check(edges[i]);
            check(nextafter(edges[i], 0));
            check(-nextafter(edges[i], INFINITY));
        }
    }
    check(-0.0);
    check(-DBL_MAX);
    check(DBL_TRUE_MIN);
}

TEST(times_and_whole_numbers_keep_every_digit)
{
    struct buffer row = {0};
    csv_time(&row, 3600 * SECOND + 1);
    csv_time(&row, -1500 * MICROSECOND);
    csv_time(&row, NEVER);
    csv_whole(&row, INT64_MIN);
    csv_exact(&row, 0.1 + 0.2);
    csv_measure(&row, NAN);
    csv_exact(&row, 1234567.25);
    csv_end_row(&row);
    assert_string_equal(
        row.bytes, "3600000.000001,-1.5,,-9223372036854775808,0.30000000000000004,,1234567.25\n");
    buffer_free(&row);
}

TEST(formulas_become_text_and_numbers_do_not)
{
    static const char *const cases[][2] = {{"=1+1", "'=1+1,"},
                                           {"@a", "'@a,"},
                                           {"-2+3", "'-2+3,"},
                                           {"+cmd", "'+cmd,"},
                                           {" =1", "' =1,"},
                                           {"'=1", "''=1,"},
                                           {"-2.5", "-2.5,"},
                                           {"CS-", "CS-,"},
                                           {"'tis", "'tis,"},
                                           {"a;=1", "\"a;=1\","},
                                           {"say \"no\"", "\"say \"\"no\"\"\","},
                                           {"a\nb", "\"a\nb\","}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct buffer row = {0};
        csv_text(&row, cases[i][0]);
        assert_string_equal(row.bytes, cases[i][1]);
        row.bytes[row.length - 1] = '\0';
        if (row.bytes[0] != '"')
            assert_string_equal(csv_unguarded(row.bytes), cases[i][0]);
        buffer_free(&row);
    }
}

static void plain_numbers_are_read_as_strtod_reads_them(UNUSED void **state)
{
    unsigned short seed[3] = {1, 2, 3};
    int read = 0;
    for (int i = 0; i < 200000; i++) {
        char text[64];
        double value, number = (erand48(seed) - 0.5) * pow(10, i % 25 - 14);
        snprintf(text, sizeof text, i % 2 ? "%.*f" : "%.*e", i % 21, number);
        if (!read_plain_number(text, '.', &value))
            continue;
        assert_memory_equal(&value, &(double){strtod(text, NULL)}, sizeof value);
        read++;
    }
    assert_true(read > 150000);
    static const char *const others[] = {
        "", "-", ".", "1e", "1.2.3", "1 ", "1,5", "e5", "99999999999999999999"};
    for (size_t i = 0; i < COUNT_OF(others); i++)
        assert_false(read_plain_number(others[i], '.', &(double){0}));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(measures_print_as_printf_does),
        cmocka_unit_test(times_and_whole_numbers_keep_every_digit),
        cmocka_unit_test(formulas_become_text_and_numbers_do_not),
        cmocka_unit_test(plain_numbers_are_read_as_strtod_reads_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
