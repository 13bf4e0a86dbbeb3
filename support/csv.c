#include "support/csv.h"

#include <math.h>
#include <string.h>

#include "support/number.h"

static void end_cell(struct buffer *row, char *end)
{
    end[0] = ',';
    end[1] = '\0';
    row->length = (size_t)(end + 1 - row->bytes);
}

/* Apostrophes that are already there count for nothing, so that the guard can be undone. */
static bool is_formula(const char *text)
{
    while (*text == '\'' || *text == ' ')
        text++;
    if (*text != '+' && *text != '-')
        return *text == '=' || *text == '@' || *text == '\t' || *text == '\r';
    return text[1 + strspn(text + 1, "0123456789.")] != '\0';
}

const char *csv_unguarded(const char *cell)
{
    return cell + (cell[0] == '\'' && is_formula(cell));
}

void csv_text(struct buffer *row, const char *text)
{
    bool quoted = false;
    size_t length = 0;
    for (char c; (c = text[length]); length++)
        quoted |= c == ',' || c == '"' || c == ';' || (unsigned char)c < ' ';
    char *at = buffer_reserve(row, 2 * length + 4);
    if (quoted)
        *at++ = '"';
    if (is_formula(text))
        *at++ = '\'';
    for (; *text; text++) {
        if (*text == '"')
            *at++ = '"';
        *at++ = *text;
    }
    if (quoted)
        *at++ = '"';
    end_cell(row, at);
}

void csv_value(struct buffer *row, const char *text)
{
    if (text[0] == '-' && !isnan(number_in(text)))
        buffer_print(row, "%s,", text);
    else
        csv_text(row, text);
}

void csv_whole(struct buffer *row, int64_t value)
{
    end_cell(row, format_whole(buffer_reserve(row, NUMBER_ROOM), value));
}

void csv_measures(struct buffer *row, const double *values, size_t count)
{
    char *at = buffer_reserve(row, count * NUMBER_ROOM);
    for (size_t i = 0; i < count; i++) {
        if (isfinite(values[i]))
            at = format_measure(at, values[i]);
        *at++ = ',';
    }
    *at = '\0';
    row->length = (size_t)(at - row->bytes);
}

void csv_measure(struct buffer *row, double value)
{
    csv_measures(row, &value, 1);
}

void csv_exact(struct buffer *row, double value)
{
    char *at = buffer_reserve(row, NUMBER_ROOM);
    end_cell(row, isfinite(value) ? format_exact(at, value) : at);
}

void csv_time(struct buffer *row, nanos time)
{
    char *at = buffer_reserve(row, NUMBER_ROOM);
    end_cell(row, time == NEVER ? at : format_time(at, time));
}

void csv_end_row(struct buffer *row)
{
    row->bytes[row->length - 1] = '\n';
}
