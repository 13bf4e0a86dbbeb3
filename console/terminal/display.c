#include "console/terminal/display.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "analysis/gnuplot.h"
#include "console/terminal/sketch.h"
#include "console/terminal/window.h"
#include "support/duration.h"

static void add_heading(struct buffer *text, const struct display *display,
                        const struct trial_report *report)
{
    if (report->elapsed == NEVER)
        return buffer_print(text, "Trial: %s (outside a session, so not recorded)", report->type);
    buffer_print(text, "Trial %" PRId64, report->number);
    if (display->expected_trials >= report->number)
        buffer_print(text, " of %" PRId64, display->expected_trials);
    buffer_print(text, ": %s, at %s", report->type, duration(report->elapsed).text);
    if (display->expected_length > report->elapsed && display->expected_trials > report->number)
        buffer_print(text, ", about %s left",
                     duration(display->expected_length - report->elapsed).text);
}

static void add_line(struct buffer *text, const struct subject_report *subject, int name_width)
{
    buffer_print(text, "  %-*s  ", name_width, subject->name);
    describe_scores(text, subject);
    buffer_add_text(text, "\n");
}

static enum trace_display choose_traces(void)
{
    if (!isatty(STDERR_FILENO))
        return TRACES_NONE;
    return gnuplot_has_window() ? TRACES_WINDOW : TRACES_TERMINAL;
}

static void show_in_window(struct display *display, const char *heading,
                           const struct trial_report *report)
{
    if (!display->window)
        display->window = window_open();
    if (display->window && window_show(display->window, heading, report))
        return;
    fputs("gnuplot is not drawing, so the traces come here. The session goes on.\n", stderr);
    display->traces = TRACES_TERMINAL;
}

void display_trial(struct display *display, const struct trial_report *report, bool alarm)
{
    bool has_traces = report->subjects[0].has_signal;
    if (has_traces && display->traces == TRACES_AUTOMATIC)
        display->traces = choose_traces();
    struct buffer text = {0};
    add_heading(&text, display, report);
    if (has_traces && display->traces == TRACES_WINDOW)
        show_in_window(display, text.bytes, report);
    buffer_add_text(&text, alarm && !display->mute && isatty(STDERR_FILENO) ? "\a\n" : "\n");
    size_t name_width = 0;
    for (size_t i = 0; i < report->count; i++)
        name_width = MAX(name_width, strlen(report->subjects[i].name));
    for (size_t i = 0; i < report->count; i++) {
        if (has_traces || report->subjects[i].values[0])
            add_line(&text, &report->subjects[i], (int)name_width);
        if (has_traces && display->traces == TRACES_TERMINAL)
            add_sketch(&text, &report->subjects[i], report->count > 3 ? 2 : 4);
    }
    fputs(text.bytes, stderr);
    buffer_free(&text);
}

void display_close(struct display *display)
{
    if (display->window)
        window_close(display->window);
    display->window = NULL;
}
