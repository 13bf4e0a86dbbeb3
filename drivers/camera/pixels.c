#include "drivers/camera/pixels.h"

#include <stdlib.h>

#include "support/memory.h"
#include "support/vectorised.h"

const char *const pixel_format_names[PIXEL_FORMATS] = {"any",  "grey",  "yuyv",
                                                       "uyvy", "bayer", "mjpeg"};

bool unpacker_start(struct unpacker *unpacker, enum pixel_format format, int width, int height,
                    struct error *error)
{
    *unpacker =
        (struct unpacker){format, width, height, .grey = allocate((size_t)width, (size_t)height)};
    if (format != PIXELS_MJPEG)
        return true;
    unpacker->video = load_video_module("its MJPEG pictures need FFmpeg's libraries", error);
    return unpacker->video && ((unpacker->jpeg = unpacker->video->open_jpeg()) ||
                               FAIL(error, "this libavcodec cannot decode MJPEG."));
}

void unpacker_free(struct unpacker *unpacker)
{
    if (unpacker->jpeg)
        unpacker->video->close(unpacker->jpeg);
    free(unpacker->grey);
}

VECTORISED static void take_every_other(const uint8_t *restrict from, uint8_t *restrict to,
                                        size_t count)
{
    for (size_t i = 0; i + 1 < count; i++)
        to[i] = from[2 * i];
    to[count - 1] = from[2 * (count - 1)];
}

/* Any square of four has a red, a blue and two greens, so no pattern is left. */
VECTORISED static void mix_colours(const uint8_t *restrict row, const uint8_t *restrict other,
                                   uint8_t *restrict to, size_t count)
{
    for (size_t i = 0; i + 1 < count; i++)
        to[i] = (uint8_t)((row[i] + row[i + 1] + other[i] + other[i + 1] + 2) / 4);
    to[count - 1] = to[count - 2];
}

static bool unpack_jpeg(struct unpacker *unpacker, const struct raw_frame *frame,
                        struct picture *picture)
{
    bool is_whole = unpacker->video->read_jpeg(unpacker->jpeg, frame->bytes, frame->size, picture);
    return is_whole && picture->width == unpacker->width && picture->height == unpacker->height;
}

bool unpack(struct unpacker *unpacker, const struct raw_frame *frame, struct picture *picture)
{
    enum pixel_format format = unpacker->format;
    size_t width = (size_t)unpacker->width, height = (size_t)unpacker->height;
    size_t row_size = format == PIXELS_YUYV || format == PIXELS_UYVY ? 2 * width : width;
    if (format == PIXELS_MJPEG)
        return unpack_jpeg(unpacker, frame, picture);
    if (frame->stride < row_size || frame->size < frame->stride * (height - 1) + row_size)
        return false;
    *picture = (struct picture){frame->bytes, (ptrdiff_t)frame->stride, unpacker->width,
                                unpacker->height, false};
    if (format == PIXELS_GREY)
        return true;
    for (size_t y = 0; y < height; y++) {
        const uint8_t *row = frame->bytes + y * frame->stride;
        if (format == PIXELS_BAYER)
            mix_colours(row, y + 1 < height ? row + frame->stride : row - frame->stride,
                        unpacker->grey + y * width, width);
        else
            take_every_other(row + (format == PIXELS_UYVY), unpacker->grey + y * width, width);
    }
    picture->pixels = unpacker->grey;
    picture->stride = unpacker->width;
    return true;
}
