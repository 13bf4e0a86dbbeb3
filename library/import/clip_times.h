/* Puts the frames of a clip into a recording, as one block. A frame that is missing leaves a gap.
 */
#ifndef FIRST_LIBRARY_IMPORT_CLIP_TIMES_H
#define FIRST_LIBRARY_IMPORT_CLIP_TIMES_H

#include "library/import/clips.h"
#include "library/import/recording.h"

/* If FIRST made the clip, the block is also told what its trial was. */
bool add_clip(struct recording *recording, const struct clips *clips, const struct clip *clip);
/* Notes a rate that the file probably has wrong. */
void question_rate(const struct import *import, double rate_hz);

#endif
