/*
 * The little of HDF5 that NWB needs. It is a module, first-hdf5.so, which is loaded only for an
 * export, so that the process that runs a rig never holds HDF5.
 */
#ifndef FIRST_LIBRARY_EXPORT_HDF5_H
#define FIRST_LIBRARY_EXPORT_HDF5_H

#include <stddef.h>
#include <stdint.h>

#include "support/module.h"

enum hdf5_type { HDF5_TEXT /* const char * */, HDF5_REAL /* double */, HDF5_WHOLE /* int64_t */ };

struct hdf5_data {
    enum hdf5_type type;
    const void *items;
    size_t count;
    bool scalar; /* one item, and no dimension */
};

/* A path is one within the file, and the groups on it must exist. */
struct hdf5 {
    int64_t (*create)(const char *file_name); /* negative on failure */
    bool (*close)(int64_t file);
    bool (*add_group)(int64_t file, const char *path);
    bool (*add_dataset)(int64_t file, const char *path, const struct hdf5_data *data);
    bool (*add_attribute)(int64_t file, const char *path, const char *name,
                          const struct hdf5_data *data);
};

/* What the module exports. */
extern const struct hdf5 first_hdf5;

static inline const struct hdf5 *hdf5_load(struct error *error)
{
    return module_load(&(struct module){"hdf5", "NWB needs HDF5", "libhdf5-dev"}, error);
}

#endif
