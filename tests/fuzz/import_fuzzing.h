/* What the fuzzers of the importers share. */
#ifndef FIRST_TESTS_FUZZ_IMPORT_FUZZING_H
#define FIRST_TESTS_FUZZ_IMPORT_FUZZING_H

#include <stdlib.h>
#include <string.h>

#include "library/import/import.h"
#include "support/text.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Imports bytes as a file's. A refusal must name a file. */
static inline void import_bytes(const uint8_t *data, size_t size,
                                const struct import_options *options)
{
    struct buffer text = {0}, notes = {0};
    struct error error = {""};
    buffer_add(&text, data, size);
    if (decode_text(&text, &error)) {
        struct library *library = library_open_memory("input", &error);
        if (!library ||
            (!import_text(&(struct import){"input", options, library, &notes, &error}, &text) &&
             strncmp(error.text, "input", 5) != 0))
            abort();
        library_close(library);
    }
    buffer_free(&text);
    buffer_free(&notes);
}

#endif
