#include "words/machine.h"

#include <stdatomic.h>

static struct forth *_Atomic spare;

struct forth *machine_new(const struct forth_host *host, bool bare, struct error *error)
{
    struct forth *forth = bare ? NULL : atomic_exchange(&spare, NULL);
    if (forth) {
        forth_renew(forth, host);
        return forth;
    }
    forth = forth_new(host, error);
    if (forth && !bare && !forth_use_dialect(forth, error)) {
        forth_free(forth);
        return NULL;
    }
    return forth;
}

void machine_recycle(struct forth *forth)
{
    forth_free(atomic_exchange(&spare, forth));
}

__attribute__((destructor)) static void free_spare(void)
{
    machine_recycle(NULL);
}
