#include "drivers/driver.h"

#include "drivers/comedi/cards.h"
#include "drivers/sim/simulator.h"

struct driver *driver_open(struct wiring *wiring, uint64_t seed, struct error *error)
{
    return wiring->simulated ? simulator_open(wiring, seed, error) : cards_open(wiring, error);
}

bool driver_must_wait(const struct wiring *wiring, struct error *why)
{
    return !wiring->simulated && cards_are_due(wiring, why);
}
