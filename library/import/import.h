/* Other systems' files, read into a library: tables of traces, continuous recordings, videos and
 * MED-PC files. */
#ifndef FIRST_LIBRARY_IMPORT_IMPORT_H
#define FIRST_LIBRARY_IMPORT_IMPORT_H

#include "library/library.h"
#include "library/medpc.h"
#include "support/buffer.h"
#include "video/eye.h"

/* For what is read in memory. */
enum { IMPORT_LARGEST_FILE = 512 << 20, IMPORT_MOST_SAMPLES = 100000000 };

enum trace_layout { LAYOUT_UNKNOWN, LAYOUT_WIDE, LAYOUT_LONG, LAYOUT_ROWS, LAYOUT_CONTINUOUS };

/* What a file may leave open. Start from import_defaults. A text that was not given is NULL. */
struct import_options {
    const char *trials; /* the path of a trials table */
    const char *sheet, *trials_sheet, *encoding;
    const char *subject, *group, *units;
    const char *chosen_subject,
        *chosen_group;                /* names for the trials of a file that has none at all */
    const char *value, *minus, *time; /* columns, channels or variables */
    const char *cs_mark, *us_mark;    /* NAME, or NAME=A,B */
    double before_ms, after_ms;
    double cs_ms, us_ms;
    double rate_hz, first_ms, resample_hz;
    double unit_ms; /* the length of a unit of time that no heading names */
    char decimal;   /* '.', ',', or 0 to find out */
    enum trace_layout layout;
    struct medpc_layout medpc;
    /* For videos: */
    bool has_first_ms;
    struct eye eye;
    const char *calibration;
    struct rows open_frames; /* from 0 */
    int64_t threads;         /* 0 for all cores */
};

extern const struct import_options import_defaults;

/* The experiment that a MED-PC file names if FIRST wrote it from a simulated session. */
#define MEDPC_SIMULATED "simulated"

/* The names of the DETAIL_IMPORT details. */
#define IMPORTED_FILE "file"     /* the file's name */
#define IMPORTED_COLUMN "column" /* one for each member that a trial's `extra` may have */
#define IMPORTED_MEDPC "medpc"   /* the session as MED-PC wrote it */

/* What `first info` says of a file. */
struct file_summary {
    struct buffer contents; /* lines */
    struct buffer advice;   /* the options that would import it, quoted for a shell */
};

/* One file on its way into a library. */
struct import {
    const char *path;
    const struct import_options *options;
    struct library *library;
    struct buffer *notes; /* gets a line for each assumption that the user should know of */
    struct error *error;
    void (*progress)(const char *work, double done, double total); /* or NULL */
    struct file_summary *summary; /* unless NULL, the file is only described, and more is guessed */
    const char *const *clips;     /* of a video: all that make its session, itself first */
    size_t clip_count;            /* or 0 if it is alone */
};

/* Adds the file's sessions, without committing them. After a failure, close the library. */
bool import_file(const struct import *import);
/* Whether its trials may be too much to hold in memory. */
bool import_is_large(const char *path);
/* By how it starts, or by its name. With a region, also whatever is of no other known kind. */
bool is_video(const char *path, const struct import_options *options);
/* The subject that a file is named after. */
const char *subject_of_path(const char *path, char name[256]);
void add_shell_word(struct buffer *command, const char *word);

/* ---- For the importers ---- */

/* Adds a session that the same text would always give the same uuid. */
bool import_add_session(const struct import *import, struct session *session, const char *identity,
                        size_t size);
bool import_end_session(const struct import *import, const struct session *session);
/* Both start with the file's name. A note is given only once. import_fail returns false. */
void import_note(const struct import *import, const char *format, ...) PRINTF_LIKE(2);
bool import_fail(const struct import *import, const char *format, ...) PRINTF_LIKE(2);
void import_progress(const struct import *import, const char *work, double done, double total);
/* These do nothing unless the file is being described. */
void import_describe(const struct import *import, const char *format, ...) PRINTF_LIKE(2);
void import_advise(const struct import *import, const char *option, const char *argument);

static inline bool cuts_trials(const struct import_options *options)
{
    return options->cs_mark || options->us_mark || options->layout == LAYOUT_CONTINUOUS;
}

#endif
