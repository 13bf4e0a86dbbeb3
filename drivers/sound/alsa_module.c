/* The module first-alsa.so: one stream to a sound card, or from it. */
#include <math.h>
#include <sys/param.h>

#include "drivers/sound/alsa.h"
#include "support/memory.h"

enum { PERIODS = 4, PATIENCE_MS = 100 };

struct alsa_stream {
    struct sound_card card;
    struct card_request request;
    snd_pcm_t *pcm;
    snd_mixer_t *mixer;
    bool is_mixer_read;
    snd_pcm_format_t format;
    unsigned sides; /* a card may insist on more than were asked for */
    uint8_t *bytes; /* of a period */
    int64_t next;
};

static struct alsa_stream *stream_of(struct sound_card *card)
{
    return (struct alsa_stream *)card;
}

static enum card_result result_of(long cause, struct error *error)
{
    if (cause >= 0)
        return CARD_READY;
    if (cause == -EPIPE || cause == -ESTRPIPE)
        return CARD_OVERRUN;
    if (cause == -ENODEV || cause == -EBADFD || cause == -ENOTTY)
        error_set(error, "it has gone. Check its cable and its power.");
    else
        error_set(error, "it has failed: %s. Plug it in again, and see `dmesg`.",
                  snd_strerror((int)cause));
    return CARD_FAILED;
}

/* ---- Samples, which are signed and have their lowest byte first ---- */

static size_t sample_size(const struct alsa_stream *stream)
{
    return (size_t)snd_pcm_format_physical_width(stream->format) / 8;
}

static void pack(const struct alsa_stream *stream, const float *frames)
{
    size_t size = sample_size(stream), wanted = stream->request.sides;
    double top = ldexp(1, stream->card.bits - 1) - 1;
    for (size_t i = 0; i < stream->card.period; i++)
        for (size_t side = 0; side < wanted; side++) {
            uint64_t value = (uint64_t)llrint(frames[i * wanted + side] * top);
            for (size_t byte = 0; byte < size; byte++)
                stream->bytes[(i * stream->sides + side) * size + byte] =
                    (uint8_t)(value >> 8 * byte);
        }
}

/* A microphone's one side stands for all. */
static void unpack(const struct alsa_stream *stream, float *frames)
{
    size_t size = sample_size(stream), wanted = stream->request.sides;
    for (size_t i = 0; i < stream->card.period * wanted; i++) {
        const uint8_t *bytes =
            stream->bytes + (i / wanted * stream->sides + i % wanted % stream->sides) * size;
        uint32_t value = 0;
        for (size_t byte = 0; byte < size; byte++)
            value |= (uint32_t)bytes[byte] << 8 * byte;
        frames[i] = (float)ldexp((int32_t)(value << (32 - stream->card.bits)), -31);
    }
}

static enum card_result move_period(struct alsa_stream *stream, struct error *error)
{
    size_t period = stream->card.period;
    snd_pcm_sframes_t moved = stream->request.records
                                  ? snd_pcm_readi(stream->pcm, stream->bytes, period)
                                  : snd_pcm_writei(stream->pcm, stream->bytes, period);
    stream->next += MAX(moved, 0);
    return result_of(moved == -EAGAIN || (moved >= 0 && (size_t)moved < period) ? -EPIPE : moved,
                     error);
}

static enum card_result transfer(struct sound_card *card, float *frames, struct error *error)
{
    struct alsa_stream *stream = stream_of(card);
    if (!stream->request.records)
        pack(stream, frames);
    enum card_result result = move_period(stream, error);
    if (stream->request.records)
        unpack(stream, frames);
    return result;
}

/* ---- Running ---- */

static enum card_result start(struct sound_card *card, struct error *error)
{
    struct alsa_stream *stream = stream_of(card);
    snd_pcm_drop(stream->pcm);
    enum card_result result = result_of(snd_pcm_prepare(stream->pcm), error);
    memset(stream->bytes, 0, card->period * stream->sides * sample_size(stream));
    stream->next = 0;
    while (result == CARD_READY && !stream->request.records &&
           (size_t)stream->next + card->period <= card->buffer)
        result = move_period(stream, error);
    return result == CARD_READY ? result_of(snd_pcm_start(stream->pcm), error) : result;
}

static nanos read_clock(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec * SECOND + now.tv_nsec;
}

/* ALSA has no stamps on the rig's clock. This order can only make one late, which does no harm. */
static nanos on_rig_clock(snd_htimestamp_t stamp)
{
    nanos age = read_clock(CLOCK_MONOTONIC) - (stamp.tv_sec * SECOND + stamp.tv_nsec);
    return read_clock(CLOCK_BOOTTIME) - (age >= 0 && age < SECOND ? age : 0);
}

static enum card_result await(struct sound_card *card, struct card_position *position,
                              struct error *error)
{
    struct alsa_stream *stream = stream_of(card);
    snd_pcm_status_t *status;
    snd_htimestamp_t stamp;
    snd_pcm_status_alloca(&status);
    int ready = snd_pcm_wait(stream->pcm, PATIENCE_MS), cause = snd_pcm_status(stream->pcm, status);
    snd_pcm_state_t state = snd_pcm_status_get_state(status);
    if (cause < 0 || state != SND_PCM_STATE_RUNNING)
        return result_of(cause < 0                             ? cause
                         : state == SND_PCM_STATE_DISCONNECTED ? -ENODEV
                                                               : -EPIPE,
                         error);
    if (ready < 0 || snd_pcm_status_get_avail(status) < card->period)
        return ready < 0 && ready != -EINTR ? result_of(ready, error) : CARD_QUIET;
    snd_pcm_sframes_t delay = snd_pcm_status_get_delay(status);
    snd_pcm_status_get_htstamp(status, &stamp);
    *position = (struct card_position){stream->next + (stream->request.records ? delay : -delay),
                                       on_rig_clock(stamp), stream->next};
    return CARD_READY;
}

static bool describe_mixer(struct sound_card *card, char text[MIXER_TEXT_SIZE])
{
    struct alsa_stream *stream = stream_of(card);
    if (stream->is_mixer_read && (!stream->mixer || snd_mixer_handle_events(stream->mixer) <= 0))
        return false;
    read_mixer(stream->mixer, text);
    return stream->is_mixer_read = true;
}

/* ---- Opening ---- */

static bool choose_format(struct alsa_stream *stream, snd_pcm_hw_params_t *params,
                          struct error *error)
{
    static const snd_pcm_format_t formats[] = {SND_PCM_FORMAT_S32_LE, SND_PCM_FORMAT_S24_3LE,
                                               SND_PCM_FORMAT_S24_LE, SND_PCM_FORMAT_S16_LE};
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (snd_pcm_hw_params_test_format(stream->pcm, params, formats[i]) == 0) {
            stream->format = formats[i];
            stream->card.bits = snd_pcm_format_width(formats[i]);
            return snd_pcm_hw_params_set_format(stream->pcm, params, formats[i]) == 0;
        }
    return FAIL(error, "it takes no samples of 16, 24 or 32 bits. Use another card.");
}

static bool choose_rate(const struct alsa_stream *stream, snd_pcm_hw_params_t *params,
                        struct error *error)
{
    unsigned wanted = (unsigned)stream->request.rate, rate = wanted;
    snd_pcm_hw_params_set_rate_resample(stream->pcm, params, 0);
    snd_pcm_hw_params_set_rate_near(stream->pcm, params, &rate, NULL);
    return rate == wanted ||
           FAIL(error,
                "it cannot take %u samples a second. The nearest is %u, which carries sounds up to "
                "%.0f Hz. Say %u HZ SOUND-RATE, or use another card.",
                wanted, rate, HIGHEST_SHARE * rate, rate);
}

static bool choose_sides(struct alsa_stream *stream, snd_pcm_hw_params_t *params,
                         struct error *error)
{
    unsigned least = stream->request.records ? 1 : stream->request.sides;
    stream->sides = stream->request.sides;
    return (snd_pcm_hw_params_set_channels_min(stream->pcm, params, &least) == 0 &&
            snd_pcm_hw_params_set_channels_near(stream->pcm, params, &stream->sides) == 0) ||
           FAIL(error, "it has fewer than %u sides. Use LEFT and RIGHT, or another card.",
                stream->request.sides);
}

static int choose_buffer(struct alsa_stream *stream, snd_pcm_hw_params_t *params)
{
    snd_pcm_uframes_t buffer = (snd_pcm_uframes_t)(stream->request.buffer * stream->request.rate /
                                                   SECOND),
                      period = MIN(buffer / PERIODS, (unsigned)stream->request.rate / 200);
    snd_pcm_hw_params_set_period_size_near(stream->pcm, params, &period, NULL);
    snd_pcm_hw_params_set_periods_integer(stream->pcm, params);
    snd_pcm_hw_params_set_buffer_size_near(stream->pcm, params, &buffer);
    int cause = snd_pcm_hw_params(stream->pcm, params);
    snd_pcm_hw_params_get_period_size(params, &stream->card.period, NULL);
    snd_pcm_hw_params_get_buffer_size(params, &stream->card.buffer);
    return cause;
}

/* It stops when it runs dry, as is the default, so that no old sound goes round. */
static int ask_for_stamps(const struct alsa_stream *stream)
{
    snd_pcm_sw_params_t *params;
    snd_pcm_sw_params_alloca(&params);
    snd_pcm_sw_params_current(stream->pcm, params);
    snd_pcm_sw_params_set_start_threshold(stream->pcm, params, 2 * stream->card.buffer);
    snd_pcm_sw_params_set_avail_min(stream->pcm, params, stream->card.period);
    snd_pcm_sw_params_set_tstamp_mode(stream->pcm, params, SND_PCM_TSTAMP_ENABLE);
    snd_pcm_sw_params_set_tstamp_type(stream->pcm, params, SND_PCM_TSTAMP_TYPE_MONOTONIC);
    return snd_pcm_sw_params(stream->pcm, params);
}

static bool set_up(struct alsa_stream *stream, struct error *error)
{
    snd_pcm_hw_params_t *params;
    snd_pcm_hw_params_alloca(&params);
    if (snd_pcm_hw_params_any(stream->pcm, params) < 0 ||
        snd_pcm_hw_params_set_access(stream->pcm, params, SND_PCM_ACCESS_RW_INTERLEAVED) < 0)
        return FAIL(error, "it takes no interleaved samples. Write plughw: in place of hw:.");
    if (!choose_rate(stream, params, error) || !choose_sides(stream, params, error) ||
        !choose_format(stream, params, error))
        return false;
    int cause = choose_buffer(stream, params);
    cause = cause < 0 ? cause : ask_for_stamps(stream);
    return cause == 0 ||
           FAIL(error, "it refuses these settings: %s. Try another SOUND-BUFFER or SOUND-RATE.",
                snd_strerror(cause));
}

static void identify(struct alsa_stream *stream)
{
    snd_pcm_info_t *info;
    char *name = NULL;
    snd_pcm_info_alloca(&info);
    int card = snd_pcm_info(stream->pcm, info) == 0 ? snd_pcm_info_get_card(info) : -1;
    if (card >= 0)
        snd_card_get_name(card, &name);
    snprintf(stream->card.model, sizeof stream->card.model, "%s",
             name ? name : stream->request.name);
    free(name);
    stream->card.is_direct = snd_pcm_type(stream->pcm) == SND_PCM_TYPE_HW ||
                             strncmp(stream->request.name, "plughw:", 7) == 0;
    stream->mixer = stream->request.records ? NULL : open_mixer(card);
}

static void close_stream(struct sound_card *card)
{
    struct alsa_stream *stream = stream_of(card);
    if (stream->mixer)
        snd_mixer_close(stream->mixer);
    snd_pcm_close(stream->pcm);
    free(stream->bytes);
    free(stream);
}

static struct sound_card *open_stream(const struct card_request *request, struct error *error)
{
    snd_pcm_t *pcm;
    silence_alsa();
    int cause = snd_pcm_open(&pcm, request->name,
                             request->records ? SND_PCM_STREAM_CAPTURE : SND_PCM_STREAM_PLAYBACK,
                             SND_PCM_NONBLOCK);
    if (cause < 0) {
        explain_refusal(request, cause, error);
        return NULL;
    }
    struct alsa_stream *stream = allocate(1, sizeof *stream);
    stream->card = (struct sound_card){.start = start,
                                       .await = await,
                                       .transfer = transfer,
                                       .describe_mixer = describe_mixer,
                                       .close = close_stream};
    stream->request = *request;
    stream->pcm = pcm;
    if (!set_up(stream, error)) {
        close_stream(&stream->card);
        return NULL;
    }
    identify(stream);
    stream->bytes = allocate(stream->card.period * stream->sides, sample_size(stream));
    return &stream->card;
}

const struct card_functions first_alsa = {open_stream, card_is_absent, list_cards};
