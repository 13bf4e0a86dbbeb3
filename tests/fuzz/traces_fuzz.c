/* Imports tables and recordings. The first two bytes choose the options, and a ~ starts a trials
 * table. */
#include "tests/fuzz/import_fuzzing.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < 2)
        return 0;
    struct import_options options = import_defaults;
    options.rate_hz = data[0] & 1 ? 200 : 0;
    options.unit_ms = data[0] & 2 ? 1 : 0;
    options.layout = (enum trace_layout)(data[1] & 1 ? LAYOUT_CONTINUOUS : data[0] >> 2 & 3);
    options.value = data[0] & 16 ? "a" : NULL;
    options.cs_mark = data[1] & 2 ? "m" : data[1] & 4 ? "m=1,tone" : NULL;
    options.us_mark = data[1] & 8 ? "puff" : NULL;
    options.minus = data[1] & 16 ? "b" : NULL;
    options.resample_hz = data[1] & 64 ? 100 : 0;
    const uint8_t *end = data + size, *table = memchr(data + 2, '~', size - 2);
    if (table) {
        write_bytes("input-trials", table + 1, (size_t)(end - table - 1));
        options.trials = "input-trials";
    }
    import_bytes("input", data + 2, (size_t)((table ? table : end) - data - 2), &options);
    return 0;
}
