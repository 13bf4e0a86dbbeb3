/* What FIRST needs of a processor. The build tries this file first, so that it alone complains. */
#include <float.h>

_Static_assert(sizeof(void *) == 8 && sizeof(long) == 8,
               "FIRST needs a 64-bit system, such as amd64 or arm64");
_Static_assert(FLT_EVAL_METHOD == 0 || FLT_EVAL_METHOD == 16,
               "FIRST needs doubles that are worked out as doubles");

#ifdef __FAST_MATH__
#error "FIRST cannot be built with -ffast-math: a gap in a trace is NaN, and sums keep their order"
#endif
