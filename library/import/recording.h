/*
 * Channels that were sampled together, in one block of time or several, and the remarks made
 * meanwhile. The reader of a format fills one in, and cuts.h makes trials of it. Its samples stay
 * out of memory.
 */
#ifndef FIRST_LIBRARY_IMPORT_RECORDING_H
#define FIRST_LIBRARY_IMPORT_RECORDING_H

#include "library/import/spool.h"
#include "library/import/traces.h"

enum { MOST_RECORDED_CHANNELS = 1024, MOST_REMARKS = 1000000, MOST_RECORDED_SAMPLES = 2000000000 };

#define NO_CHANNEL SIZE_MAX
#define COMMENTS "comment" /* the name of the channel of remarks that belong to no other */

struct recorded_channel {
    const char *name, *units;
    double gain, offset;
    double lowest, highest; /* the raw ends of its range, or NAN */
    double period_ms;       /* if it has a rate of its own; otherwise 0 */
    size_t numbers, texts;  /* how many of each it has */
    const char *first_text; /* and where that is */
    size_t first_text_line;
};

struct recorded_block {
    size_t first, count; /* rows */
    double first_ms, last_ms;
    double period_ms; /* 0 if its times are uneven. Before it ends, the one that the file states */
    double shift_ms;  /* from its own axis to the session's */
    struct description said;
};

struct remark {
    size_t block, channel;
    size_t row; /* in the block, if `time_ms` is NAN */
    double time_ms;
    const char *text;
};

struct recording {
    struct traces *traces;
    const struct import *import;
    struct recorded_channel *channels;
    struct recorded_block *blocks;
    struct remark *remarks;
    size_t channel_count, block_count, remark_count;
    /* The samples are in the spool, whose first column has their times, unless there is a `read`.
     */
    struct spool spool;
    bool (*read)(void *reader, size_t channel, size_t first, size_t count, double *raw);
    void *reader;
    char date[32];
    double length_ms;
    size_t usual_channel; /* that holds the response, or NO_CHANNEL if the format does not say */
    const char *onsets;   /* the path of a table of trials that belongs to the file, or NULL */
    bool has_a_block_a_trial; /* however long, and under the block's own name */
    const char *method;       /* by which the numbers were measured, or NULL */
    /* What cuts.c has settled: */
    size_t minus, *others, other_count;
    const char *signal_name;
    struct placed_samples cut;
};

void recording_start(struct recording *recording, struct traces *traces);
void recording_free(struct recording *recording);

/* ---- Filling it. The channels of numbers come first. ---- */

/* A name that is taken gets a number. False past the limit. */
bool recording_add_channel(struct recording *recording, const char *name, const char *units);
/* Ends the block before. `period_ms` is the one that the file states, or 0. */
bool recording_begin_block(struct recording *recording, double period_ms);
/* Its time in ms, and then a number for each channel. */
bool recording_add_row(struct recording *recording, const double *row);
/* At a time, or if that is NAN, at the row that is added next. */
bool recording_add_remark(struct recording *recording, size_t channel, double time_ms,
                          const char *text);
/* The channel COMMENTS, which it makes if need be. */
size_t recording_comments(struct recording *recording);
bool recording_end(struct recording *recording);

/* ---- Reading it ---- */

/* By its name in any letter case, or by its number. */
size_t recording_find(const struct recording *recording, const char *name);
bool is_signal_channel(const struct recorded_channel *channel);
/* Adds their names, and returns the text. */
const char *recording_list(const struct recording *recording, struct buffer *text);
/* A block as this channel has it. */
struct recorded_block block_of(const struct recording *recording, size_t block, size_t channel);
/* Rows count from the block's first. The channel NO_CHANNEL gives the times. */
bool recording_read(const struct recording *recording, const struct recorded_block *block,
                    size_t channel, size_t first, size_t count, double *raw);
double recording_time(const struct recording *recording, const struct recorded_block *block,
                      size_t row);
/* The first row at or after a time, or the count of rows. */
size_t recording_row(const struct recording *recording, const struct recorded_block *block,
                     double time_ms);

#endif
