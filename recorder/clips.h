/*
 * Keeps the video of each trial, where a camera says KEEP-CLIPS. Its frames wait in memory, and are
 * encoded one clip at a time, starting only between trials. The library gets a link to each that
 * has been written. A clip that cannot be kept costs the session nothing else.
 */
#ifndef FIRST_RECORDER_CLIPS_H
#define FIRST_RECORDER_CLIPS_H

#include "drivers/device_list.h"
#include "recorder/assembly.h"
#include "recorder/backlog.h"
#include "video/encoding.h"

/* The names of the DETAIL_CAMERA details. */
#define CAMERA_SETTINGS "settings"
#define CAMERA_CLIP "clip" /* its path, from the library's folder */

struct clip_keeper {
    const struct device_list *devices;
    size_t station;
    bool may_wait;        /* for the encoder, as on the virtual clock */
    struct buffer folder; /* of this session; empty if nothing is kept */
    size_t folder_start;  /* where the library's own folder ends in that */
    struct reel {         /* a camera's frames of the open trial */
        bool is_open, is_spoilt;
        int file;
        size_t bytes, lost;
        nanos first;
    } reels[MOST_DEVICES];
    struct waiting_clip {
        struct raw_clip raw;
        size_t bytes;
        char *path, *label;
    } * waiting; /* the first may be with the encoder */
    size_t waiting_count, held_bytes;
    struct clip_encoding encoding;
    struct buffer frame;
};

/* Before a session: true unless the station has clips to keep, and could not. */
bool can_keep_clips(const struct wiring *wiring, size_t station, const char *library,
                    struct error *error);

void clips_begin_session(struct clip_keeper *keeper, const char *library,
                         const struct session *session);
void clips_add_scan(struct clip_keeper *keeper, const struct scan *scan);
/* All of these add to `news` what the operator must be told. */
void clips_end_trial(struct clip_keeper *keeper, const struct assembly *assembly, chambers finished,
                     struct buffer *news);
/* Takes note of a clip that has been written, and starts the next unless a trial is open. */
void clips_tend(struct clip_keeper *keeper, bool is_in_trial, struct backlog *backlog,
                struct buffer *news);
/* Waits until all have been written. */
void clips_end_session(struct clip_keeper *keeper, struct backlog *backlog, struct buffer *news);

#endif
