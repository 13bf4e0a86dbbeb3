#include "library/module.h"

#include <dlfcn.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

const void *module_load(const struct module *module, struct error *error)
{
    static const char *const places[] = {"", "/../lib/first"};
    char folder[PATH_MAX] = "", path[PATH_MAX + 64], symbol[32];
    if (readlink("/proc/self/exe", folder, sizeof folder - 1) > 0)
        *strrchr(folder, '/') = '\0';
    snprintf(symbol, sizeof symbol, "first_%s", module->name);
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        snprintf(path, sizeof path, "%s%s/first-%s.so", folder, places[i], module->name);
        if (access(path, F_OK) != 0)
            continue;
        void *handle = dlopen(path, RTLD_NOW);
        const void *functions = handle ? dlsym(handle, symbol) : NULL;
        if (!functions)
            error_set(error, "%s, which cannot be loaded: %s", module->need, dlerror());
        return functions;
    }
    error_set(
        error,
        "%s, and this FIRST was built without it. Install %s and pkg-config, and run make again.",
        module->need, module->packages);
    return NULL;
}
