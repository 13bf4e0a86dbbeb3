/* The station's 8253, whose counter 1 sets the time between samples. */
#ifndef FIRST_STATION_TICK_SAMPLING_H
#define FIRST_STATION_TICK_SAMPLING_H

#include "station/machine.h"

struct timer *timer_of(struct job *job);
/*
 * Gives the rig counter 1's period, and returns the period that it will really have. One that
 * cannot be had is undone; that is an error if `strict`, and otherwise is only told.
 */
nanos use_sampling_period(struct job *job, bool strict);
void log_sampling_period(struct station *station);
void set_sampling_period(struct job *job, nanos period);

#endif
