#include "console/view/snapshot.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/param.h>

#include "analysis/gnuplot.h"
#include "support/endings.h"
#include "support/memory.h"
#include "support/replace.h"

enum { MOST_FRAMES = 10000, PANEL_PIXELS = 640, MARGIN = 90, MOST_POINTS_A_SIDE = 800 };

struct still {
    struct picture picture;
    uint8_t *pixels;
    size_t number;
    double lidness; /* the region's brightness, or its darkness for a bright eye */
};

static double lidness_of(const struct picture *picture, const struct eye *eye)
{
    uint32_t greys[GREYS];
    double sum = 0;
    count_greys(picture, &eye->region, greys);
    for (int grey = 0; grey < GREYS; grey++)
        sum += (double)greys[grey] * grey;
    return eye->is_bright ? -sum : sum;
}

static void hold(struct still *still, const struct picture *picture, size_t number, double lidness)
{
    size_t width = (size_t)picture->width;
    still->pixels = still->pixels ?: allocate(width, (size_t)picture->height);
    for (int row = 0; row < picture->height; row++)
        memcpy(still->pixels + (size_t)row * width, picture->pixels + row * picture->stride, width);
    *still = (struct still){
        {still->pixels, picture->width, picture->width, picture->height, picture->is_limited},
        still->pixels,
        number,
        lidness};
}

/* The palette has the greys, then the same in blue, and then yellow. */
static void add_panel(struct buffer *script, const struct still *still, const struct eye *eye,
                      const char *what)
{
    const struct picture *picture = &still->picture;
    int white = white_of(picture, &(struct region){0, 0, picture->width, picture->height});
    int step = (MAX(picture->width, picture->height) - 1) / MOST_POINTS_A_SIDE + 1;
    buffer_print(script, "set title 'Frame %zu%s", still->number, what);
    if (eye->region.width > 0)
        buffer_print(script, ": %.0f%% lid",
                     100.0 * count_lid(picture, eye) / region_area(&eye->region));
    buffer_add_text(script, "'\n$frame << END\n");
    for (int y = 0; y < picture->height; y += step) {
        for (int x = 0; x < picture->width; x += step) {
            enum pixel_mark mark =
                mark_at(picture, eye, x, y, step * (1 + picture->width / PANEL_PIXELS));
            buffer_print(script, "%d ",
                         (int)mark * GREYS +
                             (mark == MARK_OUTLINE
                                  ? 0
                                  : MIN(grey_at(picture, x, y) * (GREYS - 1) / white, GREYS - 1)));
        }
        buffer_add_text(script, "\n");
    }
    buffer_print(script,
                 "END\nplot $frame matrix using (($1 + 0.5) * %d):(($2 + 0.5) * %d):3 with image\n",
                 step, step);
}

static void write_script(struct buffer *script, const struct picture_feed *feed,
                         const struct still stills[2], const struct eye *eye)
{
    const struct region *region = &eye->region;
    int panels = region->width > 0 ? 2 : 1, side = MAX(feed->width, feed->height);
    struct error title;
    error_set(&title, "%.100s", basename(feed->name));
    if (panels == 2)
        error_set(&title, "%.100s: region %d,%d,%d,%d, threshold %d. Blue is taken for eye.",
                  basename(feed->name), region->left, region->top, region->width, region->height,
                  eye->threshold);
    buffer_print(script,
                 "set terminal pngcairo noenhanced font 'Helvetica,10' size %d,%d\n"
                 "set palette defined (0 'black', 255 'white', 256 '#0050C8', 511 '#A0D8FF', 512 "
                 "'#FFD700') maxcolors 0\n"
                 "set cbrange [0:512]; unset colorbox; unset key; set size ratio -1; set tics out; "
                 "set mxtics 5; set mytics 5\n"
                 "set xrange [0:%d]; set yrange [%d:0]; set xlabel 'Pixels from the left'; set "
                 "ylabel 'Pixels from the top'\n"
                 "set multiplot layout 1,%d title ",
                 MAX(panels * (PANEL_PIXELS * feed->width / side + MARGIN), PANEL_PIXELS),
                 PANEL_PIXELS * feed->height / side + 3 * MARGIN / 2, feed->width, feed->height,
                 panels);
    gnuplot_add_string(script, title.text);
    buffer_add_text(script, "\n");
    add_panel(script, &stills[0], eye, panels == 2 ? ", the most open" : "");
    if (panels == 2)
        add_panel(script, &stills[1], eye, ", the most closed");
    buffer_add_text(script, "unset multiplot\n");
}

bool write_snapshot(const struct picture_feed *feed, const struct eye *eye, const char *path,
                    struct error *error)
{
    struct still stills[2] = {0};
    struct grey_tally tally = {0};
    struct eye settled = *eye;
    struct picture picture;
    if (!has_ending(path, ".png"))
        return FAIL(error, "%s: the picture's name must end in .png", path);
    for (size_t number = 0;
         number < (eye->region.width > 0 ? MOST_FRAMES : 1) && feed->next(feed->context, &picture);
         number++) {
        double lidness = lidness_of(&picture, eye);
        settled = tally_picture(&tally, &picture, eye);
        if (number == 0 || lidness < stills[0].lidness)
            hold(&stills[0], &picture, number, lidness);
        if (number == 0 || lidness > stills[1].lidness)
            hold(&stills[1], &picture, number, lidness);
    }
    if (!stills[0].pixels)
        return FAIL(error, "%s gave no whole picture.", feed->name);
    struct buffer script = {0}, drawn = {0};
    write_script(&script, feed, stills, &settled);
    bool ok = gnuplot_draw(&script, &drawn, error) &&
              replace_file(path, drawn.bytes, drawn.length, error);
    buffer_free(&script);
    buffer_free(&drawn);
    free(stills[0].pixels);
    free(stills[1].pixels);
    return ok;
}
