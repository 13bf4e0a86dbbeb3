/* `first rig test`: each output in turn, then the inputs and the A/D live. */
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include "console/setup/jobs.h"
#include "console/setup/workbench.h"

#define SIGNAL_LENGTH (500 * MILLISECOND)
#define US_LENGTH (50 * MILLISECOND)
#define LEVEL_LENGTH (3 * SECOND)
#define REFRESH (250 * MILLISECOND)

/* For a harmless line and a harmful one, before and after it has fired. */
static const struct question {
    const char *text, *assent;
} questions[2][2] = {
    {{"Enter fires it, s skips:", ""}, {"Enter goes on, a fires it again:", "a"}},
    {{"Is the animal out? Type yes to fire it, or Enter to skip:", "yes"},
     {"Type yes to fire it again, or Enter to go on:", "yes"}},
};

static void print_place(const struct workbench *bench, const struct connection *at)
{
    char label[LABEL_SIZE];
    printf("%s", workbench_label(bench, at, label));
    if (!bench->wiring.simulated)
        printf(" (%s, subdevice %u, number %u)", bench->wiring.devices[at->device], at->subdevice,
               at->channel);
    puts("");
}

/* A line with a limit can do harm, whatever it is called. False if the user quits. */
static bool try_output(struct workbench *bench, size_t index)
{
    const struct output_line *line = &bench->wiring.outputs[index];
    bool harmful = line->role == ROLE_US || line->longest_on > 0;
    struct order order = {.index = index,
                          .length = line->role == ROLE_US ? US_LENGTH : SIGNAL_LENGTH};
    if (line->longest_on > 0 && line->longest_on < order.length)
        order.length = line->longest_on;
    print_place(bench, &line->at);
    for (const struct question *question = questions[harmful];; question = &questions[harmful][1]) {
        char answer[ANSWER_SIZE];
        if (!workbench_ask(bench, answer, "  %s ", question->text))
            return false;
        if (strcmp(answer, question->assent) != 0)
            return true;
        printf("  %s for %g ms\n", line->safe_on ? "Off" : "On", to_ms(order.length));
        fflush(stdout);
        workbench_fire(bench, line->at.station, order);
    }
}

static bool try_level(struct workbench *bench, size_t index)
{
    const struct level *level = &bench->wiring.levels[index];
    print_place(bench, &level->at);
    for (char answer[ANSWER_SIZE];;) {
        if (!workbench_ask(bench, answer,
                           "  Type volts from %g to %g to hold for %g s, or Enter to go on: ",
                           level->lowest, level->highest, to_ms(LEVEL_LENGTH) / 1000))
            return false;
        if (!answer[0])
            return true;
        struct order order = {.is_level = true, .index = index, .length = LEVEL_LENGTH};
        if (answer_as_number(answer, &order.volts) && order.volts >= level->lowest &&
            order.volts <= level->highest)
            workbench_fire(bench, level->at.station, order);
    }
}

/* Returns the number of rows. */
static int print_readings(const struct workbench *bench, int most_rows)
{
    const struct wiring *wiring = &bench->wiring;
    const char *end = isatty(STDOUT_FILENO) ? "\033[K\n" : "\n";
    char label[LABEL_SIZE];
    /* Where they do not all fit, only the inputs that have been used are shown. */
    bool crowded = wiring->input_count + wiring->channel_count > (size_t)most_rows;
    int rows = 0;
    for (size_t i = 0; i < wiring->input_count && rows < most_rows; i++) {
        bool on = line_is_on(&bench->inputs, i);
        if (crowded && !on && bench->presses[i] == 0)
            continue;
        printf("  %-30s %-3s  %u times%s", workbench_label(bench, &wiring->inputs[i].at, label),
               on ? "on" : "off", bench->presses[i], end);
        rows++;
    }
    for (size_t i = 0; i < wiring->channel_count && rows < most_rows; i++) {
        const struct channel *channel = &wiring->channels[i];
        const struct reading *reading = &bench->readings[i];
        if (reading->count == 0)
            continue;
        printf("  %-30s %9.3f %-3s  spread %.3f%s%s", workbench_label(bench, &channel->at, label),
               reading->sum / reading->count * channel->gain + channel->offset, channel->units,
               (reading->highest - reading->lowest) * fabs(channel->gain),
               is_clipped(reading, channel) ? "  CLIPPED" : "", end);
        rows++;
    }
    return rows;
}

static void watch(struct workbench *bench)
{
    puts("The inputs and the A/D. Work each switch and move each transducer; Enter ends.");
    struct winsize window;
    bool on_screen = ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_row > 2;
    int rows = 0;
    do {
        workbench_forget(bench);
        workbench_wait(bench, REFRESH);
        if (rows > 0)
            printf(on_screen ? "\033[%dA\033[J" : "\n", rows);
        rows = print_readings(bench, on_screen ? window.ws_row - 2 : MOST_LINES + MOST_CHANNELS);
        fflush(stdout);
    } while (!bench->broken && !workbench_has_answer());
    tcflush(STDIN_FILENO, TCIFLUSH);
}

enum exit_status test_job(int argc, char **argv)
{
    const char *rig = NULL;
    if (!read_job_arguments(argc, argv, &rig, NULL, NULL))
        return STATUS_USAGE;
    struct workbench *bench = workbench_open(rig);
    if (!bench)
        return STATUS_FAILED;
    const struct wiring *wiring = &bench->wiring;
    printf("%s%s: every output is safe. q skips the rest.\n", wiring->source,
           wiring->simulated ? " (simulated)" : "");
    bool going = true;
    for (size_t i = 0; going && i < wiring->output_count; i++)
        going = try_output(bench, i);
    for (size_t i = 0; going && i < wiring->level_count; i++)
        going = try_level(bench, i);
    if (!bench->broken && wiring->input_count + wiring->channel_count > 0)
        watch(bench);
    return workbench_close(bench) ? STATUS_OK : STATUS_FAILED;
}
