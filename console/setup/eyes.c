#include "console/setup/eyes.h"

#include <stdlib.h>
#include <string.h>

#include "drivers/camera/driver.h"
#include "support/memory.h"

void filming_start(struct filming *filming, struct bare_rig *bare, const struct channel *channel,
                   struct bare_watcher watcher)
{
    const struct camera_settings *camera = &bare->wiring.devices[channel->at.device].camera;
    uint8_t *pixels = allocate((size_t)camera->width, (size_t)camera->height);
    *filming = (struct filming){
        bare, channel, {pixels, camera->width, camera->width, camera->height, false}, pixels};
    bare_rig_forget(bare);
    bare->watcher = watcher;
}

void filming_stop(struct filming *filming)
{
    filming->bare->watcher = (struct bare_watcher){0};
    free(filming->pixels);
}

bool develop(struct filming *filming, const struct scan *scan)
{
    struct device *camera = device_at(&filming->bare->devices, &filming->channel->at);
    return scan->source == filming->channel->source &&
           camera->copy_picture(camera, scan, filming->pixels);
}

bool save_for_eye(const struct bare_rig *bare, const char *path, const struct channel *channel,
                  const char *what, const char *words, struct error *error)
{
    const struct wired_device *camera = &bare->wiring.devices[channel->at.device];
    struct buffer text = {0};
    if (camera->kind == &camera_kind)
        buffer_print(&text, "CAMERA %s", camera->path);
    else
        buffer_print(&text, "%s SIMULATED-CAMERA", strrchr(camera->path, ' ') + 1);
    buffer_print(&text, "  %u ADJUST-EYE  %s", channel->at.channel, words);
    bool worked = bare_rig_save(bare, path, &channel->at, what, text.bytes, error);
    buffer_free(&text);
    return worked;
}
