/* Setting a speaker up: how loud it is, and how late. */
#ifndef FIRST_CONSOLE_SETUP_SPEAKERS_H
#define FIRST_CONSOLE_SETUP_SPEAKERS_H

#include "console/command.h"
#include "console/setup/bare_rig.h"

/*
 * Opens a rig that has only this sound, as output 0, `drive` dB from the top of the card's range.
 * No other line of the rig moves. NULL after a message.
 */
struct bare_rig *open_lone_sound(const struct wiring *wiring, struct sound sound, double drive);
/* Adds lines about its speaker to the rig file. */
bool save_for_speaker(const struct bare_rig *lone, const char *path, const char *what,
                      const char *lines, struct error *error);

static inline bool is_real_speaker(const struct wiring *wiring, size_t device)
{
    return is_speaker(wiring, device) && wiring->devices[device].kind->is_box;
}

/* meter.c: leads the user through it. The error is left empty after a message. */
enum reply calibrate_speaker(const struct wiring *wiring, size_t device, const char *path,
                             struct error *error);
/* loopback.c: `input` is the ALSA name of the card that the cable leads to. */
enum exit_status measure_sound_delay(const struct wiring *wiring, const char *path,
                                     const char *input);

#endif
