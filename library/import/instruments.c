#include "library/import/instruments.h"

#include <ctype.h>
#include <regex.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "support/memory.h"

/* Copies the first line that matches, of those at the top, and sets the places of its groups. */
static bool match_line(const char *text, const char *pattern, char line[256], regmatch_t groups[4])
{
    regex_t compiled;
    bool found = false;
    if (regcomp(&compiled, pattern, REG_EXTENDED | REG_ICASE) != 0)
        return false;
    for (int row = 0; !found && *text && row < 60; row++) {
        size_t length = strcspn(text, "\n");
        snprintf(line, 256, "%.*s", (int)(length < 255 ? length : 255), text);
        found = regexec(&compiled, line, 4, groups, 0) == 0;
        text += length + (text[length] != '\0');
    }
    regfree(&compiled);
    return found;
}

/* The number at the start of a text, with either decimal mark. */
static double leading_number(const char *text)
{
    char number[40];
    snprintf(number, sizeof number, "%s", text);
    *strchrnul(number, ',') = strchr(number, ',') ? '.' : '\0';
    return strtod(number, NULL);
}

static double likely_rate(double hz)
{
    return hz >= 1e-3 && hz <= 1e7 ? hz : 0;
}

double stated_rate(const char *text)
{
    char line[256];
    regmatch_t groups[4];
    if (!match_line(text,
                    "(^[#%/ ]*rate|sampl[a-z]*[ _]?rate|sampling[ _]?freq[a-z]*|frame[ "
                    "_]?rate|^[#%/ ]*fs|^[#%/ ]*fps)"
                    "[^-0-9]{1,12}([0-9][0-9.]*) *(khz)?",
                    line, groups))
        return 0;
    return likely_rate(strtod(line + groups[2].rm_so, NULL) *
                       (groups[3].rm_so >= 0 || strcasestr(line, "(khz)") ? 1000 : 1));
}

/* Makes room before the channels for `count` columns, of which the last has the times. */
static void lead_with_times(struct header *header, size_t count, double unit_ms)
{
    header->headings =
        reallocate(header->headings, header->count + count, sizeof *header->headings);
    memmove(header->headings + count, header->headings, header->count * sizeof *header->headings);
    header->count += count;
    for (size_t i = 0; i < count; i++)
        header->headings[i] = (struct heading){"", FIELD_TIME, unit_ms, NULL};
    header->columns[FIELD_TIME] = count - 1;
}

/* ---- LabChart ---- */

bool is_labchart(const char *text)
{
    return strncmp(text + strspn(text, "\n\""), "Interval=", 9) == 0;
}

bool is_labchart_setting(const struct sheet *sheet)
{
    const char *name = sheet_cell(sheet, 0);
    return isalpha((unsigned char)name[0]) && name[strlen(name) - 1] == '=';
}

/* A channel that has not been converted has the unit of its range, as in "10.000 V". */
static void take_setting(struct traces *traces, struct header *header, const struct sheet *sheet)
{
    const char *name = sheet_cell(sheet, 0), *first = sheet_cell(sheet, 1);
    if (strcmp(name, "Interval=") == 0)
        header->rate_hz = likely_rate(
            1000 / (leading_number(first) * (unit_of_time(strchrnul(first, ' ')) ?: 1000)));
    if (strcmp(name, "ChannelTitle=") == 0)
        header_blank(header, sheet->filled - 1);
    for (size_t i = 0; i < header->count; i++) {
        struct heading *heading = &header->headings[i];
        const char *cell = sheet_cell(sheet, i + 1), *unit = strchr(cell, ' ');
        if (strcmp(name, "ChannelTitle=") == 0)
            heading->text = names_keep(&traces->texts, cell);
        else if (strcmp(name, "Range=") == 0)
            heading->units = names_keep(&traces->texts, unit ? unit + 1 : "");
        else if (strcmp(name, "UnitName=") == 0 && strcmp(cell, "*") != 0)
            heading->units = names_keep(&traces->texts, cell);
    }
}

/* The user chooses whether rows begin with a time, and with a date. Comments follow their numbers.
 */
bool read_labchart_header(struct traces *traces, struct header *header, struct sheet *sheet)
{
    bool more;
    header_blank(header, 0);
    header->line = sheet->next.line;
    while ((more = sheet_next(sheet)) && is_labchart_setting(sheet))
        take_setting(traces, header, sheet);
    size_t cells = 0;
    while (more && cells < sheet->filled && sheet_cell(sheet, cells)[0] != '#')
        cells++;
    if (!more || header->rate_hz == 0 || header->count == 0 || cells < header->count ||
        cells > header->count + 2)
        return !sheet->failed &&
               sheet_fail(sheet, "a LabChart block needs its Interval, its ChannelTitle, and then "
                                 "a number for each channel. Is the file cut short?");
    size_t leading = cells - header->count;
    if (leading > 0) {
        lead_with_times(header, leading, 1000);
        /* The date may stand on either side. */
        header->columns[FIELD_TIME] -= leading == 2 && !cell_is_number(sheet_cell(sheet, 1)) &&
                                       isnan(cell_clock_ms(sheet_cell(sheet, 1)));
        header->clock_ms = cell_clock_ms(sheet_cell(sheet, header->columns[FIELD_TIME]));
        header->has_clock = !isnan(header->clock_ms);
    }
    sheet->next = sheet->start;
    return true;
}

/* ---- Biopac's AcqKnowledge and Student Lab ---- */

#define BIOPAC_RATE "^([0-9][0-9.,eE-]*) (m?sec)/sample"

bool is_biopac(const char *text)
{
    char line[256];
    regmatch_t groups[4];
    return match_line(text, BIOPAC_RATE, line, groups) &&
           match_line(text, "^[0-9]+ channels?", line, groups);
}

/* A name may have the separator in it, and a unit may be an empty line. */
static const char *take_line(struct traces *traces, struct sheet *sheet)
{
    char line[128];
    size_t length = strcspn(sheet->next.at, "\n"), kept = length;
    while (kept > 0 && strchr("\t,; ", sheet->next.at[kept - 1]))
        kept--;
    snprintf(line, sizeof line, "%.*s", (int)(kept < sizeof line ? kept : 0), sheet->next.at);
    sheet->next = (struct sheet_place){sheet->next.at + length + (sheet->next.at[length] != '\0'),
                                       sheet->next.line + 1};
    return names_keep(&traces->texts, line);
}

/* The rate, the count of channels, a name and a unit for each, the headings, and the counts of
 * samples. */
bool read_biopac_header(struct traces *traces, struct header *header, struct sheet *sheet)
{
    char line[256];
    regmatch_t groups[4];
    if (match_line(sheet->next.at, BIOPAC_RATE, line, groups))
        header->rate_hz =
            likely_rate((tolower((unsigned char)line[groups[2].rm_so]) == 'm' ? 1000 : 1) /
                        leading_number(line));
    const char *text = "";
    while (*sheet->next.at && !(isdigit((unsigned char)text[0]) && strcasestr(text, " channel")))
        text = take_line(traces, sheet);
    unsigned long count = strtoul(text, NULL, 10);
    header_blank(header, count <= 1000 ? count : 0);
    for (size_t i = 0; i < header->count; i++) {
        header->headings[i].text = take_line(traces, sheet);
        header->headings[i].units = take_line(traces, sheet);
    }
    if (!sheet_next(sheet) || header->rate_hz == 0 || header->count == 0 ||
        sheet->filled - header->count > 1)
        return !sheet->failed && sheet_fail(sheet, "this is not the row of headings that a Biopac "
                                                   "file has here. Is the file cut short?");
    header->line = sheet->start.line;
    const char *unit = sheet_cell(sheet, 0);
    if (sheet->filled > header->count)
        lead_with_times(header, 1, strcasecmp(unit, "min") == 0 ? 60e3 : strcasecmp(unit, "hr") == 0 ? 3600e3 : unit_of_time(unit) ?: 1000);
    sheet_next(sheet);
    return !sheet->failed;
}
