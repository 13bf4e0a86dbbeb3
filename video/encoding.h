/*
 * Encodes a clip in a process of its own, which has the lowest priority. So libav never enters the
 * process that runs a rig, and neither its crash nor Ctrl-C can cost the other's work.
 */
#ifndef FIRST_VIDEO_ENCODING_H
#define FIRST_VIDEO_ENCODING_H

#include <sys/types.h>

#include "support/error.h"
#include "support/time.h"

/* Its frames lie in a file, one after another: each a time, and then its grey pixels. */
struct raw_clip {
    int file;
    int width, height;
    nanos start, period; /* the time of frame 0, and between two */
};

struct clip_encoding {
    pid_t process; /* 0 if none is under way */
    int complaints;
};

bool encoding_start(struct clip_encoding *encoding, const struct raw_clip *clip, const char *path,
                    const char *comment, struct error *error);
/* False while it is under way. Then the error is empty, unless the clip was not written. */
bool encoding_is_over(struct clip_encoding *encoding, bool waits, struct error *error);
/* Whether it could be done on this computer. */
bool can_encode(struct error *error);
/* First in main: if this process has been started to encode, does that and exits. */
void encoding_main(int argc, char **argv);

#endif
