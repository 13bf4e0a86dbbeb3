#include "console/terminal/window.h"

#include <stdlib.h>

#include "analysis/gnuplot.h"
#include "console/terminal/sketch.h"
#include "support/memory.h"
#include "support/thread.h"

struct window {
    struct gnuplot *gnuplot;
    pthread_t thread;
    sem_t wanted;
    pthread_mutex_t lock;
    struct buffer waiting; /* under the lock */
    atomic_bool failed, closing;
};

static void add_onset(struct buffer *script, const char *label, double ms, const char *colour)
{
    if (isnan(ms))
        return;
    buffer_print(script,
                 "set arrow from %g,graph 0 to %g,graph 1 nohead lc rgb '%s'\n"
                 "set label '%s' at %g,graph 0.9 offset 0.5,0 tc rgb '%s'\n",
                 ms, ms, colour, label, ms, colour);
}

/* gnuplot 6 runs a multiplot's lines again to redraw it, so the data must not be among them. */
static void add_trace(struct buffer *script, size_t panel, const struct subject_report *subject)
{
    buffer_print(script, "$trace%zu << END\n", panel);
    for (size_t i = 0; i < subject->points; i++)
        buffer_print(script, isnan(subject->trace[i]) ? "\n" : "%g %g\n",
                     subject->first_ms + subject->step_ms * (double)i, subject->trace[i]);
    buffer_add_text(script, "END\n");
}

static void add_panel(struct buffer *script, size_t panel, const struct subject_report *subject)
{
    struct buffer title = {0};
    buffer_print(&title, "%s: ", subject->name);
    describe_scores(&title, subject);
    buffer_add_text(script, "unset arrow; unset label; set title font ',8' offset 0,-0.7 ");
    gnuplot_add_string(script, title.bytes);
    buffer_free(&title);
    buffer_add_text(script, "\nset ylabel ");
    gnuplot_add_string(script, subject->units);
    double top = trace_top(subject);
    buffer_print(script, "\nset xrange [%g:%g]; set yrange [%g:%g]\n", subject->first_ms,
                 subject->first_ms + subject->step_ms * (double)subject->points + 1, -0.2 * top,
                 1.1 * top);
    add_onset(script, "CS", subject->cs_ms, "#0072b2");
    add_onset(script, "US", subject->us_ms, "#d55e00");
    if (subject->scored && !isnan(subject->onset_ms))
        buffer_print(script, "set arrow from %g,%g to %g,%g nohead lw 3 lc rgb '#009e73' front\n",
                     subject->onset_ms, -0.12 * top, subject->onset_ms, 0.12 * top);
    buffer_print(script, "plot 0 lc rgb 'gray', $trace%zu with lines lw 1.5 lc rgb 'black'\n",
                 panel);
}

static void add_panels(struct buffer *script, const char *heading,
                       const struct trial_report *report)
{
    size_t columns = report->count > 12 ? 3 : report->count > 2 ? 2 : 1;
    for (size_t i = 0; i < report->count; i++)
        add_trace(script, i, &report->subjects[i]);
    buffer_print(script,
                 "unset key; set xlabel 'ms' offset 0,0.7; set multiplot layout %zu,%zu title ",
                 (report->count + columns - 1) / columns, columns);
    gnuplot_add_string(script, heading);
    buffer_add_text(script, "\n");
    for (size_t i = 0; i < report->count; i++)
        add_panel(script, i, &report->subjects[i]);
    buffer_add_text(script, "unset multiplot\n");
}

/* The window must not take the keyboard from the prompt each time that it is drawn. */
static bool set_up(struct gnuplot *gnuplot)
{
    struct buffer script = {0};
    buffer_add_text(&script,
                    "if (strstrt(' qt wxt x11 ', ' '.GPVAL_TERM.' ')) { eval 'set terminal '."
                    "GPVAL_TERM.' size 1150,760 noenhanced noraise title \"FIRST\"' }\n");
    bool sent = gnuplot_send(gnuplot, &script);
    buffer_free(&script);
    return sent;
}

static void *draw(void *context)
{
    struct window *window = context;
    atomic_store(&window->failed, !set_up(window->gnuplot));
    while (!atomic_load(&window->failed) && !atomic_load(&window->closing)) {
        sem_wait(&window->wanted);
        pthread_mutex_lock(&window->lock);
        struct buffer script = window->waiting;
        window->waiting = (struct buffer){0};
        pthread_mutex_unlock(&window->lock);
        if (script.length > 0 && !gnuplot_send(window->gnuplot, &script))
            atomic_store(&window->failed, true);
        buffer_free(&script);
    }
    return NULL;
}

struct window *window_open(void)
{
    struct error error;
    struct window *window = allocate(1, sizeof *window);
    sem_init(&window->wanted, 0, 0);
    pthread_mutex_init(&window->lock, NULL);
    window->gnuplot = gnuplot_open(&error);
    if (window->gnuplot && thread_start(&window->thread, "window", draw, window, &error))
        return window;
    gnuplot_close(window->gnuplot);
    free(window);
    return NULL;
}

bool window_show(struct window *window, const char *heading, const struct trial_report *report)
{
    pthread_mutex_lock(&window->lock);
    buffer_clear(&window->waiting);
    add_panels(&window->waiting, heading, report);
    pthread_mutex_unlock(&window->lock);
    sem_post(&window->wanted);
    return !atomic_load(&window->failed);
}

void window_close(struct window *window)
{
    atomic_store(&window->closing, true);
    sem_post(&window->wanted);
    pthread_join(window->thread, NULL);
    gnuplot_close(window->gnuplot);
    buffer_free(&window->waiting);
    free(window);
}
