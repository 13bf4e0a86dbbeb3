/* CRC-32, as zlib has it. */
#ifndef FIRST_LIBRARY_CRC_H
#define FIRST_LIBRARY_CRC_H

#include <stddef.h>
#include <stdint.h>

/* Takes the sum of what came before, or 0. */
uint32_t crc_add(uint32_t crc, const void *bytes, size_t size);

#endif
