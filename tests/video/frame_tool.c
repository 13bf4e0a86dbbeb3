/*
 * frame-tool FORMAT FILE [TIMES]: measures a camera's frame of 640 by 480 as the driver does. It
 * prints the pixels of lid, or "damaged", and the microseconds that it took on average.
 */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "drivers/camera/pixels.h"
#include "support/text.h"

enum { WIDTH = 640, HEIGHT = 480 };

/* A frame comes from the camera into memory that no cache holds. */
static void flush_caches(void)
{
    static volatile uint8_t other[64 << 20];
    for (size_t i = 0; i < sizeof other; i += 64)
        other[i]++;
}

int main(int argc, char **argv)
{
    const struct eye eye = {{200, 140, 236, 200}, 100, false};
    enum pixel_format format = PIXELS_GREY;
    while (argc >= 3 && format < PIXELS_MJPEG && strcmp(pixel_format_names[format], argv[1]) != 0)
        format++;
    struct buffer bytes = {0};
    struct unpacker unpacker;
    struct error error = {"usage: frame-tool FORMAT FILE [TIMES]"};
    if (argc < 3 || !read_file(argv[2], 1 << 24, &bytes, &error) ||
        !unpacker_start(&unpacker, format, WIDTH, HEIGHT, &error)) {
        fprintf(stderr, "%s\n", error.text);
        _exit(1);
    }
    const struct raw_frame frame = {
        (const uint8_t *)buffer_text(&bytes), bytes.length,
        format == PIXELS_YUYV || format == PIXELS_UYVY ? 2 * WIDTH : WIDTH, 0, NEVER};
    long times = argc > 3 ? strtol(argv[3], NULL, 10) : 1, lid = -1;
    nanos spent = 0;
    for (long i = 0; i < times; i++) {
        struct picture picture;
        if (times > 1)
            flush_caches();
        nanos start = steady_time();
        lid = unpack(&unpacker, &frame, &picture) ? (long)count_lid(&picture, &eye) : -1;
        spent += steady_time() - start;
    }
    if (lid < 0)
        puts("damaged");
    else
        printf("%ld %.1f\n", lid, 1000 * to_ms(spent) / (double)times);
    unpacker_free(&unpacker);
    buffer_free(&bytes);
    return 0;
}
