/* Other systems' files, read into a library: tables of traces, and MED-PC data files. */
#ifndef FIRST_LIBRARY_IMPORT_IMPORT_H
#define FIRST_LIBRARY_IMPORT_IMPORT_H

#include "library/library.h"
#include "library/medpc.h"
#include "support/buffer.h"

enum { IMPORT_LARGEST_FILE = 512 << 20, IMPORT_MOST_SAMPLES = 100000000 };

enum trace_layout { LAYOUT_UNKNOWN, LAYOUT_WIDE, LAYOUT_LONG, LAYOUT_ROWS };

/* What a file may leave open. Start from import_defaults. A text that was not given is NULL. */
struct import_options {
    const char *trials; /* the path of a trials table */
    const char *subject, *group, *units;
    const char *value; /* the heading of the samples in a long table */
    double cs_ms, us_ms;
    double rate_hz, first_ms;
    double unit_ms; /* the length of a unit of time that no heading names */
    char decimal;   /* '.', ',', or 0 to find out */
    enum trace_layout layout;
    struct medpc_layout medpc;
};

extern const struct import_options import_defaults;

/* The names of the DETAIL_IMPORT details. */
#define IMPORTED_FILE "file"     /* the file's name */
#define IMPORTED_COLUMN "column" /* one for each member that a trial's `extra` may have */
#define IMPORTED_MEDPC "medpc"   /* the session as MED-PC wrote it */

/* One file on its way into a library. */
struct import {
    const char *path;
    const struct import_options *options;
    struct library *library;
    struct buffer *notes; /* gets a line for each assumption that the user should know of */
    struct error *error;
};

/* Adds the file's sessions, and commits. After a failure, close the library. */
bool import_file(const struct import *import);
/* The same for the file's decoded text, but without committing. */
bool import_text(const struct import *import, const struct buffer *text);

/* For the importers: adds a session that the same text would always give the same uuid. */
bool import_add_session(const struct import *import, struct session *session, const char *identity,
                        size_t size);
bool import_end_session(const struct import *import, const struct session *session);
bool import_traces(const struct import *import, const struct buffer *text);
bool import_medpc(const struct import *import, const struct buffer *text);
bool is_medpc(const char *text);

#endif
