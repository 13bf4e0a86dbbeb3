/* What the module first-video.so exports: libavformat and libavcodec, for grey pictures. */
#ifndef FIRST_VIDEO_CODEC_H
#define FIRST_VIDEO_CODEC_H

#include "video/eye.h"

struct video_reader;
struct video_writer;

struct video_facts {
    int width, height;
    double rate_hz;              /* as the file says; 0 if it does not */
    int64_t frames;              /* likewise */
    double tick_ms;              /* its times are whole numbers of these */
    const char *codec, *comment; /* until the reader is closed */
};

struct video_frame {
    struct picture picture; /* until the next frame */
    double time_ms;         /* NAN if the file has no times */
    bool is_damaged;        /* or built upon one that was. Then it may have no picture */
    int64_t position;       /* bytes of the file that have been read */
};

/* No error names the file. A reader or a writer belongs to one thread. */
struct video_functions {
    struct video_reader *(*open)(const char *path, int threads, struct video_facts *,
                                 struct error *);
    /* False at the end, or where no more can be read. */
    bool (*next)(struct video_reader *, struct video_frame *);
    /* After that: whether there should have been more. */
    bool (*is_cut_short)(const struct video_reader *);
    void (*close)(struct video_reader *);

    /* A reader for single JPEG pictures, as a webcam sends them. */
    struct video_reader *(*open_jpeg)(void);
    bool (*read_jpeg)(struct video_reader *, const uint8_t *bytes, size_t size, struct picture *);

    /* H.264 in MP4. The width and the height must be even. */
    bool (*can_write)(void);
    struct video_writer *(*create)(const char *path, const struct video_facts *, struct error *);
    /* Their numbers rise from 0, and may leave gaps. */
    bool (*write)(struct video_writer *, const struct picture *, int64_t number, struct error *);
    /* Frees the writer. */
    bool (*finish)(struct video_writer *, struct error *);
};

/* `need` is such as "Videos need FFmpeg's libraries". */
const struct video_functions *load_video_module(const char *need, struct error *error);

#endif
