/* The words of a rig file that name a line, a channel or a level, and those that describe it. */
#include <math.h>
#include <string.h>
#include <strings.h>

#include "words/rigfile/reader.h"

#define A_DAY (86400 * SECOND)

static const struct port_bit UNMAPPED = {.port = NO_PORT};

static struct connection present_place(struct task *task, struct rig_reader *reader,
                                       const char *word)
{
    const struct wiring *wiring = reader->wiring;
    bool needs_device = !wiring->simulated && reader->place.device < MOST_DEVICES;
    if (needs_device && wiring->device_count == 0)
        task_fail(task,
                  "%s needs a card above it, as in DEVICE /dev/comedi0 or ARDUINO /dev/ttyACM0, or "
                  "SIMULATED",
                  word);
    if (needs_device && wiring->devices[reader->place.device].kind->has_subdevices &&
        reader->place.subdevice == NO_SUBDEVICE)
        task_fail(task, "%s needs a SUBDEVICE between DEVICE and it. `first rig probe` lists them",
                  word);
    struct connection at = reader->place;
    at.source_line = rig_note_line(task, reader);
    return at;
}

static bool is_description(const char *name);

/* ( n c-addr u -- ) Returns the index of the new connection among the `count` of its kind. */
static size_t declare(struct task *task, struct rig_reader *reader, const char *word, size_t *count,
                      size_t most, struct connection *at)
{
    char name[NAME_SIZE];
    rig_pop_name(task, word, name);
    if (is_description(name))
        task_fail(task, "%s needs a name after it, before %s", word, name);
    cell number = rig_pop_whole(task, word, 0, UINT16_MAX);
    *at = present_place(task, reader, word);
    memcpy(at->name, name, strlen(name) + 1);
    at->channel = (uint16_t)number;
    if (*count == most)
        task_fail(task, "a rig can have %s at most %zu times", word, most);
    return (*count)++;
}

static enum line_role usual_role(const char *name)
{
    static const struct {
        const char *start;
        enum line_role role;
    } roles[] = {{"tone", ROLE_CS},
                 {"light", ROLE_CS},
                 {"noise", ROLE_CS},
                 {"keylight", ROLE_CS},
                 {"water", ROLE_US}};
    /* Anywhere in the name, so that a footshock or an airpuff does not go without its limit. */
    if (strcasestr(name, "shock") || strcasestr(name, "puff"))
        return ROLE_US;
    for (size_t i = 0; i < COUNT_OF(roles); i++)
        if (name_starts(name, roles[i].start))
            return roles[i].role;
    return ROLE_NONE;
}

struct output_line *rig_add_output(struct task *task, struct rig_reader *reader, const char *word)
{
    struct wiring *wiring = reader->wiring;
    struct connection at;
    size_t index = declare(task, reader, word, &wiring->output_count, MOST_LINES, &at);
    wiring->outputs[index] =
        (struct output_line){.at = at, .mapped = UNMAPPED, .role = usual_role(at.name)};
    reader->latest = (struct described){.output = &wiring->outputs[index]};
    return reader->latest.output;
}

static void output(struct task *task, void *reader)
{
    rig_add_output(task, reader, "OUTPUT");
}

static void input(struct task *task, void *context)
{
    struct rig_reader *reader = context;
    struct wiring *wiring = reader->wiring;
    struct connection at;
    size_t index = declare(task, reader, "INPUT", &wiring->input_count, MOST_LINES, &at);
    wiring->inputs[index] = (struct input_line){.at = at, .mapped = UNMAPPED};
    reader->latest = (struct described){.input = &wiring->inputs[index]};
}

struct channel *rig_add_channel(struct task *task, struct rig_reader *reader, const char *word)
{
    struct wiring *wiring = reader->wiring;
    struct connection at;
    size_t index = declare(task, reader, word, &wiring->channel_count, MOST_CHANNELS, &at);
    wiring->channels[index] = (struct channel){.at = at, .per_volt = 1, .units = "V"};
    reader->latest = (struct described){.channel = &wiring->channels[index]};
    return reader->latest.channel;
}

static void channel(struct task *task, void *reader)
{
    rig_add_channel(task, reader, "CHANNEL");
}

struct level *rig_add_level(struct task *task, struct rig_reader *reader, const char *word)
{
    struct wiring *wiring = reader->wiring;
    struct connection at;
    size_t index = declare(task, reader, word, &wiring->level_count, MOST_LEVELS, &at);
    wiring->levels[index] = (struct level){.at = at};
    reader->latest = (struct described){.level = &wiring->levels[index]};
    return reader->latest.level;
}

static void level(struct task *task, void *reader)
{
    rig_add_level(task, reader, "LEVEL");
}

static void card_timer(struct task *task, void *context)
{
    struct rig_reader *reader = context;
    if (is_on_box(reader->wiring, &reader->place))
        task_fail(task, "an Arduino has no 8254. Remove CARD-TIMER to use the rig's own clock");
    if (reader->wiring->card_timer)
        task_fail(task, "a rig can have only one CARD-TIMER");
    reader->wiring->timer = present_place(task, reader, "CARD-TIMER");
    memcpy(reader->wiring->timer.name, "CARD-TIMER", sizeof "CARD-TIMER");
    reader->wiring->card_timer = true;
}

/* ---- Descriptions of the latest ---- */

struct described rig_latest(struct task *task, struct rig_reader *reader, const char *word,
                            enum kinds kinds)
{
    static const char *const names[] = {[OUTPUTS] = "an OUTPUT",
                                        [INPUTS] = "an INPUT",
                                        [OUTPUTS | INPUTS] = "an OUTPUT or an INPUT",
                                        [OUTPUTS | LEVELS] = "an OUTPUT or a LEVEL",
                                        [CHANNELS] = "a CHANNEL",
                                        [LEVELS] = "a LEVEL",
                                        [CHANNELS | LEVELS] = "a CHANNEL or a LEVEL"};
    struct described it = reader->latest;
    if (!(it.output && (kinds & OUTPUTS)) && !(it.input && (kinds & INPUTS)) &&
        !(it.channel && (kinds & CHANNELS)) && !(it.level && (kinds & LEVELS)))
        task_fail(task, "%s describes %s, and must come after one", word, names[kinds]);
    rig_note_line(task, reader);
    return it;
}

static void active_low(struct task *task, void *reader)
{
    struct described it = rig_latest(task, reader, "ACTIVE-LOW", OUTPUTS | INPUTS);
    *(it.output ? &it.output->active_low : &it.input->active_low) = true;
}

static void safe_on(struct task *task, void *reader)
{
    rig_latest(task, reader, "SAFE-ON", OUTPUTS).output->safe_on = true;
}

static void declare_role(struct output_line *line, enum line_role role)
{
    line->role = role;
    line->role_declared = true;
}

static void is_cs(struct task *task, void *reader)
{
    declare_role(rig_latest(task, reader, "IS-CS", OUTPUTS).output, ROLE_CS);
}

static void is_us(struct task *task, void *reader)
{
    declare_role(rig_latest(task, reader, "IS-US", OUTPUTS).output, ROLE_US);
}

static void is_neutral(struct task *task, void *reader)
{
    struct described it = rig_latest(task, reader, "IS-NEUTRAL", OUTPUTS | LEVELS);
    if (it.output)
        declare_role(it.output, ROLE_NONE);
    else
        it.level->is_neutral = true;
}

/* A second limit was probably meant for another line, and might raise this one's. */
static void set_limit(struct task *task, const char *word, const struct connection *at,
                      int64_t *limit, int64_t value)
{
    if (*limit != 0)
        task_fail(task, "%s has a %s already. The word describes the OUTPUT before it", at->name,
                  word);
    *limit = value;
}

static void longest_on(struct task *task, void *reader)
{
    nanos time = rig_pop_time(task, "LONGEST-ON", 100 * MICROSECOND, A_DAY);
    struct described it = rig_latest(task, reader, "LONGEST-ON", OUTPUTS | LEVELS);
    if (it.output)
        set_limit(task, "LONGEST-ON", &it.output->at, &it.output->longest_on, time);
    else
        set_limit(task, "LONGEST-ON", &it.level->at, &it.level->longest_on, time);
}

static void shortest_off(struct task *task, void *reader)
{
    nanos time = rig_pop_time(task, "SHORTEST-OFF", 0, A_DAY);
    struct output_line *line = rig_latest(task, reader, "SHORTEST-OFF", OUTPUTS).output;
    set_limit(task, "SHORTEST-OFF", &line->at, &line->shortest_off, time);
}

static void longest_total(struct task *task, void *reader)
{
    nanos time = rig_pop_time(task, "LONGEST-TOTAL", 100 * MICROSECOND, A_DAY);
    struct output_line *line = rig_latest(task, reader, "LONGEST-TOTAL", OUTPUTS).output;
    set_limit(task, "LONGEST-TOTAL", &line->at, &line->longest_total, time);
}

static void most_times(struct task *task, void *reader)
{
    cell times = rig_pop_whole(task, "MOST-TIMES", 1, 1000000000);
    struct output_line *line = rig_latest(task, reader, "MOST-TIMES", OUTPUTS).output;
    set_limit(task, "MOST-TIMES", &line->at, &line->most_times, times);
}

static void debounce(struct task *task, void *reader)
{
    nanos time = rig_pop_time(task, "DEBOUNCE", 0, 10 * SECOND);
    rig_latest(task, reader, "DEBOUNCE", INPUTS).input->debounce = time;
}

static void port_bit(struct task *task, void *reader)
{
    struct port_bit mapped;
    mapped.bit = (uint8_t)rig_pop_whole(task, "PORT-BIT", 0, 7);
    mapped.port = (int32_t)rig_pop_whole(task, "PORT-BIT, besides the bit,", 0, UINT16_MAX);
    if (mapped.port == TIMER_PORT && mapped.bit == TIMER_BIT)
        task_fail(task, "bit %d of port $%X is the timer's output", TIMER_BIT, TIMER_PORT);
    struct described it = rig_latest(task, reader, "PORT-BIT", OUTPUTS | INPUTS);
    *(it.output ? &it.output->mapped : &it.input->mapped) = mapped;
}

static void range(struct task *task, void *reader)
{
    double highest = rig_pop_volts(task, "RANGE"), lowest = rig_pop_volts(task, "RANGE");
    if (lowest >= highest)
        task_fail(task, "RANGE takes the lower voltage first, as in -5 VOLTS 5 VOLTS RANGE");
    struct described it = rig_latest(task, reader, "RANGE", CHANNELS | LEVELS);
    *(it.channel ? &it.channel->lowest : &it.level->lowest) = lowest;
    *(it.channel ? &it.channel->highest : &it.level->highest) = highest;
}

static void safe_level(struct task *task, void *reader)
{
    double volts = rig_pop_volts(task, "SAFE-LEVEL");
    rig_latest(task, reader, "SAFE-LEVEL", LEVELS).level->safe = volts;
}

static void differential(struct task *task, void *reader)
{
    rig_latest(task, reader, "DIFFERENTIAL", CHANNELS).channel->differential = true;
}

static void sync_pulses(struct task *task, void *context)
{
    struct rig_reader *reader = context;
    nanos mean = rig_pop_time(task, "SYNC-PULSES", SECOND, 600 * SECOND);
    struct output_line *line = rig_latest(task, reader, "SYNC-PULSES", OUTPUTS).output;
    for (const struct output_line *other = reader->wiring->outputs; other < line; other++)
        if (other->at.station == line->at.station && other->sync_mean && other->sync_mean != mean)
            task_fail(task,
                      "a station has one train of SYNC-PULSES, so give the same time as for %s",
                      other->at.name);
    line->sync_mean = mean;
    line->role_declared = true;
}

static void simulate_as(struct task *task, void *reader)
{
    static const char *const names[LIKENESSES] = {
        "",     "membrane", "eyelid",   "wheel", "emg",  "skin", "platform",
        "lick", "hole",     "magazine", "lever", "drug", "laser"};
    char name[NAME_SIZE];
    rig_pop_text(task, "SIMULATE-AS", name, sizeof name);
    enum likeness like = LIKE_MEMBRANE;
    while (like < LIKENESSES && strcasecmp(names[like], name) != 0)
        like++;
    if (like == LIKENESSES)
        task_fail(
            task,
            "the simulator has no %s. A channel can be a membrane, eyelid, wheel, emg, skin or "
            "platform; an input a lick, hole, magazine or lever; and an output a drug or laser",
            name);
    struct described it = rig_latest(task, reader, name,
                                     like < LIKE_LICK   ? CHANNELS
                                     : like < LIKE_DRUG ? INPUTS
                                                        : OUTPUTS);
    (it.channel ? &it.channel->at : it.input ? &it.input->at : &it.output->at)->likeness = like;
}

static const struct c_word words[] = {
    {"(OUTPUT)", "( n c-addr u -- )", "OUTPUT.", output, WORD_INTERNAL},
    {"(INPUT)", "( n c-addr u -- )", "INPUT.", input, WORD_INTERNAL},
    {"(CHANNEL)", "( n c-addr u -- )", "CHANNEL.", channel, WORD_INTERNAL},
    {"(LEVEL)", "( n c-addr u -- )", "LEVEL.", level, WORD_INTERNAL},
    {"CARD-TIMER", "( -- )", "The timer's words reach this subdevice's 8254.", card_timer, 0},
    {"ACTIVE-LOW", "( -- )", "The line is on at the low voltage.", active_low, 0},
    {"SAFE-ON", "( -- )", "The output is safe when on.", safe_on, 0},
    {"IS-CS", "( -- )", "The output is a conditioned stimulus.", is_cs, 0},
    {"IS-US", "( -- )", "The output is an unconditioned stimulus.", is_us, 0},
    {"IS-NEUTRAL", "( -- )", "The output is neither, whatever its name; or the level is harmless.",
     is_neutral, 0},
    {"LONGEST-ON", "( time -- )", "The output or level is cut off after this long.", longest_on, 0},
    {"SHORTEST-OFF", "( time -- )", "The output must rest for this long.", shortest_off, 0},
    {"LONGEST-TOTAL", "( time -- )", "A session may have the output on for this long in all.",
     longest_total, 0},
    {"MOST-TIMES", "( n -- )", "A session may switch the output on this often.", most_times, 0},
    {"DEBOUNCE", "( time -- )", "The input's contacts settle within this long.", debounce, 0},
    {"PORT-BIT", "( port bit -- )", "Where B! and B@ find the line.", port_bit, 0},
    {"RANGE", "( voltage voltage -- )", "What a channel reads, or a level may give.", range, 0},
    {"SAFE-LEVEL", "( voltage -- )", "Where the level rests.", safe_level, 0},
    {"DIFFERENTIAL", "( -- )", "The channel is read between two pins.", differential, 0},
    {"SYNC-PULSES", "( time -- )",
     "The output gives pulses at random in every session, this far apart on average.", sync_pulses,
     0},
    {"(SIMULATE-AS)", "( c-addr u -- )", "SIMULATE-AS.", simulate_as, WORD_INTERNAL},
};

/* Taken for a forgotten name, ACTIVE-LOW would be lost, and its line would rest switched on. */
static bool is_description(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (strcasecmp(name, words[i].name) == 0)
            return true;
    return strcasecmp(name, "POINT") == 0;
}

WORD_SET(rig_lines, "Rig files", words);
