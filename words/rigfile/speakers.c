/* The words of a rig file for a speaker and its calibration. */
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/param.h>

#include "drivers/sim/simulator.h"
#include "drivers/sound/driver.h"
#include "drivers/sound/files.h"
#include "drivers/sound/loudness.h"
#include "words/rigfile/reader.h"

static void enter_speaker(struct task *task, struct rig_reader *reader,
                          const struct device_kind *kind, const char *path)
{
    struct wired_device fresh = {
        kind, .speaker = {48000, .buffer = 30 * MILLISECOND, .loudest = USUAL_LOUDEST}};
    snprintf(fresh.path, sizeof fresh.path, "%s", path);
    rig_enter_aside(task, reader, &reader->speakers, &fresh);
}

static void speaker(struct task *task, void *reader)
{
    char name[128];
    rig_pop_text(task, "SPEAKER", name, sizeof name);
    enter_speaker(task, reader, &speaker_kind, name);
}

static void simulated_speaker(struct task *task, void *reader)
{
    char name[NAME_SIZE];
    snprintf(name, sizeof name, "simulated speaker %d",
             (int)rig_pop_whole(task, "SIMULATED-SPEAKER", 1, MOST_DEVICES));
    enter_speaker(task, reader, &simulator_kind, name);
}

struct speaker_settings *rig_speaker(struct task *task, struct rig_reader *reader, const char *word)
{
    if (!reader->speakers.current)
        task_fail(task, "%s needs a speaker above it, as in SPEAKER hw:PCH,0", word);
    rig_note_line(task, reader);
    return &reader->speakers.current->speaker;
}

static void sound_rate(struct task *task, void *reader)
{
    int rate = (int)rig_pop_hz(task, "SOUND-RATE", 8000, 192000);
    struct speaker_settings *settings = rig_speaker(task, reader, "SOUND-RATE");
    settings->rate = rate;
    settings->rate_is_given = true;
}

static void sound_buffer(struct task *task, void *reader)
{
    nanos time = rig_pop_time(task, "SOUND-BUFFER", 2 * MILLISECOND, 200 * MILLISECOND);
    rig_speaker(task, reader, "SOUND-BUFFER")->buffer = time;
}

static void sound_delay(struct task *task, void *reader)
{
    nanos time = rig_pop_time(task, "SOUND-DELAY", 0, 200 * MILLISECOND);
    rig_speaker(task, reader, "SOUND-DELAY")->delay = time;
}

static void loudest(struct task *task, void *reader)
{
    double db = rig_pop_db(task, "LOUDEST", MOST_DB);
    rig_speaker(task, reader, "LOUDEST")->loudest = db;
}

/* ---- Its calibration. Until the file has been read, a reading's device counts down from ASIDE.
 * ---- */

static uint8_t current_speaker(const struct rig_reader *reader)
{
    return (uint8_t)(ASIDE - (reader->speakers.current - reader->speakers.items));
}

static void mixer_was(struct task *task, void *context)
{
    struct rig_reader *reader = context;
    struct wiring *wiring = reader->wiring;
    char text[MIXER_TEXT_SIZE];
    rig_pop_text(task, "MIXER-WAS", text, sizeof text);
    memcpy(rig_speaker(task, reader, "MIXER-WAS")->mixer_was, text, strlen(text) + 1);
    size_t kept = 0;
    for (size_t i = 0; i < wiring->meter_reading_count; i++)
        if (wiring->meter_readings[i].device != current_speaker(reader))
            wiring->meter_readings[kept++] = wiring->meter_readings[i];
    wiring->meter_reading_count = kept;
}

uint8_t rig_pop_side(struct task *task, const char *word)
{
    cell side = task_depth(task) > 0 ? task_pop(task) : -1;
    if (side != BOTH_SIDES && (side < 0 || side >= MOST_SIDES))
        task_fail(task, "%s needs a side first: LEFT, RIGHT, BOTH-SIDES, or a number from 0 to %d",
                  word, MOST_SIDES - 1);
    return (uint8_t)side;
}

/* ( side -- ) */
static void add_reading(struct task *task, struct rig_reader *reader, const char *word,
                        struct timbre timbre, double db)
{
    struct wiring *wiring = reader->wiring;
    uint8_t side = rig_pop_side(task, word);
    rig_speaker(task, reader, word);
    if (wiring->meter_reading_count == MOST_METER_READINGS)
        task_fail(task, "the speakers' calibrations can have at most %d lines",
                  MOST_METER_READINGS);
    wiring->meter_readings[wiring->meter_reading_count++] =
        (struct meter_reading){current_speaker(reader), side, timbre, db};
}

static void tone_calibration(struct task *task, void *reader)
{
    static const char word[] = "TONE-CALIBRATION";
    double db = rig_pop_db(task, word, MOST_FULL_SCALE),
           hz = rig_pop_hz(task, word, LOWEST_SOUND, HIGHEST_SOUND);
    add_reading(task, reader, word, (struct timbre){hz, hz, 0}, db);
}

static void noise_calibration(struct task *task, void *reader)
{
    static const char word[] = "NOISE-CALIBRATION";
    double db = rig_pop_db(task, word, MOST_FULL_SCALE),
           high = rig_pop_hz(task, word, LOWEST_SOUND + 1, HIGHEST_SOUND);
    add_reading(task, reader, word,
                (struct timbre){rig_pop_hz(task, word, LOWEST_SOUND, high - 1), high, 0}, db);
}

static void file_calibration(struct task *task, void *reader)
{
    static const char word[] = "FILE-CALIBRATION";
    double db = rig_pop_db(task, word, MOST_FULL_SCALE);
    add_reading(task, reader, word,
                (struct timbre){0, 0, (uint32_t)rig_pop_whole(task, word, 1, UINT32_MAX)}, db);
}

/* ---- Once the file has been read ---- */

/* Returns how many sounds it has. */
static size_t move_onto(struct wiring *wiring, size_t number, struct speaker_settings *settings)
{
    uint8_t device = rig_next_device(wiring);
    size_t count = 0;
    FOR_EACH_SOUND (sound, wiring) {
        struct connection *at = &wiring->outputs[sound->line].at;
        if (at->subdevice != number)
            continue;
        at->device = device;
        count++;
        if (!settings->rate_is_given)
            settings->rate =
                MAX(settings->rate,
                    usual_rate_for(fmax(sound->timbre.high_hz, pitch_bounds(wiring, sound).most)));
    }
    for (struct level *it = wiring->levels; it < wiring->levels + wiring->level_count; it++)
        if (it->sound && it->at.subdevice == number)
            it->at.device = device;
    for (size_t i = 0; i < wiring->meter_reading_count; i++)
        if (wiring->meter_readings[i].device == ASIDE - number)
            wiring->meter_readings[i].device = device;
    return count;
}

bool rig_add_speakers(const struct rig_reader *reader, struct error *error)
{
    struct wiring *wiring = reader->wiring;
    for (size_t number = 0; number < reader->speakers.count; number++) {
        struct wired_device it = reader->speakers.items[number];
        const char *fault = move_onto(wiring, number, &it.speaker) == 0
                                ? "this speaker needs a sound after it, as in LEFT SOUND tone. If "
                                  "you have changed its name above, change it here too"
                            : wiring->simulated && it.kind == &speaker_kind
                                ? "a SIMULATED rig has no real SPEAKER. Say 1 SIMULATED-SPEAKER, "
                                  "or SIMULATED-DEVICE at the top"
                                : NULL;
        if (!rig_add_aside(wiring, &it, fault, error))
            return false;
        wiring->partly_simulated |= !wiring->simulated && it.kind != &speaker_kind;
    }
    for (size_t i = 0; i < wiring->sound_count; i++)
        if (!rig_finish_sound(wiring, &wiring->sounds[i], error))
            return false;
    return true;
}

static const struct c_word words[] = {
    {"(SPEAKER)", "( c-addr u -- )", "SPEAKER.", speaker, WORD_INTERNAL},
    {"SIMULATED-SPEAKER", "( n -- )", "The sounds that follow come from simulated speaker n.",
     simulated_speaker, 0},
    {"SOUND-RATE", "( frequency -- )", "The sound card takes so many samples a second.", sound_rate,
     0},
    {"SOUND-BUFFER", "( time -- )", "The sound card gets its samples this long ahead.",
     sound_buffer, 0},
    {"SOUND-DELAY", "( time -- )", "A sample comes out this much later than the card says.",
     sound_delay, 0},
    {"LOUDEST", "( loudness -- )", "No sound of the speaker may be louder.", loudest, 0},
    {"(MIXER-WAS)", "( c-addr u -- )", "MIXER-WAS.", mixer_was, WORD_INTERNAL},
    {"TONE-CALIBRATION", "( side frequency loudness -- )",
     "A tone that fills the card's range is this loud.", tone_calibration, 0},
    {"NOISE-CALIBRATION", "( side frequency frequency loudness -- )",
     "This band of noise, at the power of such a tone, is this loud.", noise_calibration, 0},
    {"FILE-CALIBRATION", "( side checksum loudness -- )",
     "This sound file, at the power of such a tone, is this loud.", file_calibration, 0},
};

WORD_SET(rig_speakers, "Rig files", words);
