/* Makes a grey picture of a camera's frame. */
#ifndef FIRST_DRIVERS_CAMERA_PIXELS_H
#define FIRST_DRIVERS_CAMERA_PIXELS_H

#include "drivers/camera/capture.h"
#include "video/codec.h"

extern const char *const pixel_format_names[PIXEL_FORMATS];

struct unpacker {
    enum pixel_format format;
    int width, height;
    uint8_t *grey;
    const struct video_functions *video; /* for MJPEG */
    struct video_reader *jpeg;
};

/* Free it even after a failure. */
bool unpacker_start(struct unpacker *unpacker, enum pixel_format format, int width, int height,
                    struct error *error);
void unpacker_free(struct unpacker *unpacker);
/* False if the frame is short or damaged. The picture lasts until the next frame. */
bool unpack(struct unpacker *unpacker, const struct raw_frame *frame, struct picture *picture);

#endif
