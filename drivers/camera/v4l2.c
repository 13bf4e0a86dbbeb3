/* Frames from a camera of the kernel's, such as a webcam. */
#include <errno.h>
#include <fcntl.h>
#include <linux/videodev2.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <unistd.h>

#include "drivers/camera/v4l2_setup.h"
#include "support/memory.h"

enum { MOST_BUFFERS = 32, WAIT_MS = 100 };

struct v4l2_capture {
    struct capture capture;
    int camera;
    size_t stride, buffer_count;
    struct {
        uint8_t *bytes;
        size_t size;
    } buffers[MOST_BUFFERS];
    bool has_lent;
    struct v4l2_buffer lent; /* to the caller, until it asks for the next */
};

static struct v4l2_buffer buffer_numbered(size_t index)
{
    return (struct v4l2_buffer){
        .index = (uint32_t)index, .type = V4L2_BUF_TYPE_VIDEO_CAPTURE, .memory = V4L2_MEMORY_MMAP};
}

/* A stamp that cannot be right gives way to the time of arrival. */
static nanos age_of(const struct v4l2_buffer *buffer)
{
    nanos age =
        steady_time() - buffer->timestamp.tv_sec * SECOND - buffer->timestamp.tv_usec * MICROSECOND;
    bool is_steady =
        (buffer->flags & V4L2_BUF_FLAG_TIMESTAMP_MASK) == V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC;
    return is_steady && age > -SECOND && age < 60 * SECOND ? age : 0;
}

static enum capture_result next_frame(struct capture *capture, struct raw_frame *frame,
                                      struct error *error)
{
    struct v4l2_capture *own = (struct v4l2_capture *)capture;
    struct v4l2_buffer *buffer = &own->lent;
    bool ok = !own->has_lent || ask_camera(own->camera, VIDIOC_QBUF, buffer);
    *buffer = buffer_numbered(0);
    own->has_lent = false;
    if (ok && poll(&(struct pollfd){own->camera, POLLIN, 0}, 1, WAIT_MS) <= 0)
        return CAPTURE_NOTHING;
    own->has_lent = ok && ask_camera(own->camera, VIDIOC_DQBUF, buffer);
    if (!own->has_lent)
        return errno == EAGAIN || fail_as_camera(error) ? CAPTURE_NOTHING : CAPTURE_FAILED;
    if (buffer->flags & V4L2_BUF_FLAG_ERROR || buffer->index >= own->buffer_count)
        return CAPTURE_DAMAGED;
    *frame = (struct raw_frame){own->buffers[buffer->index].bytes,
                                MIN(buffer->bytesused, own->buffers[buffer->index].size),
                                own->stride, age_of(buffer), NEVER};
    return CAPTURE_FRAME;
}

static void close_capture(struct capture *capture)
{
    struct v4l2_capture *own = (struct v4l2_capture *)capture;
    ask_camera(own->camera, VIDIOC_STREAMOFF, &(int){V4L2_BUF_TYPE_VIDEO_CAPTURE});
    for (size_t i = 0; i < own->buffer_count; i++)
        munmap(own->buffers[i].bytes, own->buffers[i].size);
    close(own->camera);
    free(own);
}

static bool start_streaming(struct v4l2_capture *own)
{
    struct v4l2_requestbuffers request = {MOST_BUFFERS, V4L2_BUF_TYPE_VIDEO_CAPTURE,
                                          .memory = V4L2_MEMORY_MMAP};
    if (!ask_camera(own->camera, VIDIOC_REQBUFS, &request))
        return false;
    for (size_t i = 0; i < MIN(request.count, MOST_BUFFERS); i++) {
        struct v4l2_buffer buffer = buffer_numbered(i);
        if (!ask_camera(own->camera, VIDIOC_QUERYBUF, &buffer))
            return false;
        own->buffers[i].size = buffer.length;
        own->buffers[i].bytes =
            mmap(NULL, buffer.length, PROT_READ, MAP_SHARED, own->camera, buffer.m.offset);
        if (own->buffers[i].bytes == MAP_FAILED)
            return false;
        own->buffer_count++;
        if (!ask_camera(own->camera, VIDIOC_QBUF, &buffer))
            return false;
    }
    return ask_camera(own->camera, VIDIOC_STREAMON, &(int){V4L2_BUF_TYPE_VIDEO_CAPTURE});
}

/* A webcam has two nodes, of which the second only tells about the first's frames. */
static int open_node(const char *path, struct v4l2_capability *about, struct error *error)
{
    const uint32_t needed = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_STREAMING;
    int camera = open(path, O_RDWR | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    if (camera < 0) {
        fail_as_camera(error);
        return -1;
    }
    if (ask_camera(camera, VIDIOC_QUERYCAP, about) && (about->device_caps & needed) == needed)
        return camera;
    error_set(error, NO_CAMERA);
    close(camera);
    return -1;
}

static struct capture *open_capture(const char *path, const struct camera_settings *settings,
                                    struct error *error)
{
    struct v4l2_capability about;
    int camera = open_node(path, &about, error);
    if (camera < 0)
        return NULL;
    struct v4l2_capture *own = allocate(1, sizeof *own);
    own->capture = (struct capture){next_frame, .close = close_capture};
    own->camera = camera;
    snprintf(own->capture.model, sizeof own->capture.model, "%.32s", (const char *)about.card);
    if (choose_format(camera, settings, &own->capture, &own->stride, error) &&
        fix_brightness(camera, settings, &own->capture, error) &&
        (start_streaming(own) || fail_as_camera(error)))
        return &own->capture;
    close_capture(&own->capture);
    return NULL;
}

static bool probe(const char *path, struct buffer *listing, struct buffer *found,
                  struct error *error)
{
    struct v4l2_capability about;
    int camera = open_node(path, &about, error);
    if (camera < 0)
        return false;
    buffer_print(listing, "%s: a camera, %.32s\n", path, (const char *)about.card);
    list_formats(camera, listing);
    buffer_add_text(found, path);
    close(camera);
    return true;
}

const struct capture_kind v4l2_captures = {open_capture, probe};
