/* The vector words. A vector, `v`, is the address of some floats and their count. */
#ifndef FIRST_SCORING_VECTOR_WORDS_H
#define FIRST_SCORING_VECTOR_WORDS_H

#include "kernel/forth.h"

void vectors_install(struct forth *forth);

#endif
