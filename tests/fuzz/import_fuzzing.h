/* What the fuzzers of the importers share. */
#ifndef FIRST_TESTS_FUZZ_IMPORT_FUZZING_H
#define FIRST_TESTS_FUZZ_IMPORT_FUZZING_H

#include <stdlib.h>
#include <string.h>

#include "library/handle.h"
#include "library/import/import.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline void write_bytes(const char *path, const uint8_t *data, size_t size)
{
    FILE *file = fopen(path, "we");
    if (!file || fwrite(data, 1, size, file) != size || fclose(file) != 0)
        abort();
}

/* Imports bytes as a file's, describes it, and takes it back. A refusal must name a file. */
static inline void import_bytes(const char *path, const uint8_t *data, size_t size,
                                const struct import_options *options)
{
    static struct library *library;
    struct buffer notes = {0};
    struct file_summary summary = {0};
    struct error error = {""};
    if (!library && !(library = library_open_memory("input", false, &error)))
        abort();
    write_bytes(path, data, size);
    for (int describes = 0; describes < 2; describes++)
        if (!import_file(&(struct import){path, options, library, &notes, &error, NULL,
                                          describes ? &summary : NULL}) &&
            !strstr(error.text, "input"))
            abort();
    library_roll_back(library);
    buffer_free(&summary.contents);
    buffer_free(&summary.advice);
    buffer_free(&notes);
}

#endif
