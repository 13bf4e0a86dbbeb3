/* `first rig calibrate` for a speaker: each sound in turn, and what a sound level meter makes of
 * it. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "console/setup/speakers.h"
#include "drivers/sound/loudness.h"
#include "support/memory.h"

static const nanos PLAYING_TIME = 4 * SECOND;
enum {
    FIRST_DRIVE = -40, /* dB from the top of the card's range */
    CLEARANCE = 10,    /* dB by which a reading must stand out from the room's noise */
    LOUD_DRIVE = -20,  /* above this, one that the meter does not hear is played only on request */
    COMFORTABLE = 90,  /* dB SPL */
    AGREEMENT = 2,     /* dB, between two readings */
};

struct metering {
    const struct wiring *wiring;
    const struct wired_device *wired;
    struct bare_rig *lone; /* with the sound that was played last */
    double room_db;
    char mixer[MIXER_TEXT_SIZE];
    struct sound probes[MOST_METER_READINGS];
    size_t count;
    struct buffer lines;
};

static unsigned side_of(const struct metering *metering, const struct sound *sound)
{
    return place_of_sound(metering->wiring, sound)->channel;
}

/* A meter needs a steady sound. */
static void add_probe(struct metering *metering, struct sound probe, double hz)
{
    if (probe.kind == SOUND_TONE || probe.kind == SOUND_CLICKS) {
        probe.kind = SOUND_TONE;
        probe.timbre = (struct timbre){hz, hz, 0};
    }
    probe.pip = 0;
    probe.ramp = 20 * MILLISECOND;
    probe.is_looped = probe.is_for_meter = true;
    for (const struct sound *it = metering->probes; it < metering->probes + metering->count; it++)
        if (side_of(metering, it) == side_of(metering, &probe) &&
            it->timbre.low_hz == probe.timbre.low_hz &&
            it->timbre.high_hz == probe.timbre.high_hz &&
            it->timbre.checksum == probe.timbre.checksum)
            return;
    if (metering->count < MOST_METER_READINGS)
        metering->probes[metering->count++] = probe;
}

/* A range of pitches is measured at every half octave. */
static void add_probes(struct metering *metering, const struct sound *sound)
{
    const struct bounds pitch = pitch_bounds(metering->wiring, sound);
    for (int step = 0;
         sound->pitch_level != FIXED && pitch.least * exp2(step / 2.0) < pitch.most / 1.05; step++)
        add_probe(metering, *sound,
                  step == 0 ? pitch.least : round(pitch.least * exp2(step / 2.0)));
    if (sound->pitch_level != FIXED)
        add_probe(metering, *sound, pitch.most);
    add_probe(metering, *sound, sound->timbre.low_hz);
}

static enum reply load(struct metering *metering, const struct sound *probe, double drive,
                       struct error *error)
{
    if (metering->lone)
        bare_rig_close(metering->lone);
    if (!(metering->lone = open_lone_sound(metering->wiring, *probe, drive)))
        return FAILED;
    const char *mixer = metering->lone->wiring.devices[0].speaker.mixer;
    if (!metering->mixer[0])
        memcpy(metering->mixer, mixer, sizeof metering->mixer);
    return strcmp(mixer, metering->mixer) == 0 ||
                   FAIL(error, "The mixer has been moved meanwhile, so nothing is saved. Set it "
                               "first, and begin again.")
               ? TAKEN
               : FAILED;
}

/* SKIPPED for an empty answer. */
static enum reply ask_meter(const struct metering *metering, const char *question, double *db)
{
    for (char answer[ANSWER_SIZE];;) {
        if (!bare_rig_ask(metering->lone, answer, "  %s ", question))
            return QUIT;
        if (!answer[0])
            return SKIPPED;
        if (answer_as_number(answer, db) && *db >= 0 && *db <= 140)
            return TAKEN;
        puts("  Type the meter's number alone, from 0 to 140, such as 72.5.");
    }
}

static enum reply play_and_ask(struct metering *metering, double *db)
{
    enum reply reply;
    do {
        puts("  Playing...");
        fflush(stdout);
        bare_rig_fire(metering->lone, 0, (struct firing){.length = PLAYING_TIME});
    } while ((reply = ask_meter(metering, "Type what the meter showed, or Enter to hear it again:",
                                db)) == SKIPPED);
    return reply;
}

static void add_line(struct metering *metering, const struct sound *probe, double full_scale)
{
    struct buffer *lines = &metering->lines;
    unsigned side = side_of(metering, probe);
    if (side < 2 || side == BOTH_SIDES)
        buffer_print(lines, "\n%s ", side == 0 ? "LEFT" : side == 1 ? "RIGHT" : "BOTH-SIDES");
    else
        buffer_print(lines, "\n%u ", side);
    if (probe->kind == SOUND_FILE)
        buffer_print(lines, "$%08X %.1f DB FILE-CALIBRATION", probe->timbre.checksum, full_scale);
    else if (probe->kind == SOUND_NOISE)
        buffer_print(lines, "%.15g HZ %.15g HZ %.1f DB NOISE-CALIBRATION", probe->timbre.low_hz,
                     probe->timbre.high_hz, full_scale);
    else
        buffer_print(lines, "%.15g HZ %.1f DB TONE-CALIBRATION", probe->timbre.low_hz, full_scale);
}

static enum reply allow_louder(const struct metering *metering, double drive, bool is_at_top,
                               struct error *error)
{
    static const char doubts[] = "Check the amplifier and the mixer, and that the speaker and the "
                                 "meter reach this frequency.";
    char answer[ANSWER_SIZE];
    if (is_at_top) {
        error_set(error,
                  "Even at its loudest it is lost in the room's noise, so nothing is saved. %s",
                  doubts);
        return FAILED;
    }
    puts("  That is too near the room's own noise, so it will be louder.");
    if (drive < LOUD_DRIVE)
        return TAKEN;
    return bare_rig_ask(metering->lone, answer,
                        "  %s\n  It may be very loud. Type yes to go on: ", doubts) &&
                   strcmp(answer, "yes") == 0
               ? TAKEN
               : QUIT;
}

/* Another strength shows whether the readings follow the sound. */
static double second_drive(const struct metering *metering, double drive, double top, double db)
{
    if (drive + CLEARANCE <= top && db + CLEARANCE <= COMFORTABLE)
        return drive + CLEARANCE;
    return db - CLEARANCE >= metering->room_db + CLEARANCE ? drive - CLEARANCE : drive;
}

/* It begins softly and grows until it stands out. Two readings, less the room's share, must then
 * agree. */
static enum reply measure(struct metering *metering, const struct sound *probe, struct error *error)
{
    double top = -20 * log10(probe->crest), drive = fmin(FIRST_DRIVE, top), db = 0, last = NAN;
    for (enum reply reply;;) {
        if ((reply = load(metering, probe, drive, error)) != TAKEN ||
            (reply = play_and_ask(metering, &db)) != TAKEN)
            return reply;
        if (db < metering->room_db + CLEARANCE) {
            if ((reply =
                     allow_louder(metering, drive,
                                  drive == top || db + CLEARANCE > metering->wired->speaker.loudest,
                                  error)) != TAKEN)
                return reply;
            drive = fmin(drive + CLEARANCE, top);
            continue;
        }
        double full_scale = 10 * log10(pow(10, db / 10) - pow(10, metering->room_db / 10)) - drive;
        if (fabs(full_scale - last) <= AGREEMENT) {
            add_line(metering, probe, (full_scale + last) / 2);
            printf("  It can be played at up to %.0f dB.\n", floor((full_scale + last) / 2 + top));
            return TAKEN;
        }
        puts(isnan(last) ? "  Once more, as a check."
                         : "  That does not follow from the last reading. Once more.");
        last = full_scale;
        drive = second_drive(metering, drive, top, db);
    }
}

static enum reply measure_all(struct metering *metering, struct error *error)
{
    printf("The speaker %s has %zu sound%s to measure.\n"
           "  Take the animal out. Put the meter where its head will be, with the weighting Z or "
           "flat.\n"
           "    Set the mixer and the amplifier as they are to stay. Each sound is played at least "
           "twice.\n",
           metering->wired->path, metering->count, metering->count == 1 ? "" : "s");
    enum reply reply = load(metering, metering->probes, FIRST_DRIVE, error);
    if (reply == TAKEN)
        reply = ask_meter(
            metering, "Type what the meter shows in silence, in dB, or Enter to skip the speaker:",
            &metering->room_db);
    buffer_print(&metering->lines, "MIXER-WAS %s", metering->mixer);
    for (size_t i = 0; i < metering->count && reply == TAKEN; i++) {
        struct buffer name = {0};
        tell_timbre(&metering->probes[i], &name);
        printf("%zu of %zu: %s, on the %s\n", i + 1, metering->count, name.bytes,
               side_name(side_of(metering, &metering->probes[i])));
        buffer_free(&name);
        reply = measure(metering, &metering->probes[i], error);
    }
    return reply == TAKEN ? load(metering, metering->probes, FIRST_DRIVE, error) : reply;
}

static void warn_if_too_loud(const char *path)
{
    struct error error;
    struct wiring *wiring = load_wiring(path);
    if (wiring && !each_sound_fits(wiring, &error))
        fprintf(stderr, "Warning: %s\n", error.text);
    free(wiring);
}

enum reply calibrate_speaker(const struct wiring *wiring, size_t device, const char *path,
                             struct error *error)
{
    struct metering *metering = allocate(1, sizeof *metering);
    metering->wiring = wiring;
    metering->wired = &wiring->devices[device];
    error->text[0] = '\0';
    FOR_EACH_SOUND (sound, wiring)
        if (place_of_sound(wiring, sound)->device == device)
            add_probes(metering, sound);
    enum reply reply = measure_all(metering, error);
    if (reply == TAKEN &&
        !save_for_speaker(metering->lone, path, "calibrated", metering->lines.bytes, error))
        reply = FAILED;
    if (reply != FAILED)
        puts(reply == TAKEN ? "  Saved. Do not move the mixer, the amplifier or the speaker now."
                            : "  The speaker's calibration is as it was.");
    if (reply == TAKEN)
        warn_if_too_loud(path);
    if (metering->lone && !bare_rig_close(metering->lone))
        reply = FAILED;
    buffer_free(&metering->lines);
    free(metering);
    return reply;
}
