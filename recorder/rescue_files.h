/* Where rescue files go, and how they are found again. */
#ifndef FIRST_RECORDER_RESCUE_FILES_H
#define FIRST_RECORDER_RESCUE_FILES_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>

/* The places for a library's rescue file, best first; NULL after the last. */
const char *rescue_folder(const char *library, size_t index, char beside[PATH_MAX]);
/* Makes an empty file, with a new name that has the start of the session's uuid. */
bool create_rescue_file(const char *folder, const char *uuid, char path[PATH_MAX]);
/* Whether a rescue file of this session is lying about, other than a copy that has been merged. */
bool find_rescue_file(const char *library, const char *uuid, char path[PATH_MAX]);

#endif
