#include "library/import/workbook.h"

#include <ctype.h>
#include <expat.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>

#include "support/array.h"
#include "support/buffer.h"
#include "support/names.h"

enum { MOST_ROWS = 1 << 20, MOST_COLUMNS = 1 << 14, LONGEST_CELL = 1 << 17 };

/* Excel keeps a date or a time of day as a count of days, and only the cell's style tells. */
enum cell_style { STYLE_OF_NUMBER, STYLE_OF_DATE, STYLE_OF_TIME };

struct workbook {
    const struct workbook_parts *parts;
    XML_Parser parser;
    struct error fault;
    FILE *out;
    const char *wanted;
    struct names sheets;
    char name[128], id[64], part[256];
    bool counts_from_1904;
    unsigned char own_formats[1 << 16]; /* of enum cell_style */
    struct buffer styles, strings, string_starts;
    bool in_styles, collects, in_phonetics;
    /* The cell at hand: */
    struct buffer text;
    char type[16];
    enum cell_style style;
    bool has_formula;
    size_t row, column, tabs, width, written;
};

static const char *local(const char *name)
{
    return strchr(name, ':') ? strchr(name, ':') + 1 : name;
}

static bool is(const char *name, const char *wanted)
{
    return strcmp(local(name), wanted) == 0;
}

static const char *attribute(const char **attributes, const char *name)
{
    while (*attributes && !is(*attributes, name))
        attributes += 2;
    return *attributes ? attributes[1] : "";
}

static void give_up(struct workbook *book, const char *words)
{
    if (!book->fault.text[0])
        error_set(&book->fault, "%s", words);
    XML_StopParser(book->parser, XML_FALSE);
}

static void collect(void *context, const char *text, int length)
{
    struct workbook *book = context;
    if (book->collects && book->text.length < LONGEST_CELL)
        buffer_add(&book->text, text, (size_t)length);
}

static void refuse_doctype(void *book, UNUSED const char *name, UNUSED const char *system,
                           UNUSED const char *public, UNUSED int subset)
{
    give_up(book, "this workbook is damaged");
}

/* False if there is no such part. */
static bool parse(struct workbook *book, const char *name, XML_StartElementHandler start,
                  XML_EndElementHandler end)
{
    void *part = book->fault.text[0] ? NULL : book->parts->open(book->parts->archive, name);
    if (!part)
        return false;
    book->parser = or_exit(XML_ParserCreate(NULL));
    XML_SetUserData(book->parser, book);
    XML_SetElementHandler(book->parser, start, end);
    XML_SetCharacterDataHandler(book->parser, collect);
    XML_SetStartDoctypeDeclHandler(book->parser, refuse_doctype);
    char bytes[1 << 16];
    for (int64_t got = 1, total = 0; got > 0 && !book->fault.text[0]; total += got) {
        got = book->parts->read(part, bytes, sizeof bytes);
        if (total > WORKBOOK_LARGEST_PART)
            give_up(book, "it unpacks to more than the limit of 1024 MB");
        else if (got < 0 || XML_Parse(book->parser, bytes, (int)got, got == 0) != XML_STATUS_OK)
            give_up(book, "this workbook is damaged");
    }
    XML_ParserFree(book->parser);
    book->parts->close(part);
    return true;
}

/* ---- The sheets, their styles, and the texts that they share ---- */

static void start_in_workbook(void *context, const char *name, const char **attributes)
{
    struct workbook *book = context;
    const char *own = attribute(attributes, "name"), *early = attribute(attributes, "date1904");
    book->counts_from_1904 |= is(name, "workbookPr") && (early[0] == '1' || early[0] == 't');
    if (!is(name, "sheet") || book->sheets.count > 1000)
        return;
    size_t number = names_add(&book->sheets, own) + 1;
    bool chosen = !book->wanted
                      ? !book->id[0] && !strstr(attribute(attributes, "state"), "idden")
                      : strcasecmp(own, book->wanted) == 0 ||
                            (!book->id[0] && !book->wanted[strspn(book->wanted, "0123456789")] &&
                             strtoul(book->wanted, NULL, 10) == number);
    if (chosen) {
        snprintf(book->name, sizeof book->name, "%s", own);
        snprintf(book->id, sizeof book->id, "%s", attribute(attributes, "id"));
    }
}

static void start_in_relations(void *context, UNUSED const char *name, const char **attributes)
{
    struct workbook *book = context;
    const char *target = attribute(attributes, "Target");
    if (strcmp(attribute(attributes, "Id"), book->id) == 0)
        snprintf(book->part, sizeof book->part, "%s%s", target[0] == '/' ? "" : "xl/",
                 target + (target[0] == '/'));
}

/* What is in quotes or brackets, or after a backslash, is only shown. But [h] counts hours. */
static enum cell_style style_of_code(const char *code)
{
    enum cell_style style = STYLE_OF_NUMBER;
    char closer = '\0';
    for (const char *at = code; *at; at++) {
        if (closer)
            closer = (char)(*at == closer ? '\0' : closer);
        else if (*at == '"' || (*at == '[' && at[1] != 'h'))
            closer = (char)(*at == '"' ? '"' : ']');
        else if (strchr("\\_*", *at) && at[1])
            at++;
        else if (strchr("hsHS", *at))
            return STYLE_OF_TIME;
        else if (strchr("dyDY", *at))
            style = STYLE_OF_DATE;
    }
    return style;
}

static void start_in_styles(void *context, const char *name, const char **attributes)
{
    struct workbook *book = context;
    unsigned long format =
        strtoul(attribute(attributes, "numFmtId"), NULL, 10) % COUNT_OF(book->own_formats);
    if (is(name, "cellXfs") || is(name, "cellStyleXfs"))
        book->in_styles = is(name, "cellXfs");
    if (is(name, "numFmt"))
        book->own_formats[format] =
            (unsigned char)style_of_code(attribute(attributes, "formatCode"));
    if (is(name, "xf") && book->in_styles)
        buffer_add(&book->styles, &book->own_formats[format], 1);
}

/* A text may come in several runs, and with a guide to its sound that is no part of it. */
static void follow_text(struct workbook *book, const char *name, bool starts)
{
    book->in_phonetics = is(name, "rPh") ? starts : book->in_phonetics;
    book->collects = starts && !book->in_phonetics && (is(name, "t") || is(name, "v"));
}

static void start_in_strings(void *context, const char *name, UNUSED const char **attributes)
{
    follow_text(context, name, true);
}

static void end_in_strings(void *context, const char *name)
{
    struct workbook *book = context;
    follow_text(book, name, false);
    if (!is(name, "si"))
        return;
    buffer_add(&book->string_starts, &book->strings.length, sizeof(size_t));
    buffer_add(&book->strings, buffer_text(&book->text), book->text.length + 1);
    buffer_clear(&book->text);
    if (book->strings.length + book->string_starts.length > WORKBOOK_LARGEST_TABLE / 4)
        give_up(book, "its texts unpack to more than the limit of 128 MB");
}

/* ---- Cells ---- */

static void put(struct workbook *book, char letter, size_t count)
{
    if ((book->written += count) > WORKBOOK_LARGEST_TABLE)
        return give_up(book, "it unpacks to more than the limit of 512 MB");
    while (count-- > 0)
        putc_unlocked(letter, book->out);
}

static void start_in_sheet(void *context, const char *name, const char **attributes)
{
    struct workbook *book = context;
    follow_text(book, name, true);
    book->has_formula |= is(name, "f");
    if (is(name, "row")) {
        size_t row = strtoul(attribute(attributes, "r"), NULL, 10) ?: book->row + 1;
        if (row <= book->row || row > MOST_ROWS)
            return give_up(book, "this workbook is damaged");
        put(book, '\n', row - book->row - 1);
        book->row = row;
        book->column = book->tabs = 0;
    } else if (is(name, "c")) {
        size_t column = 0, style = strtoul(attribute(attributes, "s"), NULL, 10);
        for (const char *at = attribute(attributes, "r");
             isupper((unsigned char)*at) && column <= MOST_COLUMNS; at++)
            column = 26 * column + (size_t)(*at - 'A' + 1);
        if ((column > 0 && column <= book->column) ||
            (book->column = column ?: book->column + 1) > MOST_COLUMNS)
            return give_up(book, "this workbook is damaged");
        snprintf(book->type, sizeof book->type, "%s", attribute(attributes, "t"));
        book->style = style < book->styles.length ? (enum cell_style)book->styles.bytes[style]
                                                  : STYLE_OF_NUMBER;
        book->has_formula = false;
        buffer_clear(&book->text);
    }
}

static const char *format_moment(const struct workbook *book, double days, char text[64])
{
    const double days_to_1970 = book->counts_from_1904 ? 24107 : 25569;
    double micros = rint((days - floor(days)) * 86400e6);
    time_t seconds = (time_t)((floor(days) - days_to_1970) * 86400 + floor(micros / 1e6));
    struct tm parts = {0};
    gmtime_r(&seconds, &parts);
    size_t length = strftime(text, 32,
                             book->style == STYLE_OF_DATE ? "%F"
                             : days < 1                   ? "%T"
                                                          : "%F %T",
                             &parts);
    if (book->style == STYLE_OF_TIME)
        snprintf(text + length, 32, ".%06.0f", fmod(micros, 1e6));
    return text;
}

static void write_cell(struct workbook *book)
{
    char moment[64];
    const char *text = buffer_text(&book->text);
    double number =
        book->style != STYLE_OF_NUMBER || strcmp(book->type, "s") == 0 ? strtod(text, NULL) : -1;
    bool is_number = !book->type[0] || strcmp(book->type, "n") == 0;
    if (!text[0] && book->has_formula && is_number)
        return give_up(book, "it has formulas that have never been worked out. Open it in Excel, "
                             "and save it again.");
    if (!text[0])
        return;
    if (strcmp(book->type, "s") == 0 &&
        !(number >= 0 && (number + 1) * sizeof(size_t) <= (double)book->string_starts.length))
        return give_up(book, "this workbook is damaged");
    if (strcmp(book->type, "s") == 0)
        text = book->strings.bytes +
               ((const size_t *)(const void *)book->string_starts.bytes)[(size_t)number];
    else if (is_number && number >= 0 && number < 1e6)
        text = format_moment(book, number, moment);
    put(book, '\t', book->column - 1 - book->tabs);
    book->tabs = book->column - 1;
    bool quoted = strpbrk(text, "\",;|");
    put(book, '"', quoted);
    for (; *text; text++)
        put(book, (char)(strchr("\t\r\n", *text) ? ' ' : *text), 1 + (*text == '"'));
    put(book, '"', quoted);
}

/* A row leaves out its empty cells, and is filled up to the width of those above. */
static void end_in_sheet(void *context, const char *name)
{
    struct workbook *book = context;
    follow_text(book, name, false);
    if (is(name, "c") && book->column > book->tabs)
        write_cell(book);
    if (!is(name, "row"))
        return;
    book->width = book->tabs > book->width ? book->tabs : book->width;
    put(book, '\t', book->width - book->tabs);
    put(book, '\n', 1);
}

static void convert_sheet(struct workbook *book, FILE *said)
{
    struct buffer list = {0};
    memset(book->own_formats + 14, STYLE_OF_DATE, 4);
    memset(book->own_formats + 18, STYLE_OF_TIME, 5);
    memset(book->own_formats + 45, STYLE_OF_TIME, 3);
    if (!parse(book, "xl/workbook.xml", start_in_workbook, NULL))
        error_set(&book->fault, "this is a zip archive, but no Excel workbook. Unpack it first.");
    else if (!book->id[0] && !book->fault.text[0])
        error_set(&book->fault, "it has no sheet %.100s. There are: %.500s.",
                  book->wanted ?: "to read", names_list(&book->sheets, "none", &list));
    parse(book, "xl/_rels/workbook.xml.rels", start_in_relations, NULL);
    parse(book, "xl/styles.xml", start_in_styles, NULL);
    parse(book, "xl/sharedStrings.xml", start_in_strings, end_in_strings);
    if (!parse(book, book->part, start_in_sheet, end_in_sheet) && !book->fault.text[0])
        error_set(&book->fault, "this workbook is damaged");
    if (!book->fault.text[0] && !book->wanted && book->sheets.count > 1)
        fprintf(said,
                "its sheet %s was read. --sheet, or --trials-sheet for a trials table, names "
                "another of: %.500s.",
                book->name, names_list(&book->sheets, "", &list));
    buffer_free(&list);
}

bool workbook_convert(const struct workbook_parts *parts, const char *sheet, FILE *out, FILE *said)
{
    struct workbook *book = allocate(1, sizeof *book);
    book->parts = parts;
    book->wanted = sheet;
    book->out = out;
    convert_sheet(book, said);
    bool ok = !book->fault.text[0];
    fputs(book->fault.text, said);
    names_free(&book->sheets);
    struct buffer *buffers[] = {&book->styles, &book->strings, &book->string_starts, &book->text};
    for (size_t i = 0; i < COUNT_OF(buffers); i++)
        buffer_free(buffers[i]);
    free(book);
    return ok;
}
