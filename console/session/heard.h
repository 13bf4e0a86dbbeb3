/* `--write-sound FILE`: writes what a simulated session's speakers would play. */
#ifndef FIRST_CONSOLE_SESSION_HEARD_H
#define FIRST_CONSOLE_SESSION_HEARD_H

#include "station/station.h"

struct heard;

/* The wiring and the path must outlive it. */
struct heard *heard_open(const char *path, const struct wiring *wiring, const struct plan *plan,
                         struct error *error);
/* For the plan of the station. The roster tells whose events are whose. */
struct observer heard_observer(struct heard *heard);
void heard_take_roster(struct heard *heard, const struct roster *roster);
/* Once the station is closed. */
bool heard_close(struct heard *heard, struct error *error);

#endif
