/* Names that were probably meant to be one. */
#ifndef FIRST_SUPPORT_SPELLING_H
#define FIRST_SUPPORT_SPELLING_H

#include "support/names.h"

/* Finds two that differ only in letter case, spaces, or accents and the way they are encoded. */
bool find_twin_names(const struct names *names, const char *twins[2]);

#endif
