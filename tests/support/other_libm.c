/* Preloaded, it stands in for another host's libm, whose inexact results differ in the last bit. */
#include <dlfcn.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

static double nudged(double result)
{
    uint64_t bits;
    memcpy(&bits, &result, sizeof bits);
    return result == rint(result) ? result : nextafter(result, bits & 1 ? INFINITY : -INFINITY);
}

#define NUDGE(function)                                                                            \
    double function(double x)                                                                      \
    {                                                                                              \
        static _Thread_local double (*real)(double);                                               \
        real = real ? real : (double (*)(double))dlsym(RTLD_NEXT, #function);                      \
        return nudged(real(x));                                                                    \
    }

NUDGE(sin)
NUDGE(cos)
NUDGE(exp)
NUDGE(log)
NUDGE(log10)
