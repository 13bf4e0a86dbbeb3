#include "video/module/writer.h"

#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/avstring.h>
#include <libavutil/imgutils.h>

#include "support/memory.h"

#define ENCODER "libx264"

struct video_writer {
    AVFormatContext *file;
    AVCodecContext *encoder;
    AVFrame *frame;
    AVPacket *packet;
};

bool can_write_video(void)
{
    return avcodec_find_encoder_by_name(ENCODER);
}

static bool check(int result, struct error *error)
{
    return result >= 0 || FAIL(error, "%s", av_err2str(result));
}

static void free_writer(struct video_writer *writer)
{
    if (writer->file)
        avio_closep(&writer->file->pb);
    avformat_free_context(writer->file);
    avcodec_free_context(&writer->encoder);
    av_frame_free(&writer->frame);
    av_packet_free(&writer->packet);
    free(writer);
}

/* Grey is stored as colour without any, which every player shows. */
static int open_encoder(struct video_writer *writer, const struct video_facts *facts)
{
    AVCodecContext *encoder = writer->encoder =
        or_exit(avcodec_alloc_context3(avcodec_find_encoder_by_name(ENCODER)));
    AVFrame *frame = writer->frame;
    frame->width = encoder->width = facts->width;
    frame->height = encoder->height = facts->height;
    frame->format = encoder->pix_fmt = AV_PIX_FMT_YUV420P;
    frame->color_range = encoder->color_range = AVCOL_RANGE_JPEG;
    encoder->framerate = av_d2q(facts->rate_hz, 100000);
    encoder->time_base = av_inv_q(encoder->framerate);
    encoder->thread_count = 1;
    encoder->max_b_frames = 0;
    encoder->flags |= AV_CODEC_FLAG_GLOBAL_HEADER;
    AVDictionary *options = NULL;
    av_dict_set(&options, "preset", "veryfast", 0);
    av_dict_set(&options, "crf", "18", 0);
    int result = avcodec_open2(encoder, NULL, &options);
    av_dict_free(&options);
    return result < 0 ? result : av_frame_get_buffer(frame, 0);
}

static int open_file(struct video_writer *writer, const char *path, const char *comment)
{
    AVStream *stream = or_exit(avformat_new_stream(writer->file, NULL));
    stream->time_base = writer->encoder->time_base;
    stream->avg_frame_rate = writer->encoder->framerate;
    av_dict_set(&writer->file->metadata, "comment", comment, 0);
    char *name = or_exit(av_asprintf("file:%s", path));
    int result = avcodec_parameters_from_context(stream->codecpar, writer->encoder);
    result = result < 0 ? result : avio_open(&writer->file->pb, name, AVIO_FLAG_WRITE);
    av_free(name);
    return result < 0 ? result : avformat_write_header(writer->file, NULL);
}

struct video_writer *create_video(const char *path, const struct video_facts *facts,
                                  struct error *error)
{
    struct video_writer *writer = allocate(1, sizeof *writer);
    av_log_set_level(AV_LOG_QUIET);
    writer->frame = or_exit(av_frame_alloc());
    writer->packet = or_exit(av_packet_alloc());
    if (check(avformat_alloc_output_context2(&writer->file, NULL, "mp4", NULL), error) &&
        check(open_encoder(writer, facts), error) &&
        check(open_file(writer, path, facts->comment), error))
        return writer;
    free_writer(writer);
    return NULL;
}

/* NULL brings out what the encoder still holds. */
static int encode(struct video_writer *writer, const AVFrame *frame)
{
    int result = avcodec_send_frame(writer->encoder, frame);
    while (result >= 0 && (result = avcodec_receive_packet(writer->encoder, writer->packet)) >= 0) {
        writer->packet->duration = 1;
        av_packet_rescale_ts(writer->packet, writer->encoder->time_base,
                             writer->file->streams[0]->time_base);
        result = av_interleaved_write_frame(writer->file, writer->packet);
    }
    return result == AVERROR(EAGAIN) || result == AVERROR_EOF ? 0 : result;
}

bool write_frame(struct video_writer *writer, const struct picture *picture, int64_t number,
                 struct error *error)
{
    enum { NO_COLOUR = 128 };
    AVFrame *frame = writer->frame;
    if (!check(av_frame_make_writable(frame), error))
        return false;
    av_image_copy_plane(frame->data[0], frame->linesize[0], picture->pixels, (int)picture->stride,
                        frame->width, frame->height);
    for (size_t plane = 1; plane < 3; plane++)
        memset(frame->data[plane], NO_COLOUR,
               (size_t)frame->linesize[plane] * (size_t)frame->height / 2);
    frame->pts = number;
    return check(encode(writer, frame), error);
}

bool finish_video(struct video_writer *writer, struct error *error)
{
    bool finished = check(encode(writer, NULL), error) &&
                    check(av_write_trailer(writer->file), error) &&
                    check(avio_closep(&writer->file->pb), error);
    free_writer(writer);
    return finished;
}
