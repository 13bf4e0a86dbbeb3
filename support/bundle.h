/* The files of screens/, compiled into the program. */
#ifndef FIRST_SUPPORT_BUNDLE_H
#define FIRST_SUPPORT_BUNDLE_H

#include <stddef.h>

struct bundled_file {
    const char *name; /* below screens/, such as "protocols/delay.fs" */
    size_t length;
    const char *text;
};

/* Sorted by name; ends with a NULL name. */
extern const struct bundled_file bundled_files[];

/* Finds FOLDER NAME ".fs", where `folder` is "" or ends in a slash. NULL if there is none. */
const struct bundled_file *bundle_find(const char *folder, const char *name);

#endif
