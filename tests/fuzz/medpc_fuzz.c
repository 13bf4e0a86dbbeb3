/* Imports MED-PC data files. The first byte chooses the options. */
#include "tests/fuzz/import_fuzzing.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0)
        return 0;
    struct import_options options = import_defaults;
    bool parallel = data[0] & 1;
    options.medpc = (struct medpc_layout){.tick_ms = 10,
                                          .time_code = parallel || data[0] & 4 ? 0 : 'C',
                                          .code_time = !parallel && data[0] & 4 ? 'C' : 0,
                                          .code_factor = 10000,
                                          .times = parallel ? 'D' : 0,
                                          .codes = parallel ? 'E' : 0,
                                          .relative = data[0] & 2};
    options.medpc.event_arrays['L' - 'A'][0] = data[0] & 8 ? 'l' : 0;
    import_bytes("input", data + 1, size - 1, &options);
    return 0;
}
