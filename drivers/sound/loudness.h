/* From dB SPL to a share of the card's range, by a speaker's calibration. */
#ifndef FIRST_DRIVERS_SOUND_LOUDNESS_H
#define FIRST_DRIVERS_SOUND_LOUDNESS_H

#include "drivers/amounts.h"
#include "support/buffer.h"

/* What a protocol may make of it. */
struct bounds pitch_bounds(const struct wiring *wiring, const struct sound *sound);
struct bounds loudness_bounds(const struct wiring *wiring, const struct sound *sound);

/* Of its speaker, and of what may be played without a limit on its time. */
bool is_within_limits(const struct wiring *wiring, const struct sound *sound, struct error *error);

/* 1 for the power of a tone that fills the range. NAN if the calibration does not say. */
double sound_gain(const struct wiring *wiring, const struct sound *sound, struct tuning tuning);
/* Whether that is known for all that a protocol may make of it. */
bool is_calibrated(const struct wiring *wiring, const struct sound *sound);
/* Sets the error for a sound that is not. Returns false. */
bool refuse_uncalibrated(const struct wiring *wiring, const struct sound *sound,
                         struct error *error);

/*
 * Whether the cards have room for these sounds together. `tunings` has one for each sound, whose
 * loudness is NAN if it is silent. If not, sets `culprit` to the line of the loudest.
 */
bool sounds_fit(const struct wiring *wiring, const struct tuning *tunings, size_t *culprit,
                struct error *error);
/* The same for each sound by itself, over the backgrounds. */
bool each_sound_fits(const struct wiring *wiring, struct error *error);

/* "10000 Hz tone", and "left side" */
void tell_timbre(const struct sound *sound, struct buffer *text);
const char *side_name(unsigned side);
/* All that the rig file says of it, for a session's record. It ends with these. */
#define AS_BACKGROUND ", as a steady background"
#define ON_SIDE ", on the "
void tell_sound(const struct wiring *wiring, const struct sound *sound, struct buffer *text);

#endif
