/* A gnuplot that is absent, dies or complains. Shell scripts stand in for it. */
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "analysis/gnuplot.h"
#include "support/replace.h"
#include "tests/unit.h"

static struct error error;

static void stand_in(const char *script)
{
    assert_true(replace_file("gnuplot", script, strlen(script), &error));
    chmod("gnuplot", 0755);
    setenv("PATH", ".", 1);
}

TEST(an_absent_one_is_named)
{
    setenv("PATH", "nowhere", 1);
    setenv("DISPLAY", "none", 1);
    assert_null(gnuplot_open(&error));
    assert_non_null(strstr(error.text, "not installed"));
    assert_false(gnuplot_has_window());
}

TEST(a_dead_one_fails_without_a_signal)
{
    stand_in("#!/bin/sh\nkill -9 $$\n");
    struct buffer script = {.length = 0};
    memset(buffer_reserve(&script, 1 << 22), '\n', 1 << 22);
    script.length = 1 << 22;
    struct gnuplot *gnuplot = gnuplot_open(&error);
    assert_false(gnuplot_send(gnuplot, &script));
    assert_false(gnuplot_send(gnuplot, &script));
    gnuplot_close(gnuplot);
    buffer_free(&script);
}

TEST(its_complaint_becomes_the_error)
{
    stand_in("#!/bin/sh\necho half a picture; echo first >&2; echo '  line 3: no such terminal' "
             ">&2; exit 1\n");
    struct buffer picture = {0};
    assert_false(gnuplot_draw(&(struct buffer){0}, &picture, &error));
    assert_string_equal(error.text, "gnuplot failed: line 3: no such terminal");
    assert_int_equal(picture.length, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_absent_one_is_named),
        cmocka_unit_test(a_dead_one_fails_without_a_signal),
        cmocka_unit_test(its_complaint_becomes_the_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
