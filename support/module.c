#include "support/module.h"

#include <dlfcn.h>
#include <stdio.h>

#include "support/beside.h"

const void *module_load(const struct module *module, struct error *error)
{
    char path[PATH_MAX], name[64];
    snprintf(name, sizeof name, "first-%s.so", module->name);
    if (!find_beside_program(name, path)) {
        error_set(error,
                  "%s, and this FIRST was built without it. Install %s and pkg-config, and run "
                  "make again.",
                  module->need, module->packages);
        return NULL;
    }
    snprintf(name, sizeof name, "first_%s", module->name);
    void *handle = dlopen(path, RTLD_NOW);
    const void *functions = handle ? dlsym(handle, name) : NULL;
    if (!functions)
        error_set(error, "%s, which cannot be loaded: %s. Install %s.", module->need, dlerror(),
                  module->packages);
    return functions;
}
