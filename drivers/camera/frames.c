/* A real camera's frames, from its own thread, which measures them, to those that want them. */
#include <string.h>

#include "drivers/camera/camera.h"
#include "drivers/camera/eyes.h"
#include "drivers/clock.h"

static const nanos PATIENCE = SECOND, JITTER = 2 * MILLISECOND;

static uint8_t *slot_of(const struct camera *camera, uint64_t picture, size_t *size)
{
    *size = (size_t)camera->wired->camera.width * (size_t)camera->wired->camera.height;
    return camera->slots + picture % camera->slot_count * *size;
}

/* ---- Its own thread ---- */

/* A camera's own clock has none of the scatter that the way to the computer adds. */
static nanos time_of(struct camera *camera, const struct raw_frame *frame)
{
    nanos stamp = monotonic_time() - frame->age, own = frame->own_time;
    if (own == NEVER)
        return stamp;
    if (own <= camera->last_own_time ||
        clock_map_observe(&camera->map, own, stamp, stamp) == CLOCK_LOST) {
        clock_map_start(&camera->map, stamp - own, JITTER);
        clock_map_observe(&camera->map, own, stamp, stamp);
    }
    camera->last_own_time = own;
    return MIN(clock_map_estimate(&camera->map, own), stamp);
}

static uint64_t keep_picture(struct camera *camera, const struct picture *picture)
{
    size_t size, width = (size_t)picture->width;
    pthread_mutex_lock(&camera->lock);
    uint64_t number = camera->pictures++;
    uint8_t *slot = slot_of(camera, number, &size);
    for (ptrdiff_t row = 0; row < picture->height; row++, slot += width) {
        memcpy(slot, picture->pixels + row * picture->stride, width);
        for (size_t i = 0; picture->is_limited && i < width; i++)
            slot[i] = grey_of(picture, slot[i]);
    }
    pthread_mutex_unlock(&camera->lock);
    return number;
}

/* False if it is of no use. */
static bool take_frame(struct camera *camera, const struct raw_frame *frame)
{
    struct picture picture;
    nanos time =
        time_of(camera, frame) - (camera->wiring->is_for_setup ? 0 : camera->wired->camera.delay);
    if (time <= camera->last_time || !unpack(&camera->unpacker, frame, &picture))
        return false;
    camera->last_time = time;
    uint64_t written = camera->written;
    if (written - camera->read == WAITING_SCANS)
        return true;
    struct scan *scan = &camera->scans[written % WAITING_SCANS];
    scan->time = time;
    scan->picture = camera->slots ? keep_picture(camera, &picture) : 0;
    measure_eyes(camera->wiring, camera->number, &picture, scan);
    camera->written = written + 1;
    return true;
}

void *watch_camera(void *argument)
{
    struct camera *camera = argument;
    camera->last_own_time = NEVER;
    while (!camera->stopping && !camera->has_failed) {
        struct raw_frame frame;
        enum capture_result result =
            camera->capture->next(camera->capture, &frame, &camera->failure);
        camera->damaged +=
            result == CAPTURE_DAMAGED || (result == CAPTURE_FRAME && !take_frame(camera, &frame));
        camera->has_failed = result == CAPTURE_FAILED;
    }
    return NULL;
}

/* ---- The others ---- */

/* What it measured before the rig had started is of no more use. One that is dated ahead waits for
 * its time. */
enum stream_result next_camera_scan(struct device *device, nanos now, struct scan *scan,
                                    struct error *error)
{
    struct camera *camera = (struct camera *)device;
    while (camera->read < camera->written) {
        *scan = camera->scans[camera->read % WAITING_SCANS];
        if (scan->time > now)
            return STREAM_EMPTY;
        camera->read++;
        if (now - scan->time < 2 * PATIENCE)
            return STREAM_SCAN;
    }
    if (camera->has_failed)
        error_set(error, "%s: %s", camera->wired->path, camera->failure.text);
    else if (silence_of(&camera->watch, (unsigned)camera->written, now) >
             PATIENCE + 2 * device->frame_period)
        error_set(error,
                  "%s: it has sent no whole picture for a second. Check its cable and its power.",
                  camera->wired->path);
    else
        return STREAM_EMPTY;
    return STREAM_FAILED;
}

bool copy_camera_picture(struct device *device, const struct scan *scan, uint8_t *pixels)
{
    struct camera *camera = (struct camera *)device;
    size_t size;
    pthread_mutex_lock(&camera->lock);
    bool is_kept = camera->slots && camera->pictures - scan->picture <= camera->slot_count;
    if (is_kept) {
        const uint8_t *slot = slot_of(camera, scan->picture, &size);
        memcpy(pixels, slot, size);
    }
    pthread_mutex_unlock(&camera->lock);
    return is_kept;
}
