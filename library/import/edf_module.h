/* The little of EDFlib that an import needs. It is a module, first-edf.so. */
#ifndef FIRST_LIBRARY_IMPORT_EDF_MODULE_H
#define FIRST_LIBRARY_IMPORT_EDF_MODULE_H

#include <stdbool.h>
#include <stddef.h>
#include <time.h>

enum { EDF_MOST_CHANNELS = 640, EDF_LONGEST_TEXT = 513 };

struct edf_file {
    int handle;
    struct tm start;
    size_t channel_count, annotation_count;
    struct edf_channel {
        char label[17], units[9];
        double gain, offset, lowest, highest, period_ms;
        size_t count;
    } channels[EDF_MOST_CHANNELS];
};

struct edf_functions {
    bool (*open)(const char *path, struct edf_file *file);

    bool (*annotation)(const struct edf_file *file, size_t index, double *time_ms,
                       char text[EDF_LONGEST_TEXT]);
    void (*close)(const struct edf_file *file);
};

extern const struct edf_functions first_edf;

#endif
