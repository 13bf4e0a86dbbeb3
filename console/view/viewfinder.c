#include "console/view/viewfinder.h"

#include <math.h>
#include <string.h>
#include <sys/param.h>

#include "console/view/screen.h"

enum { FRAME_MS = 40, CONTROL_C = 3, CONTROL_D = 4 };

struct viewfinder {
    const struct picture_feed *feed;
    struct dot_screen screen;
    struct picture picture;
    struct eye eye, settled; /* the second has a threshold */
    struct grey_tally tally;
    struct region view; /* the part of the picture that is shown */
    double dot;         /* pixels to a dot */
    int anchor_x, anchor_y;
    bool is_paused;
};

/* ---- Drawing ---- */

static int colour_at(const struct viewfinder *finder, int column, int row, int white)
{
    enum { BLACK = 16, FIRST_GREY = 232, SHADES = 24, YELLOW = 220 };
    static const int blues[] = {20, 26, 33, 39, 75, 117};
    const struct region *view = &finder->view;
    int x = view->left + (int)((column + 0.5) * finder->dot),
        y = view->top + (int)((row + 0.5) * finder->dot);
    if (x >= view->left + view->width || y >= view->top + view->height)
        return BLACK;
    int shade = MIN(grey_at(&finder->picture, x, y) * SHADES / white, SHADES - 1);
    enum pixel_mark mark =
        mark_at(&finder->picture, &finder->settled, x, y, (int)ceil(finder->dot));
    return mark == MARK_OUTLINE ? YELLOW
           : mark == MARK_EYE   ? blues[shade * (int)COUNT_OF(blues) / SHADES]
                                : FIRST_GREY + shade;
}

static void add_status(const struct viewfinder *finder, struct buffer *text)
{
    const struct eye *eye = &finder->settled;
    const struct region *region = &eye->region;
    if (region->width > 0)
        buffer_print(text, "Region %d,%d,%d,%d. Threshold %d%s. Lid %.0f%%. Blue is taken for eye.",
                     region->left, region->top, region->width, region->height, eye->threshold,
                     finder->eye.threshold == AUTOMATIC_THRESHOLD ? " (automatic)" : "",
                     100.0 * count_lid(&finder->picture, eye) / region_area(region));
    else
        buffer_add_text(text, "Drag a box around the eye with the mouse, or press an arrow key.");
    buffer_add_text(
        text,
        "\033[K\r\nArrows: move   Shift+arrows: resize   + -: threshold   a: automatic\033[K\r\n"
        "z: zoom   Space: pause   Enter: accept   q: leave\033[J");
}

static void draw(struct viewfinder *finder)
{
    const struct dot_screen *screen = &finder->screen;
    struct buffer text = {0};
    screen_measure(&finder->screen);
    finder->dot = fmax((double)finder->view.width / screen->columns,
                       finder->view.height / (2.0 * screen->rows));
    int white = white_of(&finder->picture, &finder->view),
        columns = (int)(finder->view.width / finder->dot + 1e-9);
    buffer_add_text(&text, "\033[H");
    for (int row = 0; row < screen->rows; row++) {
        for (int column = 0; column < columns; column++)
            add_dots(&text, colour_at(finder, column, 2 * row, white),
                     colour_at(finder, column, 2 * row + 1, white));
        buffer_add_text(&text, columns < screen->columns ? "\033[0m\033[K\r\n" : "\033[0m\r\n");
    }
    add_status(finder, &text);
    screen_show(&text);
    buffer_free(&text);
}

/* ---- The user's hand ---- */

static struct region within(struct region box, const struct picture_feed *feed)
{
    box.width = MIN(MAX(box.width, SHORTEST_SIDE), feed->width);
    box.height = MIN(MAX(box.height, SHORTEST_SIDE), feed->height);
    box.left = MIN(MAX(box.left, 0), feed->width - box.width);
    box.top = MIN(MAX(box.top, 0), feed->height - box.height);
    return box;
}

static void set_region(struct viewfinder *finder, struct region box)
{
    finder->eye.region = within(box, finder->feed);
    finder->tally = (struct grey_tally){0};
}

/* A click without a drag changes nothing. */
static void follow_mouse(struct viewfinder *finder, const struct keystroke *stroke)
{
    int x =
        MIN(finder->view.left + (int)((stroke->column + 0.5) * finder->dot), finder->feed->width);
    int y =
        MIN(finder->view.top + (int)((2 * stroke->row + 1) * finder->dot), finder->feed->height);
    if (stroke->key == KEY_PRESS) {
        finder->anchor_x = x;
        finder->anchor_y = y;
    } else if (x != finder->anchor_x && y != finder->anchor_y) {
        set_region(finder, (struct region){MIN(x, finder->anchor_x), MIN(y, finder->anchor_y),
                                           MAX(x, finder->anchor_x) - MIN(x, finder->anchor_x),
                                           MAX(y, finder->anchor_y) - MIN(y, finder->anchor_y)});
    }
}

static void follow_arrow(struct viewfinder *finder, const struct keystroke *stroke)
{
    const struct region *view = &finder->view;
    struct region box = finder->eye.region;
    int step = MAX((int)(finder->dot / 2), 1);
    *(stroke->is_shifted ? &box.width : &box.left) +=
        step * ((stroke->key == KEY_RIGHT) - (stroke->key == KEY_LEFT));
    *(stroke->is_shifted ? &box.height : &box.top) +=
        step * ((stroke->key == KEY_DOWN) - (stroke->key == KEY_UP));
    set_region(finder, finder->eye.region.width > 0
                           ? box
                           : (struct region){view->width / 3, view->height / 3, view->width / 3,
                                             view->height / 3});
}

static void zoom(struct viewfinder *finder)
{
    const struct region *box = &finder->eye.region,
                        whole = {0, 0, finder->feed->width, finder->feed->height};
    bool is_whole = finder->view.width == whole.width && finder->view.height == whole.height;
    finder->view =
        is_whole && box->width > 0
            ? within((struct region){box->left - box->width / 2, box->top - box->height / 2,
                                     2 * box->width, 2 * box->height},
                     finder->feed)
            : whole;
}

static void obey(struct viewfinder *finder, const struct keystroke *stroke)
{
    int key = stroke->key, threshold = finder->eye.threshold == AUTOMATIC_THRESHOLD
                                           ? finder->settled.threshold
                                           : finder->eye.threshold;
    if (key == KEY_PRESS || key == KEY_DRAG)
        follow_mouse(finder, stroke);
    else if (key >= KEY_UP)
        follow_arrow(finder, stroke);
    else if (key == '+' || key == '=' || key == '-')
        finder->eye.threshold = MIN(MAX(threshold + (key == '-' ? -1 : 1), 0), GREYS - 1);
    else if (key == 'a')
        finder->eye.threshold = AUTOMATIC_THRESHOLD;
    else if (key == 'z')
        zoom(finder);
    else if (key == ' ')
        finder->is_paused = !finder->is_paused;
}

static enum viewing view(struct viewfinder *finder)
{
    const struct picture_feed *feed = finder->feed;
    for (;;) {
        if (!finder->is_paused && !feed->next(feed->context, &finder->picture) &&
            !(feed->restart(feed->context) && feed->next(feed->context, &finder->picture)))
            return VIEW_FAILED;
        finder->settled = tally_picture(&finder->tally, &finder->picture, &finder->eye);
        draw(finder);
        for (struct keystroke stroke = screen_read(&finder->screen, FRAME_MS);
             stroke.key != KEY_NONE; stroke = screen_read(&finder->screen, 0)) {
            if (stroke.key == 'q' || stroke.key == CONTROL_C || stroke.key == CONTROL_D)
                return VIEW_LEFT;
            if ((stroke.key == '\n' || stroke.key == '\r') && finder->eye.region.width > 0)
                return VIEW_ACCEPTED;
            obey(finder, &stroke);
        }
    }
}

enum viewing choose_eye(const struct picture_feed *feed, struct eye *eye)
{
    struct viewfinder finder = {feed, .eye = *eye, .view = {0, 0, feed->width, feed->height}};
    if (!screen_open(&finder.screen))
        return VIEW_NEEDS_TERMINAL;
    enum viewing outcome = view(&finder);
    screen_close(&finder.screen);
    *eye = finder.eye;
    return outcome;
}
