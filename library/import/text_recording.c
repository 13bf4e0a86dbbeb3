#include "library/import/text_recording.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "library/import/instruments.h"
#include "support/memory.h"
#include "support/number.h"

struct text_reader {
    struct recording *recording;
    struct input_file *input;
    struct header *header;
    struct sheet sheet;
    struct buffer text;
    bool is_labchart;
    double first_ms, clock_zero_ms;
    size_t count, *columns; /* of the channels */
    double *row;
    /* For each channel: */
    struct text_state {
        const char *last; /* the text in the row before, or NULL */
        size_t remarks;
    } * states;
};

static bool is_channel(const struct header *header, size_t column)
{
    const struct heading *heading = &header->headings[column];
    size_t time = header->columns[FIELD_TIME];
    /* A channel may well be called s or ms. */
    bool is_time = column == time || (heading->field == FIELD_TIME &&
                                      (!heading->text[0] || unit_of_time(heading->text) == 0));
    return !is_time && heading->field != FIELD_INDEX &&
           (heading->text[0] || time == NO_COLUMN || column > time);
}

static bool add_channel(struct text_reader *reader, const struct heading *heading, size_t column)
{
    struct buffer name = {0}, unit = {0};
    size_t length = heading->units ? strlen(heading->text) : strcspn(heading->text, "([");
    while (length > 0 && heading->text[length - 1] == ' ')
        length--;
    buffer_add(&name, heading->text, length);
    if (length == 0)
        buffer_print(&name, "%zu", column + 1);
    if (strpbrk(heading->text, "(["))
        heading_signal_unit(heading->text, &unit);
    bool ok =
        recording_add_channel(reader->recording, name.bytes, heading->units ?: buffer_text(&unit));
    buffer_free(&name);
    buffer_free(&unit);
    return ok;
}

static bool add_channels(struct text_reader *reader)
{
    const struct header *header = reader->header;
    reader->columns = allocate(header->count, sizeof *reader->columns);
    for (size_t column = 0; column < header->count; column++) {
        if (!is_channel(header, column))
            continue;
        reader->columns[reader->count++] = column;
        if (!add_channel(reader, &header->headings[column], column))
            return false;
    }
    reader->row = allocate(reader->count + 1, sizeof *reader->row);
    reader->states = allocate(reader->count + 1, sizeof *reader->states);
    reader->clock_zero_ms = header->has_clock ? header->clock_ms - reader->first_ms : 0;
    return reader->count > 0 || import_fail(reader->recording->import, "it has no channel");
}

/* The user's rate overrules the file's only where that has no times. */
static double stated_period(const struct text_reader *reader)
{
    double given =
        header_has(reader->header, FIELD_TIME) ? 0 : reader->recording->import->options->rate_hz;
    double rate = given > 0 ? given : reader->header->rate_hz;
    return rate > 0 ? 1000 / rate : 0;
}

/* ---- Rows ---- */

/* A text that stays for some rows is one mark. A column of ever new ones, such as file names, has
 * no marks. */
static bool take_text(struct text_reader *reader, size_t index, const char *cell)
{
    enum { MOST_OF_ONE_CHANNEL = MOST_REMARKS / 5 };
    struct recording *recording = reader->recording;
    struct recorded_channel *channel = &recording->channels[index];
    struct text_state *state = &reader->states[index];
    if (!channel->first_text) {
        channel->first_text = names_keep(&recording->traces->texts, cell);
        channel->first_text_line = reader->sheet.start.line;
    }
    if (state->remarks == MOST_OF_ONE_CHANNEL || (state->last && strcmp(state->last, cell) == 0)) {
        channel->texts++;
        return true;
    }
    if (++state->remarks == MOST_OF_ONE_CHANNEL)
        import_note(recording->import,
                    "the texts of %s were read only up to line %zu, since there are so many.",
                    channel->name, reader->sheet.start.line);
    bool ok = recording_add_remark(recording, index, NAN, cell);
    state->last = ok ? recording->remarks[recording->remark_count - 1].text : NULL;
    return ok;
}

/* LabChart's are "#* text" or "#2 text", and one cell may have several. */
static bool take_comments(struct text_reader *reader, const char *cell)
{
    for (const char *next; *cell; cell = next) {
        if (cell[0] == '#' && cell[1] && strchr("*0123456789", cell[1]))
            cell += 1 + strspn(cell + 1, "*0123456789");
        cell += strspn(cell, "# ");
        for (next = cell; *next && !(next[0] == '#' && next[-1] == ' ' && next[1] &&
                                     strchr("*0123456789", next[1]));)
            next++;
        char text[256];
        size_t length = (size_t)(next - cell);
        while (length > 0 && cell[length - 1] == ' ')
            length--;
        snprintf(text, sizeof text, "%.*s", (int)length, cell);
        if (text[0] && !recording_add_remark(reader->recording,
                                             recording_comments(reader->recording), NAN, text))
            return false;
    }
    return true;
}

static bool read_row_time(struct text_reader *reader)
{
    struct recording *recording = reader->recording;
    const struct recorded_block *block = &recording->blocks[recording->block_count - 1];
    struct timed_sample sample;
    if (!header_has(reader->header, FIELD_TIME)) {
        reader->row[0] = reader->first_ms + (double)block->count * block->period_ms;
        return true;
    }
    if (!read_time(reader->header, &reader->sheet, &sample))
        return false;
    reader->row[0] = sample.time_ms - reader->clock_zero_ms;
    if (block->count == 0 || reader->row[0] >= block->last_ms)
        return true;
    if (recording->block_count == 1)
        import_note(recording->import,
                    "the time goes back on line %zu, so a new block of the recording was taken to "
                    "begin there.",
                    sample.line);
    return recording_begin_block(recording, stated_period(reader));
}

/* What follows the last column is a comment, unless it is a number that has lost its column. */
static bool check_length(struct text_reader *reader)
{
    struct sheet *sheet = &reader->sheet;
    const struct header *header = reader->header;
    if (sheet->filled > header->count && !cell_is_number(sheet_cell(sheet, header->count))) {
        for (size_t column = header->count; column < sheet->filled; column++)
            if (!take_comments(reader, sheet_cell(sheet, column)))
                return false;
        return true;
    }
    for (size_t i = reader->count;
         i-- > 0 && reader->columns[i] >= sheet->count && *sheet->next.at;)
        if (2 * reader->recording->channels[i].numbers > reader->recording->spool.rows)
            return sheet_fail(sheet, "this row has %zu cells, but the header has %zu", sheet->count,
                              header->count);
    return check_row_length(header, sheet);
}

static bool read_row(struct text_reader *reader)
{
    struct sheet *sheet = &reader->sheet;
    /* A program may print a line such as "Trial 2" among its rows. */
    if (sheet->count == 1 && reader->header->count > 1 &&
        isalpha((unsigned char)sheet_cell(sheet, 0)[0]))
        return take_comments(reader, sheet_cell(sheet, 0));
    if (!read_row_time(reader) || (sheet->count != reader->header->count && !check_length(reader)))
        return false;
    for (size_t i = 0; i < reader->count; i++) {
        const char *cell = sheet_cell(sheet, reader->columns[i]);
        if (cell_read(cell, sheet->decimal, &reader->row[i + 1])) {
            reader->states[i].last = NULL;
            continue;
        }
        reader->row[i + 1] = NAN;
        if (!take_text(reader, i, cell))
            return false;
    }
    return recording_add_row(reader->recording, reader->row);
}

/* ---- Parts ---- */

static bool is_any_channel(const void *header, size_t column)
{
    return column < ((const struct header *)header)->count;
}

/* Puts the next part after what is left of this one. */
static bool read_on(struct text_reader *reader)
{
    struct sheet *sheet = &reader->sheet;
    struct buffer part = {0};
    buffer_drop(&reader->text, (size_t)(sheet->next.at - reader->text.bytes));
    bool ok = input_file_next(reader->input, reader->text.length > 0 ? &part : &reader->text);
    buffer_add(&reader->text, part.bytes, part.length);
    buffer_free(&part);
    sheet->next.at = reader->text.bytes;
    if (sheet->decimal_assumed)
        sheet->decimal = '\0';
    return ok && sheet_find_decimal(sheet, is_any_channel, reader->header);
}

static bool begin_labchart_block(struct text_reader *reader)
{
    enum { LONGEST_HEADER = 1 << 16 };
    struct sheet *sheet = &reader->sheet;
    struct recording *recording = reader->recording;
    struct header next = {0}, *header = reader->header;
    sheet->next = sheet->start;
    bool ok = (strnlen(sheet->next.at, LONGEST_HEADER) == LONGEST_HEADER || read_on(reader)) &&
              read_labchart_header(recording->traces, &next, sheet);
    bool same = next.count == header->count;
    for (size_t i = 0; ok && same && i < header->count; i++)
        same = next.headings[i].text == header->headings[i].text || !next.headings[i].text[0];
    for (size_t i = 0; ok && same && i < header->count; i++)
        if (next.headings[i].units != header->headings[i].units && next.headings[i].units &&
            next.headings[i].units[0])
            ok = sheet_fail(sheet, "%s changes its unit in this block. Export the blocks apart.",
                            header->headings[i].text);
    header->rate_hz = next.rate_hz;
    header_free(&next);
    return ok &&
           (same ||
            sheet_fail(sheet,
                       "this block has other channels than the first. Export the blocks apart.")) &&
           recording_begin_block(recording, stated_period(reader));
}

static bool read_rows_of(struct text_reader *reader)
{
    struct sheet *sheet = &reader->sheet;
    const struct input_file *input = reader->input;
    bool ok = sheet_find_decimal(sheet, is_any_channel, reader->header);
    while (ok) {
        if (sheet_next(sheet))
            ok = reader->is_labchart && is_labchart_setting(sheet)
                     ? begin_labchart_block(reader)
                     : is_no_sample(input->import, reader->header, sheet) || read_row(reader);
        else if (sheet->failed || (input->ended && input->pending.length == 0))
            return !sheet->failed;
        else
            ok = read_on(reader);
    }
    return false;
}

static bool read_top(struct text_reader *reader, header_reader *read_header)
{
    const struct import *import = reader->recording->import;
    struct sheet *sheet = &reader->sheet;
    if (!input_file_next(reader->input, &reader->text))
        return false;
    sheet_open(sheet, import->path, reader->text.bytes, import->error);
    sheet->decimal = import->options->decimal;
    if (reader->is_labchart && strchr(reader->text.bytes, '\t'))
        sheet->separator = '\t';
    if (read_header && !read_header(reader->recording->traces, reader->header, sheet))
        return false;
    if (header_has(reader->header, FIELD_TIME) || stated_period(reader) > 0)
        return true;
    if (!import->summary)
        return import_fail(import, "it has no column of times. Give --rate.");
    import_advise(import, "--layout", "wide");
    import_advise(import, "--rate", "HZ");
    import_note(
        import,
        "it has no column of times. Put its rate in place of HZ. The times shown are for 1000 Hz.");
    reader->header->rate_hz = 1000;
    return true;
}

bool read_text_recording(struct recording *recording, struct input_file *input,
                         header_reader *read_header, struct header *header, double first_ms)
{
    struct text_reader reader = {recording, input, header,
                                 .is_labchart = read_header == read_labchart_header,
                                 .first_ms = first_ms};
    bool ok = read_top(&reader, read_header) && add_channels(&reader) &&
              recording_begin_block(recording, stated_period(&reader)) && read_rows_of(&reader) &&
              (recording->spool.rows > 1 ||
               import_fail(recording->import, "a recording needs at least two samples")) &&
              recording_end(recording);
    sheet_close(&reader.sheet);
    buffer_free(&reader.text);
    free(reader.columns);
    free(reader.row);
    free(reader.states);
    return ok;
}
