/* What the headings of a table mean, in any letter case and with any spacing or unit. */
#ifndef FIRST_LIBRARY_IMPORT_HEADINGS_H
#define FIRST_LIBRARY_IMPORT_HEADINGS_H

#include "library/import/sheet.h"
#include "support/names.h"

enum field {
    /* Texts that describe a trial: */
    FIELD_TRIAL,
    FIELD_SUBJECT,
    FIELD_SESSION,
    FIELD_GROUP,
    FIELD_TYPE,
    FIELD_UNITS,
    FIELD_SIMULATED,
    FIELD_FLAGS,
    FIELD_RULE,
    /* Times that describe it: */
    FIELD_CS,
    FIELD_US,
    FIELD_LATE,
    /* Its samples: */
    FIELD_TIME,
    FIELD_VALUE,
    FIELD_INDEX, /* the row numbers that some programs add */
    FIELD_OTHER,
};

enum { TEXT_FIELDS = FIELD_CS, DESCRIBING_FIELDS = FIELD_TIME };

struct heading {
    const char *text;
    enum field field;
    double unit_ms;    /* 0 unless it names a unit of time */
    const char *units; /* from a row of units below it, or NULL */
};

struct header {
    struct heading *headings;
    size_t count;
    size_t columns[FIELD_OTHER]; /* the first with each meaning, or NO_COLUMN */
    size_t line;
    size_t second_trial; /* another column that names the trial, or NO_COLUMN */
    double rate_hz;      /* that the file states, or 0 */
    /* If the times are those of a clock: */
    bool has_clock;
    double clock_ms; /* the latest, counting on past midnight */
};

struct heading heading_of(const char *text);
/* The length of the unit that a text such as "(ms)" or "seconds" names, or 0. */
double unit_of_time(const char *text);
/* Whether the sheet's row has nothing but units, as "s" and "mV" are. */
bool is_row_of_units(const struct sheet *sheet);

/* Reads the sheet's row as a header, keeping its texts in `texts`. `header` starts zeroed. */
void header_read(struct header *header, const struct sheet *sheet, struct names *texts);
/* Makes a header of `count` columns without headings. */
void header_blank(struct header *header, size_t count);
void header_free(struct header *header);
bool header_has(const struct header *header, enum field field);
/* If the sheet's next rows give units under the headings, takes them as part of those. */
void header_read_units(struct header *header, struct sheet *sheet, struct names *texts);
/* Adds the headings, with commas between. Returns the text. */
const char *header_list(const struct header *header, struct buffer *text);
/* The unit of a column of times: its heading's, or else `given`, or else a failure. */
bool header_unit(const struct header *header, size_t column, double given, struct sheet *sheet,
                 double *unit_ms);

/* From the row of units, or from brackets that have a known unit in them; or "". */
const char *heading_units(const struct heading *heading, struct buffer *text);
/* Whether an import would take it for one of the fields. */
bool heading_has_meaning(const char *text);
/* Replaces `unit` with the "mm" of "position (mm)" or "position_mm", or with nothing. */
void heading_signal_unit(const char *heading, struct buffer *unit);

#endif
