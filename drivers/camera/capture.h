/* What the camera's driver needs of V4L2 or of Aravis. No error names the camera. */
#ifndef FIRST_DRIVERS_CAMERA_CAPTURE_H
#define FIRST_DRIVERS_CAMERA_CAPTURE_H

#include "drivers/wiring.h"
#include "support/buffer.h"

#define CAMERA_IS_BUSY "another program is using it. Close that, and try again."
#define NO_CAMERA "it is no camera that sends pictures. `first rig probe` lists those that are."
#define CAMERA_HAS_GONE "it has gone. Check its cable and its power."

struct raw_frame {
    const uint8_t *bytes; /* until the next frame */
    size_t size, stride;
    nanos age;      /* how long ago it was stamped, by this computer's clock */
    nanos own_time; /* by the camera's clock, or NEVER */
};

enum capture_result { CAPTURE_FRAME, CAPTURE_DAMAGED, CAPTURE_NOTHING, CAPTURE_FAILED };

/* A camera that is sending pictures of the size that was asked for, with exposure and gain fixed.
 */
struct capture {
    /* Waits for a tenth of a second at most. */
    enum capture_result (*next)(struct capture *, struct raw_frame *, struct error *);
    void (*close)(struct capture *);
    /* As they were read back. Each number is NAN if the camera does not tell. */
    enum pixel_format format;
    double rate_hz, exposure_ms, exposure_level, gain;
    char model[64];
};

/* V4L2 is one, and the module first-aravis.so exports another. */
struct capture_kind {
    struct capture *(*open)(const char *name, const struct camera_settings *, struct error *);
    /*
     * Adds lines about the camera of that name, or for Aravis about all that it finds. Adds the
     * name of the first to `found`.
     */
    bool (*probe)(const char *name, struct buffer *listing, struct buffer *found, struct error *);
};

extern const struct capture_kind v4l2_captures;

/* A camera may round a rate down a little. */
static inline bool is_fast_enough(double rate_hz, const struct camera_settings *settings)
{
    return !(rate_hz < 0.98 * settings->rate_hz);
}

#endif
