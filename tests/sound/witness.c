/*
 * Usage: sound-witness RATE FORMAT [DELAY]
 * In the guest: records the far end of snd-aloop until it is sent SIGTERM, and notes when the
 * parallel port changes. It shares no code with the driver. It then sends all to QEMU's debug port:
 * two counts, the stamps, and the frames. With DELAY it is a cable instead, which is so many frames
 * long, to the loop's second pair.
 */
#include <alsa/asoundlib.h>
#include <sched.h>
#include <signal.h>
#include <stdint.h>
#include <sys/io.h>

enum { PARALLEL_PORT = 0x378, DEBUG_PORT = 0xe9, MOST_STAMPS = 1 << 17, MOST_BYTES = 1 << 26 };

static struct stamp {
    int64_t ns, frames, port;
} stamps[MOST_STAMPS];
static char bytes[MOST_BYTES];
static volatile sig_atomic_t is_over;

static void end(int number)
{
    is_over = number;
}

static snd_pcm_t *open_pcm(const char *name, snd_pcm_stream_t way, char **argv, unsigned buffer_us)
{
    snd_pcm_t *pcm = NULL;
    if (snd_pcm_open(&pcm, name, way, 0) < 0 ||
        snd_pcm_set_params(pcm, snd_pcm_format_value(argv[2]), SND_PCM_ACCESS_RW_INTERLEAVED, 2,
                           (unsigned)strtol(argv[1], NULL, 10), 0, buffer_us) < 0)
        exit(EXIT_FAILURE);
    return pcm;
}

static int64_t now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_BOOTTIME, &time);
    return time.tv_sec * INT64_C(1000000000) + time.tv_nsec;
}

/* The loop moves at the kernel's ticks, which fall on whole milliseconds. It looks twice in each.
 */
static void record(snd_pcm_t *pcm)
{
    int64_t counts[2] = {0}, frames = 0;
    snd_pcm_start(pcm);
    for (int64_t time = now() / 1000000 * 1000000 + 150000; !is_over && counts[0] < MOST_STAMPS;
         time += 500000) {
        clock_nanosleep(CLOCK_BOOTTIME, TIMER_ABSTIME,
                        &(struct timespec){time / 1000000000, time % 1000000000}, NULL);
        snd_pcm_sframes_t count = snd_pcm_avail(pcm);
        if (count < 0 || counts[1] + snd_pcm_frames_to_bytes(pcm, count) > MOST_BYTES)
            exit(EXIT_FAILURE);
        stamps[counts[0]++] = (struct stamp){now(), frames += count, inb(PARALLEL_PORT)};
        if (count > 0)
            counts[1] += snd_pcm_frames_to_bytes(
                pcm, snd_pcm_readi(pcm, bytes + counts[1], (snd_pcm_uframes_t)count));
    }
    snd_pcm_close(pcm);
    outsb(DEBUG_PORT, counts, sizeof counts);
    outsb(DEBUG_PORT, stamps, (size_t)counts[0] * sizeof stamps[0]);
    outsb(DEBUG_PORT, bytes, (size_t)counts[1]);
}

/* Both ends start within one of the kernel's ticks, so what lies in the second is the whole delay.
 */
static void relay(snd_pcm_t *from, snd_pcm_t *to, snd_pcm_uframes_t delay)
{
    snd_pcm_writei(to, bytes, delay);
    clock_nanosleep(CLOCK_BOOTTIME, TIMER_ABSTIME,
                    &(struct timespec){now() / 1000000000 + 1, 500000}, NULL);
    snd_pcm_start(from);
    snd_pcm_start(to);
    dprintf(STDOUT_FILENO, "ready\n");
    for (; !is_over; usleep(1000)) {
        snd_pcm_sframes_t count = snd_pcm_avail(from);
        if (count > 0)
            snd_pcm_writei(to, bytes,
                           (snd_pcm_uframes_t)snd_pcm_readi(from, bytes, (snd_pcm_uframes_t)count));
    }
}

int main(int argc, char **argv)
{
    if (argc < 3 || ioperm(PARALLEL_PORT, 1, 1) != 0 || ioperm(DEBUG_PORT, 1, 1) != 0)
        return EXIT_FAILURE;
    signal(SIGTERM, end);
    sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){90});
    snd_pcm_t *pcm = open_pcm("hw:Loopback,1,0", SND_PCM_STREAM_CAPTURE, argv, 400000);
    if (argc > 3)
        relay(pcm, open_pcm("hw:Loopback_1,0,0", SND_PCM_STREAM_PLAYBACK, argv, 400000),
              strtoul(argv[3], NULL, 10));
    else
        record(pcm);
    return EXIT_SUCCESS;
}
