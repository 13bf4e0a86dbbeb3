/* Asks a V4L2 camera for a format, a rate, an exposure and a gain, and reads back what it grants.
 */
#ifndef FIRST_DRIVERS_CAMERA_V4L2_SETUP_H
#define FIRST_DRIVERS_CAMERA_V4L2_SETUP_H

#include "drivers/camera/capture.h"

/* ioctl, again if a signal comes. False with errno set. */
bool ask_camera(int camera, unsigned long request, void *argument);
/* Explains errno. Returns false. */
bool fail_as_camera(struct error *error);
/* Takes the plainest format that is fast enough, or else the fastest. Sets the length of a row. */
bool choose_format(int camera, const struct camera_settings *settings, struct capture *capture,
                   size_t *stride, struct error *error);
bool fix_brightness(int camera, const struct camera_settings *settings, struct capture *capture,
                    struct error *error);
/* Adds a line for each format that can be used, with its sizes and their highest rates. */
void list_formats(int camera, struct buffer *listing);

#endif
