/* Marks a loop over samples to be compiled for wide registers too, where the processor has them. */
#ifndef FIRST_SUPPORT_VECTORISED_H
#define FIRST_SUPPORT_VECTORISED_H

/* The choice is made as the program loads, which is too early for ThreadSanitizer. */
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define VECTORISED __attribute__((target_clones("avx2", "default")))
#else
#define VECTORISED
#endif

#endif
