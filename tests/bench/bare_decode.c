/* Decodes videos on one thread and does nothing with them, as the floor for measuring them. */
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <stdio.h>

static long count_frames(const char *path, AVPacket *packet, AVFrame *frame)
{
    AVFormatContext *file = NULL;
    const AVCodec *codec = NULL;
    if (avformat_open_input(&file, path, NULL, NULL) < 0)
        return 0;
    int stream = av_find_best_stream(file, AVMEDIA_TYPE_VIDEO, -1, -1, &codec, 0);
    AVCodecContext *decoder = avcodec_alloc_context3(codec);
    long frames = 0;
    int result = stream < 0
                     ? stream
                     : avcodec_parameters_to_context(decoder, file->streams[stream]->codecpar);
    for (result = result < 0 ? result : avcodec_open2(decoder, codec, NULL); result >= 0;
         av_packet_unref(packet)) {
        result = av_read_frame(file, packet);
        avcodec_send_packet(decoder, result < 0 ? NULL : packet);
        while (avcodec_receive_frame(decoder, frame) == 0)
            frames++;
    }
    avcodec_free_context(&decoder);
    avformat_close_input(&file);
    return frames;
}

int main(int argc, char **argv)
{
    AVPacket *packet = av_packet_alloc();
    AVFrame *frame = av_frame_alloc();
    long frames = 0;
    for (int i = 1; i < argc; i++)
        frames += count_frames(argv[i], packet, frame);
    printf("%ld\n", frames);
    av_packet_free(&packet);
    av_frame_free(&frame);
    return 0;
}
