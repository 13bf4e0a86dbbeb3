/* The words for working on a library at the console: walks, scores, vectors and plots. */
#ifndef FIRST_WORDS_BROWSER_H
#define FIRST_WORDS_BROWSER_H

#include "kernel/forth.h"

struct browser;

/* If `sealed`, the words refuse to reach files and programs. NULL on failure. */
struct browser *browser_install(struct forth *forth, bool sealed, struct error *error);
/* When the machine runs no more. Takes NULL. */
void browser_free(void *context);

#endif
