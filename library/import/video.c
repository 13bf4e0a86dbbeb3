/* Videos of an eye: clips that are a trial each, or one long recording. */
#include <stdlib.h>
#include <string.h>

#include "library/import/clip_names.h"
#include "library/import/clip_times.h"
#include "library/import/cuts.h"
#include "library/import/onsets.h"
#include "library/import/readers.h"
#include "support/memory.h"
#include "support/replace.h"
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
    if (finds_confusion(survey, *scale, &doubt))
        warn(import, first->path, &doubt, " Check --open-frames and --bright-eye.");
    free(survey);
    if (finds_shadow(*scale, &doubt))
        warn(import, first->path, &doubt, " `first view` shows which pixels.");
    if (finds_no_blink(*scale, &doubt)) {
        warn(import, first->path, &doubt,
             " So 1 stands for the whole region, and not for a blink. Check the region with `first "
             "view`, give a clip with a full blink as --calibration, or say --bright-eye if the "
             "eye is brighter than its lid.");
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
    if (import->options->calibration)
        error_prefix(&method, "calibration %s; ", basename(import->options->calibration));
    recording->method = names_keep(&recording->traces->texts, method.text);
    if (import->options->eye.threshold == AUTOMATIC_THRESHOLD)
        import_note(import, "the threshold was found to be %d.", clips->eye.threshold);
}

static bool fill_recording(struct recording *recording, const struct clips *clips,
                           struct eye_scale scale)
{
    const struct import *import = recording->import;

    bool ok = recording_add_channel(recording, "eyelid", CLOSURE_UNITS);
    recording->channels->gain = 1 / ((scale.closed - scale.open) * region_area(&clips->eye.region));
    recording->channels->offset = -scale.open / (scale.closed - scale.open);
    recording->usual_channel = 0;
    recording->has_a_block_a_trial = true;

    note_method(recording, clips, scale);
    check_drift(import, clips, scale);
    for (size_t i = 0; ok && i < clips->count; i++)
        ok = add_clip(recording, clips, &clips->items[i]);
    if (ok)
        name_subject(recording, clips);
    return ok && recording_end(recording);
}

/* These slips are told of after a failure too, since they may be its cause. */
static bool store(struct recording *recording)
{
    const struct import *import = recording->import;
    const char *calibration = import->options->calibration;
    struct error slip = {""};
    if (!cuts_trials(import->options) && has_long_blocks(recording))
        error_set(&slip, "This long video is taken for one trial. --layout continuous, with a list "
                         "of onsets as --trials, would cut it up.");
    for (size_t i = 0; calibration && import->clip_count > 1 && i < import->clip_count; i++)
        if (same_file(import->clips[i], calibration))
            error_set(&slip,
                      "The calibration clip, %s, is among the trials too. If it is none, leave it "
                      "out of them.",
                      calibration);
    if (import_recording(recording)) {
        if (slip.text[0])
            buffer_print(import->notes, "Warning: %s: %s\n", import->path, slip.text);
        return true;
    }
    const struct error cause = *import->error;
    return FAIL(import->error, "%s%s%s", cause.text, slip.text[0] ? "\n" : "", slip.text);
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

    return ok && store(recording);
}
