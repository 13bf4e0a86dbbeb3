#include <dlfcn.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "library/export/hdf5.h"

const struct hdf5 *hdf5_load(struct error *error)
{
    static const char *const places[] = {"", "/../lib/first"};
    char folder[PATH_MAX] = "", path[PATH_MAX + 32];
    if (readlink("/proc/self/exe", folder, sizeof folder - 1) > 0)
        *strrchr(folder, '/') = '\0';
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        snprintf(path, sizeof path, "%s%s/first-hdf5.so", folder, places[i]);
        if (access(path, F_OK) != 0)
            continue;
        void *module = dlopen(path, RTLD_NOW);
        const struct hdf5 *functions = module ? dlsym(module, "first_hdf5") : NULL;
        if (!functions)
            error_set(error, "NWB needs HDF5, which cannot be loaded: %s", dlerror());
        return functions;
    }
    error_set(error, "NWB needs HDF5, and this FIRST was built without it. Install libhdf5-dev and "
                     "pkg-config, and run make again.");
    return NULL;
}
