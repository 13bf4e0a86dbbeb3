#include "recorder/clips.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "library/clip_label.h"
#include "support/array.h"
#include "support/scratch.h"

/* Of frames that have yet to be encoded: 16 s of 640 by 480 at 200 a second. */
enum { MOST_HELD = 1 << 30 };

static bool keeps_clips_of(const struct wiring *wiring, const struct channel *channel,
                           size_t station)
{
    return channel->is_eye && channel->at.station == station &&
           wiring->devices[channel->at.device].camera.keeps_clips;
}

static bool keeps_any(const struct wiring *wiring, size_t station, size_t device)
{
    for (const struct channel *it = wiring->channels; it < wiring->channels + wiring->channel_count;
         it++)
        if (keeps_clips_of(wiring, it, station) &&
            (device == MOST_DEVICES || it->at.device == device))
            return true;
    return false;
}

/* ---- Folders ---- */

static void name_folder(struct buffer *folder, const char *library)
{
    const char *dot = strrchr(basename(library), '.');
    buffer_print(
        folder, "%.*s.clips",
        (int)(dot && strcmp(dot, ".first") == 0 ? (size_t)(dot - library) : strlen(library)),
        library);
}

static bool make_folder(const char *path, struct error *error)
{
    return ((mkdir(path, 0777) == 0 || errno == EEXIST) && access(path, W_OK | X_OK) == 0) ||
           FAIL(error, "cannot write clips to %s: %s.", path, strerror(errno));
}

bool can_keep_clips(const struct wiring *wiring, size_t station, const char *library,
                    struct error *error)
{
    if (!keeps_any(wiring, station, MOST_DEVICES))
        return true;
    struct buffer folder = {0};
    name_folder(&folder, library);
    bool can = can_encode(error) && make_folder(folder.bytes, error);
    buffer_free(&folder);
    return can;
}

void clips_begin_session(struct clip_keeper *keeper, const char *library,
                         const struct session *session)
{
    if (!keeps_any(keeper->devices->wiring, keeper->station, MOST_DEVICES))
        return;
    name_folder(&keeper->folder, library);
    keeper->folder_start = (size_t)(basename(library) - library);
    buffer_print(&keeper->folder, "/session-%" PRId64 "-%.8s", session->id, session->uuid);
}

/* A subject's name may hold anything. */
static void add_plainly(struct buffer *path, const char *name)
{
    for (; *name; name++)
        buffer_add(path, isalnum((unsigned char)*name) || *name < 0 || *name == '-' ? name : "_",
                   1);
}

/* ---- Frames ---- */

static void spoil(struct clip_keeper *keeper, struct reel *reel)
{
    if (reel->is_open)
        close(reel->file);
    keeper->held_bytes -= reel->bytes;
    *reel = (struct reel){.is_spoilt = true};
}

void clips_add_scan(struct clip_keeper *keeper, const struct scan *scan)
{
    const struct wiring *wiring = keeper->devices->wiring;
    size_t number = scan->source - 1;
    if (keeper->folder.length == 0 || scan->source == POLLED ||
        !keeps_any(wiring, keeper->station, number))
        return;
    struct device *device = keeper->devices->items[number];
    struct reel *reel = &keeper->reels[number];
    size_t size = sizeof scan->time + (size_t)wiring->devices[number].camera.width *
                                          (size_t)wiring->devices[number].camera.height;
    char *frame = memcpy(buffer_reserve(&keeper->frame, size), &scan->time, sizeof scan->time);
    struct error ignored;
    if (reel->is_spoilt ||
        !device->copy_picture(device, scan, (uint8_t *)frame + sizeof scan->time)) {
        reel->lost++;
        return;
    }
    if (!reel->is_open) {
        reel->file = memfd_create("clip", MFD_CLOEXEC);
        reel->is_open = reel->file >= 0;
        reel->first = scan->time;
    }
    if (!reel->is_open || keeper->held_bytes + size > MOST_HELD ||
        !scratch_write(reel->file, frame, size, &ignored))
        return spoil(keeper, reel);
    reel->bytes += size;
    keeper->held_bytes += size;
}

/* Its frames lie on the grid of the eye's signal, so that measuring it again gives the same times.
 */
static void queue_clip(struct clip_keeper *keeper, const struct assembly *assembly, size_t index,
                       size_t chamber)
{
    const struct channel *channel = &assembly->wiring->channels[index];
    const struct camera_settings *camera = &assembly->wiring->devices[channel->at.device].camera;
    const struct signal *signal = &assembly->signals[index];
    const struct trial *trial = &assembly->shares[chamber].trial;
    const struct reel *reel = &keeper->reels[channel->at.device];
    double first_ms =
        signal->first_ms +
        signal->period_ms * round((to_ms(reel->first - assembly->begin.origin) - signal->first_ms) /
                                  signal->period_ms);
    struct buffer path = {0}, label = {0};
    buffer_print(&path, "%s/%zu-", keeper->folder.bytes, chamber + 1);
    add_plainly(&path, trial->subject);
    buffer_add_text(&path, "-");
    add_plainly(&path, channel->at.name);
    buffer_print(&path, "/%04" PRId64 ".mp4", trial->number);
    write_clip_label(&label, trial,
                     assembly->wiring->simulated || assembly->wiring->partly_simulated, first_ms,
                     signal->period_ms);
    *APPEND(keeper->waiting, keeper->waiting_count) =
        (struct waiting_clip){{fcntl(reel->file, F_DUPFD_CLOEXEC, 0), camera->width, camera->height,
                               assembly->begin.origin + llround(first_ms * MILLISECOND),
                               llround(signal->period_ms * MILLISECOND)},
                              reel->bytes,
                              path.bytes,
                              label.bytes};
    keeper->held_bytes += reel->bytes;
}

static void tell_of_losses(const struct reel *reel, const struct assembly *assembly,
                           const char *camera, struct buffer *news)
{
    if (reel->is_spoilt)
        buffer_print(news,
                     "Warning: the clip of trial %" PRId64
                     " from %s is not kept, since more than %d MB of video would be waiting to be "
                     "encoded. The trial itself is recorded.\n",
                     assembly->begin.session_trial, camera, MOST_HELD >> 20);
    else if (reel->lost > 0)
        buffer_print(news,
                     "Warning: the clip of trial %" PRId64
                     " from %s lacks %zu frames, since the recorder was held up.\n",
                     assembly->begin.session_trial, camera, reel->lost);
}

void clips_end_trial(struct clip_keeper *keeper, const struct assembly *assembly, chambers finished,
                     struct buffer *news)
{
    const struct wiring *wiring = assembly->wiring;
    for (size_t i = 0; i < wiring->channel_count; i++) {
        const struct channel *channel = &wiring->channels[i];
        chambers owners = served_by(&channel->at) & finished;
        if (owners && keeps_clips_of(wiring, channel, keeper->station) &&
            keeper->reels[channel->at.device].is_open)
            queue_clip(keeper, assembly, i, (size_t)__builtin_ctz(owners));
    }
    for (size_t i = 0; i < wiring->device_count; i++) {
        tell_of_losses(&keeper->reels[i], assembly, wiring->devices[i].path, news);
        spoil(keeper, &keeper->reels[i]);
        keeper->reels[i].is_spoilt = false;
    }
}

/* ---- Encoding ---- */

static void finish_first(struct clip_keeper *keeper, const struct error *fault,
                         struct backlog *backlog, struct buffer *news)
{
    struct waiting_clip *clip = keeper->waiting;
    if (fault->text[0])
        buffer_print(news, "Warning: the clip %s could not be written: %s\n", clip->path,
                     fault->text);
    else
        backlog_detail(backlog, &(struct detail){DETAIL_CAMERA, CAMERA_CLIP,
                                                 clip->path + keeper->folder_start});
    keeper->held_bytes -= clip->bytes;
    close(clip->raw.file);
    free(clip->path);
    free(clip->label);
    memmove(clip, clip + 1, --keeper->waiting_count * sizeof *clip);
}

static bool start_first(struct clip_keeper *keeper, struct error *error)
{
    struct waiting_clip *clip = keeper->waiting;
    char *slash = strrchr(clip->path, '/');
    *slash = '\0';
    bool has_folder = make_folder(keeper->folder.bytes, error) && make_folder(clip->path, error);
    *slash = '/';
    return has_folder &&
           encoding_start(&keeper->encoding, &clip->raw, clip->path, clip->label, error);
}

/* Waits for as long as more than `most_held` bytes do. */
static void work_off(struct clip_keeper *keeper, bool may_start, size_t most_held,
                     struct backlog *backlog, struct buffer *news)
{
    for (struct error fault; keeper->waiting_count > 0;
         finish_first(keeper, &fault, backlog, news)) {
        if (keeper->encoding.process == 0 && !may_start)
            return;
        if ((keeper->encoding.process != 0 || start_first(keeper, &fault)) &&
            !encoding_is_over(&keeper->encoding, keeper->held_bytes > most_held, &fault))
            return;
    }
}

void clips_tend(struct clip_keeper *keeper, bool is_in_trial, struct backlog *backlog,
                struct buffer *news)
{
    work_off(keeper, !is_in_trial, keeper->may_wait && !is_in_trial ? 0 : SIZE_MAX, backlog, news);
}

void clips_end_session(struct clip_keeper *keeper, struct backlog *backlog, struct buffer *news)
{
    work_off(keeper, true, 0, backlog, news);
    free(keeper->waiting);
    keeper->waiting = NULL;
    buffer_free(&keeper->folder);
    buffer_free(&keeper->frame);
}
