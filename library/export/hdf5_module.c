/* first-hdf5.so. This is the only file that calls HDF5. */
#include <hdf5.h>

#include "library/export/hdf5.h"

static int64_t create(const char *file_name)
{
    /* After a failed write, HDF5's own tidying at exit can crash. */
    H5dont_atexit();
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    return H5Fcreate(file_name, H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
}

static bool close_file(int64_t file)
{
    return H5Fclose(file) >= 0;
}

static bool add_group(int64_t file, const char *path)
{
    return H5Gclose(H5Gcreate2(file, path, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT)) >= 0;
}

static hid_t type_of(const struct hdf5_data *data)
{
    if (data->type != HDF5_TEXT)
        return H5Tcopy(data->type == HDF5_REAL ? H5T_NATIVE_DOUBLE : H5T_NATIVE_INT64);
    hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, H5T_VARIABLE);
    H5Tset_cset(type, H5T_CSET_UTF8);
    return type;
}

static hid_t space_of(const struct hdf5_data *data)
{
    return data->scalar ? H5Screate(H5S_SCALAR)
                        : H5Screate_simple(1, &(hsize_t){data->count}, NULL);
}

static bool add_dataset(int64_t file, const char *path, const struct hdf5_data *data)
{
    enum { WORTH_COMPRESSING = 1024, CHUNK = 1 << 16 };
    hid_t type = type_of(data), space = space_of(data), layout = H5Pcreate(H5P_DATASET_CREATE);
    if (data->type != HDF5_TEXT && data->count >= WORTH_COMPRESSING) {
        H5Pset_chunk(layout, 1, &(hsize_t){data->count < CHUNK ? data->count : CHUNK});
        H5Pset_shuffle(layout);
        H5Pset_deflate(layout, 3);
    }
    hid_t set = H5Dcreate2(file, path, type, space, H5P_DEFAULT, layout, H5P_DEFAULT);
    bool ok =
        data->count == 0 || H5Dwrite(set, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data->items) >= 0;
    H5Pclose(layout);
    H5Sclose(space);
    H5Tclose(type);
    return H5Dclose(set) >= 0 && ok;
}

static bool add_attribute(int64_t file, const char *path, const char *name,
                          const struct hdf5_data *data)
{
    hid_t type = type_of(data), space = space_of(data);
    hid_t attribute =
        H5Acreate_by_name(file, path, name, type, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    bool ok = H5Awrite(attribute, type, data->items) >= 0;
    H5Sclose(space);
    H5Tclose(type);
    return H5Aclose(attribute) >= 0 && ok;
}

const struct hdf5 first_hdf5 = {create, close_file, add_group, add_dataset, add_attribute};
