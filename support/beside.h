/* The files that are installed with the program. */
#ifndef FIRST_SUPPORT_BESIDE_H
#define FIRST_SUPPORT_BESIDE_H

#include <limits.h>
#include <stdbool.h>

/* Looks beside the program, as after a build, and then in ../lib/first from there. */
bool find_beside_program(const char *name, char path[PATH_MAX]);

#endif
