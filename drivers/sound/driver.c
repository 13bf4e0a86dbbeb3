#include "drivers/sound/driver.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "drivers/sound/loudness.h"
#include "drivers/sound/speaker.h"
#include "support/memory.h"
#include "support/thread.h"

/* For the map of its clock to settle. */
static const nanos WARM_UP = 500 * MILLISECOND;

static void rest(nanos time)
{
    usleep((useconds_t)(time / MICROSECOND));
}

static void make_safe(struct device *device)
{
    speaker_of_device(device)->schedule.mode = SCHEDULE_SAFE;
}

static bool engage(struct device *device, UNUSED struct error *error)
{
    make_safe(device);
    return true;
}

/* A sound takes its tuning with it when it begins. */
static bool write_level(UNUSED struct device *device, UNUSED nanos now, UNUSED size_t level,
                        UNUSED double volts, UNUSED struct error *error)
{
    return true;
}

/* Each session is told of a mixer that is not as its record says. */
static void begin_session(struct device *device, UNUSED nanos now, UNUSED size_t station)
{
    struct speaker *speaker = speaker_of_device(device);
    speaker->news[SPEAKER_MIXER] += speaker->mixer_has_moved;
}

static void fade_out(struct speaker *speaker)
{
    if (atomic_exchange(&speaker->schedule.mode, SCHEDULE_SILENT) != SCHEDULE_SILENT &&
        !speaker->has_failed)
        rest(longest_ramp(speaker->schedule.wiring) + 2 * speaker->box.recall);
}

static void close_speaker(struct device *device)
{
    struct speaker *speaker = speaker_of_device(device);
    if (speaker->has_thread) {
        fade_out(speaker);
        speaker->stopping = true;
        pthread_join(speaker->thread, NULL);
    }
    if (speaker->running.card)
        speaker->running.card->close(speaker->running.card);
    players_close(speaker->schedule.players);
    free(speaker->block);
    free(speaker);
}

/* The controls of one mixer that another does not have so. */
static void tell_differences(const char *mixer, const char *other, struct buffer *text)
{
    char controls[MIXER_TEXT_SIZE + 4], control[MIXER_TEXT_SIZE + 4];
    snprintf(controls, sizeof controls, ", %s,", other);
    for (size_t length; *mixer; mixer += length + strspn(mixer + length, ", ")) {
        length = strcspn(mixer, ",");
        snprintf(control, sizeof control, ", %.*s,", (int)length, mixer);
        if (!strstr(controls, control))
            buffer_print(text, "%s%.*s", text->length ? ", " : "", (int)length, mixer);
    }
    buffer_add_text(text, text->length ? "" : "nothing else");
}

static void compare_mixer(struct wiring *wiring, const struct wired_device *wired)
{
    const struct speaker_settings *settings = &wired->speaker;
    struct buffer now = {0}, then = {0};
    if (!settings->mixer_was[0] || strcmp(settings->mixer, settings->mixer_was) == 0)
        return;
    tell_differences(settings->mixer, settings->mixer_was, &now);
    tell_differences(settings->mixer_was, settings->mixer, &then);
    wiring_warn(
        wiring,
        "%s:%u: the mixer of %s has changed since its calibration, so the sounds may be louder or "
        "quieter. It had %.120s, and has %.120s. Put it back with alsamixer, or calibrate again.",
        wiring->source, wired->source_line, wired->path, then.bytes, now.bytes);
    buffer_free(&now);
    buffer_free(&then);
}

static void describe(struct wiring *wiring, struct wired_device *wired, struct sound_card *card)
{
    struct speaker_settings *settings = &wired->speaker;
    snprintf(settings->granted, sizeof settings->granted, "%s, %d Hz, %d bits, a buffer of %.3g ms",
             card->model, settings->rate, card->bits, 1e3 * (double)card->buffer / settings->rate);
    card->describe_mixer(card, settings->mixer);
    compare_mixer(wiring, wired);
    if (!card->is_direct)
        wiring_warn(wiring,
                    "%s:%u: %s is not the card itself, so its times and levels are uncertain. Use "
                    "a name that `first rig probe` shows.",
                    wiring->source, wired->source_line, wired->path);
}

static bool start(struct speaker *speaker, struct wiring *wiring, struct wired_device *wired,
                  struct error *error)
{
    const struct card_request request = {wired->path, wired->speaker.rate, speaker->schedule.sides,
                                         wired->speaker.buffer, false};
    if (!running_card_open(&speaker->running, &request, error))
        return false;
    describe(wiring, wired, speaker->running.card);
    speaker->block =
        allocate(speaker->running.card->period * request.sides, sizeof *speaker->block);
    if (!(speaker->has_thread = thread_start(&speaker->thread, "sound", feed_card, speaker, error)))
        return false;
    rest(WARM_UP);
    if (speaker->has_failed)
        return FAIL(error, "%s", speaker->failure.text);
    if (speaker->played_until == 0)
        return FAIL(error, CARD_WILL_NOT_START);
    if (speaker->news[SPEAKER_UNDERRUN] > 3)
        return FAIL(error, "it keeps running dry. Give it more time, as with %.0f MS SOUND-BUFFER.",
                    2 * to_ms(wired->speaker.buffer));
    make_speaker_box(speaker);
    forget_speaker_news(speaker);
    return true;
}

static bool knows_loudness(const struct wiring *wiring, size_t number, struct error *error)
{
    FOR_EACH_SOUND (sound, wiring)
        if (place_of_sound(wiring, sound)->device == number && !wiring->is_for_setup &&
            !is_calibrated(wiring, sound))
            return refuse_uncalibrated(wiring, sound, error);
    return true;
}

static struct device *open_speaker(struct wiring *wiring, size_t number, uint64_t seed,
                                   struct error *error)
{
    struct wired_device *wired = &wiring->devices[number];
    struct speaker *speaker = allocate(1, sizeof *speaker);
    /* Touched now, so that no order meets a page fault. */
    explicit_bzero(speaker, sizeof *speaker);
    speaker->device = (struct device){.engage = engage,
                                      .write_level = write_level,
                                      .begin_session = begin_session,
                                      .make_safe = make_safe,
                                      .close = close_speaker};
    speaker->wired = wired;
    struct schedule *schedule = &speaker->schedule;
    schedule->wiring = wiring;
    schedule->rate = wired->speaker.rate;
    schedule->sides = sides_used(wiring, number);
    schedule_break(schedule);
    if (knows_loudness(wiring, number, error) &&
        players_open(schedule->players, wiring, number, schedule->rate, seed, error)) {
        if (start(speaker, wiring, wired, error))
            return &speaker->device;
        error_prefix(error, "%s:%u: %s: ", wiring->source, wired->source_line, wired->path);
    }
    close_speaker(&speaker->device);
    return NULL;
}

static bool is_due(const char *path, struct error *why)
{
    const struct card_functions *alsa = load_card_functions(why);
    error_set(why, "the sound card %s is not plugged in.", path);
    return alsa && alsa->is_absent(path);
}

/* It needs no guardian: when the process dies, the kernel stops the card. */
const struct device_kind speaker_kind = {.open = open_speaker, .is_due = is_due, .is_box = true};
REGISTER_DEVICE_KIND(speaker_kind);

size_t probe_sound_cards(struct buffer *listing, struct buffer *rig)
{
    struct error lack;
    struct buffer name = {0};
    const struct card_functions *alsa = load_card_functions(&lack);
    if (!alsa && access("/dev/snd", F_OK) == 0)
        buffer_print(listing, "Sound cards are not listed: %s\n", lack.text);
    size_t count = alsa ? alsa->list(listing, &name) : 0;
    if (count > 0)
        buffer_print(rig,
                     "\n\\ For a tone from the sound card, in place of an OUTPUT of that name. It "
                     "needs `first rig calibrate`.\n"
                     "\\ SPEAKER %s\n\\ LEFT SOUND tone   10000 HZ PURE-TONE   75 DB LOUDNESS\n"
                     "\\ LEFT SOUND masking   WHITE-NOISE   60 DB LOUDNESS   IS-BACKGROUND\n",
                     name.bytes);
    buffer_free(&name);
    return count;
}
