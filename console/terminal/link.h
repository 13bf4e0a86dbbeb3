/* What a terminal needs of a station, whether that is in this process or behind a socket. */
#ifndef FIRST_CONSOLE_TERMINAL_LINK_H
#define FIRST_CONSOLE_TERMINAL_LINK_H

#include "station/station.h"

/* The functions are as station_enter, station_poll and station_interrupt. */
struct link {
    void *context;
    int descriptor;
    void (*enter)(void *context, const struct order *order);
    enum station_state (*poll)(void *context);
    void (*interrupt)(void *context, bool everything);
    const struct station_tally *tally;
};

#endif
