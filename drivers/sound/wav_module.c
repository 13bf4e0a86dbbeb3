/* The module first-wav.so: libsndfile, and libsoxr to change a rate. */
#include <math.h>
#include <sndfile.h>
#include <soxr.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "drivers/sound/files.h"
#include "support/memory.h"

#define SAVE_AGAIN "Open it in an editor such as Audacity, and export it again as WAV."

/* The library would try any format, and some of its decoders print complaints of their own. */
static bool is_wav(const char *path)
{
    char start[12] = "";
    FILE *file = fopen(path, "re");
    bool is_read = file && fread(start, sizeof start, 1, file) == 1;
    if (file)
        fclose(file);
    return is_read && memcmp(start + 8, "WAVE", 4) == 0;
}

static int rate_of(const char *path)
{
    SF_INFO info = {0};
    SNDFILE *file = is_wav(path) ? sf_open(path, SFM_READ, &info) : NULL;
    if (file)
        sf_close(file);
    return file ? info.samplerate : 0;
}

/*
 * The library reads what there is, and only notes the lack in its log. A program that wrote to a
 * pipe could not know the length, and has put a huge one.
 */
static bool is_cut_short(SNDFILE *file)
{
    static const char stated[] = "data : ", found[] = " (should be ";
    char log[1 << 14] = "", *rest;
    sf_command(file, SFC_GET_LOG_INFO, log, sizeof log);
    for (const char *line = log; (line = strstr(line, stated)); line = rest) {
        long long length = strtoll(line + strlen(stated), &rest, 10);
        if (strncmp(rest, found, strlen(found)) == 0)
            return length < 0x7f000000 && length > strtoll(rest + strlen(found), NULL, 10) + 1;
    }
    return false;
}

static bool suits(SNDFILE *file, const SF_INFO *info, struct error *error)
{
    if (is_cut_short(file))
        return FAIL(error, "it is cut short. Copy it again.");
    if (info->samplerate < 4000 || info->samplerate > 1000000)
        return FAIL(error, "it claims %d samples a second. " SAVE_AGAIN, info->samplerate);
    if (info->channels > 2)
        return FAIL(error, "it has %d channels, and a sound has one. Export that as a mono WAV.",
                    info->channels);
    if (info->frames <= 0)
        return FAIL(error, "it holds no samples. " SAVE_AGAIN);
    return info->frames <= (sf_count_t)LONGEST_FILE_SECONDS * info->samplerate ||
           FAIL(error, "it lasts over %d s. Cut a part out, and say LOOPED.", LONGEST_FILE_SECONDS);
}

static bool read_mono(SNDFILE *file, const SF_INFO *info, struct sound_samples *samples,
                      struct error *error)
{
    size_t count = samples->count = (size_t)info->frames, sides = (size_t)info->channels;
    float *items = samples->items = allocate(count * sides, sizeof *items);
    if (sf_readf_float(file, items, info->frames) != info->frames)
        return FAIL(error, "it is damaged or cut short. Copy it again.");
    for (size_t i = 0; i < count; i++) {
        float left = items[i * sides], right = items[i * sides + sides - 1];
        items[i] = (left + right) / 2;
        samples->sides_differ |= fabsf(left - right) > 1e-3F;
        if (!(fabsf(items[i]) < 1e10F))
            return FAIL(error, "its sample %zu is no number. " SAVE_AGAIN, i + 1);
    }
    return true;
}

static double energy(const struct sound_samples *samples, int rate)
{
    double sum = 0;
    for (size_t i = 0; i < samples->count; i++)
        sum += (double)samples->items[i] * samples->items[i];
    return sum / rate;
}

static bool resample(struct sound_samples *samples, int from, int to, struct error *error)
{
    double before = energy(samples, from);
    size_t room = (size_t)ceil((double)samples->count * to / from);
    float *items = allocate(room, sizeof *items);
    soxr_error_t cause = soxr_oneshot(from, to, 1, samples->items, samples->count, NULL, items,
                                      room, &samples->count, NULL, NULL, NULL);
    free(samples->items);
    samples->items = items;
    if (cause)
        return FAIL(error, "its rate cannot be changed: %s.", cause);
    return to > from || energy(samples, to) >= 0.95 * before ||
           FAIL(error,
                "part of it lies above %g Hz, which a SOUND-RATE of %d Hz cannot carry. Raise "
                "that, or filter the file.",
                HIGHEST_SHARE * to, to);
}

static bool read_sound(const char *path, int rate, struct sound_samples *samples,
                       struct error *error)
{
    SF_INFO info = {0};
    if (!is_wav(path))
        return FAIL(error, "it is no WAV file. " SAVE_AGAIN);
    SNDFILE *file = sf_open(path, SFM_READ, &info);
    if (!file)
        return FAIL(error, "it is damaged. %s  " SAVE_AGAIN, sf_strerror(NULL));
    bool worked = suits(file, &info, error) && read_mono(file, &info, samples, error);
    sf_close(file);
    return worked && (info.samplerate == rate || resample(samples, info.samplerate, rate, error));
}

/* It is a plain WAV unless it grows past 4 GB. */
static struct wav_writer *create(const char *path, int rate, int sides, struct error *error)
{
    SF_INFO info = {
        .samplerate = rate, .channels = sides, .format = SF_FORMAT_RF64 | SF_FORMAT_PCM_24};
    SNDFILE *file = sf_open(path, SFM_WRITE, &info);
    if (!file) {
        error_set(error, "%s", sf_strerror(NULL));
        return NULL;
    }
    sf_command(file, SFC_RF64_AUTO_DOWNGRADE, NULL, SF_TRUE);
    sf_command(file, SFC_SET_CLIPPING, NULL, SF_TRUE);
    return (struct wav_writer *)file;
}

static bool write_frames(struct wav_writer *writer, const float *frames, size_t count,
                         struct error *error)
{
    SNDFILE *file = (SNDFILE *)writer;
    return sf_writef_float(file, frames, (sf_count_t)count) == (sf_count_t)count ||
           FAIL(error, "%s", sf_strerror(file));
}

static bool close_writer(struct wav_writer *writer, struct error *error)
{
    int cause = sf_close((SNDFILE *)writer);
    return cause == 0 || FAIL(error, "%s", sf_error_number(cause));
}

const struct wav_functions first_wav = {rate_of, read_sound, create, write_frames, close_writer};
