/* Large libraries live in modules, so that the process that runs a rig never holds them. */
#ifndef FIRST_SUPPORT_MODULE_H
#define FIRST_SUPPORT_MODULE_H

#include "support/error.h"

struct module {
    const char *name;     /* NAME, of the file first-NAME.so and of the symbol first_NAME in it */
    const char *need;     /* such as "NWB needs HDF5" */
    const char *packages; /* that building it takes */
};

/* Looks beside the program, and in ../lib/first from there. Returns the symbol, or NULL. */
const void *module_load(const struct module *module, struct error *error);

#endif
