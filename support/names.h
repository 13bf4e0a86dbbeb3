/* A set of texts, numbered from 0 in the order in which they came. A zeroed one is empty. */
#ifndef FIRST_SUPPORT_NAMES_H
#define FIRST_SUPPORT_NAMES_H

#include <stddef.h>
#include <stdint.h>

#include "support/buffer.h"

#define NO_NAME SIZE_MAX

struct names {
    const char **items; /* the texts themselves never move */
    size_t count;
    void *tree;
};

/* The text's number, which is a new one if the text is. */
size_t names_add(struct names *names, const char *text);
/* The set's own copy of the text, added if it is new. */
const char *names_keep(struct names *names, const char *text);
/* The text's number, or NO_NAME. */
size_t names_find(const struct names *names, const char *text);
void names_free(struct names *names);

/* Lengthens `name` by "_2" until it is new, adds it, and returns its number. */
size_t names_add_as_new(struct names *names, struct buffer *name);

/* Adds them all, with commas between, or `none`. Returns the text. */
const char *names_list(const struct names *names, const char *none, struct buffer *text);

/* Joins texts into one name, in `key`. The list ends with NULL. */
const char *names_key(struct buffer *key, ...) __attribute__((sentinel));

#endif
