/* The tables of operant measures. They go to CSV and to NWB alike. */
#ifndef FIRST_ANALYSIS_OPERANT_H
#define FIRST_ANALYSIS_OPERANT_H

#include "analysis/behaviour.h"

enum operant_unit {
    OPERANT_SESSION,
    OPERANT_BIN,
    OPERANT_IRT,
    OPERANT_RESPONSE,
    OPERANT_REINFORCER,
    OPERANT_STIMULUS,
    OPERANT_UNITS
};

enum { OPERANT_MOST_COLUMNS = 8 };

struct operant_layout {
    const char *name, *meaning;
    double usual_bin_s;
    const char *columns[OPERANT_MOST_COLUMNS + 1]; /* they end with NULL */
};

extern const struct operant_layout operant_layouts[OPERANT_UNITS];

struct operant_table {
    enum operant_unit unit;
    double bin_s;         /* 0 for the usual width */
    const char *stimulus; /* for OPERANT_STIMULUS */
    /* Gets a row: the response's name, and a number or NAN for each column. */
    void (*add_row)(void *context, const char *response, const double *values);
    void *context;
};

/* Gives the rows of each of the subject's responses. Fails if there would be too many bins. */
bool operant_add_rows(const struct operant_table *table, const struct behaviour *behaviour,
                      struct error *error);

#endif
