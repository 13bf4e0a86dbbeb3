#include "drivers/camera/v4l2_setup.h"

#include <errno.h>
#include <linux/videodev2.h>
#include <math.h>
#include <string.h>
#include <sys/ioctl.h>

#include "drivers/camera/pixels.h"

/* In order of preference. The planar ones begin with a plane of grey. */
static const struct known_format {
    uint32_t code;
    enum pixel_format format;
} known_formats[] = {
    {V4L2_PIX_FMT_GREY, PIXELS_GREY},    {V4L2_PIX_FMT_YUYV, PIXELS_YUYV},
    {V4L2_PIX_FMT_UYVY, PIXELS_UYVY},    {V4L2_PIX_FMT_YUV420, PIXELS_GREY},
    {V4L2_PIX_FMT_NV12, PIXELS_GREY},    {V4L2_PIX_FMT_SGRBG8, PIXELS_BAYER},
    {V4L2_PIX_FMT_SBGGR8, PIXELS_BAYER}, {V4L2_PIX_FMT_SGBRG8, PIXELS_BAYER},
    {V4L2_PIX_FMT_SRGGB8, PIXELS_BAYER}, {V4L2_PIX_FMT_MJPEG, PIXELS_MJPEG},
    {V4L2_PIX_FMT_JPEG, PIXELS_MJPEG},
};

#define FOR_EACH_FORMAT(known)                                                                     \
    for (const struct known_format *(known) = known_formats;                                       \
         (known) < known_formats + COUNT_OF(known_formats); (known)++)

bool ask_camera(int camera, unsigned long request, void *argument)
{
    int result;
    while ((result = ioctl(camera, request, argument)) < 0 && errno == EINTR)
        continue;
    return result == 0;
}

bool fail_as_camera(struct error *error)
{
    switch (errno) {
    case EBUSY:
        return FAIL(error, CAMERA_IS_BUSY);
    case ENODEV:
    case ENXIO:
        return FAIL(error, CAMERA_HAS_GONE);
    case ENOENT:
        return FAIL(error, "there is no such camera. Plug it in; `first rig probe` lists them.");
    case EACCES:
        return FAIL(error,
                    "you may not use it. Add yourself to the group video, and log in again.");
    case ENOSPC:
        return FAIL(error, "its USB bus has no room for it. Plug it in elsewhere, or ask for a "
                           "smaller PICTURE-SIZE.");
    default:
        return FAIL(error, "it has failed: %s. Check its cable, and see `dmesg`.", strerror(errno));
    }
}

/* ---- Formats ---- */

static double rate_of(struct v4l2_fract interval)
{
    return interval.numerator > 0 && interval.denominator > 0
               ? (double)interval.denominator / interval.numerator
               : NAN;
}

static double highest_rate(int camera, uint32_t code, uint32_t width, uint32_t height)
{
    double highest = NAN;
    for (struct v4l2_frmivalenum it = {0, code, width, height, .type = 0};
         ask_camera(camera, VIDIOC_ENUM_FRAMEINTERVALS, &it); it.index++)
        highest = fmax(highest, rate_of(it.type == V4L2_FRMIVAL_TYPE_DISCRETE ? it.discrete
                                                                              : it.stepwise.min));
    return highest;
}

static bool offers(int camera, uint32_t code)
{
    for (struct v4l2_fmtdesc it = {.type = V4L2_BUF_TYPE_VIDEO_CAPTURE};
         ask_camera(camera, VIDIOC_ENUM_FMT, &it); it.index++)
        if (it.pixelformat == code)
            return true;
    return false;
}

void list_formats(int camera, struct buffer *listing)
{
    unsigned listed = 0;
    FOR_EACH_FORMAT (known) {
        if (listed >> known->format & 1 || !offers(camera, known->code))
            continue;
        listed |= 1U << known->format;
        buffer_print(listing, "  %-6s", pixel_format_names[known->format]);
        for (struct v4l2_frmsizeenum it = {0, known->code, .type = 0};
             ask_camera(camera, VIDIOC_ENUM_FRAMESIZES, &it); it.index++) {
            bool is_one = it.type == V4L2_FRMSIZE_TYPE_DISCRETE;
            uint32_t width = is_one ? it.discrete.width : it.stepwise.max_width,
                     height = is_one ? it.discrete.height : it.stepwise.max_height;
            double rate = highest_rate(camera, known->code, width, height);
            buffer_print(listing, "%s %s%u by %u", it.index > 0 ? "," : "", is_one ? "" : "up to ",
                         width, height);
            if (!isnan(rate))
                buffer_print(listing, " at %.4g a second", rate);
        }
        buffer_add_text(listing, "\n");
    }
}

/* A driver changes what it cannot give, and says nothing. */
static bool try_format(int camera, const struct camera_settings *settings, uint32_t code,
                       struct v4l2_pix_format *granted, double *rate_hz)
{
    struct v4l2_format format = {V4L2_BUF_TYPE_VIDEO_CAPTURE,
                                 .fmt.pix = {(uint32_t)settings->width, (uint32_t)settings->height,
                                             code, .field = V4L2_FIELD_NONE}};
    struct v4l2_streamparm pace = {
        V4L2_BUF_TYPE_VIDEO_CAPTURE,
        .parm.capture.timeperframe = {1000, (uint32_t)lround(1000 * settings->rate_hz)}};
    if (!ask_camera(camera, VIDIOC_S_FMT, &format))
        return false;
    *granted = format.fmt.pix;
    ask_camera(camera, VIDIOC_S_PARM, &pace);
    *rate_hz =
        ask_camera(camera, VIDIOC_G_PARM, &pace) ? rate_of(pace.parm.capture.timeperframe) : NAN;
    return true;
}

static bool refuse_format(const struct camera_settings *settings,
                          const struct v4l2_pix_format *nearest, struct error *error)
{
    if (nearest->width == 0)
        return FAIL(error, "it offers no %s pictures. `first rig probe` lists what it has.",
                    settings->format == PIXELS_ANY ? "grey, YUYV, Bayer or MJPEG"
                                                   : pixel_format_names[settings->format]);
    return FAIL(error,
                "it has no pictures of %d by %d. The nearest is %u %u PICTURE-SIZE, and `first rig "
                "probe` lists them all.",
                settings->width, settings->height, nearest->width, nearest->height);
}

bool choose_format(int camera, const struct camera_settings *settings, struct capture *capture,
                   size_t *stride, struct error *error)
{
    const struct known_format *best = NULL;
    struct v4l2_pix_format granted = {0};
    double fastest = 0, rate_hz;
    FOR_EACH_FORMAT (known) {
        if ((settings->format != PIXELS_ANY && settings->format != known->format) ||
            !offers(camera, known->code) || (best && is_fast_enough(fastest, settings)))
            continue;
        if (!try_format(camera, settings, known->code, &granted, &rate_hz))
            return fail_as_camera(error);
        if (granted.pixelformat == known->code && (int)granted.width == settings->width &&
            (int)granted.height == settings->height && !(rate_hz <= fastest)) {
            best = known;
            fastest = rate_hz;
        }
    }
    if (!best)
        return refuse_format(settings, &granted, error);
    if (!try_format(camera, settings, best->code, &granted, &capture->rate_hz))
        return fail_as_camera(error);
    capture->format = best->format;
    *stride = granted.bytesperline;
    return true;
}

/* ---- Exposure and gain ---- */

struct control {
    uint32_t id;
    const char *word;
    double unit; /* of the rig file's, in one of the control's */
    const char *otherwise;
};

static bool has_control(int camera, struct v4l2_queryctrl *about)
{
    return ask_camera(camera, VIDIOC_QUERYCTRL, about) && !(about->flags & V4L2_CTRL_FLAG_DISABLED);
}

/* `wanted` and `granted` are NAN for none. */
static bool set_control(int camera, const struct control *control, double wanted, double *granted,
                        struct error *error)
{
    struct v4l2_queryctrl about = {.id = control->id};
    struct v4l2_control value = {control->id, 0};
    *granted = NAN;
    if (!has_control(camera, &about))
        return isnan(wanted) ||
               FAIL(error, "it has no setting for %s. %s", control->word, control->otherwise);
    if (rint(wanted / control->unit) < about.minimum ||
        rint(wanted / control->unit) > about.maximum)
        return FAIL(error, "its %s goes from %g to %g, not %g.", control->word,
                    about.minimum * control->unit, about.maximum * control->unit, wanted);
    if (!isnan(wanted) &&
        !ask_camera(camera, VIDIOC_S_CTRL,
                    &(struct v4l2_control){control->id, (int32_t)lrint(wanted / control->unit)}))
        return FAIL(error, "it refuses that %s: %s.", control->word, strerror(errno));
    if (ask_camera(camera, VIDIOC_G_CTRL, &value))
        *granted = value.value * control->unit;
    return true;
}

bool fix_brightness(int camera, const struct camera_settings *settings, struct capture *capture,
                    struct error *error)
{
    static const struct v4l2_control by_hand[] = {{V4L2_CID_EXPOSURE_AUTO, V4L2_EXPOSURE_MANUAL},
                                                  {V4L2_CID_AUTOGAIN, 0},
                                                  {V4L2_CID_EXPOSURE_AUTO_PRIORITY, 0},
                                                  {V4L2_CID_AUTO_WHITE_BALANCE, 0},
                                                  {V4L2_CID_AUTOBRIGHTNESS, 0}};
    static const struct control exposure = {V4L2_CID_EXPOSURE_ABSOLUTE, "EXPOSURE in ms", 0.1,
                                            "Try EXPOSURE-LEVEL, which takes its own steps."},
                                level = {V4L2_CID_EXPOSURE, "EXPOSURE-LEVEL", 1,
                                         "Try EXPOSURE, which takes a time."},
                                gain = {V4L2_CID_GAIN, "GAIN", 1, "Remove that from the rig file."};
    for (size_t i = 0; i < COUNT_OF(by_hand); i++) {
        struct v4l2_queryctrl about = {.id = by_hand[i].id};
        struct v4l2_control control = by_hand[i];
        bool is_vital = control.id == V4L2_CID_EXPOSURE_AUTO || control.id == V4L2_CID_AUTOGAIN;
        if (has_control(camera, &about) && !ask_camera(camera, VIDIOC_S_CTRL, &control) && is_vital)
            return FAIL(
                error,
                "it will not switch \"%.32s\" off, and so would change its brightness by itself.",
                (const char *)about.name);
    }
    return set_control(camera, &exposure, settings->exposure_ms, &capture->exposure_ms, error) &&
           set_control(camera, &level, settings->exposure_level, &capture->exposure_level, error) &&
           set_control(camera, &gain, settings->gain, &capture->gain, error);
}
