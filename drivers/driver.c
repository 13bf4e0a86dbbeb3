#include "drivers/driver.h"

#include "drivers/sim/simulator.h"

struct driver *driver_open(struct wiring *wiring, uint64_t seed, struct error *error)
{
    if (wiring->simulated)
        return simulator_open(wiring, seed);
    error_set(error, "%s: this build has no Comedi driver", wiring->source);
    return NULL;
}
