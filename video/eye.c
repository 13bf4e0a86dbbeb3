#include "video/eye.h"

#include <math.h>
#include <sys/param.h>

#include "support/vectorised.h"

uint8_t grey_of(const struct picture *picture, uint8_t pixel)
{
    return picture->is_limited ? (uint8_t)MIN(MAX(((pixel - 16) * 255 + 109) / 219, 0), 255)
                               : pixel;
}

/* In whole numbers, so that a centre on the very edge falls the same way on every host. */
static bool is_inside(const struct region *region, int column, int row)
{
    int64_t width = region->width, height = region->height;
    int64_t across = (2 * column + 1 - width) * height, down = (2 * row + 1 - height) * width;
    return across * across + down * down <= width * width * height * height;
}

int region_margin(const struct region *region, int row)
{
    double down = (2.0 * row + 1 - region->height) / region->height;
    int margin = MAX((int)(region->width * (1 - sqrt(1 - down * down)) / 2) - 1, 0);
    while (2 * margin < region->width && !is_inside(region, margin, row))
        margin++;
    return margin;
}

bool region_holds(const struct region *region, int x, int y)
{
    return region->width > 0 && is_inside(region, x - region->left, y - region->top);
}

static size_t row_length(const struct region *region, int margin)
{
    return (size_t)MAX(region->width - 2 * margin, 0);
}

uint32_t region_area(const struct region *region)
{
    size_t area = 0;
    for (int row = 0; row < region->height; row++)
        area += row_length(region, region_margin(region, row));
    return (uint32_t)area;
}

bool region_fits(const struct region *region, int width, int height, struct error *error)
{
    return (region->left + region->width <= width && region->top + region->height <= height) ||
           FAIL(error,
                "the region reaches to %d across and %d down, but the picture is only %d by %d "
                "pixels. "
                "Its numbers are the left, the top, the width and the height.",
                region->left + region->width, region->top + region->height, width, height);
}

/* Returns the first of the ellipse's pixels in a row of its box. */
static const uint8_t *row_of(const struct picture *picture, const struct region *region, int row,
                             size_t *length)
{
    int margin = region_margin(region, row);
    *length = row_length(region, margin);
    return picture->pixels + (region->top + row) * picture->stride + region->left + margin;
}

VECTORISED static uint32_t count_above(const uint8_t *pixels, size_t length, uint8_t threshold)
{
    uint16_t count = 0;
    for (size_t i = 0; i < length; i++)
        count = (uint16_t)(count + (pixels[i] > threshold));
    return count;
}

uint32_t count_lid(const struct picture *picture, const struct eye *eye)
{
    uint8_t last_dark = GREYS - 1;
    while (grey_of(picture, last_dark) > eye->threshold)
        last_dark--;
    uint32_t lid = 0;
    for (int row = 0; row < eye->region.height; row++) {
        size_t length;
        const uint8_t *pixels = row_of(picture, &eye->region, row, &length);
        uint32_t bright = count_above(pixels, length, last_dark);
        lid += eye->is_bright ? (uint32_t)length - bright : bright;
    }
    return lid;
}

/* Neighbours are alike, so they go to separate tallies, and need not wait for one another. */
void count_greys(const struct picture *picture, const struct region *region, uint32_t greys[GREYS])
{
    enum { TALLIES = 4 };
    uint32_t tallies[TALLIES][GREYS] = {0};
    for (int row = 0; row < region->height; row++) {
        size_t length, i = 0;
        const uint8_t *pixels = row_of(picture, region, row, &length);
        for (; i + TALLIES <= length; i += TALLIES)
            for (size_t tally = 0; tally < TALLIES; tally++)
                tallies[tally][pixels[i + tally]]++;
        for (; i < length; i++)
            tallies[0][pixels[i]]++;
    }
    for (size_t grey = 0; grey < GREYS; grey++)
        greys[grey] = 0;
    for (size_t pixel = 0; pixel < GREYS; pixel++)
        for (size_t tally = 0; tally < TALLIES; tally++)
            greys[grey_of(picture, (uint8_t)pixel)] += tallies[tally][pixel];
}

uint32_t lid_among(const uint32_t greys[GREYS], const struct eye *eye)
{
    uint32_t lid = 0;
    for (int grey = 0; grey < GREYS; grey++)
        lid += is_lid(eye, grey) ? greys[grey] : 0;
    return lid;
}

/* Where no pixel lies between the two classes, it takes the middle of that range. */
int best_threshold(const uint64_t greys[GREYS])
{
    double count = 0, sum = 0, dark = 0, dark_sum = 0, best = -1;
    int first = 0, last = GREYS - 1;
    for (int grey = 0; grey < GREYS; grey++) {
        count += (double)greys[grey];
        sum += (double)greys[grey] * grey;
    }
    for (int grey = 0; grey < GREYS; grey++) {
        dark += (double)greys[grey];
        dark_sum += (double)greys[grey] * grey;
        if (dark == 0 || dark == count)
            continue;
        double apart = dark_sum / dark - (sum - dark_sum) / (count - dark);
        double between = dark * (count - dark) * apart * apart;
        first = between > best ? grey : first;
        last = between >= best ? grey : last;
        best = fmax(best, between);
    }
    return (first + last) / 2;
}
