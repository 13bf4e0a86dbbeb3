/* What a kept clip says of its trial: a JSON object, which is the video's comment. */
#ifndef FIRST_LIBRARY_CLIP_LABEL_H
#define FIRST_LIBRARY_CLIP_LABEL_H

#include "support/buffer.h"
#include "support/trial.h"

#define LABEL_MARK "first_clip"
#define LABEL_VALUE "value " /* comes before the name of each of the trial's values */

/* The clip's first frame lies at `first_ms` on the trial's axis. */
void write_clip_label(struct buffer *json, const struct trial *trial, bool is_simulated,
                      double first_ms, double period_ms);

#endif
