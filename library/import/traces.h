/* What the readers gather before any of it goes into a library. */
#ifndef FIRST_LIBRARY_IMPORT_TRACES_H
#define FIRST_LIBRARY_IMPORT_TRACES_H

#include "library/import/headings.h"
#include "library/import/import.h"

enum { MOST_IMPORTED_TRIALS = 1000000, MOST_OTHER_COLUMNS = 256 };

#define NO_TRIAL                                                                                   \
    "\"%.60s\" looks like a figure over trials, and was left out. Rename it if it is a trial."

/* What a table says of a trial. */
struct description {
    const char *texts[TEXT_FIELDS];
    double times[DESCRIBING_FIELDS]; /* in ms, from FIELD_CS on; NAN for an empty cell */
    bool given[DESCRIBING_FIELDS];   /* the table has such a column */
    const char **others;             /* its cells in the columns of traces->others; may be NULL */
    size_t other_count;
    const char *path; /* of the table, or NULL */
    size_t line;
};

/* Samples on an even grid. */
struct placed_samples {
    double first_ms, period_ms;
    struct buffer samples; /* of doubles */
    bool uneven;           /* the grid is much finer than their steps */
};

struct imported_trace {
    struct description said;
    struct placed_samples placed;
    /* Or, where it is still to be cut from a recording: */
    size_t block, channel;
    double zero_ms;   /* NAN for the whole block, on its own axis */
    uint64_t rank[3]; /* for sorting: by session, by trial, and by place in the file */
};

struct traces {
    const struct import *import;
    struct imported_trace *items;
    size_t count;
    size_t sample_count;
    struct names texts;          /* owns the texts of headers and descriptions */
    struct names others;         /* the headings of the columns that are only kept */
    struct buffer unit;          /* what the heading of the samples says they are in */
    const char *subject;         /* whose they are until told otherwise */
    bool have_table;             /* the trials table has been read */
    bool restart_clocks;         /* each trace is to begin at --first-ms, whatever its times */
    struct recording *recording; /* or NULL */
};

/* ---- traces.c ---- */

void traces_start(struct traces *traces, const struct import *import);
/* A new trace without samples, labelled with its number until told otherwise. */
struct imported_trace *add_trace(struct traces *traces);
/* Adds what the trials table says, and stores them. Nothing, if the file is only being described.
 */
bool traces_store(struct traces *traces);
void traces_free(struct traces *traces);

/* ---- descriptions.c ---- */

/* Checks that the header's describing columns can be read, and settles their units. */
bool description_check_header(const struct import *import, struct header *header,
                              struct sheet *sheet);
/* Reads the sheet's row. Columns of no known meaning before `others_end` are kept. */
bool description_read(struct traces *traces, const struct header *header, size_t others_end,
                      struct sheet *sheet, struct description *description);
void description_set_text(struct traces *traces, struct description *description, enum field field,
                          const char *text);
/* Gives it a column that is only kept. False past the limit of those. */
bool description_keep(struct traces *traces, struct description *description, const char *name,
                      const char *text);
/* Takes over all that `row` gives, but for its name. */
void description_add(struct description *said, const struct description *row);
/* The cell of a column that is only kept, as it will be stored. */
const char *keep_other(struct traces *traces, const struct sheet *sheet, size_t column);

/* ---- trials_table.c ---- */

/* Adds what the trials table says to each trace. */
bool read_trials_table(struct traces *traces, const char *path);
/* Adds a trace for each row, with its onsets as they are there. */
bool read_onsets_table(struct traces *traces, const char *path);

/* ---- table_header.c ---- */

/*
 * Finds the headings and the column of times, and leaves the sheet before the first numbers. If
 * each row is a trial, it leaves the header empty and the sheet at its start.
 */
bool find_header(struct traces *traces, struct header *header, struct sheet *sheet);
/* Whether the row at hand is the header again, or a figure over trials. The second gets a note. */
bool is_no_sample(const struct import *import, const struct header *header,
                  const struct sheet *sheet);
/* Fails if the row at hand has cells beyond the header's, or is the cut-off end of the file. */
bool check_row_length(const struct header *header, struct sheet *sheet);

/* A sample with the time that the file gives it. */
struct timed_sample {
    double time_ms, value;
    size_t line; /* or 0 */
};

/* Reads the time in the row at hand. */
bool read_time(struct header *header, struct sheet *sheet, struct timed_sample *sample);
/* The unit that makes a likely rate of this step and a likely length of this span. */
double guess_unit_ms(double step, double span);

/* ---- layouts.c ---- */

bool is_long_table(const struct import_options *options, const struct header *header);
/* Fills `traces` from a table in any layout. The sheet stands after the header. */
bool read_traces(struct traces *traces, struct header *header, struct sheet *sheet);
/* Counts samples that are about to be made, against the limits. */
bool allow_samples(struct traces *traces, size_t count, size_t line);

/* ---- one file a layout ---- */

bool read_wide(struct traces *traces, struct header *header, struct sheet *sheet);
bool read_long(struct traces *traces, struct header *header, struct sheet *sheet);
/* This one finds its own header. */
bool read_rows(struct traces *traces, struct sheet *sheet);

/* ---- placing.c ---- */

/* Puts samples in order of time on an even grid, with gaps for missing rows. */
bool place_samples(const struct traces *traces, struct timed_sample *samples, size_t count,
                   struct placed_samples *placed);
/* Replaces uneven samples by ones at this rate, which `room` then holds. */
bool resample(const struct import *import, struct signal *signal, struct buffer *room);

#endif
