/* Files without a name, for what is too large to keep in memory. They go when they are closed. */
#ifndef FIRST_SUPPORT_SCRATCH_H
#define FIRST_SUPPORT_SCRATCH_H

#include <stddef.h>
#include <stdint.h>

#include "support/error.h"

/* In $TMPDIR, or else in /var/tmp, which is on a disk. -1 after an error. */
int scratch_open(struct error *error);
bool scratch_write(int file, const void *bytes, size_t size, struct error *error);
/* Of any file. False if it has fewer bytes there. */
bool read_at(int file, uint64_t offset, void *bytes, size_t size);

/* By this a library that wants a file's name can open it. */
struct descriptor_path {
    char text[32];
} path_of_descriptor(int file);

#endif
