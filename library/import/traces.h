/* What the readers of tables gather before any of it goes into a library. */
#ifndef FIRST_LIBRARY_IMPORT_TRACES_H
#define FIRST_LIBRARY_IMPORT_TRACES_H

#include "library/import/headings.h"
#include "library/import/import.h"

/* What a table says of a trial. */
struct description {
    const char *texts[TEXT_FIELDS];
    double times[DESCRIBING_FIELDS]; /* in ms, from FIELD_CS on; NAN for an empty cell */
    bool given[DESCRIBING_FIELDS];   /* the table has such a column */
    const char **others;             /* its cells in the columns of traces->others; may be NULL */
    size_t other_count;
    size_t line;
};

struct imported_trace {
    struct description said;
    double first_ms, period_ms;
    struct buffer samples; /* of doubles */
    uint64_t rank[3];      /* for sorting: by session, by trial, and by place in the file */
};

struct traces {
    const struct import *import;
    struct imported_trace *items;
    size_t count;
    size_t sample_count;
    struct names texts;  /* owns the texts of headers and descriptions */
    struct names others; /* the headings of the columns that are only kept */
    struct buffer unit;  /* what the heading of the samples says they are in */
};

/* ---- descriptions.c ---- */

/* Checks that the header's describing columns can be read, and settles their units. */
bool description_check_header(struct header *header, struct sheet *sheet,
                              const struct import_options *options);
/* Reads the sheet's row. Columns of no known meaning before `others_end` are kept. */
bool description_read(struct traces *traces, const struct header *header, size_t others_end,
                      struct sheet *sheet, struct description *description);
void description_set_text(struct traces *traces, struct description *description, enum field field,
                          const char *text);
/* The cell of a column that is only kept, as it will be stored. */
const char *keep_other(struct traces *traces, const struct sheet *sheet, size_t column);
/* Adds what the trials table says to each trace. */
bool read_trials_table(struct traces *traces, const char *path);

/* ---- layouts.c ---- */

/* Fills `traces` from a table in any layout. */
bool read_traces(struct traces *traces, struct sheet *sheet);
/* A new trace without samples, labelled with its number until told otherwise. */
struct imported_trace *add_trace(struct traces *traces);
/* Counts samples that are about to be made, against the limits. */
bool allow_samples(struct traces *traces, size_t count, struct sheet *sheet);
/* Fails if the row at hand has cells beyond the header's, or is the cut-off end of the file. */
bool check_row_length(const struct header *header, struct sheet *sheet);

/* ---- one file a layout; the sheet stands after the header ---- */

bool read_wide(struct traces *traces, struct header *header, struct sheet *sheet);
bool read_long(struct traces *traces, struct header *header, struct sheet *sheet);
/* This one finds its own header. */
bool read_rows(struct traces *traces, struct sheet *sheet);

/* A sample with the time that the file gives it. */
struct timed_sample {
    double time_ms, value;
    size_t line;
};

/* Reads the time in the row at hand. */
bool read_time(const struct header *header, struct sheet *sheet, struct timed_sample *sample);
/* Puts samples in order of time on an even grid, with gaps for missing rows, into `trace`. */
bool place_samples(struct traces *traces, struct sheet *sheet, struct timed_sample *samples,
                   size_t count, struct imported_trace *trace);

#endif
