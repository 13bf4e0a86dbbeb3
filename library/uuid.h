/* Identifiers in the form of RFC 9562. */
#ifndef FIRST_LIBRARY_UUID_H
#define FIRST_LIBRARY_UUID_H

#include <stddef.h>

enum { UUID_SIZE = 37 };

void uuid_make_random(char text[UUID_SIZE]);
/* The same name and contents always give the same identifier. */
void uuid_make_from(const char *name, const void *contents, size_t size, char text[UUID_SIZE]);

/* So many letters at the start of such a uuid depend on the contents alone. */
enum { UUID_CONTENTS = 28 };

#endif
