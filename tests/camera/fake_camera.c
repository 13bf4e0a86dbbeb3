/*
 * Preloaded, this gives Aravis's fake camera known pictures: a lid that comes down one row in each
 * 5 ms of the wall clock, from row 140, and starts again every second.
 *
 * In `first` it offers the fake in process, with the serial number 1, and no other kind. With
 * FAKE_GIGE set, any program becomes a GigE camera on 127.0.0.1, which loses that share of its
  * packets. With FAKE_PUFF set to a pin such as B1, the lid is down while box.log has that high.

 */
#include <arv.h>
#include <dlfcn.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "support/error.h"

enum { DARK = 40, BRIGHT = 180, FIRST_ROW = 140, ROWS = 200, ROW_NS = 5000000 };

/* As of the frame's own time. The simulated board writes its log a little after its events. */
static bool is_puffed(const char *pin, int64_t wall_ns)
{
    static FILE *log;
    static int64_t rose, fell;
    struct timespec wall, boot;
    clock_gettime(CLOCK_REALTIME, &wall);
    clock_gettime(CLOCK_BOOTTIME, &boot);
    int64_t time = wall_ns + (boot.tv_sec - wall.tv_sec) * 1000000000 + boot.tv_nsec - wall.tv_nsec;
    usleep(3000);
    log = log ? log : fopen("box.log", "re");
    for (char line[1024]; log && fgets(line, sizeof line, log);) {
        const char *change = strstr(line, " pin ");
        if (change && strncmp(change + 5, pin, 2) == 0)
            *(change[8] == '1' ? &rose : &fell) = strtoll(line, NULL, 10);
    }
    if (log)
        clearerr(log);
    return rose > 0 && time >= rose && (fell < rose || time < fell);
}

static void fill(ArvBuffer *buffer, UNUSED void *context, UNUSED guint32 exposure,
                 UNUSED guint32 gain, UNUSED ArvPixelFormat format)
{
    size_t width = (size_t)arv_buffer_get_image_width(buffer),
           height = (size_t)arv_buffer_get_image_height(buffer);
    size_t lid = MIN(FIRST_ROW + arv_buffer_get_timestamp(buffer) / ROW_NS % ROWS, height);
    const char *pin = getenv("FAKE_PUFF");
    if (pin)
        lid = FIRST_ROW + (is_puffed(pin, (int64_t)arv_buffer_get_timestamp(buffer)) ? ROWS : 0);
    union {
        const void *given;
        uint8_t *bytes;
    } pixels = {arv_buffer_get_data(buffer, NULL)};
    memset(pixels.bytes, BRIGHT, lid * width);
    memset(pixels.bytes + lid * width, DARK, (height - lid) * width);
}

/* Only Aravis's own pattern can tell a buffer how much it has received. */
const void *arv_buffer_get_data(ArvBuffer *buffer, size_t *size)
{
    __typeof__(arv_buffer_get_data) *real =
        (__typeof__(real))dlsym(RTLD_NEXT, "arv_buffer_get_data");
    const void *data = real(buffer, size);
    if (size && *size == 0)
        *size = (size_t)arv_buffer_get_image_width(buffer) *
                (size_t)arv_buffer_get_image_height(buffer);
    return data;
}

ArvCamera *arv_camera_new(const char *name, GError **error)
{
    __typeof__(arv_camera_new) *real = (__typeof__(real))dlsym(RTLD_NEXT, "arv_camera_new");
    ArvCamera *camera = real(name, error);
    if (camera)
        arv_fake_camera_set_fill_pattern(
            arv_fake_device_get_fake_camera(ARV_FAKE_DEVICE(arv_camera_get_device(camera))), fill,
            NULL);
    return camera;
}

__attribute__((constructor)) static void begin(void)
{
    const char *losses = getenv("FAKE_GIGE");
    arv_disable_interface("GigEVision");
    arv_disable_interface("USB3Vision");
    arv_enable_interface("Fake");
    if (!losses)
        return;
    ArvGvFakeCamera *camera = arv_gv_fake_camera_new("127.0.0.1", "GV1");
    if (!arv_gv_fake_camera_is_running(camera))
        _exit(1);
    arv_fake_camera_set_fill_pattern(arv_gv_fake_camera_get_fake_camera(camera), fill, NULL);
    g_object_set(camera, "gvsp-lost-ratio", strtod(losses, NULL), NULL);
    dprintf(STDOUT_FILENO, "ready\n");
    pause();
}
