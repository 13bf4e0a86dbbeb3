/*
 * Reads a rig file. It runs in a sealed Forth machine of its own, so its text is all there is to
 * it, and no protocol can reach the words that set limits.
 */
#ifndef FIRST_WORDS_RIGFILE_RIGFILE_H
#define FIRST_WORDS_RIGFILE_RIGFILE_H

#include "station/station.h"

/*
 * Takes a file, or the name of a bundled rig; NULL is the simulator. `text` must be empty, gets
 * the source for the library, and is the caller's to free in any case.
 */
bool rig_file_load(const char *name_or_path, struct wiring *wiring, struct buffer *text,
                   struct error *error);
/* The same from stored text. `name` is for messages. */
bool rig_text_load(const char *name, const char *text, struct wiring *wiring, struct error *error);
/* As rig_file_load. Opens no device. NULL on failure. */
struct lab *lab_load(const char *rig_file, struct error *error);

/* The same for a bundled rig, whatever files there are. */
struct lab *lab_load_bundled(const char *name, struct error *error);

#endif
