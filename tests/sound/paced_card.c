/*
 * A plug-in for ALSA's library, for hosts without a sound card: 32-bit stereo, paced by the host's
 * clock. It adds each block that is not silent to played.raw: the time of its first frame, the
 * number of frames, and those. It fails for good once there is a file named unplugged, and cannot
 * start if there is one named dead. PACED_DELAY_MS lies between its buffer and its output, as on
 * USB.
 */
#define PIC
#include <alsa/asoundlib.h>
#include <alsa/pcm_external.h>
#include <stdint.h>
#include <sys/timerfd.h>

#include "support/error.h"
#include "support/time.h"

struct paced_card {
    snd_pcm_ioplug_t io;
    int log;
    nanos began, delay;
    int64_t written;
};

static nanos now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_BOOTTIME, &time);
    return time.tv_sec * SECOND + time.tv_nsec;
}

static int start(snd_pcm_ioplug_t *io)
{
    struct paced_card *card = io->private_data;
    const struct timespec period = {0, (nanos)io->period_size * SECOND / io->rate};
    if (access("dead", F_OK) == 0)
        return -EPIPE;
    card->began = now();
    return timerfd_settime(io->poll_fd, 0, &(struct itimerspec){period, period}, NULL);
}

static int stop(snd_pcm_ioplug_t *io)
{
    struct paced_card *card = io->private_data;
    card->began = card->written = 0;
    return 0;
}

static snd_pcm_sframes_t pointer(snd_pcm_ioplug_t *io)
{
    const struct paced_card *card = io->private_data;
    int64_t played = card->began ? (now() - card->began) * io->rate / SECOND : 0;
    return played > card->written ? -EPIPE : played;
}

static int tell_delay(snd_pcm_ioplug_t *io, snd_pcm_sframes_t *delay)
{
    const struct paced_card *card = io->private_data;
    *delay =
        card->written - (card->began ? now() - card->began - card->delay : 0) * io->rate / SECOND;
    return 0;
}

static snd_pcm_sframes_t transfer(snd_pcm_ioplug_t *io, const snd_pcm_channel_area_t *areas,
                                  snd_pcm_uframes_t offset, snd_pcm_uframes_t count)
{
    struct paced_card *card = io->private_data;
    const int64_t *frames = (const int64_t *)areas->addr + offset,
                  heading[] = {card->began + card->delay + card->written * SECOND / io->rate,
                               (int64_t)count};
    int64_t any = 0;
    for (size_t i = 0; i < count; i++)
        any |= frames[i];
    if (access("unplugged", F_OK) == 0 ||
        (any && (write(card->log, heading, sizeof heading) < 0 ||
                 write(card->log, frames, count * sizeof *frames) < 0)))
        return -ENODEV;
    card->written += (int64_t)count;
    return (snd_pcm_sframes_t)count;
}

static int take_events(snd_pcm_ioplug_t *io, UNUSED struct pollfd *polls, UNUSED unsigned count,
                       unsigned short *events)
{
    uint64_t expiries;
    *events = read(io->poll_fd, &expiries, sizeof expiries) > 0 ? POLLOUT : 0;
    return 0;
}

static int close_card(snd_pcm_ioplug_t *io)
{
    struct paced_card *card = io->private_data;
    close(card->log);
    close(io->poll_fd);
    free(card);
    return 0;
}

SND_PCM_PLUGIN_DEFINE_FUNC(paced);
SND_PCM_PLUGIN_DEFINE_FUNC(paced)
{
    static const snd_pcm_ioplug_callback_t callbacks = {.start = start,
                                                        .stop = stop,
                                                        .prepare = stop,
                                                        .pointer = pointer,
                                                        .transfer = transfer,
                                                        .delay = tell_delay,
                                                        .poll_revents = take_events,
                                                        .close = close_card};
    struct paced_card *card = calloc(1, sizeof *card);
    (void)root, (void)conf;
    const char *delay = getenv("PACED_DELAY_MS");
    card->delay = delay ? strtol(delay, NULL, 10) * MILLISECOND : 0;
    card->log = open("played.raw", O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0644);
    card->io =
        (snd_pcm_ioplug_t){.version = SND_PCM_IOPLUG_VERSION,
                           .name = "paced",
                           .flags = SND_PCM_IOPLUG_FLAG_MONOTONIC | SND_PCM_IOPLUG_FLAG_BOUNDARY_WA,
                           .poll_fd = timerfd_create(CLOCK_BOOTTIME, TFD_NONBLOCK | TFD_CLOEXEC),
                           .poll_events = POLLIN,
                           .callback = &callbacks,
                           .private_data = card};
    int cause = snd_pcm_ioplug_create(&card->io, name, stream, mode);
    snd_pcm_ioplug_set_param_minmax(&card->io, SND_PCM_IOPLUG_HW_ACCESS,
                                    SND_PCM_ACCESS_RW_INTERLEAVED, SND_PCM_ACCESS_RW_INTERLEAVED);
    snd_pcm_ioplug_set_param_minmax(&card->io, SND_PCM_IOPLUG_HW_FORMAT, SND_PCM_FORMAT_S32_LE,
                                    SND_PCM_FORMAT_S32_LE);
    snd_pcm_ioplug_set_param_minmax(&card->io, SND_PCM_IOPLUG_HW_CHANNELS, 2, 2);
    snd_pcm_ioplug_set_param_minmax(&card->io, SND_PCM_IOPLUG_HW_RATE, 44100, 96000);
    *pcmp = card->io.pcm;
    return cause;
}

SND_PCM_PLUGIN_SYMBOL(paced)
