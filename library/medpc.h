/* How events lie in a MED-PC data file. The file does not say, so its user must. */
#ifndef FIRST_LIBRARY_MEDPC_H
#define FIRST_LIBRARY_MEDPC_H

#include <stdbool.h>
#include <stddef.h>

enum { MEDPC_MOST_NAMES = 256, MEDPC_HIGHEST_CODE = 999 };

struct medpc_name {
    char name[64];
    int code;
};

struct medpc_layout {
    double tick_ms; /* 0 if it was not given */
    /* The letters of arrays, or 0: one of time.code, or one of times and one of codes. */
    char time_code, times, codes;
    char code_time; /* or one whose values are a code times the factor, plus the ticks */
    double code_factor;
    char event_arrays[26][64]; /* or arrays of times, each with the name of its event; "" for the
                                  others */
    const char *program;       /* only its sessions are wanted, unless NULL */
    bool relative;             /* each time counts from the event before */
    struct medpc_name names[MEDPC_MOST_NAMES];
    size_t name_count;
};

#endif
