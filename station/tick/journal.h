/* What a station writes down of itself: events for the user, and what a replay will need. */
#ifndef FIRST_STATION_TICK_JOURNAL_H
#define FIRST_STATION_TICK_JOURNAL_H

#include "station/machine.h"

void log_event(struct station *station, nanos planned, int chamber, const char *name, double value,
               struct span text);
void log_value(struct station *station, nanos planned, const char *name, double value);
void log_text(struct station *station, const char *name, const char *text);
void log_cue(struct station *station, enum cue_kind kind, nanos time, const char *argument);
/* Keeps a number that came from outside. In a replay, returns the one that was kept instead. */
double reading(struct job *job, double value);
cell whole_reading(struct job *job, cell value);

#endif
