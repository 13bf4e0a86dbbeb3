#include "drivers/sim/scene.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "support/memory.h"
#include "support/random.h"

enum { SHARE_BITS = 15, WHOLE_SHARE = (1 << SHARE_BITS) - 1, LAMP_BIT = 63 };
enum { FUR = 160, IRIS = 50, PUPIL = 20, GRAIN = 16, LAMP_DARK = 30, LAMP_LIT = 250 };

struct region usual_eye_place(const struct scene *scene, size_t eye, size_t count)
{
    int cell = scene->width / (int)count, width = MAX(cell * 3 / 8, SHORTEST_SIDE);
    int height = MAX(MIN(width * 5 / 6, scene->height / 2), SHORTEST_SIDE);
    return (struct region){cell * (int)eye + (cell - width) / 2, (scene->height - height) / 2,
                           width, height};
}

static void paint_eye(const struct scene *scene, const struct region *eye)
{
    const struct region pupil = {eye->left + eye->width / 3, eye->top + eye->height / 3,
                                 eye->width / 3, eye->height / 3};
    for (int y = eye->top; y < eye->top + eye->height; y++)
        for (int x = eye->left; x < eye->left + eye->width; x++) {
            size_t at = (size_t)y * (size_t)scene->width + (size_t)x;
            if (region_holds(eye, x, y))
                scene->open[at] = (uint8_t)((region_holds(&pupil, x, y) ? PUPIL : IRIS) +
                                            (scene->shut[at] - FUR) / 2);
        }
}

void scene_prepare(struct scene *scene)
{
    size_t size = (size_t)scene->width * (size_t)scene->height;
    struct random chance = random_stream(1, 1);
    scene->shut = allocate(2, size);
    scene->open = scene->shut + size;
    /* Hairs are a few pixels long. */
    for (size_t at = 0; at < size; at += 8)
        memset(scene->shut + at, FUR + (int)random_between(&chance, -GRAIN, GRAIN),
               MIN(8, size - at));
    memcpy(scene->open, scene->shut, size);
    for (size_t i = 0; i < scene->eye_count; i++)
        paint_eye(scene, &scene->eyes[i]);
}

void scene_free(struct scene *scene)
{
    free(scene->shut);
}

uint64_t name_picture(const double closures[MOST_EYES], bool is_lit)
{
    const struct eye_scale scale = DRAWN_EYE_CALIBRATION.scale;
    uint64_t picture = (uint64_t)is_lit << LAMP_BIT;
    for (size_t i = 0; i < MOST_EYES; i++) {
        double share = fmin(fmax(scale.open + closures[i] * (scale.closed - scale.open), 0), 1);
        picture |= (uint64_t)lround(share * WHOLE_SHARE) << SHARE_BITS * i;
    }
    return picture;
}

/* Counting the ellipse's pixels row by row, the upper lid has the first and the lower one the last.
 */
static void draw_eye(const struct scene *scene, const struct region *eye, double share,
                     uint8_t *pixels)
{
    long area = region_area(eye), lid = lround(share * (double)area), seen = 0;
    long upper = lid * 2 / 3, lower = area - (lid - upper);
    for (int row = 0; row < eye->height; row++) {
        int margin = region_margin(eye, row);
        long length = MAX(eye->width - 2 * margin, 0),
             at = (long)(eye->top + row) * scene->width + eye->left + margin;
        long from = MIN(MAX(upper - seen, 0), length), to = MIN(MAX(lower - seen, 0), length);
        memcpy(pixels + at, scene->shut + at, (size_t)length);
        memcpy(pixels + at + from, scene->open + at + from, (size_t)(to - from));
        seen += length;
    }
}

void scene_redraw(const struct scene *scene, uint64_t picture, uint8_t *pixels)
{
    for (int row = 0; row < scene->height / 10; row++)
        memset(pixels + (ptrdiff_t)row * scene->width, picture >> LAMP_BIT ? LAMP_LIT : LAMP_DARK,
               (size_t)scene->width / 10);
    for (size_t i = 0; i < scene->eye_count; i++)
        draw_eye(scene, &scene->eyes[i],
                 (double)(picture >> SHARE_BITS * i & WHOLE_SHARE) / WHOLE_SHARE, pixels);
}

void scene_draw(const struct scene *scene, uint64_t picture, uint8_t *pixels)
{
    memcpy(pixels, scene->shut, (size_t)scene->width * (size_t)scene->height);
    scene_redraw(scene, picture, pixels);
}
