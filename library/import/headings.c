#include "library/import/headings.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#include "support/array.h"

enum { LONGEST_HEADING = 64 };

/* Each spelling is in lower case, without spaces or punctuation, and ends in a space. */
static const char *const spellings[FIELD_OTHER] = {
    [FIELD_TRIAL] = ("trial trialid trialno trialnr trialnum trialnumber trialname triallabel "
                     "trialn trialindex trialidx "),
    [FIELD_SUBJECT] =
        ("subject subjectid subjectname subj animal animalid mouse mouseid rabbit rat "
         "participant participantid "),
    [FIELD_SESSION] = "session sessionid sessionno sessionnumber ",
    [FIELD_GROUP] = "group groupname ",
    [FIELD_TYPE] = "type trialtype ",
    [FIELD_UNITS] = "units ",
    [FIELD_SIMULATED] = "simulated ",
    [FIELD_FLAGS] = "flags ",
    [FIELD_RULE] = "rule ",
    [FIELD_CS] = "csonset csonsettime cson csstart cstime ",
    [FIELD_US] = "usonset usonsettime uson usstart ustime ucsonset ",
    [FIELD_TIME] = ("time t timestamp trialtime elapsed elapsedtime timefromcs timefromcsonset "
                    "zeit temps tiempo tempo tijd "),
    [FIELD_VALUE] = "value signal amplitude position displacement closure eyelid fec voltage ",
    [FIELD_INDEX] = ("index row frame sample unnamed0 frameno framenumber sampleno samplenumber "
                     "sampleindex nseq "),
};

/* These are times only with a unit: a column called US alone may say which US it was. */
static const char *const spellings_with_unit[FIELD_OTHER] = {
    [FIELD_CS] = "cs ", [FIELD_US] = "us ucs ", [FIELD_LATE] = "late "};

static void squash(const char *text, char squashed[LONGEST_HEADING])
{
    size_t length = 0;
    for (; *text && length < LONGEST_HEADING - 1; text++) {
        if (strncmp(text, "\u00b5", 2) == 0 || strncmp(text, "\u03bc", 2) == 0)
            squashed[length++] = 'u';
        else if (isalnum((unsigned char)*text))
            squashed[length++] = (char)tolower((unsigned char)*text);
    }
    squashed[length] = '\0';
}

double unit_of_time(const char *text)
{
    static const struct {
        const char *name;
        double ms;
    } units[] = {{"ms", 1},
                 {"msec", 1},
                 {"msecs", 1},
                 {"milliseconds", 1},
                 {"s", 1000},
                 {"sec", 1000},
                 {"secs", 1000},
                 {"seconds", 1000},
                 {"us", 0.001},
                 {"usec", 0.001},
                 {"microseconds", 0.001},
                 {"millisec", 1},
                 {"millis", 1},
                 {"micros", 0.001},
                 {"second", 1000},
                 {"min", 60e3},
                 {"mins", 60e3},
                 {"minutes", 60e3}};
    char name[LONGEST_HEADING];
    squash(text, name);
    for (size_t i = 0; i < COUNT_OF(units); i++)
        if (strcmp(name + (strncmp(name, "in", 2) == 0 ? 2 : 0), units[i].name) == 0)
            return units[i].ms;
    return 0;
}

/* Whether the name is one of the spellings, perhaps followed by a unit of time. */
static bool is_spelled(const char *name, const char *list, double *unit_ms)
{
    for (size_t length; list && *list; list += length + 1) {
        length = strcspn(list, " ");
        if (strncmp(name, list, length) == 0 &&
            ((*unit_ms = unit_of_time(name + length)) > 0 || name[length] == '\0'))
            return true;
    }
    return false;
}

void heading_signal_unit(const char *heading, struct buffer *unit)
{
    const char *bracket = strpbrk(heading, "(["), *bar = strrchr(heading, '_');
    buffer_clear(unit);
    if (bracket)
        buffer_add(unit, bracket + 1, strcspn(bracket + 1, ")]"));
    else if (bar && strlen(bar + 1) <= 2)
        buffer_add_text(unit, bar + 1);
}

struct heading heading_of(const char *text)
{
    struct heading heading = {text, FIELD_OTHER, 0, NULL};
    char name[LONGEST_HEADING];
    squash(text, name);
    size_t length = strlen(text);
    /* The s of "Times" is a plural, not a unit. */
    bool plural = length > 1 && text[length - 1] == 's' && islower((unsigned char)text[length - 2]);
    for (enum field field = 0; field < FIELD_OTHER; field++) {
        double unit = 0;
        if (is_spelled(name, spellings[field], &unit) ||
            (is_spelled(name, spellings_with_unit[field], &unit) && unit > 0)) {
            bool doubtful = plural && unit == 1000 && !strstr(name, "sec");
            return (struct heading){text, field, doubtful ? 0 : unit, NULL};
        }
    }
    if (strcmp(name, "us") != 0 && strcmp(name, "min") != 0 &&
        (heading.unit_ms = unit_of_time(name)) > 0)
        heading.field = FIELD_TIME;
    char bare[LONGEST_HEADING];
    snprintf(bare, sizeof bare, "%.*s", (int)strcspn(text, "([_"), text);
    squash(bare, name);
    if (is_spelled(name, spellings[FIELD_VALUE], &(double){0}))
        heading.field = FIELD_VALUE;
    return heading;
}

bool heading_has_meaning(const char *text)
{
    return heading_of(text).field != FIELD_OTHER;
}

void header_blank(struct header *header, size_t count)
{
    header->count = count;
    header->second_trial = NO_COLUMN;
    header->has_clock = false;
    header->headings = reallocate(header->headings, count, sizeof *header->headings);
    for (size_t column = 0; column < count; column++)
        header->headings[column] = (struct heading){"", FIELD_OTHER, 0, NULL};
    for (enum field field = 0; field < FIELD_OTHER; field++)
        header->columns[field] = NO_COLUMN;
}

void header_read(struct header *header, const struct sheet *sheet, struct names *texts)
{
    header_blank(header, sheet->filled);
    header->line = sheet->start.line;
    for (size_t column = header->count; column-- > 0;) {
        struct heading heading = heading_of(names_keep(texts, sheet_cell(sheet, column)));
        header->headings[column] = heading;
        if (heading.field != FIELD_OTHER)
            header->columns[heading.field] = column;
    }
}

static bool is_unit(const char *cell)
{
    static const char units[] = "v mv uv volt volts microvolts mm cm um deg degrees px pixels au g "
                                "n kg hz bpm counts min unit units ";
    char name[LONGEST_HEADING];
    squash(cell + strspn(cell, "0123456789., "), name);
    return !cell_is_number(cell) && (strchr("([%", cell[0]) || unit_of_time(name) > 0 ||
                                     is_spelled(name, units, &(double){0}) ||
                                     (strlen(cell) > 1 && !cell[strspn(cell, "-=")]));
}

bool is_row_of_units(const struct sheet *sheet)
{
    for (size_t column = 0; column < sheet->filled; column++)
        if (!is_unit(sheet_cell(sheet, column)) && strcmp(sheet_cell(sheet, column), "-") != 0)
            return false;
    return true;
}

const char *heading_units(const struct heading *heading, struct buffer *text)
{
    buffer_clear(text);
    if (strpbrk(heading->text, "(["))
        heading_signal_unit(heading->text, text);
    return heading->units ?: text->length > 0 && is_unit(text->bytes) ? text->bytes : "";
}

static bool take_units(struct header *header, const struct sheet *sheet, struct names *texts)
{
    bool found = is_row_of_units(sheet);
    for (size_t column = 0; column < header->count; column++) {
        struct heading *heading = &header->headings[column];
        double unit = heading->field >= FIELD_CS && heading->field <= FIELD_TIME
                          ? unit_of_time(sheet_cell(sheet, column))
                          : 0;
        heading->unit_ms = unit > 0 ? unit : heading->unit_ms;
        found |= unit > 0;
    }
    for (size_t column = 0; found && column < header->count; column++) {
        const char *cell = sheet_cell(sheet, column);
        char unit[LONGEST_HEADING];
        cell += strspn(cell, "([0123456789., -=");
        snprintf(unit, sizeof unit, "%.*s", (int)strcspn(cell, ")]"), cell);
        header->headings[column].units =
            unit[0] ? names_keep(texts, unit) : header->headings[column].units;
    }
    return found;
}

void header_read_units(struct header *header, struct sheet *sheet, struct names *texts)
{
    struct sheet_place before = sheet->next;
    for (int row = 0; row < 3 && sheet_next(sheet) && take_units(header, sheet, texts); row++)
        before = sheet->next;
    sheet->next = before;
}

void header_free(struct header *header)
{
    free(header->headings);
}

bool header_has(const struct header *header, enum field field)
{
    return header->columns[field] != NO_COLUMN;
}

const char *header_list(const struct header *header, struct buffer *text)
{
    enum { MOST_LISTED = 20 };
    for (size_t i = 0; i < header->count && i <= MOST_LISTED; i++)
        if (header->headings[i].text[0])
            buffer_print(text, "%s%.30s", text->length ? ", " : "",
                         i < MOST_LISTED ? header->headings[i].text : "...");
    return buffer_text(text);
}

bool header_unit(const struct header *header, size_t column, double given, struct sheet *sheet,
                 double *unit_ms)
{
    const struct heading *heading = &header->headings[column];
    *unit_ms = heading->unit_ms > 0 ? heading->unit_ms : given;
    if (*unit_ms > 0)
        return true;
    sheet->start.line = header->line;
    return sheet_fail(sheet,
                      "the heading \"%s\" does not say whether its times are in ms or s. "
                      "Give --time-unit ms or --time-unit s.",
                      heading->text);
}
