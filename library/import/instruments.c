#include "library/import/instruments.h"

#include <ctype.h>
#include <regex.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "support/memory.h"

enum { LONGEST_LINE = 4096 };

/* Copies the first line that matches, of those at the top, and sets the places of its groups. */
static bool match_line(const char *text, const char *pattern, char line[LONGEST_LINE],
                       regmatch_t groups[4])
{
    regex_t compiled;
    bool found = false;
    if (regcomp(&compiled, pattern, REG_EXTENDED | REG_ICASE) != 0)
        return false;
    for (int row = 0; !found && *text && row < 60; row++) {
        size_t length = strcspn(text, "\n");
        snprintf(line, LONGEST_LINE, "%.*s", (int)(length < LONGEST_LINE ? length : 200), text);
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
#define THEN_RATE "[^-0-9]{1,12}([0-9]{1,3}[, ][0-9]{3}[0-9.]*|[0-9][0-9.,]*) *(khz)?"
    char line[LONGEST_LINE];
    regmatch_t groups[4];
    if (!match_line(text, "(sampl[a-z]*[ _]?rate|sampling[ _]?freq[a-z]*)" THEN_RATE, line,
                    groups) &&
        !match_line(text, "(^[#%/ ]*rate|frame[ _]?rate|^[#%/ ]*fs|^[#%/ ]*fps)" THEN_RATE, line,
                    groups))
        return 0;
    bool in_khz = groups[3].rm_so >= 0 || strcasestr(line, "(khz)");
    char *number = line + groups[2].rm_so, plain[LONGEST_NUMBER];
    line[groups[2].rm_eo - (line[groups[2].rm_eo - 1] == ',')] = '\0';
    double rate =
        cell_make_plain(number, '.', plain) ? strtod(plain, NULL) : leading_number(number);
    return likely_rate(rate * (in_khz ? 1000 : 1));
}

void take_stated_names(struct traces *traces, struct header *header, const char *text)
{
    char line[LONGEST_LINE];
    regmatch_t groups[4];
    if (!match_line(text, "\"column\": *\\[([^]]*)\\]", line, groups))
        return;
    line[groups[1].rm_eo] = '\0';
    char *rest = NULL, *name = strtok_r(line + groups[1].rm_so, "\", ", &rest);
    for (size_t i = 0; name && i < header->count; i++, name = strtok_r(NULL, "\", ", &rest))
        header->headings[i] = heading_of(names_keep(&traces->texts, name));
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

static double unit_or_seconds(const char *name)
{
    double unit_ms = unit_of_time(name);
    return unit_ms > 0 ? unit_ms : 1000;
}

/* ---- LabChart ---- */

bool is_labchart(const char *text)
{
    return strncmp(text + strspn(text, "\n\""), "Interval=", 9) == 0;
}

bool is_labchart_setting(const struct sheet *sheet)
{
    const char *name = sheet_cell(sheet, 0);
    const char *sign = strrchr(name, '=');
    return isalpha((unsigned char)name[0]) && sign && !sign[1];
}

/* A channel that has not been converted has the unit of its range, as in "10.000 V". */
static void take_setting(struct traces *traces, struct header *header, const struct sheet *sheet)
{
    const char *name = sheet_cell(sheet, 0), *first = sheet_cell(sheet, 1);
    if (strcmp(name, "Interval=") == 0)
        header->rate_hz =
            likely_rate(1000 / (leading_number(first) * unit_or_seconds(strchrnul(first, ' '))));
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
    const struct sheet_place first = sheet->start;
    /* The times may be in ms or in minutes, though the interval is in seconds. */
    double time = leading_number(sheet_cell(sheet, header->columns[FIELD_TIME]));
    double steps = leading > 0 && sheet_next(sheet)
                       ? (leading_number(sheet_cell(sheet, header->columns[FIELD_TIME])) - time) *
                             header->rate_hz
                       : 1;
    if (leading > 0)
        header->headings[header->columns[FIELD_TIME]].unit_ms = fabs(steps - 1000) < 100     ? 1
                                                                : fabs(60 * steps - 1) < 0.1 ? 60e3
                                                                                             : 1000;
    sheet->next = first;
    return true;
}

/* ---- Biopac's AcqKnowledge and Student Lab ---- */

#define BIOPAC_RATE "^([0-9][0-9.,eE-]*) (m?sec)/sample"

bool is_biopac(const char *text)
{
    char line[LONGEST_LINE];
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
    char line[LONGEST_LINE];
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
        lead_with_times(header, 1,
                        strcasecmp(unit, "min") == 0  ? 60e3
                        : strcasecmp(unit, "hr") == 0 ? 3600e3
                                                      : unit_or_seconds(unit));
    bool counts_differ = false;
    for (size_t i = header->count - count + 1, end = sheet_next(sheet) ? header->count : 0; i < end;
         i++)
        counts_differ |=
            leading_number(sheet_cell(sheet, i)) != leading_number(sheet_cell(sheet, i - 1));
    return !sheet->failed &&
           (!counts_differ ||
            sheet_fail(sheet, "its channels have different counts of samples. Give them one rate "
                              "in AcqKnowledge, or save them as EDF."));
}

/* ---- LabVIEW ---- */

bool is_labview(const char *text)
{
    return strncmp(text, "LabVIEW Measurement", 19) == 0;
}

/* The column X_Value has the times in seconds, or is left empty. */
bool read_labview_header(struct traces *traces, struct header *header, struct sheet *sheet)
{
    struct sheet_place units = {0};
    bool more;
    while ((more = sheet_next(sheet)) && strcmp(sheet_cell(sheet, 0), "X_Value") != 0) {
        if (strcmp(sheet_cell(sheet, 0), "Delta_X") == 0)
            header->rate_hz = likely_rate(1 / leading_number(sheet_cell(sheet, 1)));
        units = strcmp(sheet_cell(sheet, 0), "Y_Unit_Label") == 0 ? sheet->start : units;
    }
    if (!more)
        return !sheet->failed &&
               sheet_fail(sheet,
                          "no row of this LabVIEW file begins with X_Value. Is it cut short?");
    const struct sheet_place first = sheet->next;
    header_read(header, sheet, &traces->texts);
    header->columns[FIELD_TIME] = sheet_next(sheet) && sheet_cell(sheet, 0)[0] ? 0 : NO_COLUMN;
    sheet->next = units.at ? units : first;
    bool has_units = units.at && sheet_next(sheet);
    for (size_t i = 0; i < header->count; i++) {
        struct heading *heading = &header->headings[i];
        heading->units = names_keep(&traces->texts, has_units ? sheet_cell(sheet, i) : "");
        if (strcmp(heading->text, "X_Value") == 0)
            *heading = (struct heading){"", FIELD_TIME, 1000, NULL};
    }
    sheet->next = first;
    return !sheet->failed;
}
