#include "library/import/medpc_file.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "support/array.h"

#define BLANKS " \t"
#define DIGITS "0123456789"

static const char *const heading_names[MEDPC_HEADINGS] = {
    "Start Date:", "End Date:",   "Subject:",  "Experiment:", "Group:",
    "Box:",        "Start Time:", "End Time:", "MSN:"};

struct parser {
    struct medpc_reader *reader;
    struct medpc_session *session;

    struct medpc_array *array; /* the one whose rows these are */
    size_t next_index;
    bool sealed;
    size_t decimals[2]; /* of the last value but one, and of the last */
};

#define FAIL_HERE(reader, format, ...)                                                             \
    FAIL((reader)->error, "%s:%zu: " format, (reader)->path, (reader)->line, __VA_ARGS__)

static const char *after(const char *line, const char *prefix)
{
    line += strspn(line, BLANKS);
    return strncasecmp(line, prefix, strlen(prefix)) == 0 ? line + strlen(prefix) : NULL;
}

static void next_line(struct medpc_reader *reader)
{
    reader->at = strchrnul(reader->at, '\n');
    reader->at += *reader->at == '\n';
    reader->line++;
}

bool medpc_find_session(struct medpc_reader *reader)
{
    while (*reader->at && !after(reader->at, heading_names[MEDPC_START_DATE]))
        next_line(reader);
    return *reader->at != '\0';
}

/* Checks the value at *at, and moves to the next. */
static bool read_value(struct parser *parser, const char **at)
{
    size_t length = strcspn(*at, BLANKS "\n"), sign = **at == '-';
    size_t whole = strspn(*at + sign, DIGITS);
    bool point = (*at)[sign + whole] == '.';
    size_t decimals = point ? strspn(*at + sign + whole + 1, DIGITS) : 0;
    if (whole + decimals == 0 || sign + whole + point + decimals != length || length > 40)
        return FAIL_HERE(parser->reader, "\"%.*s\" is not a number",
                         (int)(length < 40 ? length : 40), *at);
    parser->decimals[0] = parser->decimals[1];
    parser->decimals[1] = decimals;
    *at += length + strspn(*at + length, BLANKS);
    return true;
}

static bool read_array_row(struct parser *parser, const char *at)
{
    struct medpc_reader *reader = parser->reader;
    char *end;
    unsigned long index = strtoul(at, &end, 10);
    if (!parser->array || *end != ':')
        return FAIL_HERE(reader, "%s", "this is not a row of an array");
    if (index != parser->next_index)
        return FAIL_HERE(reader,
                         "this row starts at element %lu, but %zu is next. Rows are missing.",
                         index, parser->next_index);
    for (at = end + 1 + strspn(end + 1, BLANKS); *at && *at != '\n'; parser->next_index++) {
        const struct medpc_element element = {at, reader->line};
        if (!read_value(parser, &at))
            return false;
        parser->sealed |= strncmp(element.text, "-987.987", 8) == 0;
        if (!parser->sealed)
            *APPEND(parser->array->elements, parser->array->count) = element;
    }
    return true;
}

static bool read_variable(struct parser *parser, const char *at)
{
    struct medpc_array *array = &parser->session->arrays[toupper((unsigned char)*at) - 'A'];
    const char *value = at + 2 + strspn(at + 2, BLANKS);
    parser->array = NULL;
    parser->session->has_variables = true;
    array->is_scalar = *value && *value != '\n';
    if (array->is_scalar)
        return read_value(parser, &value);
    if (array->present)
        return FAIL_HERE(parser->reader, "the array %c comes twice in one session", *at);
    array->present = true;
    parser->array = array;
    parser->next_index = 0;
    parser->sealed = false;
    return true;
}

static bool read_line(struct parser *parser)
{
    const char *at = parser->reader->at + strspn(parser->reader->at, BLANKS);
    if (*at == '\n' || *at == '\0' || *at == '\\')
        return true;
    if (isdigit((unsigned char)*at))
        return read_array_row(parser, at);
    if (isalpha((unsigned char)at[0]) && at[1] == ':')
        return read_variable(parser, at);
    for (enum medpc_heading heading = 0; heading < MEDPC_HEADINGS; heading++) {
        const char *value = after(at, heading_names[heading]);
        if (!value)
            continue;
        value += strspn(value, BLANKS);
        int length = (int)strcspn(value, "\n");
        while (length > 0 && isblank((unsigned char)value[length - 1]))
            length--;
        snprintf(parser->session->headings[heading], sizeof parser->session->headings[0], "%.*s",
                 length, value);

        return true;
    }
    return FAIL_HERE(parser->reader, "%s", "this is not a line of a MED-PC data file");
}

/* An editor may drop the last line's end, but not the decimals that every value has. */
static bool read_last_line(struct parser *parser)
{
    size_t index = parser->next_index;
    const char *at = parser->reader->at;
    parser->session->unended = true;
    bool whole = read_line(parser) && parser->decimals[0] == parser->decimals[1] &&
                 (parser->next_index > index || !parser->array || after(at, "\\"));
    return whole || FAIL_HERE(parser->reader, "%s", "the file is cut short in this line");
}

bool medpc_read_session(struct medpc_reader *reader, struct medpc_session *session)
{
    *session = (struct medpc_session){.start = reader->at, .line = reader->line};
    struct parser parser = {.reader = reader, .session = session};
    do {
        if (!(strchr(reader->at, '\n') ? read_line(&parser) : read_last_line(&parser)))
            return false;
        next_line(reader);
    } while (*reader->at && !after(reader->at, heading_names[MEDPC_START_DATE]) &&
             !after(reader->at, "File:"));
    session->end = reader->at;
    return session->has_variables ||
           FAIL(reader->error, "%s:%zu: this session has no variables. Is the file cut short?",
                reader->path, session->line);
}

void medpc_free_session(struct medpc_session *session)
{
    for (size_t i = 0; i < COUNT_OF(session->arrays); i++)
        free(session->arrays[i].elements);
}
