#include "console/terminal/sketch.h"

#include <stdlib.h>
#include <string.h>

enum { COLUMNS = 60, EIGHTHS = 8 };

static void add_response(struct buffer *text, const struct subject_report *subject)
{
    const double *measures = subject->measures;
    const char *units = subject->units;
    if (subject->status != SCORE_OK)
        return buffer_print(text, "%s (%d)", score_status_name(subject->status),
                            -(int)subject->status);
    if (measures[MEASURE_CR] == 1)
        buffer_print(text, "CR at %3.0f ms, %5.2f %s", measures[MEASURE_CR_LATENCY],
                     measures[MEASURE_CR_AMPLITUDE], units);
    else
        buffer_print(text, "UR at %3.0f ms, %5.2f %s", measures[MEASURE_UR_LATENCY],
                     measures[MEASURE_UR_AMPLITUDE], units);
    buffer_print(text, "; peak %5.2f at %3.0f ms", measures[MEASURE_MAX_AMPLITUDE],
                 measures[MEASURE_MAX_TIME]);
}

void describe_scores(struct buffer *text, const struct subject_report *subject)
{
    buffer_print(text, "%s%s", subject->values,
                 subject->values[0] && subject->has_signal ? ": " : "");
    if (!subject->scored)
        return buffer_add_text(text, subject->has_signal ? "not scored" : "");
    add_response(text, subject);
    if (!isnan(subject->cr_percent))
        buffer_print(text, "; %.0f%% CRs", subject->cr_percent);
    if (subject->flags[0])
        buffer_print(text, "  [%s]", subject->flags);
}

/* Noise alone must not fill the picture. */
double trace_top(const struct subject_report *subject)
{
    double top = subject->level > 0 ? 4 * subject->level : 1e-9;
    for (size_t i = 0; i < subject->points; i++)
        top = fmax(top, subject->trace[i]);
    return top;
}

static bool shows_unicode(void)
{
    static const char *const names[] = {"LC_ALL", "LC_CTYPE", "LANG"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const char *locale = getenv(names[i]);
        if (locale && locale[0])
            return strcasestr(locale, "UTF-8") || strcasestr(locale, "utf8");
    }
    return false;
}

static double column_of(const struct subject_report *subject, double ms)
{
    return floor((ms - subject->first_ms) / (subject->step_ms * (double)subject->points) * COLUMNS);
}

static void add_row(struct buffer *text, const double heights[COLUMNS], int row, bool unicode)
{
    static const char *const blocks[] = {" ", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"};
    static const char *const letters[] = {" ", "_", "_", ".", ":", ":", "=", "#", "#"};
    buffer_add_text(text, "     ");
    for (size_t column = 0; column < COLUMNS; column++) {
        size_t filled = (size_t)fmin(fmax(round(heights[column]) - row * EIGHTHS, 0), EIGHTHS);
        buffer_add_text(text, unicode ? blocks[filled] : letters[filled]);
    }
}

static void add_baseline(struct buffer *text, const struct subject_report *subject, bool unicode)
{
    buffer_add_text(text, "    [");
    for (int column = 0; column < COLUMNS; column++)
        buffer_add_text(text, column == column_of(subject, subject->onset_ms) ? "^"
                              : column == column_of(subject, subject->us_ms)  ? "U"
                              : column == column_of(subject, subject->cs_ms)  ? "C"
                              : unicode                                       ? "─"
                                                                              : "-");
    buffer_print(text, "] %.0f ms\n",
                 subject->first_ms + subject->step_ms * (double)subject->points);
}

void add_sketch(struct buffer *text, const struct subject_report *subject, int rows)
{
    if (subject->points == 0)
        return;
    double top = trace_top(subject), heights[COLUMNS] = {0};
    for (size_t column = 0; column < COLUMNS; column++) {
        size_t i = column * subject->points / COLUMNS;
        do
            heights[column] = fmax(heights[column], subject->trace[i] / top * rows * EIGHTHS);
        while (++i < (column + 1) * subject->points / COLUMNS);
    }
    bool unicode = shows_unicode();
    for (int row = rows - 1; row >= 0; row--) {
        add_row(text, heights, row, unicode);
        if (row == rows - 1)
            buffer_print(text, "  %.1f %s", top, subject->units);
        buffer_add_text(text, "\n");
    }
    add_baseline(text, subject, unicode);
}
