#include "video/codec.h"

#include "support/module.h"

const struct video_functions *load_video_module(const char *need, struct error *error)
{
    return module_load(
        &(struct module){"video", need, "libavformat-dev, libavcodec-dev, libswscale-dev"}, error);
}
