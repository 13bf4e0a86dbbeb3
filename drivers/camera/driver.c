/* Opening a real camera, seeing that it does as it was asked, and closing it. */
#include "drivers/camera/driver.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "drivers/camera/camera.h"
#include "drivers/camera/eyes.h"
#include "drivers/clock.h"
#include "support/memory.h"
#include "support/module.h"
#include "support/thread.h"

/* Its pictures are kept for so long, for a recorder that is held up by its disk. */
enum { KEPT_SECONDS = 2, MOST_KEPT_BYTES = 512 << 20 };
static const nanos LONGEST_WARM_UP = 4 * SECOND;

const struct capture_kind *capture_kind_for(const char *name, struct error *error)
{
    static const struct module module = {"aravis", "a GigE or USB3 Vision camera needs Aravis",
                                         "libaravis-dev, libusb-1.0-0-dev"};
    return strchr(name, '/') ? &v4l2_captures : module_load(&module, error);
}

static void make_safe(UNUSED struct device *device)
{
}

static void close_camera(struct device *device)
{
    struct camera *camera = (struct camera *)device;
    camera->stopping = true;
    if (camera->has_thread)
        pthread_join(camera->thread, NULL);
    if (camera->capture)
        camera->capture->close(camera->capture);
    unpacker_free(&camera->unpacker);
    pthread_mutex_destroy(&camera->lock);
    free(camera->slots);
    free(camera);
}

/* The threads that a library starts must leave signals to ours. */
static struct capture *open_capture(const struct wired_device *wired, struct error *error)
{
    const sigset_t before = block_signals();
    const struct capture_kind *kind = capture_kind_for(wired->path, error);
    struct capture *capture = kind ? kind->open(wired->path, &wired->camera, error) : NULL;
    restore_signals(&before);
    return capture;
}

static bool refuse_rate(const struct camera_settings *settings, const char *verb, double rate_hz,
                        struct error *error)
{
    return FAIL(error,
                "it %s only %.4g frames a second, and not %g. Say %.4g FRAME-RATE, or ask for a "
                "smaller PICTURE-SIZE or a shorter EXPOSURE.",
                verb, rate_hz, settings->rate_hz, floor(rate_hz * 10) / 10);
}

/*
 * Dim light or a crowded bus can slow a camera that has granted a rate. A few lost frames are no
 * reason to refuse it, so this goes by the usual step between two.
 */
static bool measure_rate(struct camera *camera, double *rate_hz, struct error *error)
{
    enum { MOST_STEPS = 64 };
    nanos steps[MOST_STEPS], last = NEVER, start = monotonic_time();
    size_t count = 0, wanted = (size_t)fmin(fmax(camera->wired->camera.rate_hz / 2, 5), MOST_STEPS);
    for (; count < wanted &&
           monotonic_time() - start < LONGEST_WARM_UP + (nanos)wanted * camera->device.frame_period;
         usleep(2000)) {
        for (; camera->read < camera->written && count < wanted; camera->read++) {
            nanos time = camera->scans[camera->read % WAITING_SCANS].time;
            steps[count] = time - last;
            count += last != NEVER;
            last = time;
        }
        if (camera->has_failed)
            return FAIL(error, "%s", camera->failure.text);
    }
    if (count < 3 || camera->damaged > count + 3)
        return FAIL(error, "%s",
                    camera->damaged > 0
                        ? "most of its pictures arrive damaged. Give it a USB bus or a network "
                          "card of its own, or ask for a smaller PICTURE-SIZE."
                        : "it sends no pictures. Unplug it, and plug it in again.");
    qsort(steps, count, sizeof *steps, compare_times);
    nanos sum = 0, near = 0, median = steps[count / 2];
    for (size_t i = 0; i < count; i++)
        if (2 * steps[i] < 3 * median && 2 * steps[i] > median) {
            sum += steps[i];
            near++;
        }
    *rate_hz = (double)(near * SECOND) / (double)sum;
    return true;
}

static void describe(struct wiring *wiring, size_t number, const struct capture *capture,
                     double rate_hz)
{
    struct wired_device *wired = &wiring->devices[number];
    struct camera_settings *asked = &wired->camera;
    struct buffer text = {0};
    buffer_print(&text, "%s, %d by %d, %s, %.5g frames a second", capture->model, asked->width,
                 asked->height, pixel_format_names[capture->format], rate_hz);
    if (!isnan(capture->exposure_ms))
        buffer_print(&text, ", exposure %g ms", capture->exposure_ms);
    if (!isnan(capture->exposure_level))
        buffer_print(&text, ", exposure level %g", capture->exposure_level);
    if (!isnan(capture->gain))
        buffer_print(&text, ", gain %g", capture->gain);
    snprintf(asked->granted, sizeof asked->granted, "%s", text.bytes);
    buffer_free(&text);
    bool is_loose = (isnan(asked->exposure_ms) && isnan(asked->exposure_level) &&
                     !(isnan(capture->exposure_ms) && isnan(capture->exposure_level))) ||
                    (isnan(asked->gain) && !isnan(capture->gain));
    if (is_loose)
        wiring_warn(wiring,
                    "%s:%u: give the camera an EXPOSURE and a GAIN, or they may differ from those "
                    "of its calibration. It now has: %s.",
                    wiring->source, wired->source_line, asked->granted);
    if (asked->delay == 0 && !wiring->is_for_setup)
        wiring_warn(wiring,
                    "%s:%u: the camera has no FRAME-DELAY, so its latencies will be too long. "
                    "`first rig camera --delay` measures it.",
                    wiring->source, wired->source_line);
}

static bool start(struct camera *camera, double *rate_hz, struct error *error)
{
    const struct camera_settings *settings = &camera->wired->camera;
    struct capture *capture = camera->capture = open_capture(camera->wired, error);
    if (!capture || !unpacker_start(&camera->unpacker, capture->format, settings->width,
                                    settings->height, error))
        return false;
    if (!is_fast_enough(capture->rate_hz, settings))
        return refuse_rate(settings, "grants", capture->rate_hz, error);
    double granted = isnan(capture->rate_hz) ? settings->rate_hz : capture->rate_hz;
    size_t size = (size_t)settings->width * (size_t)settings->height;
    camera->device.frame_period = llround((double)SECOND / granted);
    camera->slot_count = MIN((size_t)(KEPT_SECONDS * granted) + 1, MOST_KEPT_BYTES / size);
    if (settings->keeps_clips || camera->wiring->is_for_setup)
        camera->slots = allocate(camera->slot_count, size);
    camera->has_thread = thread_start(&camera->thread, "camera", watch_camera, camera, error);
    if (!camera->has_thread || !measure_rate(camera, rate_hz, error))
        return false;
    if (*rate_hz < 0.93 * settings->rate_hz)
        return refuse_rate(settings, "sends", *rate_hz, error);
    *rate_hz = fabs(*rate_hz / granted - 1) < 0.15 ? granted : *rate_hz;
    camera->device.frame_period = llround((double)SECOND / *rate_hz);
    return true;
}

static struct device *open_camera(struct wiring *wiring, size_t number, UNUSED uint64_t seed,
                                  struct error *error)
{
    if (!describe_eyes(wiring, number, 0, error))
        return NULL;
    struct camera *camera = allocate(1, sizeof *camera);
    const struct wired_device *wired = camera->wired = &wiring->devices[number];
    camera->device = (struct device){.next_scan = next_camera_scan,
                                     .copy_picture = copy_camera_picture,
                                     .make_safe = make_safe,
                                     .close = close_camera};
    camera->wiring = wiring;
    camera->number = number;
    pthread_mutex_init(&camera->lock, NULL);
    double rate_hz = 0;
    if (!start(camera, &rate_hz, error)) {
        error_prefix(error, "%s:%u: %s: ", wiring->source, wired->source_line, wired->path);
        close_camera(&camera->device);
        return NULL;
    }
    FOR_EACH_EYE (channel, wiring, number)
        channel->period = camera->device.frame_period;
    describe(wiring, number, camera->capture, rate_hz);
    return &camera->device;
}

const struct device_kind camera_kind = {.open = open_camera, .can_serve = eyes_fit};
REGISTER_DEVICE_KIND(camera_kind);
