/* Guesses whose some clips are, from their names. */
#ifndef FIRST_LIBRARY_IMPORT_CLIP_NAMES_H
#define FIRST_LIBRARY_IMPORT_CLIP_NAMES_H

#include "library/import/clips.h"
#include "library/import/recording.h"

/* Once each clip has its block. Warns if they seem to be of several subjects. */
void name_subject(struct recording *recording, const struct clips *clips);

#endif
