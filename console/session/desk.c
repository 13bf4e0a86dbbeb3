#include "console/session/desk.h"

#include <stdio.h>

#include "console/terminal/prompt.h"
#include "console/terminal/signals.h"
#include "drivers/sim/simulator.h"

void desk_open(struct desk *desk, const struct session_options *options)
{
    terminal_open(&desk->terminal);
    desk->terminal.display = options->display;
    desk->terminal.quiet = options->quiet;
    /* Nobody could follow the pictures. */
    if (options->fast && options->display.traces == TRACES_AUTOMATIC)
        desk->terminal.display.traces = TRACES_NONE;
    desk->terminal.display.mute |= options->fast;
    catch_signals(NULL);
}

void desk_close(struct desk *desk)
{
    terminal_close(&desk->terminal);
}

static void press(void *context, size_t key)
{
    const struct desk *desk = context;
    const struct wiring *wiring = &desk->lab->wiring;
    for (size_t line = 0; line < wiring->input_count; line++)
        if (wiring->inputs[line].at.station == desk->index && key-- == 0)
            simulator_press(desk->lab->driver, line);
}

static bool start_real_rig(struct lab *lab, struct error *error)
{
    if (!lab_start(lab, error))
        return false;
    fputs(lab->wiring.notes, stderr);
    if (lab->warning.text[0])
        fprintf(stderr, "%s\n", lab->warning.text);
    return true;
}

struct station *desk_open_station(struct desk *desk, struct lab *lab,
                                  const struct session_options *options, struct error *error)
{
    bool real = !options->plan.bare && !lab->wiring.simulated;
    if (options->keys && real) {
        error_set(error, "%s is a real rig, and --keys is for the simulator only",
                  lab->wiring.source);
        return NULL;
    }
    desk->lab = lab;
    desk->index = options->plan.station;
    const struct audience audience = terminal_audience(&desk->terminal);
    struct station *station = station_open(lab, &options->plan, &audience, error);
    if (!station)
        return NULL;
    terminal_use_station(&desk->terminal, station);
    if (options->keys && desk->terminal.keyboard.interactive)
        prompt_bind_digits(press, desk);
    if (!real || start_real_rig(lab, error))
        return station;
    desk_close_station(desk);
    return NULL;
}

bool desk_close_station(struct desk *desk)
{
    struct station *station = desk->terminal.station;
    station_finish(station);
    terminal_use_station(&desk->terminal, NULL);
    bool saved = station_tally(station)->unsaved == 0;
    lab_stop(desk->lab);
    station_close(station);
    return saved;
}
