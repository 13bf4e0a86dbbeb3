/* `first rig camera`: shows what a camera sees, takes an eye's region, and measures the frames'
 * delay. */
#include <math.h>
#include <strings.h>
#include <unistd.h>

#include "console/eye_options.h"
#include "console/setup/eyes.h"
#include "console/setup/subcommands.h"
#include "console/view/snapshot.h"
#include "console/view/viewfinder.h"

static const nanos SNAPSHOT_TIME = 2 * SECOND, GLANCE = 5 * MILLISECOND;

struct camera_job {
    const char *rig, *output, *light;
    int64_t eye_number; /* from 0, in the rig file; or -1 */
    struct eye given;
};

struct live_feed {
    struct filming filming;
    struct scan latest;
    bool is_fresh;
    nanos end;
};

static void take_frame(void *context, const struct scan *scan)
{
    struct live_feed *live = context;
    if (scan->source == live->filming.channel->source) {
        live->latest = (struct scan){scan->time, scan->picture, scan->source, {0}};
        live->is_fresh = true;
    }
}

static bool next_picture(void *context, struct picture *picture)
{
    struct live_feed *live = context;
    *picture = live->filming.picture;
    for (live->is_fresh = false; !live->filming.bare->broken && monotonic_time() < live->end;) {
        bare_rig_wait(live->filming.bare, GLANCE);
        if (live->is_fresh && develop(&live->filming, &live->latest))
            return true;
    }
    return false;
}

static bool cannot_restart(UNUSED void *context)
{
    return false;
}

static enum exit_status save_eye(struct bare_rig *bare, const char *rig,
                                 const struct channel *channel, const struct eye *eye)
{
    const struct region *box = &eye->region;
    struct buffer words = {0};
    struct error error;
    buffer_print(&words, "%d %d %d %d REGION%s", box->left, box->top, box->width, box->height,
                 eye->is_bright ? "  BRIGHT-EYE" : "");
    if (eye->threshold != AUTOMATIC_THRESHOLD)
        buffer_print(&words, "  %d LID-THRESHOLD", eye->threshold);
    bool saved = can_save_to(rig) &&
                 (save_for_eye(bare, rig, channel, "region chosen", words.bytes, &error) ||
                  failed(&error) == STATUS_OK);
    if (saved)
        printf("Saved: %s. Now run `first rig calibrate %s`.\n", words.bytes, rig);
    buffer_free(&words);
    return saved ? STATUS_OK : STATUS_FAILED;
}

/* A picture shows the threshold that is in use. The viewfinder is for choosing anew. */
static struct eye eye_to_show(const struct channel *channel, const struct camera_job *job)
{
    struct eye eye = channel->eye;
    if (job->given.region.width > 0)
        eye.region = job->given.region;
    else if (job->output && channel->calibration.scale.closed > 0)
        eye.threshold = channel->calibration.threshold;
    eye.threshold =
        job->given.threshold == AUTOMATIC_THRESHOLD ? eye.threshold : job->given.threshold;
    eye.is_bright |= job->given.is_bright;
    return eye;
}

static enum exit_status show(struct bare_rig *bare, const struct channel *channel,
                             const struct camera_job *job)
{
    const struct wired_device *camera = &bare->wiring.devices[channel->at.device];
    struct eye eye = eye_to_show(channel, job);
    struct live_feed live = {.end = job->output ? monotonic_time() + SNAPSHOT_TIME : NEVER};
    const struct picture_feed feed = {
        &live,        camera->path,  camera->camera.width, camera->camera.height,
        next_picture, cannot_restart};
    struct error error;
    if (!region_fits(&eye.region, feed.width, feed.height, &error))
        return wrong_usage("%s", error.text);
    filming_start(&live.filming, bare, channel, (struct bare_watcher){&live, take_frame, NULL});
    bool is_drawn = job->output && write_snapshot(&feed, &eye, job->output, &error);
    enum viewing outcome = job->output ? VIEW_LEFT : choose_eye(&feed, &eye);
    filming_stop(&live.filming);
    if (job->output)
        return is_drawn ? STATUS_OK : failed(&error);
    if (outcome == VIEW_NEEDS_TERMINAL && job->given.region.width == 0)
        return wrong_usage(
            "this is no terminal. Write a picture with -o eye.png, or save a --region");
    if (outcome == VIEW_FAILED)
        fprintf(stderr, "%s sends no more pictures.\n", camera->path);
    return outcome == VIEW_ACCEPTED || outcome == VIEW_NEEDS_TERMINAL
               ? save_eye(bare, job->rig, channel, &eye)
           : outcome == VIEW_LEFT ? STATUS_OK
                                  : STATUS_FAILED;
}

static enum exit_status time_frames(struct bare_rig *bare, const struct channel *channel,
                                    const struct camera_job *job)
{
    const struct wiring *wiring = &bare->wiring;
    size_t line = 0;
    while (line < wiring->output_count &&
           (strcasecmp(wiring->outputs[line].at.name, job->light) != 0 ||
            !serves(&wiring->outputs[line].at, channel->at.station, channel->at.chamber)))
        line++;
    if (line == wiring->output_count)
        return wrong_usage("%s has no output named %s in that eye's chamber", job->rig, job->light);
    struct error error;
    double delay_ms = 0;
    char words[40];
    if (!measure_frame_delay(bare, channel, line, &delay_ms, &error))
        return failed(&error);
    delay_ms = (double)lround(10 * delay_ms) / 10;
    printf("Its frames are stamped %.1f ms after the light.\n", delay_ms);
    snprintf(words, sizeof words, "%.1f MS FRAME-DELAY", delay_ms);
    if (!can_save_to(job->rig))
        return STATUS_FAILED;
    if (!save_for_eye(bare, job->rig, channel, "delay measured", words, &error))
        return failed(&error);
    puts("Saved.");
    return STATUS_OK;
}

/* NULL, after a list of them, unless it is clear which is meant. */
static const struct channel *find_eye(const struct bare_rig *bare, int64_t number)
{
    const struct wiring *wiring = &bare->wiring;
    const struct channel *eyes[MOST_CHANNELS];
    int64_t count = 0;
    for (size_t i = 0; i < wiring->channel_count; i++)
        if (wiring->channels[i].is_eye)
            eyes[count++] = &wiring->channels[i];
    if (number < count && (number >= 0 || count == 1))
        return eyes[number > 0 ? number : 0];
    fprintf(stderr,
            count == 0 ? "%s has no CAMERA with an EYE. `first rig probe` finds cameras.\n"
                       : "Say which eye of %s you mean:\n",
            wiring->source);
    for (int64_t i = 0; i < count; i++) {
        char label[LABEL_SIZE];
        fprintf(stderr, "  --eye %d   %s, on %s\n", (int)i,
                bare_rig_label(bare, &eyes[i]->at, label),
                wiring->devices[eyes[i]->at.device].path);
    }
    return NULL;
}

static bool read_job(int argc, char **argv, struct camera_job *job)
{
    static const struct option options[] = {EYE_OPTIONS,
                                            {"output", required_argument, NULL, 'o'},
                                            {"delay", required_argument, NULL, 'd'},
                                            {"eye", required_argument, NULL, 'e'},
                                            {"rig", required_argument, NULL, 'r'},
                                            {0}};
    for (int letter; (letter = next_option(argc, argv, "o:", options)) != -1;) {
        if (letter == 'o' || letter == 'd' || letter == 'r')
            *(letter == 'o' ? &job->output : letter == 'd' ? &job->light : &job->rig) = optarg;
        else if (letter == 'e' ? !whole_option("--eye", optarg, 0, MOST_CHANNELS, &job->eye_number)
                               : !take_eye_option(letter, optarg, &job->given))
            return false;
    }
    job->rig = job->rig || optind == argc ? job->rig : argv[optind++];
    return (job->rig && optind == argc) || wrong_usage("camera takes one rig") == STATUS_OK;
}

enum exit_status camera_command(int argc, char **argv)
{
    struct camera_job job = {.eye_number = -1, .given.threshold = AUTOMATIC_THRESHOLD};
    if (!read_job(argc, argv, &job))
        return STATUS_USAGE;
    struct bare_rig *bare = bare_rig_open(job.rig);
    if (!bare)
        return STATUS_FAILED;
    const struct channel *channel = find_eye(bare, job.eye_number);
    if (channel)
        printf("%s: %s.\n", bare->wiring.devices[channel->at.device].path,
               bare->wiring.devices[channel->at.device].camera.granted);
    enum exit_status status = !channel    ? STATUS_FAILED
                              : job.light ? time_frames(bare, channel, &job)
                                          : show(bare, channel, &job);
    return bare_rig_close(bare) ? status : STATUS_FAILED;
}
