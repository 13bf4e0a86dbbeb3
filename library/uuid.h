/* Identifiers in the form of RFC 9562. */
#ifndef FIRST_LIBRARY_UUID_H
#define FIRST_LIBRARY_UUID_H

enum { UUID_SIZE = 37 };

void uuid_make_random(char text[UUID_SIZE]);

#endif
