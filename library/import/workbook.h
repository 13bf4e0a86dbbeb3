/* The XML parts of an Excel workbook, read into a table of text. This is a part of first-xlsx.so.
 */
#ifndef FIRST_LIBRARY_IMPORT_WORKBOOK_H
#define FIRST_LIBRARY_IMPORT_WORKBOOK_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

enum { WORKBOOK_LARGEST_PART = 1 << 30, WORKBOOK_LARGEST_TABLE = 512 << 20 };

/* The archive that holds the parts. */
struct workbook_parts {
    void *archive;
    void *(*open)(void *archive, const char *name); /* NULL if there is no such part */
    int64_t (*read)(void *part, void *bytes, uint64_t room);
    void (*close)(void *part);
};

/* Writes a sheet, or else the first, with tabs between its cells and a line for each row. */
bool workbook_convert(const struct workbook_parts *parts, const char *sheet, FILE *out, FILE *said);

#endif
