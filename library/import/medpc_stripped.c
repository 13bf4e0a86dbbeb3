/*
 * MED-PC's files without labels have a value on each line. A session has its two dates, subject,
 * experiment, group, box and two times; perhaps three lines that end in ".3"; the lengths of the
 * variables from A to Z; and then their values.
 */
#include <stdlib.h>
#include <string.h>

#include "library/import/medpc_events.h"

enum { HEADER_LINES = 16, VARIABLES = 26, LONGEST_VALUE = 64 };

struct value_lines {
    const char *at;
    size_t line;
};

static bool next_value(struct value_lines *lines, char value[LONGEST_VALUE])
{
    const char *start = lines->at + strspn(lines->at, " \t");
    size_t length = strcspn(start, "\n"), kept = length;
    while (kept > 0 && strchr(" \t", start[kept - 1]))
        kept--;
    snprintf(value, LONGEST_VALUE, "%.*s", (int)(kept < LONGEST_VALUE ? kept : LONGEST_VALUE - 1),
             start);
    bool more = *lines->at;
    *lines = (struct value_lines){start + length + (start[length] != '\0'), lines->line + 1};
    return more;
}

static bool is_whole_up_to(const char *value, unsigned long most)
{
    return value[0] && !value[strspn(value, "0123456789")] && strtoul(value, NULL, 10) <= most;
}

static bool read_header(struct value_lines *lines, char header[HEADER_LINES][LONGEST_VALUE])
{
    static const unsigned long most[HEADER_LINES] = {12, 31, 2200, 12, 31, 2200, 0,  0,
                                                     0,  64, 23,   59, 59, 23,   59, 59};
    for (; *lines->at == '\n'; lines->at++)
        lines->line++;
    for (size_t i = 0; i < HEADER_LINES; i++)
        if (!next_value(lines, header[i]) || (most[i] > 0 && !is_whole_up_to(header[i], most[i])) ||
            (i < 5 && i != 2 && is_whole_up_to(header[i], 0)))
            return false;
    return labs(strtol(header[5], NULL, 10) - strtol(header[2], NULL, 10)) <= 1;
}

/* A column of small counts could begin like a header, but it would hardly have one date twice. */
bool is_stripped_medpc(const char *text)
{
    char header[HEADER_LINES][LONGEST_VALUE];
    return read_header(&(struct value_lines){text, 0}, header) &&
           strtol(header[2], NULL, 10) >= 10 &&
           (labs(strtol(header[4], NULL, 10) - strtol(header[1], NULL, 10)) <= 1 ||
            strcmp(header[4], "1") == 0) &&
           (strcmp(header[0], header[1]) != 0 || strcmp(header[1], header[2]) != 0);
}

static bool read_lengths(struct value_lines *lines, size_t lengths[VARIABLES])
{
    char value[LONGEST_VALUE];
    struct value_lines ahead = *lines;
    for (int i = 0; i < 3 && next_value(&ahead, value); i++)
        if (strcmp(value, ".3") == 0 || strcmp(value, "0.3") == 0)
            *lines = ahead;
    for (size_t i = 0; i < VARIABLES; i++) {
        if (!next_value(lines, value) || !is_whole_up_to(value, IMPORT_MOST_SAMPLES))
            return false;
        lengths[i] = strtoul(value, NULL, 10);
    }
    return true;
}

static bool label_session(struct value_lines *lines, struct buffer *labelled)
{
    char head[HEADER_LINES][LONGEST_VALUE], value[LONGEST_VALUE];
    size_t lengths[VARIABLES];
    if (!read_header(lines, head) || !read_lengths(lines, lengths))
        return false;
    buffer_print(labelled,
                 "Start Date: %s/%s/%s\nEnd Date: %s/%s/%s\nSubject: %s\nExperiment: %s\nGroup: "
                 "%s\nBox: %s\n"
                 "Start Time: %s:%s:%s\nEnd Time: %s:%s:%s\nMSN:\n",
                 head[0], head[1], head[2], head[3], head[4], head[5], head[6], head[7], head[8],
                 head[9], head[10], head[11], head[12], head[13], head[14], head[15]);
    for (int variable = 0; variable < VARIABLES; variable++) {
        buffer_print(labelled, "%c:", 'A' + variable);
        for (size_t i = 0; i < lengths[variable]; i++) {
            if (!next_value(lines, value) || !value[0] || value[strspn(value, "0123456789.-")])
                return false;
            if (i % 5 == 0)
                buffer_print(labelled, "\n%6zu:", i);
            buffer_print(labelled, " %12s", value);
        }
        buffer_add_text(labelled, "\n");
    }
    buffer_add_text(labelled, "\n");
    return true;
}

bool label_stripped_medpc(const struct import *import, const char *text, struct buffer *labelled)
{
    for (struct value_lines lines = {text, 0}; lines.at[strspn(lines.at, " \n")];)
        if (!label_session(&lines, labelled))
            return FAIL(import->error,
                        "%s:%zu: this looks like a MED-PC file without labels, but it is cut short "
                        "here, or does not give the lengths "
                        "of its variables from A to Z. Have MED-PC save it as Annotated, or as "
                        "Stripped with Variable Identification.",
                        import->path, lines.line);
    import_note(import, "it was read as a MED-PC file without labels. Any line numbers are those "
                        "of the same file with labels.");
    return true;
}
