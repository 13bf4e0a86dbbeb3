#include "drivers/comedi/stream.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "drivers/clock.h"

enum {
    MOST_BARREN_STARTS = 3,
    /* A silent card has failed after both so many reads and so long. */
    MOST_EMPTY_READS = 100,
    LONGEST_SILENCE_MS = 1000,
};

static const nanos LEAST_JITTER = 500 * MICROSECOND;

static comedi_t *device_of(const struct stream *stream)
{
    return stream->analog->card->handle;
}

static bool lost(const struct stream *stream, const char *cause, struct error *error)
{
    return card_lost(stream->analog->card, cause, error);
}

static size_t scan_size(const struct stream *stream)
{
    return stream->scan.command.chanlist_len * stream->sample_size;
}

bool stream_prepare(struct stream *stream, const struct analog *analog, struct error *error)
{
    struct wiring *wiring = analog->card->wiring;
    stream->analog = analog;
    stream->subdevice = wiring->channels[0].at.subdevice;
    bool wide = comedi_get_subdevice_flags(device_of(stream), stream->subdevice) & SDF_LSAMPL;
    stream->sample_size = wide ? sizeof(lsampl_t) : sizeof(sampl_t);
    if (!negotiate(analog, wiring->sample_period, &stream->scan, error))
        return false;
    if (llabs(stream->scan.period - wiring->sample_period) > wiring->sample_period / 100)
        wiring_warn(wiring,
                    "%s cannot scan these channels every %g ms, so it will scan them every %g ms.",
                    wiring->devices[stream->analog->card->number].path,
                    to_ms(wiring->sample_period), to_ms(stream->scan.period));
    return comedi_set_read_subdevice(device_of(stream), stream->subdevice) == 0 ||
           lost(stream, comedi_cause(), error);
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
    stream->overrun = stream->backlog = false;
    stream->taken = stream->arrived = 0;
    stream->start = stream->end = 0;
    stream->last_look = stream->last_arrival = monotonic_time();
    /* Some cards scan at once, and others a period later. The first arrival settles which. */
    nanos period = stream->scan.period;
    clock_map_start(&stream->clock, stream->last_look + period, MAX(LEAST_JITTER, period / 8));
    return true;
}

bool stream_start(struct stream *stream, nanos *period, struct error *error)
{
    stream_stop(stream);
    if (!negotiate(stream->analog, *period, &stream->scan, error))
        return false;
    *period = stream->scan.period;
    stream->owes_gap = false;
    return restart(stream, error);
}

/* Reads until the card has no more, or there is no more room. */
static bool read_all(struct stream *stream, struct error *error)
{
    int file = comedi_fileno(device_of(stream));
    stream->backlog = true;
    while (stream->end < sizeof stream->bytes) {
        ssize_t got = read(file, stream->bytes + stream->end, sizeof stream->bytes - stream->end);
        if (got <= 0) {
            stream->backlog = stream->overrun = got == 0 || errno == EPIPE;
            return stream->overrun || errno == EAGAIN || errno == EINTR ||
                   lost(stream, strerror(errno), error);
        }
        stream->end += (size_t)got;
    }
    return true;
}

/* The card was emptied between `look` and `now`. */
static enum clock_verdict observe(struct stream *stream, int64_t fresh, nanos look, nanos now)
{
    nanos period = stream->scan.period;
    /* The newest scan came after the last look, and the next has not come yet. But a card that
     * delivers in bunches may have held it back for as long as a period. */
    bool bunched = (fresh - 1) * period > now - stream->last_look + LEAST_JITTER;
    nanos earliest = bunched ? stream->last_look - period : MAX(stream->last_look, look - period);
    return clock_map_observe(&stream->clock, (stream->arrived - 1) * period,
                             earliest - stream->scan.duration, now - stream->scan.duration);
}

static bool heed(struct stream *stream, enum clock_verdict verdict, struct error *error)
{
    stream->owes_gap |= verdict == CLOCK_JUMPED;
    return verdict != CLOCK_LOST ||
           FAIL(error,
                "%s has failed: its A/D does not keep to its period of %g ms, or keeps losing "
                "scans. Plug a USB card straight into the computer, try another SAMPLING, or "
                "remove STREAMING.",
                stream->analog->card->wiring->devices[stream->analog->card->number].path,
                to_ms(stream->scan.period));
}

static bool read_more(struct stream *stream, struct error *error)
{
    stream->end -= stream->start;
    memmove(stream->bytes, stream->bytes + stream->start, stream->end);
    stream->start = 0;
    /* Not the tick's time: after a stall, that would be earlier than the scans about to be read. */
    nanos look = monotonic_time();
    if (!read_all(stream, error))
        return false;
    nanos now = monotonic_time();
    int64_t fresh = stream->taken + (int64_t)(stream->end / scan_size(stream)) - stream->arrived;
    if (fresh > 0) {
        stream->arrived += fresh;
        stream->last_arrival = now;
        stream->barren_starts = stream->empty_reads = 0;
    }
    if (stream->backlog)
        return heed(stream, clock_map_settle(&stream->clock), error);
    if (fresh > 0 && !heed(stream, observe(stream, fresh, look, now), error))
        return false;
    stream->last_look = look;
    bool silent = fresh == 0 && ++stream->empty_reads > MOST_EMPTY_READS &&
                  now - stream->last_arrival > LONGEST_SILENCE_MS * MILLISECOND;
    return !silent || lost(stream, "its A/D has sent nothing for a second", error);
}

static bool recover(struct stream *stream, struct error *error)
{
    stream->owes_gap = true;
    return ++stream->barren_starts <= MOST_BARREN_STARTS
               ? restart(stream, error)
               : lost(stream, "its A/D overruns as soon as it starts", error);
}

static bool has_scan_ready(const struct stream *stream)
{
    return stream->taken < stream->arrived &&
           (stream->backlog ||
            clock_map_can_place(&stream->clock, stream->taken * stream->scan.period));
}

static void unpack(const struct stream *stream, struct scan *scan)
{
    for (size_t i = 0; i < stream->analog->card->wiring->channel_count; i++) {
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
    nanos period = stream->scan.period;
    for (;;) {
        if (!has_scan_ready(stream) &&
            !(stream->overrun ? recover(stream, error) : read_more(stream, error)))
            return STREAM_FAILED;
        if (!has_scan_ready(stream))
            return STREAM_EMPTY;
        scan->time = clock_map_place(&stream->clock, stream->taken * period);
        if (scan->time > now)
            return STREAM_EMPTY;
        unpack(stream, scan);
        stream->start += scan_size(stream);
        stream->taken++;
        /* A jump of less than this would round to no gap in the trial, so scans are left out. */
        if (!stream->owes_gap || scan->time - stream->last_time > period * 8 / 5)
            break;
    }
    stream->owes_gap = false;
    stream->last_time = scan->time;
    return STREAM_SCAN;
}
