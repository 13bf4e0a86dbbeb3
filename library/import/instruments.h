/* The headers that recording programs put above their numbers. */
#ifndef FIRST_LIBRARY_IMPORT_INSTRUMENTS_H
#define FIRST_LIBRARY_IMPORT_INSTRUMENTS_H

#include "library/import/traces.h"

bool is_labchart(const char *text);
bool is_biopac(const char *text);
bool is_labview(const char *text);
/* Each reads from the sheet's next row on, and leaves it before the first numbers. */
bool read_labchart_header(struct traces *traces, struct header *header, struct sheet *sheet);
bool read_biopac_header(struct traces *traces, struct header *header, struct sheet *sheet);
bool read_labview_header(struct traces *traces, struct header *header, struct sheet *sheet);
/* Whether the row at hand is of a LabChart header, as it is again where a block begins. */
bool is_labchart_setting(const struct sheet *sheet);
/* From a line such as "# Sampling rate: 250 Hz" above a table's numbers; or 0. */
double stated_rate(const char *text);
/* OpenSignals names its columns in a line of JSON. */
void take_stated_names(struct traces *traces, struct header *header, const char *text);

#endif
