/* Reads a file as source, as numbered screens and as blocks. */
#include <stdio.h>

#include "tests/fuzz/forth_fuzzing.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    FILE *file = fopen("input", "wb");
    if (!file || fwrite(bytes, 1, size, file) != size || fclose(file) != 0)
        abort();
    const struct span lines[] = {
        TEXT("INCLUDE input"),
        TEXT("HELP A  SEE A  LOCATE A"),
        TEXT("USE input  1 3 INDEX"),
        TEXT("1 LIST"),
        TEXT("1 3 THRU"),
        TEXT("USE-960 input  1 LIST  1 LOAD"),
    };
    struct forth *forth = confined_machine();
    struct task *task = task_new(forth, NULL);
    for (size_t i = 0; i < COUNT_OF(lines); i++)
        attempt(task, lines[i]);
    forth_free(forth);
    return 0;
}
