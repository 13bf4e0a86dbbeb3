/* `first view`: shows a video of an eye, so that its region and threshold can be chosen. */
#include <stdio.h>

#include "console/command.h"
#include "console/eye_options.h"
#include "console/view/snapshot.h"
#include "console/view/viewfinder.h"
#include "video/codec.h"

struct playing {
    const struct video_functions *video;
    struct video_reader *reader;
    struct picture_feed feed;
    struct error error;
};

static bool next_picture(void *context, struct picture *picture)
{
    const struct playing *playing = context;
    for (struct video_frame frame; playing->video->next(playing->reader, &frame);) {
        *picture = frame.picture;
        if (!frame.is_damaged && picture->width == playing->feed.width &&
            picture->height == playing->feed.height)
            return true;
    }
    return false;
}

static bool restart(void *context)
{
    struct playing *playing = context;
    struct video_facts facts;
    if (playing->reader)
        playing->video->close(playing->reader);
    playing->reader = playing->video->open(playing->feed.name, 0, &facts, &playing->error);
    if (playing->reader && playing->feed.width == 0) {
        playing->feed.width = facts.width;
        playing->feed.height = facts.height;
    }
    return playing->reader;
}

static enum exit_status show(struct playing *playing, struct eye *eye, const char *output)
{
    const struct picture_feed *feed = &playing->feed;
    struct error *error = &playing->error;
    if (!(playing->video = load_video_module("videos need FFmpeg's libraries", error)) ||
        !restart(playing) || !region_fits(&eye->region, feed->width, feed->height, error)) {
        error_prefix(error, "%s: ", feed->name);
        return failed(error);
    }
    if (output)
        return write_snapshot(feed, eye, output, error) ? STATUS_OK : failed(error);
    enum viewing outcome = choose_eye(feed, eye);
    error_set(error, "%s has no whole picture.", feed->name);
    if (outcome == VIEW_NEEDS_TERMINAL)
        return wrong_usage("this is no terminal, so name a picture to write, with -o eye.png");
    if (outcome != VIEW_ACCEPTED)
        return outcome == VIEW_FAILED ? failed(error) : STATUS_OK;
    printf("Give these to `first import` or `first analyze`:\n  --region %d,%d,%d,%d%s",
           eye->region.left, eye->region.top, eye->region.width, eye->region.height,
           eye->is_bright ? " --bright-eye" : "");
    if (eye->threshold != AUTOMATIC_THRESHOLD)
        printf(" --threshold %d", eye->threshold);
    puts("");
    return STATUS_OK;
}

static enum exit_status run(int argc, char **argv)
{
    static const struct option options[] = {
        EYE_OPTIONS, {"output", required_argument, NULL, 'o'}, {0}};
    struct eye eye = {.threshold = AUTOMATIC_THRESHOLD};
    const char *output = NULL;
    for (int letter; (letter = next_option(argc, argv, "o:", options)) != -1;) {
        if (letter == 'o')
            output = optarg;
        else if (!take_eye_option(letter, optarg, &eye))
            return STATUS_USAGE;
    }
    if (argc - optind != 1)
        return wrong_usage("name one video");
    struct playing playing = {
        .feed = {&playing, argv[optind], .next = next_picture, .restart = restart}};
    enum exit_status status = show(&playing, &eye, output);
    if (playing.reader)
        playing.video->close(playing.reader);
    return status;
}

static const struct command command = {
    "view", "show a video of an eye, and choose the region around it",
    "Usage: first view VIDEO [OPTION]...\n"
    "Plays the video in the terminal. Drag a box around the eye with the mouse, and press Enter. "
    "The\n"
    "pixels that count as eye are blue. It then prints the options for `first import`.\n"
    "  --region LEFT,TOP,WIDTH,HEIGHT   the ellipse to start from, in pixels\n"
    "  --threshold N      the grey, 0 to 255, above which a pixel is lid (found by itself)\n"
    "  --bright-eye       the eye is brighter than its lid\n"
    "  -o FILE.png        writes a picture with rulers instead: the most open and most closed "
    "frames\n"
    "\n"
    "Example: first view calibration.mp4 --region 200,140,236,200 -o eye.png\n",
    run};
REGISTER_COMMAND(command);
