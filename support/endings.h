/* The endings of files' names. */
#ifndef FIRST_SUPPORT_ENDINGS_H
#define FIRST_SUPPORT_ENDINGS_H

#include <stdbool.h>

/* Whether it has one of these, such as ".xls .xlsx", in any letter case. */
bool has_ending(const char *path, const char *endings);

#endif
