/* The stimuli of a type of trial, as a paper tells them. */
#ifndef FIRST_STUDY_REPORT_STIMULUS_PROSE_H
#define FIRST_STUDY_REPORT_STIMULUS_PROSE_H

#include "study/stimuli.h"

/* Adds such as "a 550-ms tone was presented, and a 50-ms shock began 500 ms after tone onset". */
void stimuli_narrate(const struct stimuli *stimuli, struct buffer *text);

#endif
