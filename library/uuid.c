#include "library/uuid.h"

#include <sqlite3.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <zlib.h>

static void format(uint8_t bytes[16], unsigned version, char text[UUID_SIZE])
{
    bytes[6] = (uint8_t)(version << 4 | (bytes[6] & 0x0fU));
    bytes[8] = 0x80 | (bytes[8] & 0x3f);
    for (int i = 0; i < 16; i++) {
        if (i == 4 || i == 6 || i == 8 || i == 10)
            *text++ = '-';
        text += snprintf(text, 3, "%02x", bytes[i]);
    }
}

void uuid_make_random(char text[UUID_SIZE])
{
    uint8_t bytes[16];
    sqlite3_randomness(sizeof bytes, bytes);
    format(bytes, 4, text);
}

void uuid_make_from(const char *name, const void *contents, size_t size, char text[UUID_SIZE])
{
    const uint32_t sums[] = {(uint32_t)crc32_z(0, contents, size), (uint32_t)size,
                             (uint32_t)adler32_z(1, contents, size),
                             (uint32_t)crc32_z(0, (const Bytef *)name, strlen(name))};
    uint8_t bytes[16];
    memcpy(bytes, sums, sizeof bytes);
    format(bytes, 8, text);
}
