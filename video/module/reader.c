/* The half of first-video.so that reads. It hands on every frame once, and never makes one up. */
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/avstring.h>
#include <libavutil/pixdesc.h>
#include <libswscale/swscale.h>
#include <stdatomic.h>

#include "support/memory.h"
#include "video/module/writer.h"

struct video_reader {
    AVFormatContext *file;
    AVStream *stream;
    AVCodecContext *decoder;
    AVPacket *packet;
    AVFrame *frame;
    struct SwsContext *converter;
    uint8_t *grey;
    unsigned grey_size;

    int64_t packets, stated_frames;
    double first_s, last_s; /* of the packets */
    double last_given_s;    /* of the frames that have been handed on */
    int64_t given,
        owed; /* the second are frames that could not be decoded, and have yet to be told of */
    bool holds_frame; /* which comes after those */
    bool lacks_pts;   /* as in AVI, where a frame gets the time of the packet that lets it out */
    bool has_ended, is_broken;
    bool is_tainted;       /* until the next picture that stands on its own */
    atomic_bool has_fault; /* which a decoder has only logged */
};

/* Nothing is printed. Some faults are known in no other way than by what is logged. */
static void hear(void *source, int level, const char *format, UNUSED va_list arguments)
{
    if (!source || level > AV_LOG_ERROR)
        return;
    const AVClass *class = *(const AVClass **)source;
    struct video_reader *reader = NULL;
    if (class == avformat_get_class() && (reader = ((AVFormatContext *)source)->opaque))
        reader->is_broken |= strstr(format, "ended prematurely") != NULL;
    else if (class == avcodec_get_class() && (reader = ((AVCodecContext *)source)->opaque) &&
             strstr(format, "CRC mismatch"))
        reader->has_fault = true;
}

static struct video_reader *new_reader(void)
{
    struct video_reader *reader = allocate(1, sizeof *reader);
    av_log_set_callback(hear);
    reader->packet = or_exit(av_packet_alloc());
    reader->frame = or_exit(av_frame_alloc());
    reader->first_s = reader->last_s = reader->last_given_s = NAN;
    return reader;
}

static void close_reader(struct video_reader *reader)
{
    avcodec_free_context(&reader->decoder);
    avformat_close_input(&reader->file);
    av_packet_free(&reader->packet);
    av_frame_free(&reader->frame);
    sws_freeContext(reader->converter);
    av_free(reader->grey);
    free(reader);
}

static bool open_decoder(struct video_reader *reader, const AVCodec *codec, int threads)
{
    AVCodecContext *decoder = reader->decoder = or_exit(avcodec_alloc_context3(codec));
    if (reader->stream && avcodec_parameters_to_context(decoder, reader->stream->codecpar) < 0)
        return false;
    decoder->opaque = reader;
    decoder->thread_count = threads;
    decoder->max_pixels = (int64_t)LONGEST_SIDE * LONGEST_SIDE;
    decoder->err_recognition = AV_EF_EXPLODE | AV_EF_CRCCHECK;
    return avcodec_open2(decoder, codec, NULL) == 0;
}

/* A file that names others, as a playlist does, must not reach the network. */
static bool open_file(struct video_reader *reader, const char *path, struct error *error)
{
    AVDictionary *options = NULL;
    char *name = or_exit(av_asprintf("file:%s", path));
    av_dict_set(&options, "protocol_whitelist", "file", 0);
    reader->file = or_exit(avformat_alloc_context());
    reader->file->opaque = reader;
    int result = avformat_open_input(&reader->file, name, NULL, &options);
    av_dict_free(&options);
    av_free(name);
    if (result == AVERROR_INVALIDDATA || result == AVERROR_EOF)
        return FAIL(error, "this video is cut short or damaged, or it is none. An MP4 or MOV file "
                           "cannot be read without its end.");
    return result >= 0 || FAIL(error, "cannot read it: %s", av_err2str(result));
}

static bool is_described(AVFormatContext *file)
{
    int index = av_find_best_stream(file, AVMEDIA_TYPE_VIDEO, -1, -1, NULL, 0);
    return index >= 0 && file->streams[index]->codecpar->width > 0 &&
           file->streams[index]->avg_frame_rate.num > 0 && !(file->ctx_flags & AVFMTCTX_NOHEADER) &&
           !(file->iformat->flags & AVFMT_NOTIMESTAMPS);
}

static bool find_stream(struct video_reader *reader, int threads, struct error *error)
{
    AVFormatContext *file = reader->file;
    const AVCodec *codec = NULL;
    /* That search decodes some frames, which in a short clip is a good part of the work. */
    if (!is_described(file))
        avformat_find_stream_info(file, NULL);
    int index = av_find_best_stream(file, AVMEDIA_TYPE_VIDEO, -1, -1, &codec, 0);
    if (index < 0)
        return FAIL(error, "%s",
                    index == AVERROR_DECODER_NOT_FOUND
                        ? "libavcodec cannot decode this kind of video."
                        : "it holds no video.");
    for (unsigned i = 0; i < file->nb_streams; i++)
        file->streams[i]->discard = (int)i == index ? AVDISCARD_DEFAULT : AVDISCARD_ALL;
    reader->stream = file->streams[index];
    const AVCodecParameters *its = reader->stream->codecpar;
    if (its->width > LONGEST_SIDE || its->height > LONGEST_SIDE)
        return FAIL(error, "its pictures are larger than the limit of %d pixels a side.",
                    LONGEST_SIDE);
    return (its->width > 0 && its->height > 0 && open_decoder(reader, codec, threads)) ||
           FAIL(error, "this video is damaged.");
}

static double stated_rate(const struct video_reader *reader)
{
    const AVRational rate = reader->stream->avg_frame_rate.num > 0 ? reader->stream->avg_frame_rate
                                                                   : reader->stream->r_frame_rate;
    return rate.num > 0 && rate.den > 0 && !(reader->file->iformat->flags & AVFMT_NOTIMESTAMPS)
               ? av_q2d(rate)
               : 0;
}

static struct video_reader *open_video(const char *path, int threads, struct video_facts *facts,
                                       struct error *error)
{
    struct video_reader *reader = new_reader();
    if (!open_file(reader, path, error) || !find_stream(reader, threads, error)) {
        close_reader(reader);
        return NULL;
    }
    const AVFormatContext *file = reader->file;
    const AVDictionaryEntry *comment = av_dict_get(file->metadata, "comment", NULL, 0);
    *facts = (struct video_facts){reader->decoder->width,
                                  reader->decoder->height,
                                  stated_rate(reader),
                                  reader->stream->nb_frames,
                                  1000 * av_q2d(reader->stream->time_base),
                                  reader->decoder->codec->name,
                                  comment ? comment->value : ""};
    /* A sound may go on after the pictures. */
    if (facts->frames <= 0 && file->nb_streams == 1 && file->duration > 0)
        facts->frames =
            (int64_t)fmin((double)file->duration / AV_TIME_BASE * facts->rate_hz + 0.5, 1e15);
    reader->stated_frames = facts->frames;
    return reader;
}

/* ---- Frames ---- */

static bool has_plane_of_grey(enum AVPixelFormat format)
{
    const AVPixFmtDescriptor *about = av_pix_fmt_desc_get(format);
    return about &&
           !(about->flags &
             (AV_PIX_FMT_FLAG_RGB | AV_PIX_FMT_FLAG_PAL | AV_PIX_FMT_FLAG_BITSTREAM)) &&
           about->comp[0].depth == 8 && about->comp[0].step == 1;
}

static bool convert(struct video_reader *reader, struct picture *picture)
{
    const AVFrame *frame = reader->frame;
    int stride = FFALIGN(frame->width, 64);
    reader->converter = sws_getCachedContext(reader->converter, frame->width, frame->height,
                                             frame->format, frame->width, frame->height,
                                             AV_PIX_FMT_GRAY8, SWS_POINT, NULL, NULL, NULL);
    av_fast_malloc(&reader->grey, &reader->grey_size, (size_t)stride * (size_t)(frame->height + 1));
    *picture = (struct picture){reader->grey, stride, frame->width, frame->height, false};
    return reader->converter && reader->grey &&
           sws_scale(reader->converter, (const void *)frame->data, frame->linesize, 0,
                     frame->height, (uint8_t *const[4]){reader->grey}, (const int[4]){stride}) > 0;
}

/* False if the frame is damaged. */
static bool take_picture(struct video_reader *reader, struct picture *picture)
{
    const AVFrame *frame = reader->frame;
    const AVPixFmtDescriptor *about = av_pix_fmt_desc_get(frame->format);
    bool is_whole = !atomic_exchange(&reader->has_fault, false) && !frame->decode_error_flags &&
                    !(frame->flags & AV_FRAME_FLAG_CORRUPT);
    if (!has_plane_of_grey(frame->format))
        return convert(reader, picture) && is_whole;
    bool is_full = frame->color_range == AVCOL_RANGE_JPEG || about->nb_components < 3 ||
                   strncmp(about->name, "yuvj", 4) == 0;
    *picture =
        (struct picture){frame->data[0], frame->linesize[0], frame->width, frame->height, !is_full};
    return is_whole;
}

static bool stands_alone(const AVFrame *frame)
{
#ifdef AV_FRAME_FLAG_KEY
    return frame->flags & AV_FRAME_FLAG_KEY;
#else
    return frame->key_frame;
#endif
}

static double seconds_of(const struct video_reader *reader, int64_t stamp)
{
    return stamp == AV_NOPTS_VALUE || reader->file->iformat->flags & AVFMT_NOTIMESTAMPS
               ? NAN
               : (double)stamp * av_q2d(reader->stream->time_base);
}

static void note_rejection(struct video_reader *reader)
{
    reader->is_tainted = true;
    reader->owed++;
}

static void feed(struct video_reader *reader)
{
    AVPacket *packet = reader->packet;
    int result = av_read_frame(reader->file, packet);
    if (result < 0) {
        reader->has_ended = true;
        reader->is_broken |= result != AVERROR_EOF;
        avcodec_send_packet(reader->decoder, NULL);
        return;
    }
    if (packet->stream_index == reader->stream->index && packet->size > 0) {
        double time =
            packet->flags & AV_PKT_FLAG_DISCARD
                ? NAN
                : seconds_of(reader, packet->pts == AV_NOPTS_VALUE ? packet->dts : packet->pts);
        reader->lacks_pts |= packet->pts == AV_NOPTS_VALUE;
        reader->owed +=
            reader->packets++ == 0 && !(packet->flags & AV_PKT_FLAG_KEY) && !isnan(time);
        reader->first_s = fmin(reader->first_s, time);
        reader->last_s = fmax(reader->last_s, time);
        if (packet->flags & AV_PKT_FLAG_CORRUPT || avcodec_send_packet(reader->decoder, packet) < 0)
            note_rejection(reader);
    }
    av_packet_unref(packet);
}

static bool decode(struct video_reader *reader)
{
    enum { MOST_FAULTS_AT_THE_END = 100 };
    for (int result, faults = 0;
         (result = avcodec_receive_frame(reader->decoder, reader->frame)) < 0;) {
        if (result == AVERROR_EOF || (reader->has_ended && ++faults > MOST_FAULTS_AT_THE_END))
            return false;
        if (result != AVERROR(EAGAIN))
            note_rejection(reader);
        else if (!reader->has_ended)
            feed(reader);
    }
    return true;
}

/* The last frames of an AVI file leave the decoder without a time. */
static double time_of_frame(const struct video_reader *reader)
{
    double time = seconds_of(reader, reader->frame->best_effort_timestamp);
    return isnan(time) && stated_rate(reader) > 0 ? reader->last_given_s + 1 / stated_rate(reader)
                                                  : time;
}

/*
 * A frame that could not be decoded must not move the others. Where there are times, only the ends
 * need a stand-in, since the times show the rest.
 */
static bool stand_in(struct video_reader *reader, double *time)
{
    if (reader->owed == 0)
        return false;
    if (isnan(reader->first_s)) {
        *time = NAN;
        return reader->owed-- > 0;
    }
    double rate = stated_rate(reader),
           delay = reader->lacks_pts && rate > 0 ? reader->decoder->has_b_frames / rate : 0;
    reader->owed = 0;
    *time = (reader->holds_frame ? reader->first_s : reader->last_s) + delay;
    return reader->holds_frame ? reader->given == 0 && *time + 1e-6 < time_of_frame(reader)
                               : *time > reader->last_given_s + 1e-6;
}

static bool next_frame(struct video_reader *reader, struct video_frame *frame)
{
    double time;
    reader->holds_frame = reader->holds_frame || decode(reader);
    *frame = (struct video_frame){.is_damaged = true,
                                  .position = reader->file->pb ? avio_tell(reader->file->pb) : 0};
    if (!stand_in(reader, &time)) {
        if (!reader->holds_frame)
            return false;
        reader->holds_frame = false;
        reader->is_tainted &= !stands_alone(reader->frame);
        reader->is_tainted |= !take_picture(reader, &frame->picture);
        frame->is_damaged = reader->is_tainted;
        time = time_of_frame(reader);
    }
    reader->given++;
    reader->last_given_s = time;
    frame->time_ms = 1000 * time;
    return true;
}

static bool is_cut_short(const struct video_reader *reader)
{
    double spanned = (reader->last_s - reader->first_s) * stated_rate(reader) + 1;
    return reader->is_broken ||
           fmax((double)reader->packets, spanned) + 1.5 < (double)reader->stated_frames;
}

/* ---- JPEG ---- */

static struct video_reader *open_jpeg(void)
{
    struct video_reader *reader = new_reader();
    const AVCodec *codec = avcodec_find_decoder(AV_CODEC_ID_MJPEG);
    if (codec && open_decoder(reader, codec, 1))
        return reader;
    close_reader(reader);
    return NULL;
}

/* The decoder would make up the rest of one that lacks its end mark. Cameras pad theirs. */
static bool read_jpeg(struct video_reader *reader, const uint8_t *bytes, size_t size,
                      struct picture *picture)
{
    while (size > 2 && memcmp(bytes + size - 2, "\xff\xd9", 2) != 0)
        size--;
    if (size <= 2 || size > INT32_MAX / 2 || av_new_packet(reader->packet, (int)size) < 0)
        return false;
    memcpy(reader->packet->data, bytes, size);
    bool is_read = avcodec_send_packet(reader->decoder, reader->packet) == 0 &&
                   avcodec_receive_frame(reader->decoder, reader->frame) == 0;
    av_packet_unref(reader->packet);
    return is_read && take_picture(reader, picture);
}

const struct video_functions first_video = {open_video,  next_frame,  is_cut_short,    close_reader,
                                            open_jpeg,   read_jpeg,   can_write_video, create_video,
                                            write_frame, finish_video};
