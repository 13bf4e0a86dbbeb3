#include "drivers/sim/script.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "support/array.h"
#include "support/text.h"

enum { LARGEST_FILE = 16 << 20, MOST_BOUNCES = 100 };
#define LATEST_MS 1e11
#define ENDLESS INT64_MAX

/* What a spreadsheet puts between cells counts as blank. */
static const char BLANKS[] = " \t,;\"";

static bool take_number(char **rest, const char *what, double least, double most, double *number,
                        struct error *error)
{
    char *word = strtok_r(NULL, BLANKS, rest), *end;
    if (!word)
        return FAIL(error, "%s is missing. A line reads like: 1000 lever 80", what);
    *number = strtod(word, &end);
    if (*end != '\0' || !(*number >= least && *number <= most))
        return FAIL(error, "%s must be a number from %g to %g, not \"%.40s\"", what, least, most,
                    word);
    return true;
}

static bool take_ms(char **rest, const char *what, double least, nanos *time, struct error *error)
{
    double ms;
    if (!take_number(rest, what, least, LATEST_MS, &ms, error))
        return false;
    *time = llround(ms * MILLISECOND);
    return true;
}

static bool take_input(char **rest, const struct wiring *wiring, size_t station, size_t *input,
                       struct error *error)
{
    const char *name = strtok_r(NULL, BLANKS, rest);
    for (*input = 0; name && *input < wiring->input_count; ++*input) {
        const struct connection *at = &wiring->inputs[*input].at;
        if (at->station == station && strcasecmp(at->name, name) == 0)
            return true;
    }
    return FAIL(error, "the time must be followed by an input of this station, not \"%.40s\"",
                name ? name : "");
}

static bool take_options(char **rest, struct press_series *series, struct error *error)
{
    double bounces = 0, times = 0;
    for (const char *word; (word = strtok_r(NULL, BLANKS, rest));) {
        bool worked;
        if (strcasecmp(word, "bounce") == 0)
            worked = take_number(rest, "bounce", 0, MOST_BOUNCES, &bounces, error);
        else if (strcasecmp(word, "every") == 0)
            worked = take_ms(rest, "every", 0.2, &series->every, error);
        else if (strcasecmp(word, "times") == 0)
            worked = take_number(rest, "times", 1, 1e9, &times, error);
        else
            worked = FAIL(error, "\"%.40s\" is none of bounce, every and times", word);
        if (!worked)
            return false;
    }
    series->first.bounces = (int)bounces;
    series->times = times > 0 ? (int64_t)times : series->every ? ENDLESS : 1;
    if (series->first.length <= press_settling(&series->first))
        return FAIL(error, "each bounce takes 2 ms, so the press is too short for them");
    if (series->times > 1 && series->every <= press_end(&series->first) - series->first.start)
        return FAIL(error, "to be repeated, a press needs `every` and more than its length");
    return true;
}

static bool read_line(char *line, size_t number, const struct wiring *wiring, size_t station,
                      struct press_script *scripts, struct error *error)
{
    line[strcspn(line, "\\#")] = '\0';
    if (line[strspn(line, BLANKS)] == '\0')
        return true;
    struct press_series series = {.first.bounce = MILLISECOND, .source_line = number};
    size_t input;
    if (!take_ms(&line, "the time", 0, &series.first.start, error) ||
        !take_input(&line, wiring, station, &input, error) ||
        !take_ms(&line, "the length", 0.1, &series.first.length, error) ||
        !take_options(&line, &series, error))
        return false;
    *APPEND(scripts[input].series, scripts[input].count) = series;
    return true;
}

static int by_start(const void *one, const void *other)
{
    nanos a = ((const struct press_series *)one)->first.start;
    nanos b = ((const struct press_series *)other)->first.start;
    return (a > b) - (a < b);
}

static bool put_in_order(struct press_script *script, const char *path, struct error *error)
{
    if (script->count > 1)
        qsort(script->series, script->count, sizeof *script->series, by_start);
    for (size_t i = 1; i < script->count; i++) {
        const struct press_series *before = &script->series[i - 1], *series = &script->series[i];
        nanos room = series->first.start - press_end(&before->first);
        if (room <= 0 || (before->times > 1 && (room - 1) / before->every < before->times - 1))
            return FAIL(error, "%s:%zu: this press starts before those of line %zu have ended.",
                        path, series->source_line, before->source_line);
    }
    return true;
}

bool script_load(const struct wiring *wiring, size_t station, struct press_script *scripts,
                 struct error *error)
{
    const char *path = wiring->presses[station];
    struct buffer text = {0};
    bool worked = read_text_file(path, LARGEST_FILE, &text, error);
    char *rest = text.bytes;
    for (size_t number = 1; worked && rest; number++) {
        worked = read_line(strsep(&rest, "\n"), number, wiring, station, scripts, error);
        if (!worked)
            error_prefix(error, "%s:%zu: ", path, number);
    }
    buffer_free(&text);
    for (size_t i = 0; worked && i < wiring->input_count; i++)
        worked = wiring->inputs[i].at.station != station || put_in_order(&scripts[i], path, error);
    return worked;
}

void script_rewind(struct press_script *script, nanos origin)
{
    script->origin = origin;
    script->position = 0;
    script->repeats = 0;
}

struct press script_next(struct press_script *script)
{
    if (script->position == script->count)
        return NO_PRESS;
    const struct press_series *series = &script->series[script->position];
    struct press press = series->first;
    press.start += script->origin + script->repeats * series->every;
    if (++script->repeats == series->times) {
        script->position++;
        script->repeats = 0;
    }
    return press;
}
