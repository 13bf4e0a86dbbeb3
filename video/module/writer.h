/* The half of first-video.so that writes. See struct video_functions. */
#ifndef FIRST_VIDEO_MODULE_WRITER_H
#define FIRST_VIDEO_MODULE_WRITER_H

#include "video/codec.h"

bool can_write_video(void);
struct video_writer *create_video(const char *path, const struct video_facts *facts,
                                  struct error *error);
bool write_frame(struct video_writer *writer, const struct picture *picture, int64_t number,
                 struct error *error);
bool finish_video(struct video_writer *writer, struct error *error);

#endif
