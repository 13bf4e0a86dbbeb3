/* Setting up the eyes of a rig's cameras. */
#ifndef FIRST_CONSOLE_SETUP_EYES_H
#define FIRST_CONSOLE_SETUP_EYES_H

#include "console/setup/bare_rig.h"

/* The frames of one eye's camera, as the bare rig hands them on. */
struct filming {
    struct bare_rig *bare;
    const struct channel *channel;
    struct picture picture; /* of the scan that was last developed */
    uint8_t *pixels;
};

void filming_start(struct filming *filming, struct bare_rig *bare, const struct channel *channel,
                   struct bare_watcher watcher);
void filming_stop(struct filming *filming);
/* False if the scan is another camera's, or its picture has gone. */
bool develop(struct filming *filming, const struct scan *scan);
/* Adds words about the eye, or about its camera, to the end of the rig file. */
bool save_for_eye(const struct bare_rig *bare, const char *path, const struct channel *channel,
                  const char *what, const char *words, struct error *error);

/* blink.c: from one blink, which a puff brings about. */
enum reply calibrate_eye(struct bare_rig *bare, const char *path, const struct channel *channel,
                         struct error *error);
/* frame_delay.c: flashes a light that the camera sees, and finds how late its frames show that. */
bool measure_frame_delay(struct bare_rig *bare, const struct channel *channel, size_t line,
                         double *delay_ms, struct error *error);

#endif
