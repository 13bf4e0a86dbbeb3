/* Finds the even sampling behind times that were rounded for printing, or have rows missing. */
#ifndef FIRST_LIBRARY_IMPORT_GRID_H
#define FIRST_LIBRARY_IMPORT_GRID_H

#include <stdbool.h>
#include <stddef.h>

struct grid {
    double first_ms, period_ms;
    size_t *places; /* the sample's number for each time; the caller frees it */
    size_t misfit;  /* after a failure, the time that fits worst */
};

/* The times must rise, and there must be two or more. A `period_ms` that is not 0 is known. */
bool grid_fit(const double *times, size_t count, double period_ms, struct grid *grid);

/* People choose round periods or round rates. These guesses at a period begin with the roundest. */
enum { ROUND_PERIODS = 20 };
double round_period(double period, int guess);

#endif
