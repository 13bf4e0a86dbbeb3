/* Imports tables of traces. The first byte chooses the options, and a ~ starts a trials table. */
#include <stdio.h>

#include "tests/fuzz/import_fuzzing.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0)
        return 0;
    struct import_options options = import_defaults;
    options.rate_hz = data[0] & 1 ? 200 : 0;
    options.unit_ms = data[0] & 2 ? 1 : 0;
    options.layout = (enum trace_layout)(data[0] >> 2 & 3);
    options.value = data[0] & 16 ? "a" : NULL;
    const uint8_t *end = data + size, *table = memchr(data + 1, '~', size - 1);
    FILE *file = table ? fopen("input-trials", "we") : NULL;
    if (file) {
        fwrite(table + 1, 1, (size_t)(end - table - 1), file);
        fclose(file);
        options.trials = "input-trials";
    }
    import_bytes(data + 1, (size_t)((table ? table : end) - data - 1), &options);
    return 0;
}
