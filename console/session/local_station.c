#include "console/session/local_station.h"

#include "console/terminal/prompt.h"
#include "console/terminal/signals.h"
#include "drivers/sim/simulator.h"
#include "words/vocabularies.h"

void local_terminal_open(struct local_station *local, const struct session_options *options)
{
    terminal_open(&local->terminal);
    local->terminal.display = options->display;
    local->terminal.quiet = options->quiet;
    /* Nobody could follow the pictures. */
    if (options->fast && options->display.traces == TRACES_AUTOMATIC)
        local->terminal.display.traces = TRACES_NONE;
    local->terminal.display.mute |= options->fast;
    catch_signals(NULL);
}

void local_terminal_close(struct local_station *local)
{
    terminal_close(&local->terminal);
}

static void press(void *context, size_t key)
{
    const struct local_station *local = context;
    const struct wiring *wiring = &local->lab->wiring;
    for (size_t line = 0; line < wiring->input_count; line++)
        if (wiring->inputs[line].at.station == local->index && key-- == 0)
            simulator_press(local->lab->devices.items[0], line);
}

struct station *local_station_open(struct local_station *local, struct lab *lab,
                                   const struct session_options *options, struct error *error)
{
    bool real = !options->plan.bare && !lab->wiring.simulated;
    if (options->plan.keys && real) {
        error_set(error, "%s is a real rig, and --keys is for the simulator only",
                  lab->wiring.source);
        return NULL;
    }
    local->lab = lab;
    local->index = options->plan.station;
    const struct audience audience = terminal_audience(&local->terminal);
    struct station *station =
        station_open(lab, &options->plan, &rig_vocabularies, &audience, error);
    if (!station)
        return NULL;
    terminal_use_station(&local->terminal, station);
    if (options->plan.keys && local->terminal.keyboard.interactive)
        prompt_bind_digits(press, local);
    if (!real || start_lab(lab, error))
        return station;
    local_station_close(local);
    return NULL;
}

bool local_station_close(struct local_station *local)
{
    struct station *station = local->terminal.station;
    station_finish(station);
    terminal_use_station(&local->terminal, NULL);
    bool saved = station_tally(station)->unsaved == 0;
    lab_stop(local->lab);
    station_close(station);
    return saved;
}
