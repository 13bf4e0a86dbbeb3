/* Measures the eye in every frame of some videos, on all cores. The results wait in scratch files.
 */
#ifndef FIRST_LIBRARY_IMPORT_CLIPS_H
#define FIRST_LIBRARY_IMPORT_CLIPS_H

#include "library/import/import.h"
#include "video/codec.h"

struct clip {
    const char *path;
    struct video_facts facts; /* without its texts */
    char *comment;
    size_t frames, damaged;
    bool is_cut_short;
    int file;        /* its frames are here, */
    uint64_t offset; /* from this byte on */
};

struct clips {
    struct clip *items;
    size_t count;
    struct eye eye;
    bool has_greys; /* the threshold was not known, so each frame's greys are kept */
    FILE **files;
    size_t file_count;
};

struct measured_frame {
    size_t number;  /* from 0 */
    double time_ms; /* as in struct video_frame */
    double lid;     /* in pixels; NAN if the frame is damaged */
};

/* NULL after an error. */
const struct video_functions *load_videos(const struct import *import);
/* Finds the eye's threshold, if that is automatic. Free the clips even after a failure. */
bool clips_measure(struct clips *clips, const struct import *import, const char *const *paths,
                   size_t count, const struct eye *eye);
void clips_free(struct clips *clips);

/* Goes through a clip's frames. It starts zeroed, but for the first two. */
struct frame_cursor {
    const struct clips *clips;
    const struct clip *clip;
    size_t next, first_held, held;
    _Alignas(double) uint8_t bytes[1 << 16];
};

/* False after the last, or if the scratch file fails. */
bool next_measured_frame(struct frame_cursor *cursor, struct measured_frame *frame);

#endif
