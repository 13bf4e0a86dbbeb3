/* zlib's own takes a tenth of the time of scoring. libdeflate's is used where it is installed. */
#include "library/crc.h"

#include <dlfcn.h>
#include <pthread.h>
#include <zlib.h>

static uint32_t (*faster)(uint32_t crc, const void *bytes, size_t size);

static void find_faster(void)
{
    void *library = dlopen("libdeflate.so.0", RTLD_NOW);
    if (library)
        *(void **)&faster = dlsym(library, "libdeflate_crc32");
}

uint32_t crc_add(uint32_t crc, const void *bytes, size_t size)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, find_faster);
    return faster ? faster(crc, bytes, size) : (uint32_t)crc32_z(crc, bytes, size);
}
