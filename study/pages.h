/* Pages of every chosen trial. Only one page is in memory at a time. */
#ifndef FIRST_STUDY_PAGES_H
#define FIRST_STUDY_PAGES_H

#include "analysis/plot.h"
#include "study/scoring.h"

/*
 * Writes them to -o: one file, or for PNG and SVG a numbered file for each. `plot` is empty, and
 * has its device, style and grid. A failure comes after a message.
 */
enum exit_status write_pages(const struct scoring *scoring, struct plot *plot);

#endif
