/* The words of a rig file for cameras and their eyes. */
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "drivers/camera/driver.h"
#include "drivers/camera/pixels.h"
#include "drivers/sim/drawn_camera.h"
#include "words/rigfile/reader.h"

static void enter_camera(struct task *task, struct rig_reader *reader,
                         const struct device_kind *kind, const char *path)
{
    struct wired_device fresh = {
        kind, .camera = {640, 480, 200, .exposure_ms = NAN, .exposure_level = NAN, .gain = NAN}};
    snprintf(fresh.path, sizeof fresh.path, "%s", path);
    rig_enter_aside(task, reader, &reader->cameras, &fresh);
    reader->eye = NULL;
}

static void camera(struct task *task, void *context)
{
    struct rig_reader *reader = context;
    char path[sizeof reader->cameras.items[0].path];
    rig_pop_text(task, "CAMERA", path, sizeof path);
    enter_camera(task, reader, &camera_kind, path);
}

static void simulated_camera(struct task *task, void *context)
{
    char name[NAME_SIZE];
    snprintf(name, sizeof name, "simulated camera %d",
             (int)rig_pop_whole(task, "SIMULATED-CAMERA", 1, MOST_DEVICES));
    enter_camera(task, context, &drawn_camera_kind, name);
}

bool rig_add_cameras(const struct rig_reader *reader, struct error *error)
{
    struct wiring *wiring = reader->wiring;
    for (size_t number = 0; number < reader->cameras.count; number++) {
        const struct wired_device *it = &reader->cameras.items[number];
        size_t eyes = 0;
        for (struct channel *eye = wiring->channels; eye < wiring->channels + wiring->channel_count;
             eye++)
            if (eye->is_eye && eye->at.subdevice == number) {
                eye->at.device = rig_next_device(wiring);
                eyes++;
            }
        const char *fault = eyes == 0 ? "this camera needs an eye after it, as in 0 EYE eyelid"
                            : wiring->simulated && it->kind == &camera_kind
                                ? "a SIMULATED rig has no real CAMERA. Say 1 SIMULATED-CAMERA, or "
                                  "SIMULATED-DEVICE at the top"
                                : NULL;
        if (!rig_add_aside(wiring, it, fault, error))
            return false;
        wiring->partly_simulated |= !wiring->simulated && it->kind != &camera_kind;
        wiring->camera_count++;
    }
    return true;
}

/* ---- Its settings ---- */

/* Call it once the word has its arguments. */
static struct camera_settings *settings_for(struct task *task, struct rig_reader *reader,
                                            const char *word)
{
    if (!reader->cameras.current)
        task_fail(task, "%s needs a camera above it, as in CAMERA /dev/video0", word);
    rig_note_line(task, reader);
    return &reader->cameras.current->camera;
}

static void picture_size(struct task *task, void *reader)
{
    int height = (int)rig_pop_whole(task, "PICTURE-SIZE", 16, LONGEST_SIDE / 2);
    int width = (int)rig_pop_whole(task, "PICTURE-SIZE, besides the height,", 16, LONGEST_SIDE / 2);
    if (width % 2 != 0 || height % 2 != 0)
        task_fail(task, "PICTURE-SIZE takes even numbers");
    struct camera_settings *settings = settings_for(task, reader, "PICTURE-SIZE");
    settings->width = width;
    settings->height = height;
}

static void frame_rate(struct task *task, void *reader)
{
    double rate = rig_pop_number(task, "FRAME-RATE");
    if (rate < 5 || rate > 2000)
        task_fail(task, "FRAME-RATE takes from 5 to 2000 frames a second, not %g", rate);
    settings_for(task, reader, "FRAME-RATE")->rate_hz = rate;
}

static void pixel_format(struct task *task, void *reader)
{
    char name[NAME_SIZE];
    rig_pop_text(task, "PIXEL-FORMAT", name, sizeof name);
    enum pixel_format format = PIXELS_ANY;
    while (format < PIXEL_FORMATS && strcasecmp(pixel_format_names[format], name) != 0)
        format++;
    if (format == PIXEL_FORMATS)
        task_fail(task, "PIXEL-FORMAT takes grey, yuyv, uyvy, bayer or mjpeg, not %s", name);
    settings_for(task, reader, "PIXEL-FORMAT")->format = format;
}

static void exposure(struct task *task, void *reader)
{
    double ms = to_ms(rig_pop_time(task, "EXPOSURE", 10 * MICROSECOND, 200 * MILLISECOND));
    settings_for(task, reader, "EXPOSURE")->exposure_ms = ms;
}

static void exposure_level(struct task *task, void *reader)
{
    double level = (double)rig_pop_whole(task, "EXPOSURE-LEVEL", 0, INT32_MAX);
    settings_for(task, reader, "EXPOSURE-LEVEL")->exposure_level = level;
}

static void gain(struct task *task, void *reader)
{
    double level = rig_pop_number(task, "GAIN");
    settings_for(task, reader, "GAIN")->gain = level;
}

static void frame_delay(struct task *task, void *reader)
{
    nanos delay = rig_pop_time(task, "FRAME-DELAY", -200 * MILLISECOND, 500 * MILLISECOND);
    settings_for(task, reader, "FRAME-DELAY")->delay = delay;
}

static void keep_clips(struct task *task, void *reader)
{
    settings_for(task, reader, "KEEP-CLIPS")->keeps_clips = true;
}

/* ---- Its eyes ---- */

/* ( n c-addr u -- ) */
static void eye(struct task *task, void *context)
{
    struct rig_reader *reader = context;
    const struct connection place = reader->place;
    if (!reader->cameras.current)
        task_fail(task, "EYE needs a camera above it, as in CAMERA /dev/video0");
    reader->place.device = ASIDE;
    reader->place.subdevice = (uint8_t)(reader->cameras.current - reader->cameras.items);
    struct channel *channel = reader->eye = rig_add_channel(task, reader, "EYE");
    reader->place = place;
    reader->latest = (struct described){0};
    if (channel->at.channel >= MOST_EYES)
        task_fail(task, "the eyes in a camera's picture are numbered from 0 to %d", MOST_EYES - 1);
    channel->is_eye = true;
    channel->at.likeness = LIKE_EYELID;
    channel->eye.threshold = AUTOMATIC_THRESHOLD;
}

static void adjust_eye(struct task *task, void *context)
{
    struct rig_reader *reader = context;
    struct wiring *wiring = reader->wiring;
    cell number = rig_pop_whole(task, "ADJUST-EYE", 0, MOST_EYES - 1);
    settings_for(task, reader, "ADJUST-EYE");
    reader->eye = NULL;
    for (struct channel *it = wiring->channels; it < wiring->channels + wiring->channel_count; it++)
        if (it->is_eye && it->at.subdevice == reader->cameras.current - reader->cameras.items &&
            it->at.channel == number)
            reader->eye = it;
    if (!reader->eye)
        task_fail(task,
                  "%s has no EYE %d to adjust. If you have changed the camera's name above, change "
                  "it here too",
                  reader->cameras.current->path, (int)number);
}

/* Each of these words undoes the eye's calibration. Call it once the word has its arguments. */
static struct channel *eye_for(struct task *task, struct rig_reader *reader, const char *word)
{
    if (!reader->eye)
        task_fail(task, "%s describes an EYE, and must come after one", word);
    rig_note_line(task, reader);
    reader->eye->calibration = (struct eye_calibration){0};
    return reader->eye;
}

static void region(struct task *task, void *reader)
{
    struct region box;
    if (task_depth(task) < 4)
        task_fail(
            task,
            "REGION needs the left, top, width and height before it, as in 200 140 236 200 REGION");
    box.height = (int)rig_pop_whole(task, "REGION, as its height,", SHORTEST_SIDE, LONGEST_SIDE);
    box.width = (int)rig_pop_whole(task, "REGION, as its width,", SHORTEST_SIDE, LONGEST_SIDE);
    box.top = (int)rig_pop_whole(task, "REGION, as its top,", 0, LONGEST_SIDE);
    box.left = (int)rig_pop_whole(task, "REGION, as its left,", 0, LONGEST_SIDE);
    eye_for(task, reader, "REGION")->eye.region = box;
}

static void lid_threshold(struct task *task, void *reader)
{
    int grey = (int)rig_pop_whole(task, "LID-THRESHOLD", 0, GREYS - 1);
    eye_for(task, reader, "LID-THRESHOLD")->eye.threshold = grey;
}

static void bright_eye(struct task *task, void *reader)
{
    eye_for(task, reader, "BRIGHT-EYE")->eye.is_bright = true;
}

static void eye_calibration(struct task *task, void *reader)
{
    struct eye_calibration given;
    given.scale.closed = rig_pop_number(task, "EYE-CALIBRATION");
    given.scale.open = rig_pop_number(task, "EYE-CALIBRATION");
    given.threshold = (int)rig_pop_whole(task, "EYE-CALIBRATION, as its threshold,", 0, GREYS - 1);
    if (!(given.scale.open >= 0 && given.scale.open + 0.01 <= given.scale.closed &&
          given.scale.closed <= 1))
        task_fail(task, "EYE-CALIBRATION takes a threshold and two shares that rise, from 0.0 to "
                        "1.0, as in 70 0.08 0.97 EYE-CALIBRATION");
    eye_for(task, reader, "EYE-CALIBRATION")->calibration = given;
}

static const struct c_word words[] = {
    {"(CAMERA)", "( c-addr u -- )", "CAMERA.", camera, WORD_INTERNAL},
    {"SIMULATED-CAMERA", "( n -- )", "The eyes that follow are drawn by simulated camera n.",
     simulated_camera, 0},
    {"PICTURE-SIZE", "( width height -- )", "Of the camera's pictures, in pixels.", picture_size,
     0},
    {"FRAME-RATE", "( number -- )", "The camera must give so many frames a second.", frame_rate, 0},
    {"(PIXEL-FORMAT)", "( c-addr u -- )", "PIXEL-FORMAT.", pixel_format, WORD_INTERNAL},
    {"EXPOSURE", "( time -- )", "Of each of the camera's frames.", exposure, 0},
    {"EXPOSURE-LEVEL", "( n -- )", "The same, for a camera that counts it in steps of its own.",
     exposure_level, 0},
    {"GAIN", "( number -- )", "The camera's gain, in its own units.", gain, 0},
    {"FRAME-DELAY", "( time -- )", "The camera's frames are stamped this long after the light.",
     frame_delay, 0},
    {"KEEP-CLIPS", "( -- )", "The camera's video of each trial is kept beside the library.",
     keep_clips, 0},
    {"(EYE)", "( n c-addr u -- )", "EYE.", eye, WORD_INTERNAL},
    {"ADJUST-EYE", "( n -- )", "What follows describes the camera's eye n anew.", adjust_eye, 0},
    {"REGION", "( left top width height -- )", "The ellipse around the eye, in pixels.", region, 0},
    {"LID-THRESHOLD", "( grey -- )", "A brighter pixel is lid. Without this, calibration finds it.",
     lid_threshold, 0},
    {"BRIGHT-EYE", "( -- )", "The eye is brighter than its lid.", bright_eye, 0},
    {"EYE-CALIBRATION", "( grey open closed -- )",
     "The eye's threshold, and the share of its region that is lid when open and when closed.",
     eye_calibration, 0},
};

WORD_SET(rig_cameras, "Rig files", words);
