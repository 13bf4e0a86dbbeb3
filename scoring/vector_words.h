/* The vector words. A vector, `v`, is the address of some floats and their count. */
#ifndef FIRST_SCORING_VECTOR_WORDS_H
#define FIRST_SCORING_VECTOR_WORDS_H

#include "kernel/forth.h"

struct vector {
    cell address;
    double *samples;
    size_t count;
};

/* Checks it, and charges the task for one pass over it. */
struct vector task_pop_vector(struct task *task);
void vectors_install(struct forth *forth);

#endif
