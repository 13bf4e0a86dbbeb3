/*
 * The arguments of a rig file's words. A quantity, such as a time, is one cell with its kind in the
 * top bits, so that a forgotten unit is an error rather than a wrong limit.
 */
#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "words/rigfile/reader.h"

#define MOST_BILLIONTHS ((cell)1 << 56)
#define A_TIME ((cell)0x3c << 57)
#define A_VOLTAGE ((cell)0x2d << 57)
#define A_FREQUENCY ((cell)0x33 << 57)
#define A_LOUDNESS ((cell)0x27 << 57)

static bool has_unit(cell value, cell kind)
{
    return value > kind - MOST_BILLIONTHS && value < kind + MOST_BILLIONTHS;
}

/* False if the stack is empty, or has a quantity on top. */
static bool pop_plain(struct task *task, cell *value)
{
    if (task_depth(task) == 0)
        return false;
    *value = task_pop(task);
    return !has_unit(*value, A_TIME) && !has_unit(*value, A_VOLTAGE) &&
           !has_unit(*value, A_FREQUENCY) && !has_unit(*value, A_LOUDNESS);
}

cell rig_pop_whole(struct task *task, const char *word, cell lowest, cell highest)
{
    cell value;
    if (task_float_depth(task) > 0 || !pop_plain(task, &value) || value < lowest || value > highest)
        task_fail(task, "%s needs a whole number from %" PRId64 " to %" PRId64 " before it", word,
                  lowest, highest);
    return value;
}

double rig_pop_number(struct task *task, const char *word)
{
    cell whole;
    double number = task_float_depth(task) > 0 ? task_pop_float(task)
                    : pop_plain(task, &whole)  ? (double)whole
                                               : NAN;
    if (!isfinite(number))
        task_fail(task, "%s needs a number before it", word);
    return number;
}

nanos rig_pop_time(struct task *task, const char *word, nanos shortest, nanos longest)
{
    cell value = task_depth(task) > 0 ? task_pop(task) : 0;
    if (!has_unit(value, A_TIME))
        task_fail(task, "%s needs a time before it, in MS or SECONDS, as in 10 MS %s", word, word);
    if (value - A_TIME < shortest || value - A_TIME > longest)
        task_fail(task, "%s takes from %.10g to %.10g ms, not %.10g", word, to_ms(shortest),
                  to_ms(longest), to_ms(value - A_TIME));
    return value - A_TIME;
}

double rig_pop_volts(struct task *task, const char *word)
{
    cell value = task_depth(task) > 0 ? task_pop(task) : 0;
    if (!has_unit(value, A_VOLTAGE))
        task_fail(task, "%s needs voltages written as in 2.5 VOLTS", word);
    return (double)(value - A_VOLTAGE) / 1e9;
}

double rig_pop_hz(struct task *task, const char *word, double lowest, double highest)
{
    cell value = task_depth(task) > 0 ? task_pop(task) : 0;
    if (!has_unit(value, A_FREQUENCY))
        task_fail(task, "%s needs frequencies written as in 8000 HZ", word);
    double hz = (double)(value - A_FREQUENCY) / 1e9;
    if (hz < lowest || hz > highest)
        task_fail(task, "%s takes from %g to %g Hz, not %g", word, lowest, highest, hz);
    return hz;
}

double rig_pop_db(struct task *task, const char *word, double highest)
{
    cell value = task_depth(task) > 0 ? task_pop(task) : 0;
    if (!has_unit(value, A_LOUDNESS))
        task_fail(task, "%s needs loudness written as in 75 DB", word);
    double db = (double)(value - A_LOUDNESS) / 1e9;
    if (db < 0 || db > highest)
        task_fail(task, "%s takes from 0 to %g dB SPL, not %g", word, highest, db);
    return db;
}

void rig_pop_text(struct task *task, const char *word, char *text, size_t size)
{
    struct span given = task_pop_text(task);
    if (given.length == 0 || (given.length == 1 && strchr("\\(;", given.start[0])))
        task_fail(task, "%s needs a name after it", word);
    if (given.length >= size)
        task_fail(task, "the name after %s can have at most %zu characters", word, size - 1);
    memcpy(text, given.start, given.length);
    text[given.length] = '\0';
}

void rig_pop_name(struct task *task, const char *word, char name[NAME_SIZE])
{
    rig_pop_text(task, word, name, NAME_SIZE);
    for (const char *each = name; *each; each++) {
        unsigned char byte = (unsigned char)*each;
        if (byte < 0x80 && !isalpha(byte) && (each == name || !strchr("0123456789-_+", byte)))
            task_fail(task,
                      "\"%s\" cannot follow %s: a name starts with a letter, and has only letters, "
                      "digits and - _ +",
                      name, word);
    }
}

uint32_t rig_note_line(struct task *task, struct rig_reader *reader)
{
    char place[512];
    task_place(task, place, sizeof place);
    const char *colon = strrchr(place, ':');
    uint32_t line = colon ? (uint32_t)strtoul(colon + 1, NULL, 10) : 0;
    if (task_depth(task) + task_float_depth(task) == 0)
        reader->stray_line = 0;
    else if (reader->stray_line == 0)
        reader->stray_line = line;
    return line;
}

static void give_unit(struct task *task, const char *word, cell kind, double billionths)
{
    double number = rig_pop_number(task, word);
    if (fabs(number * billionths) >= (double)MOST_BILLIONTHS)
        task_fail(task, "%g %s is too much", number, word);
    task_push(task, kind + llround(number * billionths));
}

static void ms(struct task *task, void *reader)
{
    (void)reader;
    give_unit(task, "MS", A_TIME, MILLISECOND);
}

static void seconds(struct task *task, void *reader)
{
    (void)reader;
    give_unit(task, "SECONDS", A_TIME, SECOND);
}

static void volts(struct task *task, void *reader)
{
    (void)reader;
    give_unit(task, "VOLTS", A_VOLTAGE, 1e9);
}

static void hz(struct task *task, UNUSED void *reader)
{
    give_unit(task, "HZ", A_FREQUENCY, 1e9);
}

static void db(struct task *task, UNUSED void *reader)
{
    give_unit(task, "DB", A_LOUDNESS, 1e9);
}

static const struct c_word words[] = {
    {"MS", "( number -- time )", "Milliseconds.", ms, 0},
    {"SECONDS", "( number -- time )", "Seconds.", seconds, 0},
    {"VOLTS", "( number -- voltage )", "Volts.", volts, 0},
    {"HZ", "( number -- frequency )", "Hertz.", hz, 0},
    {"DB", "( number -- loudness )", "Decibels of sound pressure level.", db, 0},
};

WORD_SET(rig_units, "Rig files", words);
