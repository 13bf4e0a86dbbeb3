/* What a rehearsal allows, but questions. docs/protocols.md gives these thresholds to users. */
#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#include "console/session/account.h"
#include "drivers/sound/loudness.h"
#include "support/duration.h"

/* More than this in one session is more than an experiment wants. */
struct ceiling {
    nanos total;
    nanos crowded_total; /* enough, if it is also more than this share of the session: */
    double crowded_share;
    int64_t bursts;
};

/* Above learned helplessness, with 60 shocks of 15 s, and two hours of failing to avoid. */
static const struct ceiling AVERSIVE = {900 * SECOND, 30 * SECOND, 1.0 / 3, 2000};
/* Above a drop for every lick, and brain stimulation for every press. */
static const struct ceiling MILD = {3600 * SECOND, 120 * SECOND, 0.75, 20000};

static const nanos LONGEST_DOSE = 300 * SECOND, LEAST_LEFT_ON = 100 * MILLISECOND;
/* A time below these, in ms, was probably meant in seconds. */
enum { LEAST_INTERVAL = 500, LEAST_CS = 11, LEAST_DOSE = 5, LEAST_AVERSIVE = 3 };

/* What a line is can only be guessed from its name. Each list ends with NULL. */
static const char *const REWARDS[] = {"water",  "food",  "feed",   "pellet", "sucrose",
                                      "milk",   "juice", "dipper", "hopper", "grain",
                                      "reward", "pump",  "valve",  "infus",  NULL};
static const char *const LASERS[] = {"laser", "opto", NULL};
static const char *const SURROUNDINGS[] = {"house", "fan", "light", "lamp", "masking", NULL};
/* Levels that only say how strong another line's stimulus will be. */
static const char *const STRENGTHS[] = {"intensity", "current", "strength", "amplitude", "volume",
                                        "gain",      "pitch",   "freq",     NULL};

static bool is_named(const struct account_line *line, const char *const *parts)
{
    while (*parts && !strcasestr(line->name, *parts))
        parts++;
    return *parts;
}

static bool has_role(const struct account_line *line, enum line_role role)
{
    return line->output && line->output->role == role;
}

static bool is_aversive(const struct account_line *line)
{
    return (has_role(line, ROLE_US) && !is_named(line, REWARDS)) ||
           (has_role(line, ROLE_NONE) && is_named(line, (const char *const[]){"grid", NULL}));
}

/* Whether it is in the nature of the line to stay as it is put. */
static bool is_background(const struct account_line *line)
{
    if (!line->output)
        return is_named(line, SURROUNDINGS) || is_named(line, STRENGTHS);
    return has_role(line, ROLE_NONE) && is_named(line, SURROUNDINGS);
}

static bool is_unexplained(const struct account_line *line)
{
    return !is_background(line) &&
           (line->output ? has_role(line, ROLE_NONE) && !line->output->role_declared
                         : !line->level->is_neutral);
}

/* The most that any subject got, measure by measure. */
static struct exposure worst_exposure(const struct account_line *line)
{
    struct exposure worst = {0};
    for (const struct exposure *each = line->subjects; each < line->subjects + MOST_CHAMBERS;
         each++) {
        int64_t *most[] = {&worst.count,   &worst.bursts,        &worst.time,   &worst.burst_time,
                           &worst.longest, &worst.longest_burst, &worst.left_on};
        const int64_t own[] = {each->count,   each->bursts,        each->time,   each->burst_time,
                               each->longest, each->longest_burst, each->left_on};
        for (size_t i = 0; i < COUNT_OF(own); i++)
            *most[i] = own[i] > *most[i] ? own[i] : *most[i];
    }
    return worst;
}

/* A limit on the session in the rig file says what the laboratory does want. */
static bool is_excessive(const struct account *account, const struct account_line *line,
                         const struct exposure *got)
{
    const struct output_line *output = line->output;
    bool limited = output ? output->longest_on || output->shortest_off || output->longest_total ||
                                output->most_times
                          : line->level->longest_on > 0;
    if (is_background(line) || !(limited || has_role(line, ROLE_US) || is_aversive(line)))
        return false;
    const struct ceiling *ceiling = is_aversive(line) ? &AVERSIVE : &MILD;
    nanos time = is_aversive(line) ? got->burst_time : got->time;
    bool too_long =
        time > ceiling->total || (time > ceiling->crowded_total &&
                                  (double)time > ceiling->crowded_share * (double)account->length);
    return (too_long && !(output && output->longest_total)) ||
           (got->bursts > ceiling->bursts && !(output && output->most_times));
}

static void warn_of_total(const struct account *account, const struct account_line *line,
                          const struct exposure *got, struct buffer *lines)
{
    if (!is_excessive(account, line, got))
        return;
    buffer_print(lines,
                 WARNING "a subject gets %s %" PRId64 " time%s, for a total of %.6g s in a session "
                         "of %s. That is more than an experiment is likely to want. Check the "
                         "protocol's times and counts.",
                 line->name, got->count, got->count == 1 ? "" : "s", to_ms(got->time) / 1000,
                 duration(account->length).text);
    if (line->output)
        buffer_print(lines,
                     " %s:%u can cap a session's total, with words such as 60 SECONDS "
                     "LONGEST-TOTAL and 200 MOST-TIMES.",
                     account->wiring->source, line->output->at.source_line);
    buffer_add_text(lines, "\n");
}

static void warn_if_left_on(const struct account *account, const struct account_line *line,
                            const struct exposure *got, struct buffer *lines)
{
    bool to_the_end = got->left_on >= LEAST_LEFT_ON;
    bool dosing = is_named(line, REWARDS) || is_named(line, LASERS);
    if (!is_unexplained(line) || !(to_the_end || (dosing && got->longest > LONGEST_DOSE)))
        return;
    buffer_print(lines, WARNING "%s is left %s for %.6g s%s. ", line->name,
                 line->output && line->output->safe_on ? "off" : "on",
                 to_ms(to_the_end ? got->left_on : got->longest) / 1000,
                 to_the_end ? ", until the session ends" : " at a stretch");
    if (line->output)
        buffer_print(lines, "Switch it back, or if that is meant, mark it IS-NEUTRAL at %s:%u.\n",
                     account->wiring->source, line->output->at.source_line);
    else
        buffer_print(lines, "Set it back to %g VOLTS when it has done its work.\n",
                     line->level->safe);
}

static void warn_if_brief(const struct account_line *line, const struct exposure *got,
                          struct buffer *lines)
{
    double longest_ms = to_ms(got->longest_burst);
    int least = has_role(line, ROLE_CS)   ? LEAST_CS
                : is_aversive(line)       ? LEAST_AVERSIVE
                : is_named(line, REWARDS) ? LEAST_DOSE
                                          : 0;
    if (longest_ms > 0 && longest_ms < least)
        buffer_print(lines,
                     WARNING "%s is never on for more than %g ms. Times are in ms: if you meant "
                             "seconds, write %g SECONDS.\n",
                     line->name, longest_ms, longest_ms);
}

static void warn_of_role(const struct account *account, const struct account_line *line,
                         struct buffer *lines)
{
    bool beside_trials = account->reinforcers > 0 && is_named(line, REWARDS);
    if (!has_role(line, ROLE_NONE) || line->output->role_declared || beside_trials ||
        is_named(line, (const char *const[]){"house", "fan", NULL}))
        return;
    if (line->without_cs)
        buffer_print(lines, WARNING "trials with %s have no CS, so no CR can be scored in them. ",
                     line->name);
    else if (line->after_cs && !account->had_us)
        buffer_print(lines,
                     WARNING "trials with %s have no US, so a response to it counts as a CR. ",
                     line->name);
    else
        return;
    buffer_print(lines, "Give it a role at %s:%u: IS-CS, IS-US or IS-NEUTRAL.\n",
                 account->wiring->source, line->output->at.source_line);
}

/* People are allowed 85 dB for 8 hours a day, and half as long for each further 3 dB. */
static void warn_of_sound(const struct account *account, const struct account_line *line,
                          const struct exposure *got, struct buffer *lines)
{
    if (!line->output || !line->output->sound)
        return;
    const struct sound *sound = &account->wiring->sounds[line->output->sound - 1];
    double db = loudness_bounds(account->wiring, sound).most,
           seconds = to_ms(line->output->safe_on ? account->length - got->time : got->time) / 1000;
    if (seconds > 8 * 3600 * exp2((85 - db) / 3))
        buffer_print(lines,
                     WARNING "%s sounds for %.4g s in all, at up to %g dB. That is more than a "
                             "person may have in a day, and can damage hearing.\n",
                     line->name, seconds, db);
    if (!line->output->safe_on && got->longest > 0 && got->longest < sound->ramp)
        buffer_print(lines,
                     WARNING "%s is never on for as long as its RAMPS of %g ms, so it does not "
                             "reach its loudness.\n",
                     line->name, to_ms(sound->ramp));
}

/* Whether it is one of the words of a name or a comment. */
static bool has_word(const char *text, const char *word)
{
    static const char between[] = " -_,;.()";
    for (size_t length; *text; text += length + strspn(text + length, between)) {
        length = strcspn(text, between);
        if (length == strlen(word) && strncasecmp(text, word, length) == 0)
            return true;
    }
    return false;
}

/* A parameter that may be in other units, since it does not say, is left alone. */
static bool is_long_wait(const struct parameter *parameter)
{
    static const char *const starts[] = {"INTERVAL", "WAIT", "BREAK", "COD"};
    const char *name = parameter->name;
    bool waits = has_word(name, "ITI") || has_word(name, "TIMEOUT") || strcasestr(name, "TIME-OUT");
    for (size_t i = 0; i < COUNT_OF(starts); i++)
        waits |= name_starts(name, starts[i]) && has_word(name, starts[i]);
    return waits && !parameter->leader &&
           (has_word(name, "MS") || has_word(parameter->meaning, "ms"));
}

static void warn_of_waits(const struct account *account, struct buffer *lines)
{
    size_t before = lines->length;
    for (size_t i = 0; i < account->parameters.count; i++) {
        const struct parameter *parameter = &account->parameters.items[i];
        double ms = account->values[i];
        if (ms > 0 && ms < LEAST_INTERVAL && is_long_wait(parameter))
            buffer_print(lines,
                         WARNING "%s is only %g ms. Times are in ms: if you meant %g seconds, "
                                 "make it %g.\n",
                         parameter->name, ms, ms, 1000 * ms);
    }
    /* Trials that abut can seem a sample apart. */
    const struct spread *gaps = &account->gaps;
    if (lines->length == before && gaps->count > 0 && gaps->high >= LEAST_DOSE &&
        gaps->high < LEAST_INTERVAL)
        buffer_print(lines,
                     WARNING "the ITI is never more than %.0f ms. Times are in ms: if you meant "
                             "seconds, write such as 30 SECONDS MS.\n",
                     gaps->high);
}

void account_warn(const struct account *account, struct buffer *lines)
{
    for (size_t i = 0; i < account->line_count; i++) {
        const struct account_line *line = &account->lines[i];
        const struct exposure got = worst_exposure(line);
        warn_of_total(account, line, &got, lines);
        warn_if_left_on(account, line, &got, lines);
        warn_if_brief(line, &got, lines);
        warn_of_role(account, line, lines);
        warn_of_sound(account, line, &got, lines);
    }
    warn_of_waits(account, lines);
}
