/* The parts of `first report`'s page. Each adds HTML to a buffer. */
#ifndef FIRST_STUDY_REPORT_PAGE_H
#define FIRST_STUDY_REPORT_PAGE_H

#include "analysis/plot.h"
#include "study/scoring.h"

/* ---- html.c ---- */

void html_start(struct buffer *page, const char *title);
void html_end(struct buffer *page);
/* Users' text goes through this, or through html_cell. */
void html_text(struct buffer *page, const char *text);
/* `headings` has a comma after each but the last. */
void html_table(struct buffer *page, const char *headings);
void html_row(struct buffer *page);
void html_cell(struct buffer *page, const char *format, ...) PRINTF_LIKE(2);
/* To `digits` significant digits; a dash for NAN. */
void html_number(struct buffer *page, double value, int digits);
void html_end_table(struct buffer *page);
/* The picture goes into the page itself. */
void html_figure(struct buffer *page, const struct buffer *svg, const char *caption);

/* ---- The sections. Those that can fail have complained if they do. ---- */

/* A Method paragraph for each protocol, from what was recorded. */
bool add_method(const struct scoring *scoring, struct buffer *page);
bool add_sessions(struct study *study, struct buffer *page);
bool add_timing(struct study *study, struct buffer *page);
/* The scores by subject, and then each trial that was excluded, flagged or corrected. */
bool add_scores(const struct scoring *scoring, struct buffer *results, struct buffer *exclusions);
bool add_responses(struct study *study, struct buffer *page);

#endif
