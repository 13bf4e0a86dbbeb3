/* `first rig test`: each output in turn, then the inputs and the A/D live. */
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include "console/setup/bare_rig.h"
#include "console/setup/subcommands.h"
#include "drivers/sound/loudness.h"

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

static void print_place(const struct bare_rig *bare, const struct connection *at)
{
    char label[LABEL_SIZE];
    printf("%s", bare_rig_label(bare, at, label));
    if (is_speaker(&bare->wiring, at->device))
        printf(" (%s, %s)", bare->wiring.devices[at->device].path, side_name(at->channel));
    else if (is_on_box(&bare->wiring, at))
        printf(" (%s, pin %u)", bare->wiring.devices[at->device].path, at->channel);
    else if (!bare->wiring.simulated)
        printf(" (%s, subdevice %u, number %u)", bare->wiring.devices[at->device].path,
               at->subdevice, at->channel);
    puts("");
}

/* A line with a limit can do harm, whatever it is called. False if the user quits. */
static bool try_output(struct bare_rig *bare, size_t index)
{
    const struct output_line *line = &bare->wiring.outputs[index];
    bool harmful = line->role == ROLE_US || line->longest_on > 0;
    struct firing order = {.index = index,
                           .length = line->role == ROLE_US ? US_LENGTH : SIGNAL_LENGTH};
    if (line->longest_on > 0 && line->longest_on < order.length)
        order.length = line->longest_on;
    print_place(bare, &line->at);
    for (const struct question *question = questions[harmful];; question = &questions[harmful][1]) {
        char answer[ANSWER_SIZE];
        if (!bare_rig_ask(bare, answer, "  %s ", question->text))
            return false;
        bool agrees = strcmp(answer, question->assent) == 0 || (!harmful && answer[0] == 'y');
        if (!agrees && question == questions[harmful])
            puts("  Skipped.");
        if (!agrees)
            return true;
        printf("  %s for %g ms\n", line->safe_on ? "Off" : "On", to_ms(order.length));
        fflush(stdout);
        bare_rig_fire(bare, line->at.station, order);
    }
}

static bool try_level(struct bare_rig *bare, size_t index)
{
    const struct level *level = &bare->wiring.levels[index];
    print_place(bare, &level->at);
    for (char answer[ANSWER_SIZE];;) {
        if (!bare_rig_ask(bare, answer,
                          "  Type volts from %g to %g to hold for %g s, or Enter to go on: ",
                          level->lowest, level->highest, to_ms(LEVEL_LENGTH) / 1000))
            return false;
        if (!answer[0])
            return true;
        struct firing order = {.is_level = true, .index = index, .length = LEVEL_LENGTH};
        if (answer_as_number(answer, &order.volts) && order.volts >= level->lowest &&
            order.volts <= level->highest)
            bare_rig_fire(bare, level->at.station, order);
    }
}

/* Returns the number of rows. */
static int print_readings(const struct bare_rig *bare, int most_rows)
{
    const struct wiring *wiring = &bare->wiring;
    const char *end = isatty(STDOUT_FILENO) ? "\033[K\n" : "\n";
    char label[LABEL_SIZE];
    /* Where they do not all fit, only the inputs that have been used are shown. */
    bool crowded = wiring->input_count + wiring->channel_count > (size_t)most_rows;
    int rows = 0;
    for (size_t i = 0; i < wiring->input_count && rows < most_rows; i++) {
        bool on = line_is_on(&bare->inputs, i);
        if (crowded && !on && bare->presses[i] == 0)
            continue;
        printf("  %-30s %-3s  %u times%s", bare_rig_label(bare, &wiring->inputs[i].at, label),
               on ? "on" : "off", bare->presses[i], end);
        rows++;
    }
    for (size_t i = 0; i < wiring->channel_count && rows < most_rows; i++) {
        const struct channel *channel = &wiring->channels[i];
        const struct scan_totals *reading = &bare->readings[i];
        if (reading->count == 0)
            continue;
        printf("  %-30s %9.3f %-3s  spread %.3f%s%s", bare_rig_label(bare, &channel->at, label),
               reading->sum / reading->count * channel->gain + channel->offset, channel->units,
               (reading->highest - reading->lowest) * fabs(channel->gain),
               is_clipped(reading, channel) ? "  CLIPPED" : "", end);
        rows++;
    }
    return rows;
}

static void watch(struct bare_rig *bare)
{
    puts("The inputs and the A/D. Work each switch and move each transducer; Enter ends.");
    struct winsize window;
    bool on_screen = ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_row > 2;
    int rows = 0;
    do {
        bare_rig_forget(bare);
        bare_rig_wait(bare, REFRESH);
        if (rows > 0)
            printf(on_screen ? "\033[%dA\033[J" : "\n", rows);
        rows = print_readings(bare, on_screen ? window.ws_row - 2 : MOST_LINES + MOST_CHANNELS);
        fflush(stdout);
    } while (!bare->broken && !bare_rig_has_answer());
    tcflush(STDIN_FILENO, TCIFLUSH);
}

enum exit_status test_command(int argc, char **argv)
{
    const char *rig = NULL;
    if (!read_rig_arguments(argc, argv, &rig, NULL, NULL))
        return STATUS_USAGE;
    struct bare_rig *bare = bare_rig_open(rig);
    if (!bare)
        return STATUS_FAILED;
    const struct wiring *wiring = &bare->wiring;
    printf("%s%s: every output is safe. q skips the rest.\n", wiring->source,
           wiring->simulated ? " (simulated)" : "");
    bool going = true;
    for (size_t i = 0; going && i < wiring->output_count; i++)
        going = try_output(bare, i);
    for (size_t i = 0; going && i < wiring->level_count; i++)
        going = wiring->levels[i].sound || try_level(bare, i);
    if (!bare->broken && wiring->input_count + wiring->channel_count > 0)
        watch(bare);
    return bare_rig_close(bare) ? STATUS_OK : STATUS_FAILED;
}
