#include "words/machine.h"

struct forth *machine_new(const struct forth_host *host, bool bare, struct error *error)
{
    struct forth *forth = forth_new(host, error);
    if (forth && !bare && !forth_use_dialect(forth, error)) {
        forth_free(forth);
        return NULL;
    }
    return forth;
}
