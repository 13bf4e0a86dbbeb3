#include "drivers/sim/drawn_camera.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>

#include "drivers/camera/eyes.h"
#include "drivers/sim/scene.h"
#include "drivers/sim/simulator.h"
#include "support/memory.h"

/* As a real one has only so many buffers, frames that are older than this are lost. */
static const nanos LONGEST_BACKLOG = 100 * MILLISECOND;

struct drawn_camera {
    struct device device;
    struct device *subjects; /* a simulator, which is told of all outputs */
    const struct wiring *wiring;
    size_t number;
    struct scene scene;
    uint8_t *pixels;
    nanos next_frame, lag; /* of its stamps */
    bool is_lit;           /* the lamp, */
    nanos lit_since;       /* as it has been since then */
};

static struct drawn_camera *camera_of(struct device *device)
{
    return (struct drawn_camera *)device;
}

/* The lamp shows the outputs named light that serve its eyes. */
static bool write_outputs(struct device *device, nanos now, const struct line_set *on,
                          struct error *error)
{
    struct drawn_camera *camera = camera_of(device);
    bool is_lit = false;
    FOR_EACH_LINE (line, on) {
        const struct connection *at = &camera->wiring->outputs[line].at;
        FOR_EACH_EYE (channel, camera->wiring, camera->number)
            is_lit |= name_starts(at->name, "light") &&
                      serves(at, channel->at.station, channel->at.chamber);
    }
    camera->lit_since = is_lit != camera->is_lit ? now : camera->lit_since;
    camera->is_lit = is_lit;
    return camera->subjects->write_outputs(camera->subjects, now, on, error);
}

static bool write_level(struct device *device, nanos now, size_t level, double volts,
                        struct error *error)
{
    struct device *subjects = camera_of(device)->subjects;
    return subjects->write_level(subjects, now, level, volts, error);
}

static enum stream_result next_scan(struct device *device, nanos now, struct scan *scan,
                                    UNUSED struct error *error)
{
    struct drawn_camera *camera = camera_of(device);
    nanos period = device->frame_period,
          time = MAX(camera->next_frame, (now - MAX(LONGEST_BACKLOG, period)) / period * period);
    if (time > now)
        return STREAM_EMPTY;
    camera->next_frame = time + period;
    double closures[MOST_EYES] = {0}, *closure = closures;
    FOR_EACH_LINE (channel, &device->channels)
        *closure++ = simulator_reading(camera->subjects, channel, time);
    scan->time = time + camera->lag;
    scan->picture = name_picture(closures, camera->is_lit == (time >= camera->lit_since));
    scene_redraw(&camera->scene, scan->picture, camera->pixels);
    measure_eyes(camera->wiring, camera->number,
                 &(struct picture){camera->pixels, camera->scene.width, camera->scene.width,
                                   camera->scene.height, false},
                 scan);
    return STREAM_SCAN;
}

static bool copy_picture(struct device *device, const struct scan *scan, uint8_t *pixels)
{
    scene_draw(&camera_of(device)->scene, scan->picture, pixels);
    return true;
}

static void make_safe(struct device *device)
{
    camera_of(device)->subjects->make_safe(camera_of(device)->subjects);
}

static void close_camera(struct device *device)
{
    struct drawn_camera *camera = camera_of(device);
    camera->subjects->close(camera->subjects);
    scene_free(&camera->scene);
    free(camera->pixels);
    free(camera);
}

/* An eye that the rig file has not set up is set up as it is drawn. */
static void place_eyes(struct scene *scene, struct wiring *wiring, size_t number)
{
    bool stands_in = wiring->devices[number].kind != &drawn_camera_kind;
    size_t count = 0;
    FOR_EACH_EYE (channel, wiring, number)
        count++;
    FOR_EACH_EYE (channel, wiring, number) {
        struct eye *eye = &channel->eye;
        bool has_region = eye->region.width > 0;
        struct region *place = &scene->eyes[scene->eye_count];
        *place =
            stands_in && has_region ? eye->region : usual_eye_place(scene, scene->eye_count, count);
        scene->eye_count++;
        if (stands_in || !has_region) {
            *eye = (struct eye){*place, AUTOMATIC_THRESHOLD, false};
            channel->calibration = DRAWN_EYE_CALIBRATION;
        }
    }
}

/* It draws on the tick thread. */
static bool can_draw(const struct wiring *wiring, size_t number, nanos period, int64_t edge_rate,
                     struct error *error)
{
    enum { MOST_WIDTH = 1280, MOST_HEIGHT = 1024 };
    const struct wired_device *wired = &wiring->devices[number];
    if (wired->camera.width > MOST_WIDTH || wired->camera.height > MOST_HEIGHT)
        return FAIL(error, "%s:%u: a simulated camera's largest PICTURE-SIZE is %d %d.",
                    wiring->source, wired->source_line, MOST_WIDTH, MOST_HEIGHT);
    return eyes_fit(wiring, number, period, edge_rate, error);
}

static struct device *open_drawn_camera(struct wiring *wiring, size_t number, uint64_t seed,
                                        struct error *error)
{
    struct camera_settings *settings = &wiring->devices[number].camera;
    struct device *subjects = simulator_kind.open(wiring, number, seed, error);
    if (!subjects)
        return NULL;
    struct drawn_camera *camera = allocate(1, sizeof *camera);
    *camera = (struct drawn_camera){{.sees_all = true,
                                     .write_outputs = write_outputs,
                                     .write_level = write_level,
                                     .next_scan = next_scan,
                                     .frame_period = llround((double)SECOND / settings->rate_hz),
                                     .copy_picture = copy_picture,
                                     .make_safe = make_safe,
                                     .close = close_camera},
                                    subjects,
                                    wiring,
                                    number,
                                    {settings->width, settings->height, .eye_count = 0},
                                    allocate((size_t)settings->width, (size_t)settings->height),
                                    .lag = wiring->is_for_setup ? settings->delay : 0};
    place_eyes(&camera->scene, wiring, number);
    scene_prepare(&camera->scene);
    scene_draw(&camera->scene, 0, camera->pixels);
    snprintf(settings->granted, sizeof settings->granted, "simulated, %d by %d, %g frames a second",
             settings->width, settings->height, settings->rate_hz);
    if (describe_eyes(wiring, number, camera->device.frame_period, error))
        return &camera->device;
    close_camera(&camera->device);
    return NULL;
}

const struct device_kind drawn_camera_kind = {.open = open_drawn_camera, .can_serve = can_draw};
REGISTER_DEVICE_KIND(drawn_camera_kind);
