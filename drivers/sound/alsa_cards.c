/* Which sound cards there are, who holds them, and how their mixers stand. */
#include <glob.h>

#include "drivers/sound/alsa.h"

static void ignore(UNUSED const char *file, UNUSED int line, UNUSED const char *function,
                   UNUSED int cause, UNUSED const char *format, ...)
{
}

void silence_alsa(void)
{
    snd_lib_error_set_handler(ignore);
}

/* Of a name such as hw:PCH,0 or hw:CARD=PCH,DEV=0. Negative if there is none. */
static int card_named(const char *name)
{
    char id[64];
    const char *start = name + strcspn(name, ":");
    start += *start == ':';
    start += strncmp(start, "CARD=", 5) == 0 ? 5 : 0;
    snprintf(id, sizeof id, "%.*s", (int)strcspn(start, ","), start);
    return snd_card_get_index(id);
}

static void read_start(const char *path, char *text, size_t size)
{
    FILE *file = fopen(path, "re");
    text[file ? fread(text, 1, size - 1, file) : 0] = '\0';
    if (file)
        fclose(file);
}

/* The name of a program that has the card open, or "". */
static void find_holder(const struct card_request *request, char name[64])
{
    char path[96], text[512];
    glob_t streams = {0};
    snprintf(path, sizeof path, "/proc/asound/card%d/pcm*%c/sub*/status", card_named(request->name),
             request->records ? 'c' : 'p');
    glob(path, 0, NULL, &streams);
    name[0] = '\0';
    for (size_t i = 0; i < streams.gl_pathc && !name[0]; i++) {
        read_start(streams.gl_pathv[i], text, sizeof text);
        const char *owner = strstr(text, "owner_pid");
        if (!owner || !strchr(owner, ':'))
            continue;
        snprintf(path, sizeof path, "/proc/%ld/cmdline", strtol(strchr(owner, ':') + 1, NULL, 10));
        read_start(path, text, sizeof text);
        snprintf(name, 64, "%.63s", basename(text));
    }
    globfree(&streams);
}

static void explain_business(const struct card_request *request, struct error *error)
{
    char holder[64];
    find_holder(request, holder);
    if (strstr(holder, "pipewire") || strstr(holder, "pulseaudio") || strstr(holder, "jack"))
        error_set(error,
                  "the sound server %s holds it. In the desktop's sound settings, set this card's "
                  "profile to Off, or run `pactl set-card-profile CARD off`.",
                  holder);
    else
        error_set(error, "it is in use by %s. Close that, and try again.",
                  holder[0] ? holder : "another program");
}

static bool is_forbidden(void)
{
    glob_t nodes = {0};
    bool forbidden =
        glob("/dev/snd/controlC*", 0, NULL, &nodes) == 0 && access(nodes.gl_pathv[0], R_OK) != 0;
    globfree(&nodes);
    return forbidden;
}

bool card_is_absent(const char *name)
{
    silence_alsa();
    return strchr(name, ':') && card_named(name) < 0 && !is_forbidden();
}

void explain_refusal(const struct card_request *request, int cause, struct error *error)
{
    if (cause == -EBUSY || cause == -EAGAIN)
        explain_business(request, error);
    else if (cause == -EACCES || cause == -EPERM || is_forbidden())
        error_set(error, "permission denied. Add yourself to the group audio, and log in again.");
    else if (cause == -ENOENT || cause == -ENODEV || cause == -EINVAL)
        error_set(error,
                  "there is no such sound card%s. Plug it in; `first rig probe` lists the names.",
                  request->records ? " that records" : "");
    else
        error_set(error, "it cannot be opened: %s. Plug it in again, and see `dmesg`.",
                  snd_strerror(cause));
}

/* ---- The list ---- */

static void list_rates(const char *name, struct buffer *listing)
{
    snd_pcm_t *pcm;
    snd_pcm_hw_params_t *params;
    unsigned rate = 0, sides = 0;
    snd_pcm_hw_params_alloca(&params);
    int cause = snd_pcm_open(&pcm, name, SND_PCM_STREAM_PLAYBACK, SND_PCM_NONBLOCK);
    if (cause < 0) {
        struct error why;
        explain_refusal(&(struct card_request){.name = name}, cause, &why);
        buffer_print(listing, "  %s\n", why.text);
        return;
    }
    snd_pcm_hw_params_any(pcm, params);
    snd_pcm_hw_params_get_rate_max(params, &rate, NULL);
    snd_pcm_hw_params_get_channels_max(params, &sides);
    buffer_print(listing, "  up to %u sides and %u samples a second\n", sides, rate);
    snd_pcm_close(pcm);
}

/* A card on USB was probably bought for the rig, and a monitor's was not. */
static int promise_of(const snd_ctl_card_info_t *card, const snd_pcm_info_t *device)
{
    const char *name = snd_pcm_info_get_name(device);
    return strstr(name, "HDMI") || strstr(name, "Digital")     ? 1
           : strstr(snd_ctl_card_info_get_driver(card), "USB") ? 3
                                                               : 2;
}

static size_t list_devices(snd_ctl_t *control, struct buffer *listing, struct buffer *likeliest,
                           int *best)
{
    snd_ctl_card_info_t *card;
    snd_pcm_info_t *info;
    snd_ctl_card_info_alloca(&card);
    snd_pcm_info_alloca(&info);
    size_t count = 0;
    snd_ctl_card_info(control, card);
    for (int device = -1; snd_ctl_pcm_next_device(control, &device) == 0 && device >= 0;) {
        char name[64];
        snd_pcm_info_set_device(info, (unsigned)device);
        snd_pcm_info_set_stream(info, SND_PCM_STREAM_PLAYBACK);
        if (snd_ctl_pcm_info(control, info) < 0)
            continue;
        snprintf(name, sizeof name, "hw:%s,%d", snd_ctl_card_info_get_id(card), device);
        buffer_print(listing, "%s: a sound card, %s (%s)\n", name, snd_ctl_card_info_get_name(card),
                     snd_pcm_info_get_name(info));
        list_rates(name, listing);
        count++;
        if (promise_of(card, info) > *best) {
            *best = promise_of(card, info);
            buffer_clear(likeliest);
            buffer_add_text(likeliest, name);
        }
    }
    return count;
}

size_t list_cards(struct buffer *listing, struct buffer *likeliest)
{
    size_t count = 0;
    int best = 0;
    silence_alsa();
    for (int card = -1; snd_card_next(&card) == 0 && card >= 0;) {
        char name[32];
        snd_ctl_t *control;
        snprintf(name, sizeof name, "hw:%d", card);
        if (snd_ctl_open(&control, name, 0) < 0)
            continue;
        count += list_devices(control, listing, likeliest, &best);
        snd_ctl_close(control);
    }
    return count;
}

/* ---- The mixer ---- */

snd_mixer_t *open_mixer(int card)
{
    char name[32];
    snd_mixer_t *mixer;
    snprintf(name, sizeof name, "hw:%d", card);
    if (card < 0 || snd_mixer_open(&mixer, 0) < 0)
        return NULL;
    if (snd_mixer_attach(mixer, name) == 0 && snd_mixer_selem_register(mixer, NULL, NULL) == 0 &&
        snd_mixer_load(mixer) == 0)
        return mixer;
    snd_mixer_close(mixer);
    return NULL;
}

static void read_side(snd_mixer_elem_t *control, snd_mixer_selem_channel_id_t side, char text[32])
{
    int on = 1;
    long value;
    snd_mixer_selem_get_playback_switch(control, side, &on);
    if (on && snd_mixer_selem_get_playback_dB(control, side, &value) == 0)
        snprintf(text, 32, " %g dB", (double)value / 100);
    else if (on && snd_mixer_selem_get_playback_volume(control, side, &value) == 0)
        snprintf(text, 32, " %ld", value);
    else
        snprintf(text, 32, on ? " on" : " off");
}

static void append(char text[MIXER_TEXT_SIZE], const char *more)
{
    size_t used = strlen(text);
    snprintf(text + used, MIXER_TEXT_SIZE - used, "%s", more);
}

void read_mixer(snd_mixer_t *mixer, char text[MIXER_TEXT_SIZE])
{
    text[0] = '\0';
    for (snd_mixer_elem_t *it = mixer ? snd_mixer_first_elem(mixer) : NULL; it;
         it = snd_mixer_elem_next(it)) {
        char now[32], last[32] = "";
        if (!snd_mixer_selem_has_playback_volume(it) && !snd_mixer_selem_has_playback_switch(it))
            continue;
        append(text, text[0] ? ", " : "");
        append(text, snd_mixer_selem_get_name(it));
        for (snd_mixer_selem_channel_id_t side = 0; side < (int)MOST_SIDES; side++) {
            if (!snd_mixer_selem_has_playback_channel(it, side))
                continue;
            read_side(it, side, now);
            append(text, strcmp(now, last) == 0 ? "" : now);
            memcpy(last, now, sizeof last);
        }
    }
    /* It becomes a line of a rig file. */
    for (char *each = text; *each; each++)
        *each = (char)(*each < ' ' || *each > '~' ? '?' : *each);
    append(text, text[0] ? "" : "no controls");
}
