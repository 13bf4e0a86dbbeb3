/* A station's step, and what only the tick thread knows of the station. */
#ifndef FIRST_STATION_TICK_STEP_H
#define FIRST_STATION_TICK_STEP_H

#include "station/machine.h"

struct stepper {
    struct station *station; /* only its fixed part, unless `has_machine` */
    bool has_machine;
    struct error last_limit; /* that the operator was told of */
    nanos last_limit_time;
    nanos box_notices[TROUBLE_GUARDIAN]; /* until when each kind is not told again */
};

bool console_is_waiting(const struct station *station);
void take_from_console(struct station *station);
void take_from_playback(struct station *station);
/* When a replay next has an input or a cue, or NEVER. */
nanos next_in_playback(const struct station *station);
/* The client's `foresee`. */
bool keep_station(void *context, struct undo *undo, bool stirred);
/* In a stirred forecast: gives every job that awaits a response one, just before this time. */
void imagine_responses(struct station *station, nanos time);
void take_trouble(void *context, enum trouble trouble, size_t line);

#endif
