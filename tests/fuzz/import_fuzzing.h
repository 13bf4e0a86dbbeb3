/* What the fuzzers of the importers share. */
#ifndef FIRST_TESTS_FUZZ_IMPORT_FUZZING_H
#define FIRST_TESTS_FUZZ_IMPORT_FUZZING_H

#include <stdlib.h>
#include <string.h>

#include "library/handle.h"
#include "library/import/import.h"
#include "support/text.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Imports bytes as a file's, and takes it back. A refusal must name a file. */
static inline void import_bytes(const uint8_t *data, size_t size,
                                const struct import_options *options)
{
    static struct library *library;
    struct buffer text = {0}, notes = {0};
    struct error error = {""};
    if (!library && !(library = library_open_memory("input", &error)))
        abort();
    buffer_add(&text, data, size);
    const struct import import = {"input", options, library, &notes, &error};
    if (decode_text(&text, &error) && !import_text(&import, &text) &&
        strncmp(error.text, "input", 5) != 0)
        abort();
    library_roll_back(library);
    buffer_free(&text);
    buffer_free(&notes);
}

#endif
