#include "console/terminal/link.h"

static void enter(void *station, const struct order *order)
{
    station_enter(station, order);
}

static enum station_state poll_station(void *station)
{
    return station_poll(station);
}

static void interrupt(void *station, bool everything)
{
    station_interrupt(station, everything);
}

struct link local_link(struct station *station)
{
    return (struct link){station,   station_descriptor(station), enter, poll_station,
                         interrupt, station_tally(station)};
}
