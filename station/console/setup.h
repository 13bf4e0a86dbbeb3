/* What words ask of the console's thread before a session, when it has the machine. */
#ifndef FIRST_STATION_CONSOLE_SETUP_H
#define FIRST_STATION_CONSOLE_SETUP_H

#include "station/machine.h"

/* The subjects of the plan, or one in every chamber. */
bool fill_roster(struct station *station, struct error *error);
bool open_rule(struct station *station, struct error *error);
bool open_session(struct station *station, struct task *task, struct error *error);

#endif
