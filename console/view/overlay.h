/* Pictures of an eye for a person to look at, with the ellipse and the thresholded pixels marked.
 */
#ifndef FIRST_CONSOLE_VIEW_OVERLAY_H
#define FIRST_CONSOLE_VIEW_OVERLAY_H

#include "video/eye.h"

/* Pictures of one size, from a video or a camera. */
struct picture_feed {
    void *context;
    const char *name;
    int width, height;
    /* Each lasts until the next. False at the end, or after a failure. */
    bool (*next)(void *context, struct picture *picture);
    /* Starts it again. False if it has failed. */
    bool (*restart)(void *context);
};

enum pixel_mark { MARK_NONE, MARK_EYE, MARK_OUTLINE };

/* The outline is `thickness` pixels wide. */
enum pixel_mark mark_at(const struct picture *picture, const struct eye *eye, int x, int y,
                        int thickness);
int grey_at(const struct picture *picture, int x, int y);
/* The grey to show as white, so that a dim picture can be made out. */
int white_of(const struct picture *picture, const struct region *view);

/* The greys of all the frames so far, from which an automatic threshold follows. */
struct grey_tally {
    uint64_t greys[GREYS];
};

/* Adds the eye's region, and returns the eye with its threshold settled. */
struct eye tally_picture(struct grey_tally *tally, const struct picture *picture,
                         const struct eye *eye);

#endif
