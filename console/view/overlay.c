#include "console/view/overlay.h"

#include <sys/param.h>

int grey_at(const struct picture *picture, int x, int y)
{
    return grey_of(picture, picture->pixels[y * picture->stride + x]);
}

enum pixel_mark mark_at(const struct picture *picture, const struct eye *eye, int x, int y,
                        int thickness)
{
    const struct region *region = &eye->region;
    const struct region around = {region->left - thickness, region->top - thickness,
                                  region->width + 2 * thickness, region->height + 2 * thickness};
    if (region->width == 0 || !region_holds(&around, x, y))
        return MARK_NONE;
    if (!region_holds(region, x, y))
        return MARK_OUTLINE;
    return is_lid(eye, grey_at(picture, x, y)) ? MARK_NONE : MARK_EYE;
}

/* A glint should not darken all the rest. */
int white_of(const struct picture *picture, const struct region *view)
{
    enum { DARKEST_WHITE = 40 };
    uint32_t greys[GREYS], brighter = 0, area = region_area(view);
    int white = GREYS - 1;
    count_greys(picture, view, greys);
    while (white > DARKEST_WHITE && (brighter += greys[white]) < area / 50)
        white--;
    return MIN(white * 5 / 4, GREYS - 1);
}

struct eye tally_picture(struct grey_tally *tally, const struct picture *picture,
                         const struct eye *eye)
{
    struct eye settled = *eye;
    uint32_t greys[GREYS];
    count_greys(picture, &eye->region, greys);
    for (size_t grey = 0; grey < GREYS; grey++)
        tally->greys[grey] += greys[grey];
    if (eye->threshold == AUTOMATIC_THRESHOLD)
        settled.threshold = best_threshold(tally->greys);
    return settled;
}
