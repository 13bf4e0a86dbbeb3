#include "drivers/sound/loudness.h"

#include <math.h>
#include <stdio.h>

static struct bounds bounds_of(const struct wiring *wiring, int level, double fixed)
{
    return level == FIXED ? (struct bounds){fixed, fixed}
                          : level_allowed_volts(&wiring->levels[level]);
}

struct bounds pitch_bounds(const struct wiring *wiring, const struct sound *sound)
{
    return bounds_of(wiring, sound->pitch_level, own_tuning(sound).hz);
}

struct bounds loudness_bounds(const struct wiring *wiring, const struct sound *sound)
{
    return bounds_of(wiring, sound->loudness_level, sound->db);
}

/* A file's peaks count too, where they stand higher above its power than those of a noise. */
bool is_within_limits(const struct wiring *wiring, const struct sound *sound, struct error *error)
{
    const struct output_line *line = &wiring->outputs[sound->line];
    double spikes = fmax(round(20 * log10(sound->crest / NOISE_PEAK)), 0),
           db = loudness_bounds(wiring, sound).most + spikes,
           loudest = wiring->devices[line->at.device].speaker.loudest;
    if (db > loudest)
        return wiring_refuse(wiring, &line->at, error,
                             "%g dB%s is above the speaker's limit of %g. If it is meant, say %g "
                             "DB LOUDEST after the speaker.",
                             db, spikes > 0 ? ", with its sharp peaks," : "", loudest, db);
    return db <= USUAL_LOUDEST || (line->longest_on > 0 && !line->safe_on) ||
           wiring_refuse(wiring, &line->at, error,
                         "a sound above %d dB can damage hearing. It cannot be a background, and "
                         "needs a limit, such as 100 MS LONGEST-ON.",
                         USUAL_LOUDEST);
}

/* A tone lies on the line between its neighbours, by octaves, if those are an octave apart at most.
 */
static double full_scale(const struct wiring *wiring, const struct connection *at,
                         struct timbre wanted)
{
    const struct meter_reading *below = NULL, *above = NULL;
    for (size_t i = wiring->meter_reading_count; i-- > 0;) {
        const struct meter_reading *it = &wiring->meter_readings[i];
        double hz = it->timbre.low_hz;
        if (it->device != at->device || it->side != at->channel ||
            it->timbre.checksum != wanted.checksum)
            continue;
        if (hz == wanted.low_hz && it->timbre.high_hz == wanted.high_hz)
            return it->db;
        if (hz != it->timbre.high_hz || wanted.low_hz != wanted.high_hz)
            continue;
        if (hz < wanted.low_hz && (!below || hz > below->timbre.low_hz))
            below = it;
        if (hz > wanted.low_hz && (!above || hz < above->timbre.low_hz))
            above = it;
    }
    if (!below || !above || above->timbre.low_hz > 2 * below->timbre.low_hz)
        return NAN;
    double octaves = log2(above->timbre.low_hz / below->timbre.low_hz);
    return below->db +
           (above->db - below->db) * log2(wanted.low_hz / below->timbre.low_hz) / octaves;
}

double sound_gain(const struct wiring *wiring, const struct sound *sound, struct tuning tuning)
{
    const struct timbre timbre =
        sound->kind == SOUND_TONE ? (struct timbre){tuning.hz, tuning.hz, 0} : sound->timbre;
    return pow(10, (tuning.db - full_scale(wiring, place_of_sound(wiring, sound), timbre)) / 20);
}

/* A hole in a calibration is over an octave wide, so steps of one cannot miss it. */
bool is_calibrated(const struct wiring *wiring, const struct sound *sound)
{
    const struct bounds pitch = pitch_bounds(wiring, sound);
    for (struct tuning it = {pitch.least, sound->db};; it.hz = fmin(it.hz * M_SQRT2, pitch.most)) {
        if (isnan(sound_gain(wiring, sound, it)))
            return false;
        if (it.hz == pitch.most)
            return true;
    }
}

bool refuse_uncalibrated(const struct wiring *wiring, const struct sound *sound,
                         struct error *error)
{
    return wiring_refuse(wiring, place_of_sound(wiring, sound), error,
                         "the speaker has not been calibrated for this sound, so its loudness is "
                         "unknown. Run `first rig calibrate %s`, with a sound level meter.",
                         wiring->source);
}

/* ---- Room ---- */

/* The share of a side's range that a sound takes. One without a calibration counts for nothing. */
static double peak_on(const struct wiring *wiring, size_t index, const struct tuning *tunings,
                      size_t device, unsigned side)
{
    const struct sound *sound = &wiring->sounds[index];
    const struct connection *at = place_of_sound(wiring, sound);
    if (at->device != device || !reaches_side(at->channel, side) || isnan(tunings[index].db))
        return 0;
    return fmax(sound_gain(wiring, sound, tunings[index]) * sound->crest, 0);
}

static bool side_has_room(const struct wiring *wiring, const struct tuning *tunings, size_t device,
                          unsigned side, size_t *culprit, struct error *error)
{
    double sum = 0, most = 0;
    size_t loudest = 0, count = 0;
    for (size_t i = 0; i < wiring->sound_count; i++) {
        double peak = peak_on(wiring, i, tunings, device, side);
        sum += peak;
        count += peak > 0;
        loudest = peak > most ? i : loudest;
        most = fmax(most, peak);
    }
    if (sum <= 1 + 1e-9)
        return true;
    *culprit = wiring->sounds[loudest].line;
    char pitch[32] = "";
    if (tunings[loudest].hz > 0)
        snprintf(pitch, sizeof pitch, " and %g Hz", tunings[loudest].hz);
    return wiring_refuse(wiring, &wiring->outputs[*culprit].at, error,
                         "at %g dB%s%s, it would clip: that is %.1f dB more than the %s can "
                         "give. Make it quieter, or turn the amplifier up and calibrate again.",
                         tunings[loudest].db, pitch,
                         count > 1 ? ", with the other sounds that are on" : "",
                         fmax(20 * log10(sum), 0.1), side_name(side));
}

bool sounds_fit(const struct wiring *wiring, const struct tuning *tunings, size_t *culprit,
                struct error *error)
{
    for (size_t device = 0; device < wiring->device_count; device++)
        for (unsigned side = 0; side < MOST_SIDES && is_speaker(wiring, device); side++)
            if (!side_has_room(wiring, tunings, device, side, culprit, error))
                return false;
    return true;
}

bool each_sound_fits(const struct wiring *wiring, struct error *error)
{
    FOR_EACH_SOUND (alone, wiring) {
        struct tuning tunings[MOST_SOUNDS] = {0}, *tuning = tunings;
        size_t culprit;
        FOR_EACH_SOUND (sound, wiring)
            *tuning++ = sound == alone || wiring->outputs[sound->line].safe_on
                            ? own_tuning(sound)
                            : (struct tuning){0, NAN};
        if (!sounds_fit(wiring, tunings, &culprit, error))
            return false;
    }
    return true;
}

/* ---- In words ---- */

const char *side_name(unsigned side)
{
    static const char *const names[MOST_SIDES] = {
        "left side",       "right side",      "side numbered 2", "side numbered 3",
        "side numbered 4", "side numbered 5", "side numbered 6", "side numbered 7"};
    return side < MOST_SIDES ? names[side] : "left and right sides";
}

void tell_timbre(const struct sound *sound, struct buffer *text)
{
    if (sound->kind == SOUND_TONE)
        buffer_print(text, "a tone of %g Hz", sound->timbre.low_hz);
    else if (sound->kind == SOUND_NOISE)
        buffer_print(text, "noise from %g to %g Hz", sound->timbre.low_hz, sound->timbre.high_hz);
    else if (sound->kind == SOUND_CLICKS)
        buffer_add_text(text, "clicks");
    else
        buffer_print(text, "the file %s (checksum %08X)%s", sound->path, sound->timbre.checksum,
                     sound->is_looped ? ", looped" : "");
}

void tell_sound(const struct wiring *wiring, const struct sound *sound, struct buffer *text)
{
    tell_timbre(sound, text);
    if (sound->pip > 0)
        buffer_print(text, ", for %g ms in every %g", to_ms(sound->pip), to_ms(sound->pip_period));
    buffer_print(text, ", at %g dB %s", sound->db, sound->kind == SOUND_CLICKS ? "peSPL" : "SPL");
    if (sound->pitch_level != FIXED || sound->loudness_level != FIXED)
        buffer_add_text(text, " unless set otherwise");
    if (sound->ramp > 0)
        buffer_print(text, ", with ramps of %g ms", to_ms(sound->ramp));
    if (wiring->outputs[sound->line].safe_on)
        buffer_add_text(text, AS_BACKGROUND);
    buffer_print(text, ON_SIDE "%s", side_name(place_of_sound(wiring, sound)->channel));
}
