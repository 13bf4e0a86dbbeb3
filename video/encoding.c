#include "video/encoding.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/memory.h"
#include "support/replace.h"
#include "support/scratch.h"
#include "video/codec.h"

#define ENCODER_NAME "first-clip"

enum { WIDTH = 1, HEIGHT, START, PERIOD, PATH, COMMENT, ARGUMENTS };

/* ---- In the encoder's process ---- */

static int64_t number_at(const struct raw_clip *clip, nanos time)
{
    return llround((double)(time - clip->start) / (double)clip->period);
}

static bool write_frames(const struct video_functions *video, struct video_writer *writer,
                         const struct raw_clip *clip, struct error *error)
{
    size_t size = sizeof(nanos) + (size_t)clip->width * (size_t)clip->height;
    uint8_t *frame = allocate(1, size);
    const struct picture picture = {frame + sizeof(nanos), clip->width, clip->width, clip->height,
                                    false};
    bool ok = true;
    int64_t last = -1;
    for (uint64_t offset = 0; ok && read_at(clip->file, offset, frame, size); offset += size) {
        nanos time, next;
        memcpy(&time, frame, sizeof time);
        int64_t number = number_at(clip, time);
        /* Of two frames for one sample, the signal has the later. */
        bool is_overtaken = read_at(clip->file, offset + size, &next, sizeof next) &&
                            number_at(clip, next) == number;
        if (number > last && !is_overtaken)
            ok = video->write(writer, &picture, last = number, error);
    }
    free(frame);
    return ok;
}

static bool encode(const struct video_functions *video, char **argv, struct error *error)
{
    const struct raw_clip clip = {STDIN_FILENO, (int)strtol(argv[WIDTH], NULL, 10),
                                  (int)strtol(argv[HEIGHT], NULL, 10),
                                  strtoll(argv[START], NULL, 10), strtoll(argv[PERIOD], NULL, 10)};
    const struct video_facts facts = {clip.width, clip.height, (double)SECOND / (double)clip.period,
                                      .comment = argv[COMMENT]};
    struct replacement replacement;
    struct error later;
    if (!replacement_start(&replacement, argv[PATH], error))
        return false;
    struct video_writer *writer = video->create(replacement.temporary ?: argv[PATH], &facts, error);
    bool ok = writer && write_frames(video, writer, &clip, error);
    if (writer && video->finish(writer, ok ? error : &later) && ok)
        return replacement_finish(&replacement, error);
    replacement_abandon(&replacement);
    return false;
}

/* Without arguments, it only sees whether it could. */
void encoding_main(int argc, char **argv)
{
    if (argc < 1 || strcmp(argv[0], ENCODER_NAME) != 0)
        return;
    struct error error;
    if (argc == ARGUMENTS)
        setpriority(PRIO_PROCESS, 0, PRIO_MAX - 1);
    const struct video_functions *video =
        load_video_module("KEEP-CLIPS needs FFmpeg's libraries", &error);
    bool ok =
        video &&
        (video->can_write() || FAIL(&error, "KEEP-CLIPS needs a libavcodec that has libx264.")) &&
        (argc != ARGUMENTS || encode(video, argv, &error));
    if (!ok)
        dprintf(STDOUT_FILENO, "%s", error.text);
    _exit(!ok);
}

/* ---- In the rig's ---- */

static bool spawn(struct clip_encoding *encoding, int frames, const char **arguments,
                  struct error *error)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC | O_NONBLOCK) != 0)
        return FAIL(error, "cannot start to encode: %s", strerror(errno));
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, frames, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&files, ends[1], STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&files, ends[1], STDERR_FILENO);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    int failure = posix_spawn(&encoding->process, "/proc/self/exe", &files, &attributes,
                              (void *)arguments, environ);
    posix_spawn_file_actions_destroy(&files);
    posix_spawnattr_destroy(&attributes);
    close(ends[1]);
    encoding->complaints = ends[0];
    if (failure == 0)
        return true;
    close(ends[0]);
    encoding->process = 0;
    return FAIL(error, "cannot start to encode: %s", strerror(failure));
}

bool encoding_start(struct clip_encoding *encoding, const struct raw_clip *clip, const char *path,
                    const char *comment, struct error *error)
{
    const int64_t values[] = {[WIDTH] = clip->width,
                              [HEIGHT] = clip->height,
                              [START] = clip->start,
                              [PERIOD] = clip->period};
    char numbers[PATH][24];
    const char *arguments[ARGUMENTS + 1] = {ENCODER_NAME, [PATH] = path, [COMMENT] = comment};
    for (size_t i = WIDTH; i < PATH; i++) {
        snprintf(numbers[i], sizeof numbers[i], "%" PRId64, values[i]);
        arguments[i] = numbers[i];
    }
    return spawn(encoding, clip->file, arguments, error);
}

bool encoding_is_over(struct clip_encoding *encoding, bool waits, struct error *error)
{
    int status = -1;
    pid_t ended;
    while ((ended = waitpid(encoding->process, &status, waits ? 0 : WNOHANG)) < 0 && errno == EINTR)
        continue;
    if (ended == 0)
        return false;
    *error = (struct error){""};
    if (status != 0 && read(encoding->complaints, error->text, sizeof error->text - 1) <= 0)
        error_set(error, "its encoder was killed");
    close(encoding->complaints);
    encoding->process = 0;
    return true;
}

bool can_encode(struct error *error)
{
    struct clip_encoding trial;
    return spawn(&trial, STDERR_FILENO, (const char *[]){ENCODER_NAME, NULL}, error) &&
           encoding_is_over(&trial, true, error) && !error->text[0];
}
