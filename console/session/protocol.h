/* Finding a protocol by its name, and the two orders that run it. */
#ifndef FIRST_CONSOLE_SESSION_PROTOCOL_H
#define FIRST_CONSOLE_SESSION_PROTOCOL_H

#include <stdio.h>

#include "station/station.h"

struct protocol {
    char name[SUBJECT_NAME_SIZE];
    struct order load, run;
};

/* A bundled protocol, or else a file. */
bool protocol_find(const char *name, struct protocol *protocol, struct error *error);
/* After `load`: checks that there is a RUN, and prepares the station for it. */
bool protocol_is_ready(const struct protocol *protocol, struct station *station,
                       struct error *error);
/* After `run`. */
bool protocol_had_session(const struct protocol *protocol, const struct station *station,
                          struct error *error);
/* Prints the bundled protocols with their parameters. */
bool list_protocols(struct error *error);
void print_parameters(FILE *file, const struct parameters *parameters, const double *values);

/* The simulated rig that is bundled under a bundled protocol's name, or else the usual one. */
struct lab *protocol_simulator(const struct protocol *protocol, struct error *error);

/* Prints the text of a bundled one. */
bool show_protocol(const char *name, struct error *error);

#endif
