#include "library/import/clips.h"

#include <errno.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/stat.h>

#include "support/memory.h"
#include "support/scratch.h"
#include "support/thread.h"

enum { MOST_FRAMES = 100000000, MOST_DECODING_THREADS = 16 };

/* In a scratch file. It ends before `greys` unless the clips have those. */
struct stored_frame {
    double time_ms;
    uint32_t lid, is_damaged;
    uint32_t greys[GREYS];
};

struct measuring {
    struct clips *clips;
    const struct video_functions *video;
    int decoding_threads;
    atomic_size_t next, finished;
    atomic_int_fast64_t bytes_read;
    sem_t done;
};

struct measurer {
    struct measuring *all;
    pthread_t thread;
    FILE *file;
    uint64_t written, greys[GREYS];
    size_t failed; /* the clip, or SIZE_MAX */
    struct error error;
};

static size_t stored_size(const struct clips *clips)
{
    return clips->has_greys ? sizeof(struct stored_frame) : offsetof(struct stored_frame, greys);
}

/* ---- A measurer's thread ---- */

static bool fail_to_store(struct measurer *measurer)
{
    return FAIL(&measurer->error,
                "cannot write a working file: %s. TMPDIR can name another folder.",
                strerror(errno));
}

static bool store_frame(struct measurer *measurer, struct clip *clip,
                        const struct video_frame *frame)
{
    const struct clips *clips = measurer->all->clips;
    const struct picture *picture = &frame->picture;
    struct stored_frame stored = {frame->time_ms, .is_damaged = frame->is_damaged};
    if (clip->frames == MOST_FRAMES)
        return FAIL(&measurer->error, "more than the limit of %d frames", MOST_FRAMES);
    if (!frame->is_damaged &&
        (picture->width != clip->facts.width || picture->height != clip->facts.height))
        return FAIL(&measurer->error, "its pictures change their size at frame %zu", clip->frames);
    if (!frame->is_damaged && clips->has_greys)
        count_greys(picture, &clips->eye.region, stored.greys);
    else if (!frame->is_damaged)
        stored.lid = count_lid(picture, &clips->eye);
    for (size_t grey = 0; grey < GREYS && clips->has_greys; grey++)
        measurer->greys[grey] += stored.greys[grey];
    clip->frames++;
    clip->damaged += frame->is_damaged;
    measurer->written += stored_size(clips);
    return fwrite(&stored, stored_size(clips), 1, measurer->file) == 1 || fail_to_store(measurer);
}

static bool read_frames(struct measurer *measurer, struct clip *clip, struct video_reader *reader)
{
    struct measuring *all = measurer->all;
    int64_t position = 0;
    for (struct video_frame frame; all->video->next(reader, &frame); position = frame.position) {
        if (!store_frame(measurer, clip, &frame))
            return false;
        all->bytes_read += frame.position - position;
    }
    clip->is_cut_short = all->video->is_cut_short(reader);
    if (clip->frames < clip->damaged + 2)
        return FAIL(&measurer->error, "%s",
                    clip->is_cut_short || clip->damaged
                        ? "this video is cut short or damaged, and has no two whole frames."
                        : "it has fewer than two frames.");
    return fflush(measurer->file) == 0 || fail_to_store(measurer);
}

static bool measure_clip(struct measurer *measurer, struct clip *clip)
{
    const struct measuring *all = measurer->all;
    struct video_reader *reader =
        all->video->open(clip->path, all->decoding_threads, &clip->facts, &measurer->error);
    if (!reader)
        return false;
    clip->comment = copy_text(clip->facts.comment);
    clip->file = fileno(measurer->file);
    clip->offset = measurer->written;
    bool ok = region_fits(&all->clips->eye.region, clip->facts.width, clip->facts.height,
                          &measurer->error) &&
              read_frames(measurer, clip, reader);
    all->video->close(reader);
    return ok;
}

/* The clips are taken in order, so the first that fails is found however many threads there are. */
static void *measure_some(void *argument)
{
    struct measurer *measurer = argument;
    struct measuring *all = measurer->all;
    for (size_t index; (index = all->next++) < all->clips->count;)
        if (!measure_clip(measurer, &all->clips->items[index])) {
            measurer->failed = index;
            all->next = all->clips->count;
        }
    all->finished++;
    sem_post(&all->done);
    return NULL;
}

/* ---- The caller's thread ---- */

static size_t count_threads(const struct import *import)
{
    cpu_set_t allowed;
    if (import->options->threads > 0)
        return (size_t)import->options->threads;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? (size_t)CPU_COUNT(&allowed) : 1;
}

static bool start_measurer(struct measurer *measurer, struct measuring *all, struct error *error)
{
    int file = scratch_open(error);
    if (file < 0)
        return false;
    *measurer = (struct measurer){all, .file = or_exit(fdopen(file, "w")), .failed = SIZE_MAX};
    all->clips->files[all->clips->file_count++] = measurer->file;
    return thread_start(&measurer->thread, "video", measure_some, measurer, error);
}

static void show_progress(const struct import *import, struct measuring *all, size_t started)
{
    double size = 0;
    struct stat status;
    for (size_t i = 0; i < all->clips->count; i++)
        size += stat(all->clips->items[i].path, &status) == 0 ? (double)status.st_size : 0;
    while (all->finished < started) {
        semaphore_wait_for(&all->done, 100 * MILLISECOND);
        import_progress(import, "Measuring", (double)all->bytes_read, size);
    }
}

static bool gather(struct clips *clips, struct measurer *measurers, size_t count,
                   struct error *error)
{
    uint64_t greys[GREYS] = {0};
    size_t failed = SIZE_MAX;
    for (struct measurer *it = measurers; it < measurers + count; it++) {
        pthread_join(it->thread, NULL);
        for (size_t grey = 0; grey < GREYS; grey++)
            greys[grey] += it->greys[grey];
        if (it->failed < failed)
            error_set(error, "%s: %s", clips->items[failed = it->failed].path, it->error.text);
    }
    if (clips->has_greys)
        clips->eye.threshold = best_threshold(greys);
    return failed == SIZE_MAX;
}

bool clips_measure(struct clips *clips, const struct import *import, const char *const *paths,
                   size_t count, const struct eye *eye)
{
    size_t threads = count_threads(import), wanted = MAX(MIN(threads, count), 1), started = 0;
    *clips = (struct clips){
        allocate(count, sizeof *clips->items), count, *eye, eye->threshold == AUTOMATIC_THRESHOLD,
        allocate(wanted, sizeof(FILE *)),      0};
    for (size_t i = 0; i < count; i++)
        clips->items[i].path = paths[i];
    struct measuring all = {clips, load_videos(import),
                            .decoding_threads = (int)MIN(threads / wanted, MOST_DECODING_THREADS)};
    if (!all.video)
        return false;
    struct measurer *measurers = allocate(wanted, sizeof *measurers);
    sem_init(&all.done, 0, 0);
    while (started < wanted && start_measurer(&measurers[started], &all, import->error))
        started++;
    show_progress(import, &all, started);
    bool ok = gather(clips, measurers, started, import->error) && started > 0;
    sem_destroy(&all.done);
    free(measurers);
    return ok;
}

const struct video_functions *load_videos(const struct import *import)
{
    struct error missing;
    const struct video_functions *video =
        load_video_module("videos need FFmpeg's libraries", &missing);
    if (!video)
        import_fail(import, "%s", missing.text);
    return video;
}

void clips_free(struct clips *clips)
{
    for (size_t i = 0; i < clips->count; i++)
        free(clips->items[i].comment);
    for (size_t i = 0; i < clips->file_count; i++)
        fclose(clips->files[i]);
    free(clips->items);
    free((void *)clips->files);
}

bool next_measured_frame(struct frame_cursor *cursor, struct measured_frame *frame)
{
    const struct clip *clip = cursor->clip;
    size_t size = stored_size(cursor->clips);
    if (cursor->next == cursor->first_held + cursor->held) {
        cursor->first_held = cursor->next;
        cursor->held = MIN(sizeof cursor->bytes / size, clip->frames - cursor->next);
        if (cursor->held == 0 || !read_at(clip->file, clip->offset + cursor->next * size,
                                          cursor->bytes, cursor->held * size))
            return false;
    }
    struct stored_frame stored;
    memcpy(&stored, cursor->bytes + (cursor->next - cursor->first_held) * size, size);
    uint32_t lid =
        cursor->clips->has_greys ? lid_among(stored.greys, &cursor->clips->eye) : stored.lid;
    *frame = (struct measured_frame){cursor->next++, stored.time_ms,
                                     stored.is_damaged ? NAN : (double)lid};
    return true;
}
