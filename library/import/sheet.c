/* Rows and cells. The numbers in them are in cells.c. */
#include "library/import/sheet.h"

#include <string.h>
#include <sys/param.h>

static const uint64_t EACH_BYTE = UINT64_MAX / 255;

bool sheet_fail(struct sheet *sheet, const char *format, ...)
{
    PRINT_ARGUMENTS(sheet->error->text, format);
    error_prefix(sheet->error, "%s:%zu: ", sheet->path, sheet->start.line);
    sheet->failed = true;
    return false;
}

/* The length of the blank at `at`: spaces of any width, and tabs unless they separate. */
static size_t blank_length(const char *at, char separator)
{
    if (*at == ' ' || (*at == '\t' && separator != '\t'))
        return 1;
    if (*at != '\xc2' && *at != '\xe2' && *at != '\xef')
        return 0;
    static const char *const blanks[] = {"\u00a0", "\u202f", "\u2009", "\u200b", "\ufeff"};
    for (size_t i = 0; i < COUNT_OF(blanks); i++)
        if (strncmp(at, blanks[i], strlen(blanks[i])) == 0)
            return strlen(blanks[i]);
    return 0;
}

static const char *skip_blanks(const char *at, char separator)
{
    for (size_t length; (length = blank_length(at, separator));)
        at += length;
    return at;
}

/* Returns what follows the closing quote, or NULL if there is none. */
static const char *read_quoted(struct sheet *sheet, const char *at)
{
    for (at++;; at += 2) {
        size_t length = strcspn(at, "\"");
        for (size_t i = 0; i < length; i++)
            sheet->next.line += at[i] == '\n';
        at += length;
        if (!*at)
            return NULL;
        buffer_add(&sheet->cells, at - length, length + (at[1] == '"'));
        if (at[1] != '"')
            return at + 1;
    }
}

/* Ends the cell that starts at `start`, without the blanks around it. */
static void end_cell(struct sheet *sheet, size_t start)
{
    const char *bytes = sheet->cells.bytes, *first = skip_blanks(bytes + start, 0), *end = first;
    for (const char *at = first; *at;) {
        size_t blank = blank_length(at, 0);
        at += blank ? blank : 1;
        end = blank ? end : at;
    }
    uint32_t offset = (uint32_t)(first - bytes);
    buffer_add(&sheet->offsets, &offset, sizeof offset);
    sheet->count++;
    sheet->filled = end > first ? sheet->count : sheet->filled;
    sheet->cells.length = (size_t)(end - bytes);
    buffer_add(&sheet->cells, "", 1);
}

/* The top bit of each byte of the word that is below `bound`, which is at most 128. */
static uint64_t bytes_below(uint64_t word, unsigned bound)
{
    return ~((word | 128 * EACH_BYTE) - bound * EACH_BYTE) & ~word & 128 * EACH_BYTE;
}

/* Most rows have no quotes, blanks or accents, and can be split eight bytes at a time. */
static bool read_plain_row(struct sheet *sheet)
{
    enum { LONGEST = 1 << 20, WORD = sizeof(uint64_t) };
    const char *at = sheet->next.at;
    size_t length = (size_t)(strchrnul(at, '\n') - at), count = 0;
    if (length < WORD || length >= LONGEST || sheet->separator == ' ')
        return false;
    sheet->cells.length = sheet->offsets.length = 0;
    if (sheet->cells.capacity <= length + WORD ||
        sheet->offsets.capacity <= (length + 1) * sizeof(uint32_t)) {
        buffer_reserve(&sheet->cells, length + WORD);
        buffer_reserve(&sheet->offsets, (length + 1) * sizeof(uint32_t));
    }
    char *cells = sheet->cells.bytes;
    uint32_t *offsets = (void *)sheet->offsets.bytes;
    uint64_t unusual = 0, separators = (unsigned char)sheet->separator * EACH_BYTE;
    offsets[0] = 0;
    for (size_t i = 0; i < length; i += WORD) {
        uint64_t word,
            within = length - i < WORD ? (UINT64_C(1) << 8 * (length - i)) - 1 : UINT64_MAX;
        size_t from = MIN(i, length - WORD); /* the last word overlaps the one before */
        memcpy(&word, at + from, WORD);
        word >>= 8 * (i - from);
        uint64_t ends = bytes_below(word ^ separators, 1);
        unusual |= (bytes_below(word, '"' + 1) | (word & 128 * EACH_BYTE)) & ~ends & within;
        word &= ~((ends >> 7) * 255);
        memcpy(cells + i, &word, WORD);
        for (; ends; ends &= ends - 1)
            offsets[++count] = (uint32_t)i + (uint32_t)__builtin_ctzll(ends) / 8 + 1;
    }
    if (unusual)
        return false;
    cells[length] = '\0';
    sheet->cells.length = length;
    sheet->count = sheet->filled = count + 1;
    while (sheet->filled > 0 && !cells[offsets[sheet->filled - 1]])
        sheet->filled--;
    sheet->start = sheet->next;
    sheet->next = (struct sheet_place){at + length + (at[length] == '\n'), sheet->next.line + 1};
    return true;
}

static bool read_row(struct sheet *sheet)
{
    const char separator = sheet->separator;
    const char ends[] = {'\n', separator, separator == ' ' ? '\t' : '\0', '\0'};
    const char *at = sheet->next.at;
    sheet->start = sheet->next;
    sheet->count = sheet->filled = sheet->cells.length = sheet->offsets.length = 0;
    for (;; at++) {
        if (sheet->count == SHEET_MOST_COLUMNS)
            return sheet_fail(sheet, "more than the limit of %d columns", SHEET_MOST_COLUMNS);
        size_t start = sheet->cells.length;
        at = skip_blanks(at, separator);
        if (*at == '"' && !(at = read_quoted(sheet, at)))
            return sheet_fail(sheet, "a quotation mark is never closed");
        size_t length = strcspn(at, ends);
        buffer_add(&sheet->cells, at, length);
        end_cell(sheet, start);
        at += length;
        if (*at == '\n' || *at == '\0')
            break;
    }
    sheet->next = (struct sheet_place){at + (*at == '\n'), sheet->next.line + 1};
    return true;
}

/* A row that has the table's shape is its header, as NumPy writes that, or has a name like "# 1".
 */
static bool is_comment(struct sheet *sheet)
{
    const char *first = sheet_cell(sheet, 0);
    size_t mark = first[0] == '#' || first[0] == '%'   ? 1
                  : first[0] == '/' && first[1] == '/' ? 2
                                                       : 0;
    if (mark == 0 || cell_is_gap(first))
        return false;
    if (sheet->separator == ' ' && !first[mark] && sheet->filled == sheet->width + 1 &&
        sheet->width > 1 && !cell_is_number(sheet_cell(sheet, 2))) {
        memmove(sheet->offsets.bytes, sheet->offsets.bytes + sizeof(uint32_t),
                --sheet->count * sizeof(uint32_t));
        sheet->filled--;
        return false;
    }
    bool is_remark = first[mark] == ' ' || first[mark] == first[0] || sheet->separator == ' ';
    return sheet->filled == 1 ||
           (is_remark && (sheet->filled != sheet->width || sheet->separator == ' '));
}

bool sheet_next(struct sheet *sheet)
{
    while (!sheet->failed && *sheet->next.at && (read_plain_row(sheet) || read_row(sheet)))
        if (sheet->filled > 0 && !is_comment(sheet))
            return true;
    return false;
}

struct merit {
    size_t numbers, rows, width;
};

/* The right separator leaves the most cells that are numbers; failing that, splits most rows. */
static struct merit try_separator(struct sheet *sheet, char separator, const char *text)
{
    enum { ENOUGH_BYTES = 1 << 20 };
    struct merit merit = {0};
    sheet->separator = separator;
    sheet->next = (struct sheet_place){text, 1};
    for (int row = 0;
         row < 2 * SHEET_TITLE_ROWS && sheet->next.at - text < ENOUGH_BYTES && sheet_next(sheet);
         row++) {
        merit.rows += sheet->count > 1;
        merit.width = MAX(sheet->filled, row > 0 && sheet->count >= merit.width ? merit.width : 0);
        for (size_t column = 0; sheet->count > 1 && column < sheet->count; column++)
            merit.numbers += cell_is_number(sheet_cell(sheet, column));
    }
    sheet->failed = false;
    return merit;
}

void sheet_open(struct sheet *sheet, const char *path, const char *text, struct error *error)
{
    *sheet = (struct sheet){.path = path, .error = error};
    struct merit best = {0};
    char separator = ',';
    for (const char *each = "\t;|,"; *each; each++) {
        struct merit merit = try_separator(sheet, *each, text);
        if (merit.numbers > best.numbers ||
            (merit.numbers == best.numbers && merit.rows > best.rows)) {
            best = merit;
            separator = *each;
        }
    }
    struct merit blanks = try_separator(sheet, ' ', text);
    if (blanks.rows > 2 * best.rows && blanks.numbers > best.numbers) {
        best = blanks;
        separator = ' ';
    }
    sheet->width = best.width;
    sheet->separator = separator;
    sheet->next = (struct sheet_place){text, 1};
}

void sheet_close(struct sheet *sheet)
{
    buffer_free(&sheet->cells);
    buffer_free(&sheet->offsets);
}
