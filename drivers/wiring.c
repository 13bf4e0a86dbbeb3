#include "drivers/wiring.h"

bool is_response(const struct wiring *wiring, size_t channel)
{
    const struct connection *at = &wiring->channels[channel].at;
    for (size_t i = 0; i < channel; i++) {
        const struct connection *earlier = &wiring->channels[i].at;
        if (earlier->station == at->station && earlier->chamber == at->chamber)
            return false;
    }
    return at->chamber != ALL_CHAMBERS;
}
