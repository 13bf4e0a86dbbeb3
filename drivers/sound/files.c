#include "drivers/sound/files.h"

#include <math.h>
#include <stdlib.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <zlib.h>

#include "drivers/sound/loudness.h"
#include "support/module.h"
#include "support/text.h"

enum { LARGEST_FILE = 256 << 20, MOMENT_MS = 50 /* a file is as loud as its loudest moment */ };

const struct wav_functions *load_wav_functions(struct error *error)
{
    static const struct module module = {"wav", "a WAV file needs libsndfile",
                                         "libsndfile1-dev, libsoxr-dev"};
    return module_load(&module, error);
}

int usual_rate_for(double hz)
{
    int rate = 48000;
    while (rate < 192000 && hz > HIGHEST_SHARE * rate)
        rate *= 2;
    return rate;
}

static bool is_plain_file(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

static bool find_checksum(const char *path, uint32_t *checksum, struct error *error)
{
    struct buffer bytes = {0};
    if (!is_plain_file(path))
        return FAIL(error, "there is no file %s. A sound file is found from the rig file's folder.",
                    path);
    bool worked = read_file(path, LARGEST_FILE, &bytes, error);
    /* 0 stands for no file. */
    *checksum = MAX((uint32_t)crc32(0, (const Bytef *)buffer_text(&bytes), (uInt)bytes.length), 1);
    buffer_free(&bytes);
    return worked;
}

static size_t moment_length(const struct sound_samples *samples, int rate)
{
    return MIN((size_t)rate * MOMENT_MS / 1000, samples->count);
}

/* Returns its mean power, and sets where it begins. */
static double loudest_moment(const struct sound_samples *samples, size_t length, size_t *start)
{
    const float *items = samples->items;
    double sum = 0, most = 0;
    for (size_t i = 0; i < samples->count; i++) {
        sum += (double)items[i] * items[i] -
               (i < length ? 0 : (double)items[i - length] * items[i - length]);
        if (i + 1 >= length && sum > most) {
            most = sum;
            *start = i + 1 - length;
        }
    }
    return most / (double)length;
}

/* Returns the peak afterwards, or NAN if there is nothing but silence. */
static double normalise(struct sound_samples *samples, int rate, bool only_the_moment)
{
    size_t length = moment_length(samples, rate), start = 0;
    double power = loudest_moment(samples, length, &start),
           scale = power > 1e-14 ? 1 / sqrt(2 * power) : NAN, peak = 0;
    samples->count = only_the_moment ? length : samples->count;
    for (size_t i = 0; i < samples->count; i++) {
        samples->items[i] = (float)(samples->items[i + (only_the_moment ? start : 0)] * scale);
        peak = fmax(peak, fabsf(samples->items[i]));
    }
    return isnan(scale) ? NAN : peak;
}

/* Sets the checksum and the crest. */
static bool read_samples(struct sound *sound, int rate, struct sound_samples *samples,
                         struct error *error)
{
    const struct wav_functions *wav = load_wav_functions(error);
    if (!wav || !find_checksum(sound->path, &sound->timbre.checksum, error))
        return false;
    bool worked = wav->read(sound->path, rate, samples, error);
    if (worked && isnan(sound->crest = normalise(samples, rate, sound->is_for_meter)))
        worked = FAIL(error, "%s",
                      samples->sides_differ
                          ? "its two sides cancel each other. Export one of them as a mono WAV."
                          : "it holds only silence.");
    if (!worked)
        error_prefix(error, "%s: ", sound->path);
    return worked;
}

static bool refuse(const struct wiring *wiring, const struct sound *sound, struct error *error)
{
    const struct error cause = *error;
    return wiring_refuse(wiring, place_of_sound(wiring, sound), error, "%s", cause.text);
}

static struct speaker_settings *speaker_of(struct wiring *wiring, const struct sound *sound)
{
    return &wiring->devices[place_of_sound(wiring, sound)->device].speaker;
}

bool inspect_sound_files(struct wiring *wiring, struct error *error)
{
    FOR_EACH_SOUND (sound, wiring) {
        struct speaker_settings *speaker = speaker_of(wiring, sound);
        if (sound->kind != SOUND_FILE || speaker->rate_is_given || !is_plain_file(sound->path))
            continue;
        const struct wav_functions *wav = load_wav_functions(error);
        if (wav)
            speaker->rate =
                MAX(speaker->rate, usual_rate_for(HIGHEST_SHARE * wav->rate_of(sound->path)));
    }
    for (struct sound *sound = wiring->sounds; sound < wiring->sounds + wiring->sound_count;
         sound++) {
        if (sound->kind != SOUND_FILE)
            continue;
        struct sound_samples samples = {0};
        bool worked = read_samples(sound, speaker_of(wiring, sound)->rate, &samples, error);
        free(samples.items);
        sound->sides_differ = samples.sides_differ;
        if (!worked)
            return refuse(wiring, sound, error);
        if (!is_within_limits(wiring, sound, error))
            return false;
    }
    return true;
}

float *load_sound_file(const struct wiring *wiring, const struct sound *sound, int rate,
                       size_t *length, struct error *error)
{
    struct sound now = *sound;
    struct sound_samples samples = {0};
    if (read_samples(&now, rate, &samples, error) &&
        (now.timbre.checksum == sound->timbre.checksum ||
         FAIL(error, "%s has changed just now. Try again.", sound->path))) {
        *length = samples.count;
        return samples.items;
    }
    free(samples.items);
    refuse(wiring, sound, error);
    return NULL;
}
