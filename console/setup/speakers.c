#include "console/setup/speakers.h"

#include <stdio.h>
#include <stdlib.h>

#include "drivers/sound/loudness.h"
#include "support/memory.h"

struct bare_rig *open_lone_sound(const struct wiring *wiring, struct sound sound, double drive)
{
    const struct connection *own = place_of_sound(wiring, &sound);
    struct wiring *lone = allocate(1, sizeof *lone);
    *lone = (struct wiring){.is_for_setup = true,
                            .tick = wiring->tick,
                            .sample_period = wiring->sample_period,
                            .late = wiring->late,
                            .device_count = 1,
                            .station_count = 1,
                            .output_count = 1,
                            .sound_count = 1,
                            .meter_reading_count = 1};
    snprintf(lone->source, sizeof lone->source, "%s", wiring->source);
    lone->devices[0] = wiring->devices[own->device];
    lone->devices[0].speaker.loudest = MOST_DB;
    lone->devices[0].speaker.delay = 0;
    lone->outputs[0] =
        (struct output_line){{"speaker", .chamber = ALL_CHAMBERS, .channel = own->channel,
                              .source_line = own->source_line},
                             {NO_PORT, 0},
                             .sound = 1};
    sound.line = 0;
    sound.pitch_level = sound.loudness_level = FIXED;
    sound.db = MOST_DB + drive;
    lone->sounds[0] = sound;
    lone->meter_readings[0] =
        (struct meter_reading){0, (uint8_t)own->channel, sound.timbre, MOST_DB};
    struct bare_rig *bare = bare_rig_open_wiring(lone, false);
    free(lone);
    return bare;
}

bool save_for_speaker(const struct bare_rig *lone, const char *path, const char *what,
                      const char *lines, struct error *error)
{
    struct buffer text = {0};
    buffer_print(&text, "SPEAKER %s  %s", lone->wiring.devices[0].path, lines);
    bool worked = bare_rig_save(lone, path, &lone->wiring.outputs[0].at, what, text.bytes, error);
    buffer_free(&text);
    return worked;
}
