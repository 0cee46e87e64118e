/* Huge pages for large buffers that are about to be filled. */
#pragma once

#include "base.h"

#ifdef __linux__
#include <sys/mman.h>
#include <unistd.h>
#endif

#define HUGE_MIN_NBYTES ((size_t)4 << 20) /* holds a whole huge page, however it is aligned */

/* Faulting fresh memory in 4 KiB at a time is slower than decoding into it.
 * This is advice only, so its failure does not matter. */
INLINE void prefer_huge_pages(void *buffer, size_t nbytes) {
#ifdef MADV_HUGEPAGE
    if (nbytes >= HUGE_MIN_NBYTES) {
        /* Advice on a part of malloc's mapping would split it and make realloc copy. */
        size_t before = (uintptr_t)buffer % (size_t)sysconf(_SC_PAGESIZE);
        madvise((void *)((uintptr_t)buffer - before), before + nbytes, MADV_HUGEPAGE);
    }
#else
    (void)buffer;
    (void)nbytes;
#endif
}
