/*
 * The measure of an eye: how many pixels of an ellipse around it are lid. A pixel belongs to the
 * ellipse if its centre does. Nothing here allocates.
 */
#ifndef FIRST_VIDEO_EYE_H
#define FIRST_VIDEO_EYE_H

#include <stddef.h>
#include <stdint.h>

#include "support/error.h"

enum { GREYS = 256, SHORTEST_SIDE = 2, LONGEST_SIDE = 8192, AUTOMATIC_THRESHOLD = -1 };

#define CLOSURE_UNITS "FEC" /* the fraction of eyelid closure */

struct picture {
    const uint8_t *pixels;
    ptrdiff_t stride;
    int width, height;
    bool is_limited; /* black is 16 and white is 235, as in most videos */
};

/* The box around an ellipse, in pixels. Its width is 0 if none has been chosen. */
struct region {
    int left, top, width, height;
};

struct eye {
    struct region region;
    int threshold;  /* a brighter pixel is lid, */
    bool is_bright; /* unless the eye is the brighter of the two */
};

/* From 0 for black to 255 for white. */
uint8_t grey_of(const struct picture *picture, uint8_t pixel);
/* How far a row of the box, from 0, lies outside the ellipse at each end. */
int region_margin(const struct region *region, int row);
bool region_holds(const struct region *region, int x, int y);
uint32_t region_area(const struct region *region);
/* The error starts with a small letter, and names no file. */
bool region_fits(const struct region *region, int width, int height, struct error *error);

static inline bool is_lid(const struct eye *eye, int grey)
{
    return (grey > eye->threshold) != eye->is_bright;
}

/* The region must fit the picture. */
uint32_t count_lid(const struct picture *picture, const struct eye *eye);
/* Sets how many of its pixels have each grey. */
void count_greys(const struct picture *picture, const struct region *region, uint32_t greys[GREYS]);
uint32_t lid_among(const uint32_t greys[GREYS], const struct eye *eye);
/* Otsu's threshold, which best divides these into dark and bright. */
int best_threshold(const uint64_t greys[GREYS]);

#endif
