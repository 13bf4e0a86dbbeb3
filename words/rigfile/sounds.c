/* The words of a rig file that name a sound, and say what it is. */
#include <math.h>
#include <stdio.h>

#include "drivers/sound/loudness.h"
#include "words/rigfile/reader.h"

/* ( side c-addr u -- ) */
static void name_sound(struct task *task, void *context)
{
    struct rig_reader *reader = context;
    struct wiring *wiring = reader->wiring;
    const struct connection place = reader->place;
    const struct span name = task_pop_text(task);
    uint8_t side = rig_pop_side(task, "SOUND");
    rig_speaker(task, reader, "SOUND");
    if (wiring->sound_count == MOST_SOUNDS)
        task_fail(task, "a rig can have at most %d sounds", MOST_SOUNDS);
    task_push(task, side);
    task_push_text(task, name);
    reader->place.device = ASIDE;
    reader->place.subdevice = (uint8_t)(reader->speakers.current - reader->speakers.items);
    struct output_line *line = rig_add_output(task, reader, "SOUND");
    reader->place = place;
    wiring->sounds[wiring->sound_count++] = (struct sound){(uint16_t)(line - wiring->outputs),
                                                           .db = NAN,
                                                           .crest = 1,
                                                           .ramp = NEVER,
                                                           .pitch_level = FIXED,
                                                           .loudness_level = FIXED};
    line->sound = (uint8_t)wiring->sound_count;
}

/* Call it once the word has its arguments. */
static struct sound *latest_sound(struct task *task, struct rig_reader *reader, const char *word)
{
    if (!reader->latest.output || !reader->latest.output->sound)
        task_fail(task, "%s describes a SOUND, and must come after one", word);
    rig_note_line(task, reader);
    return &reader->wiring->sounds[reader->latest.output->sound - 1];
}

/* A second one was probably meant for another sound. */
static void say_once(struct task *task, const struct rig_reader *reader, const char *what,
                     bool is_said)
{
    if (is_said)
        task_fail(task, "%s has its %s already. The word describes the SOUND before it",
                  reader->latest.output->at.name, what);
}

static struct sound *give_kind(struct task *task, struct rig_reader *reader, const char *word,
                               enum sound_kind kind, struct timbre timbre)
{
    struct sound *sound = latest_sound(task, reader, word);
    say_once(task, reader, "kind", sound->kind != SOUND_UNSAID);
    sound->kind = kind;
    sound->timbre = timbre;
    sound->crest = kind == SOUND_NOISE ? NOISE_PEAK * M_SQRT1_2 : 1;
    return sound;
}

static void pure_tone(struct task *task, void *reader)
{
    double hz = rig_pop_hz(task, "PURE-TONE", LOWEST_SOUND, HIGHEST_SOUND);
    give_kind(task, reader, "PURE-TONE", SOUND_TONE, (struct timbre){hz, hz, 0});
}

static void white_noise(struct task *task, void *reader)
{
    give_kind(task, reader, "WHITE-NOISE", SOUND_NOISE, (struct timbre){LOWEST_SOUND, 20000, 0});
}

static void band_noise(struct task *task, void *reader)
{
    double high = rig_pop_hz(task, "BAND-NOISE", LOWEST_SOUND, HIGHEST_SOUND),
           low = rig_pop_hz(task, "BAND-NOISE", LOWEST_SOUND, HIGHEST_SOUND);
    if (high < low + 10)
        task_fail(task, "BAND-NOISE takes the lower frequency first, and a band of at least 10 Hz");
    give_kind(task, reader, "BAND-NOISE", SOUND_NOISE, (struct timbre){low, high, 0});
}

/* ( time time -- ) */
static void add_pips(struct task *task, struct rig_reader *reader, const char *word, nanos longest)
{
    nanos period = rig_pop_time(task, word, MILLISECOND, 3600 * SECOND),
          length = rig_pop_time(task, word, 10 * MICROSECOND, longest);
    struct sound *sound = latest_sound(task, reader, word);
    say_once(task, reader, "rhythm", sound->pip > 0);
    if (length >= period)
        task_fail(
            task,
            "%s takes the length of each, and then the longer time from one's start to the next",
            word);
    sound->pip = length;
    sound->pip_period = period;
}

static void pips(struct task *task, void *reader)
{
    add_pips(task, reader, "PIPS", 3600 * SECOND);
}

static void clicks(struct task *task, void *reader)
{
    add_pips(task, reader, "CLICKS", 10 * MILLISECOND);
    give_kind(task, reader, "CLICKS", SOUND_CLICKS, (struct timbre){CLICK_HZ, CLICK_HZ, 0});
}

static void sound_file(struct task *task, void *reader)
{
    char path[sizeof(struct sound){0}.path];
    rig_pop_path(task, reader, "SOUND-FILE", path, sizeof path);
    snprintf(give_kind(task, reader, "SOUND-FILE", SOUND_FILE, (struct timbre){0})->path,
             sizeof path, "%s", path);
}

static void looped(struct task *task, void *reader)
{
    latest_sound(task, reader, "LOOPED")->is_looped = true;
}

static void loudness(struct task *task, void *reader)
{
    double db = rig_pop_db(task, "LOUDNESS", MOST_DB);
    struct sound *sound = latest_sound(task, reader, "LOUDNESS");
    say_once(task, reader, "LOUDNESS", !isnan(sound->db));
    sound->db = db;
}

static void ramps(struct task *task, void *reader)
{
    nanos time = rig_pop_time(task, "RAMPS", 0, SECOND);
    struct sound *sound = latest_sound(task, reader, "RAMPS");
    say_once(task, reader, "RAMPS", sound->ramp != NEVER);
    sound->ramp = time;
}

static void is_background(struct task *task, void *context)
{
    struct rig_reader *reader = context;
    latest_sound(task, reader, "IS-BACKGROUND")->is_looped = true;
    struct output_line *line = reader->latest.output;
    line->safe_on = line->role_declared = true;
    line->role = ROLE_NONE;
}

/* ( least most c-addr u -- ) */
static void add_setting(struct task *task, struct rig_reader *reader, const char *word,
                        bool is_pitch)
{
    const struct span name = task_pop_text(task);
    double ends[2];
    for (size_t i = 2; i-- > 0;)
        ends[i] = is_pitch ? rig_pop_hz(task, word, LOWEST_SOUND, HIGHEST_SOUND)
                           : rig_pop_db(task, word, MOST_DB);
    struct sound *sound = latest_sound(task, reader, word);
    int *index = is_pitch ? &sound->pitch_level : &sound->loudness_level;
    say_once(task, reader, word, *index != FIXED);
    if (ends[0] >= ends[1])
        task_fail(task, "%s takes the least and then the most that a protocol may set", word);
    const struct connection place = reader->place;
    const struct described latest = reader->latest;
    task_push(task, latest.output->at.channel);
    task_push_text(task, name);
    reader->place = latest.output->at;
    struct level *level = rig_add_level(task, reader, word);
    *level = (struct level){level->at, .lowest = ends[0], .highest = ends[1], .is_neutral = true,
                            .sound = latest.output->sound};
    snprintf(level->units, sizeof level->units, is_pitch ? "Hz" : "dB");
    *index = (int)(level - reader->wiring->levels);
    reader->place = place;
    reader->latest = latest;
}

static void pitch_level(struct task *task, void *reader)
{
    add_setting(task, reader, "SETTABLE-PITCH", true);
}

static void loudness_level(struct task *task, void *reader)
{
    add_setting(task, reader, "SETTABLE-LOUDNESS", false);
}

/* ---- Once the file has been read ---- */

static const char *fault_of(const struct output_line *line, const struct sound *sound)
{
    if (sound->kind == SOUND_UNSAID)
        return "say what it is: 10000 HZ PURE-TONE, WHITE-NOISE, BAND-NOISE, CLICKS or SOUND-FILE";
    if (isnan(sound->db))
        return "say how loud it is, as in 75 DB LOUDNESS";
    if (line->active_low)
        return "a sound cannot be ACTIVE-LOW";
    if (sound->pitch_level != FIXED && sound->kind != SOUND_TONE)
        return "only a PURE-TONE can have a SETTABLE-PITCH";
    if (line->safe_on && (sound->pitch_level != FIXED || sound->loudness_level != FIXED))
        return "a background keeps one pitch and loudness. For a change, add a second SOUND over "
               "it";
    if (sound->kind == SOUND_CLICKS && sound->ramp > 0)
        return "clicks have no RAMPS";
    if (sound->pip > 0 &&
        (sound->ramp > sound->pip || sound->pip + sound->ramp > sound->pip_period))
        return "its pips have no room for their ramps. Give shorter ones, as in 1 MS RAMPS";
    return NULL;
}

static bool rests_at(struct wiring *wiring, int index, double own, struct error *error)
{
    if (index == FIXED)
        return true;
    struct level *level = &wiring->levels[index];
    level->safe = own;
    return (own >= level->lowest && own <= level->highest) ||
           wiring_refuse(wiring, &level->at, error, "its range must hold the sound's own %g %s.",
                         own, level->units);
}

bool rig_finish_sound(struct wiring *wiring, struct sound *sound, struct error *error)
{
    const struct output_line *line = &wiring->outputs[sound->line];
    const struct speaker_settings *speaker = &wiring->devices[line->at.device].speaker;
    if (sound->ramp == NEVER)
        sound->ramp = sound->kind == SOUND_TONE ? 5 * MILLISECOND : 0;
    const char *fault = fault_of(line, sound);
    if (fault)
        return wiring_refuse(wiring, &line->at, error, "%s.", fault);
    double hz = fmax(sound->timbre.high_hz, pitch_bounds(wiring, sound).most);
    if (hz > HIGHEST_SHARE * speaker->rate)
        return wiring_refuse(wiring, &line->at, error,
                             "a SOUND-RATE of %d Hz carries sounds up to %.0f Hz, and not %g. "
                             "Raise the rate, if the card allows.",
                             speaker->rate, HIGHEST_SHARE * speaker->rate, hz);
    return is_within_limits(wiring, sound, error) &&
           rests_at(wiring, sound->pitch_level, own_tuning(sound).hz, error) &&
           rests_at(wiring, sound->loudness_level, sound->db, error);
}

static const struct c_word words[] = {
    {"(SOUND)", "( side c-addr u -- )", "SOUND.", name_sound, WORD_INTERNAL},
    {"PURE-TONE", "( frequency -- )", "The sound is a tone.", pure_tone, 0},
    {"WHITE-NOISE", "( -- )", "The sound is noise from 20 Hz to 20 kHz.", white_noise, 0},
    {"BAND-NOISE", "( frequency frequency -- )", "The sound is noise between these.", band_noise,
     0},
    {"CLICKS", "( time time -- )", "The sound is clicks of this length, one in every such time.",
     clicks, 0},
    {"(SOUND-FILE)", "( c-addr u -- )", "SOUND-FILE.", sound_file, WORD_INTERNAL},
    {"LOOPED", "( -- )", "The sound's file starts again whenever it ends.", looped, 0},
    {"PIPS", "( time time -- )", "The sound comes in pips of this length, one in every such time.",
     pips, 0},
    {"LOUDNESS", "( loudness -- )", "The sound is this loud.", loudness, 0},
    {"RAMPS", "( time -- )", "The sound rises for this long, and falls for as long.", ramps, 0},
    {"IS-BACKGROUND", "( -- )", "The sound is on unless a protocol switches it off.", is_background,
     0},
    {"(SETTABLE-PITCH)", "( frequency frequency c-addr u -- )", "SETTABLE-PITCH.", pitch_level,
     WORD_INTERNAL},
    {"(SETTABLE-LOUDNESS)", "( loudness loudness c-addr u -- )", "SETTABLE-LOUDNESS.",
     loudness_level, WORD_INTERNAL},
};

WORD_SET(rig_sounds, "Rig files", words);
