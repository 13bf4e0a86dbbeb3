#include "drivers/comedi/stream.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "drivers/clock.h"

enum {
    CREEP = 1600,   /* one part in so many; USB allows a clock to be out by one in 2000 */
    SMOOTHING = 16, /* a correction moves a scan by at most this part of the period */
    MOST_BARREN_STARTS = 3,
    /* A silent card has failed after both so many reads and so long. */
    MOST_EMPTY_READS = 100,
    LONGEST_SILENCE_MS = 1000,
};

static comedi_t *device_of(const struct stream *stream)
{
    return stream->analog->devices->handles[stream->device];
}

static bool lost(const struct stream *stream, const char *cause, struct error *error)
{
    return devices_lost(stream->analog->devices, stream->device, cause, error);
}

static size_t scan_size(const struct stream *stream)
{
    return stream->scan.command.chanlist_len * stream->sample_size;
}

bool stream_prepare(struct stream *stream, const struct analog *analog, struct error *error)
{
    const struct wiring *wiring = analog->devices->wiring;
    stream->analog = analog;
    stream->device = wiring->channels[0].at.device;
    stream->subdevice = wiring->channels[0].at.subdevice;
    bool wide = comedi_get_subdevice_flags(device_of(stream), stream->subdevice) & SDF_LSAMPL;
    stream->sample_size = wide ? sizeof(lsampl_t) : sizeof(sampl_t);
    return negotiate(analog, wiring->sample_period, &stream->scan, error) &&
           (comedi_set_read_subdevice(device_of(stream), stream->subdevice) == 0 ||
            lost(stream, comedi_cause(), error));
}

void stream_stop(struct stream *stream)
{
    if (stream->running)
        comedi_cancel(device_of(stream), stream->subdevice);
    stream->running = false;
}

static bool restart(struct stream *stream, struct error *error)
{
    stream_stop(stream);
    comedi_cmd command = stream->scan.command;
    command.chanlist = stream->scan.list;
    if (comedi_command(device_of(stream), &command) < 0)
        return lost(stream, comedi_cause(), error);
    stream->running = true;
    stream->taken = 0;
    stream->start = stream->end = 0;
    stream->last_arrival = monotonic_time();
    /* Some cards scan at once, and others a period later. The first arrival settles which. */
    stream->origin = stream->last_arrival + stream->scan.period;
    return true;
}

bool stream_start(struct stream *stream, nanos *period, struct error *error)
{
    stream_stop(stream);
    if (!negotiate(stream->analog, *period, &stream->scan, error))
        return false;
    *period = stream->scan.period;
    return restart(stream, error);
}

static void note_arrival(struct stream *stream)
{
    /* Not the tick's time: after a stall, that would be earlier than the scans just read. */
    nanos now = monotonic_time();
    stream->origin += (now - stream->last_arrival) / CREEP;
    stream->last_arrival = now;
    stream->barren_starts = stream->empty_reads = 0;
    int64_t newest = stream->taken + (int64_t)(stream->end / scan_size(stream)) - 1;
    nanos latest_possible = now - stream->scan.duration - newest * stream->scan.period;
    if (latest_possible < stream->origin)
        stream->origin = latest_possible;
    if (stream->taken == 0)
        stream->origin_used = stream->origin;
}

static bool read_more(struct stream *stream, struct error *error)
{
    stream->end -= stream->start;
    memmove(stream->bytes, stream->bytes + stream->start, stream->end);
    stream->start = 0;
    ssize_t got = read(comedi_fileno(device_of(stream)), stream->bytes + stream->end,
                       sizeof stream->bytes - stream->end);
    if (got > 0) {
        stream->end += (size_t)got;
        note_arrival(stream);
        return true;
    }
    if (got == 0 || errno == EPIPE)
        return ++stream->barren_starts <= MOST_BARREN_STARTS
                   ? restart(stream, error)
                   : lost(stream, "its A/D overruns as soon as it starts", error);
    if (errno != EAGAIN && errno != EINTR)
        return lost(stream, strerror(errno), error);
    bool silent = ++stream->empty_reads > MOST_EMPTY_READS &&
                  monotonic_time() - stream->last_arrival > LONGEST_SILENCE_MS * MILLISECOND;
    return !silent || lost(stream, "its A/D has sent nothing for a second", error);
}

static void unpack(const struct stream *stream, struct scan *scan)
{
    for (size_t i = 0; i < stream->analog->devices->wiring->channel_count; i++) {
        const unsigned char *sample =
            stream->bytes + stream->start + stream->scan.places[i] * stream->sample_size;
        if (stream->sample_size == sizeof(lsampl_t)) {
            memcpy(&scan->counts[i], sample, sizeof(lsampl_t));
        } else {
            sampl_t count;
            memcpy(&count, sample, sizeof count);
            scan->counts[i] = count;
        }
    }
}

enum stream_result stream_next(struct stream *stream, nanos now, struct scan *scan,
                               struct error *error)
{
    if (!stream->running)
        return STREAM_EMPTY;
    if (stream->end - stream->start < scan_size(stream) && !read_more(stream, error))
        return STREAM_FAILED;
    if (stream->end - stream->start < scan_size(stream))
        return STREAM_EMPTY;

    nanos most = stream->scan.period / SMOOTHING, step = stream->origin - stream->origin_used;
    step = step > most ? most : step < -most ? -most : step;
    scan->time = stream->origin_used + step + stream->taken * stream->scan.period;
    if (scan->time > now)
        return STREAM_EMPTY;
    unpack(stream, scan);
    stream->origin_used += step;
    stream->start += scan_size(stream);
    stream->taken++;
    return STREAM_SCAN;
}
