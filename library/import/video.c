/* Videos of an eye: clips that are a trial each, or one long recording. */
#include <ctype.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "library/import/clip_times.h"
#include "library/import/cuts.h"
#include "library/import/onsets.h"
#include "library/import/readers.h"
#include "support/memory.h"
#include "video/survey.h"

/* In fewer frames, a slow reopening after a blink would pass for drift. */
enum { FEWEST_FRAMES_FOR_DRIFT = 600 };

static bool describe_video(const struct import *import)
{
    const struct video_functions *video = load_videos(import);
    struct video_facts facts;
    struct error fault;
    struct video_reader *reader = video ? video->open(import->path, 1, &facts, &fault) : NULL;
    if (!reader)
        return video && import_fail(import, "%s", fault.text);
    import_describe(import, "a video (%s) of %d by %d pixels", facts.codec, facts.width,
                    facts.height);
    if (facts.rate_hz > 0 && facts.frames > 0)
        import_describe(import, "%lld frames, at %.5g a second", (long long)facts.frames,
                        facts.rate_hz);
    video->close(reader);
    if (import->options->eye.region.width == 0) {
        import_advise(import, "--region", "LEFT,TOP,WIDTH,HEIGHT");
        import_note(import,
                    "`first view` shows it, and lets you choose the region around the eye.");
    }
    if (import->options->rate_hz == 0 && facts.rate_hz == 0)
        import_advise(import, "--rate", "HZ");
    else if (import->options->rate_hz == 0)
        question_rate(import, facts.rate_hz);
    return true;
}

/* ---- Calibration ---- */

static void survey_clips(const struct clips *clips, const struct rows *open,
                         struct eye_survey *survey)
{
    size_t all = 0, seen = 0;
    double area = region_area(&clips->eye.region);
    for (size_t i = 0; i < clips->count; i++)
        all += clips->items[i].frames;
    for (size_t i = 0; i < clips->count; i++) {
        struct frame_cursor cursor = {clips, .clip = &clips->items[i]};
        for (struct measured_frame frame; next_measured_frame(&cursor, &frame); seen++) {
            enum survey_part part = all < FEWEST_FRAMES_FOR_DRIFT ? PART_OTHER
                                    : 3 * seen < all              ? PART_EARLY
                                    : 3 * seen >= 2 * all         ? PART_LATE
                                                                  : PART_OTHER;
            if (!isnan(frame.lid))
                survey_add(survey, frame.lid / area, part,
                           (int64_t)frame.number >= open->first &&
                               (int64_t)frame.number <= open->last);
        }
    }
}

static void warn(const struct import *import, const char *path, const struct error *doubt,
                 const char *remedy)
{
    buffer_print(import->notes, "Warning: %s: %s%s\n", path, doubt->text, remedy);
}

/* Without a blink, a small movement must not be blown up into one. */
static bool find_scale(const struct import *import, const struct clips *clips,
                       struct eye_scale *scale)
{
    const struct rows *open = &import->options->open_frames;
    const struct clip *first = clips->items;
    if (open->last >= (int64_t)first->frames)
        return FAIL(import->error, "%s: --open-frames goes beyond its frames, which are 0 to %zu.",
                    first->path, first->frames - 1);
    struct eye_survey *survey = allocate(1, sizeof *survey);
    struct error doubt;
    survey_clips(clips, open, survey);
    *scale = survey_scale(survey);
    free(survey);
    if (finds_shadow(*scale, &doubt))
        warn(import, first->path, &doubt, " `first view` shows which pixels.");
    if (finds_no_blink(*scale, &doubt)) {
        warn(import, first->path, &doubt,
             " So 1 stands for the whole region, and not for a blink. Give a clip with a full "
             "blink as "
             "--calibration, or --bright-eye if the eye is brighter than its lid.");
        scale->closed = scale->open + 1;
    }
    return true;
}

static void check_drift(const struct import *import, const struct clips *clips,
                        struct eye_scale scale)
{
    struct eye_survey *survey = allocate(1, sizeof *survey);
    struct error doubt;
    survey_clips(clips, &import_defaults.open_frames, survey);
    if (finds_drift(survey, scale, &doubt))
        warn(import, import->path, &doubt, "");
    free(survey);
}

/* One region cannot mean the same in pictures of two sizes. */
static bool are_alike(const struct import *import, const struct clip *model,
                      const struct clips *clips)
{
    for (const struct clip *it = clips->items; it < clips->items + clips->count; it++)
        if (it->facts.width != model->facts.width || it->facts.height != model->facts.height)
            return FAIL(import->error,
                        "%s: its pictures are %d by %d pixels, but those of %s are %d by %d. "
                        "Import each session by itself.",
                        it->path, it->facts.width, it->facts.height, model->path,
                        model->facts.width, model->facts.height);
    return true;
}

static bool measure(const struct import *import, struct clips *clips, struct eye_scale *scale)
{
    const struct import_options *options = import->options;
    const char *const *paths = import->clip_count > 0 ? import->clips : &import->path;
    size_t count = import->clip_count ?: 1;
    if (!options->calibration)
        return clips_measure(clips, import, paths, count, &options->eye) &&
               are_alike(import, clips->items, clips) && find_scale(import, clips, scale);
    struct clips blink;
    bool ok = clips_measure(&blink, import, &options->calibration, 1, &options->eye) &&
              find_scale(import, &blink, scale) &&
              clips_measure(clips, import, paths, count, &blink.eye) &&
              are_alike(import, blink.items, clips);
    clips_free(&blink);
    return ok;
}

/* ---- The recording ---- */

/* Clips are named after their subject, with a number; or else their folder is. */
static const char *shared_name(const struct import *import, char name[256])
{
    char other[256], folder[PATH_MAX];
    size_t length = strlen(subject_of_path(import->path, name));
    for (size_t i = 1; i < import->clip_count; i++)
        for (subject_of_path(import->clips[i], other); strncmp(name, other, length) != 0;)
            length--;
    while (length > 0 &&
           (isdigit((unsigned char)name[length - 1]) || (name[length] & 0xC0) == 0x80))
        length--;
    while (length > 0 && strchr("_-. ", name[length - 1]))
        length--;
    if (length > 0)
        name[length] = '\0';
    else if (realpath(import->path, folder) && strrchr(folder, '/') > folder) {
        *strrchr(folder, '/') = '\0';
        snprintf(name, 256, "%.255s", basename(folder));
    }
    return name;
}

static void note_method(struct recording *recording, const struct clips *clips,
                        struct eye_scale scale)
{
    const struct import *import = recording->import;
    const struct region *region = &clips->eye.region;
    struct error method;
    error_set(&method,
              "region %d,%d,%d,%d; threshold %d%s; lid %.4f when open and %.4f when closed",
              region->left, region->top, region->width, region->height, clips->eye.threshold,
              clips->eye.is_bright ? ", bright eye" : "", scale.open, scale.closed);
    recording->method = names_keep(&recording->traces->texts, method.text);
    if (import->options->eye.threshold == AUTOMATIC_THRESHOLD)
        import_note(import, "the threshold was found to be %d.", clips->eye.threshold);
}

static bool fill_recording(struct recording *recording, const struct clips *clips,
                           struct eye_scale scale)
{
    const struct import *import = recording->import;
    char name[256];
    bool ok = recording_add_channel(recording, "eyelid", CLOSURE_UNITS);
    recording->channels->gain = 1 / ((scale.closed - scale.open) * region_area(&clips->eye.region));
    recording->channels->offset = -scale.open / (scale.closed - scale.open);
    recording->usual_channel = 0;
    recording->has_a_block_a_trial = true;
    if (clips->count > 1 && !import->options->subject)
        recording->traces->subject =
            names_keep(&recording->traces->texts, shared_name(import, name));
    note_method(recording, clips, scale);
    check_drift(import, clips, scale);
    for (size_t i = 0; ok && i < clips->count; i++)
        ok = add_clip(recording, clips, &clips->items[i]);
    return ok && recording_end(recording);
}

bool import_video(struct recording *recording, UNUSED struct input_file *input)
{
    const struct import *import = recording->import;
    const struct import_options *options = import->options;
    if (import->summary)
        return describe_video(import);
    if (options->eye.region.width == 0)
        return import_fail(import, "this is a video. Say where the eye is, with --region "
                                   "LEFT,TOP,WIDTH,HEIGHT. `first view` lets you choose that.");
    if (options->cs_mark || options->us_mark)
        return import_fail(
            import,
            "a video has no marks. Give --layout continuous, and a list of onsets as --trials.");
    struct clips clips = {0};
    struct eye_scale scale;
    bool ok = measure(import, &clips, &scale) && fill_recording(recording, &clips, scale);
    clips_free(&clips);
    if (ok && !cuts_trials(options) && has_long_blocks(recording))
        import_note(import, "this long video was taken for one trial. --layout continuous, with a "
                            "list of onsets as --trials, would cut it up.");
    return ok && import_recording(recording);
}
