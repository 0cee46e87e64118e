/* Cells, and the containers into which the writer's loops collect them. */
#pragma once

#include "base.h"

#define CELL_MARGIN 64 /* so many bytes may be read after the end of any cell */

/* Stretches of `bytes`. None is empty. */
typedef struct {
    const u8 *bytes;
    const u32 *starts, *ends;
    size_t n;
} cells;

INLINE void copy32(u8 *out, const u8 *in) {
#ifdef __GNUC__ /* memcpy would take two moves even where one will do */
    typedef u8 bytes __attribute__((vector_size(32), aligned(1), may_alias));
    *(bytes *)out = *(const bytes *)in;
#else
    memmove(out, in, 32);
#endif
}

/* Copy in steps of 32 bytes, at least one. So up to 32 bytes too many are read and written. */
INLINE void copy_wildly(u8 *out, const u8 *in, size_t n) {
    copy32(out, in);
    for (size_t done = 32; done < n; done += 32)
        copy32(out + done, in + done);
}

size_t count_byte(const u8 *in, size_t n, u8 byte);

/* Bit i says whether byte i, of up to 64, differs. Up to 64 bytes of each are read. */
INLINE u64 differing_places(const u8 *a, const u8 *b, size_t n) {
    u64 same = 0;
#ifdef HAVE_SSE2
    for (size_t i = 0; i < n; i += 16) {
        __m128i equal = _mm_cmpeq_epi8(_mm_loadu_si128((const void *)(a + i)),
                                       _mm_loadu_si128((const void *)(b + i)));
        same |= (u64)_mm_movemask_epi8(equal) << i;
    }
#else
    for (size_t i = 0; i < n; i++)
        same |= (u64)(a[i] == b[i]) << i;
#endif
    return n < 64 ? ~same & low_bits((unsigned)n) : ~same;
}

/* A buffer that grows. It starts as all zeros, and its bytes are released with free. */
typedef struct {
    u8 *bytes;
    size_t nbytes, capacity;
} growing;

bool grow(growing *buffer, size_t more);

/* Make room for `more` bytes and a margin after the end. Return that end, or NULL. */
INLINE u8 *reserve(growing *buffer, size_t more) {
    if (RARELY(buffer->capacity - buffer->nbytes < more + CELL_MARGIN) && !grow(buffer, more))
        return NULL;
    return buffer->bytes + buffer->nbytes;
}

INLINE status append(growing *buffer, const void *bytes, size_t nbytes) {
    u8 *end = reserve(buffer, nbytes);
    if (!end)
        return NO_MEMORY;
    memcpy(end, bytes, nbytes);
    buffer->nbytes += nbytes;
    return OK;
}

INLINE status append32(growing *buffer, size_t number) {
    u32 item = (u32)number;
    return append(buffer, &item, sizeof item);
}

/* A string that a set has seen. */
typedef struct {
    u64 key[2];
    u32 start, nbytes;
} member;

/* Distinct strings, numbered in order of first appearance. It starts as all zeros. */
typedef struct {
    growing members;
    size_t n;
    u32 *slots; /* 0, or a member's number plus one */
    size_t slot_mask;
    u64 seeds[2];
    growing own; /* the members' bytes, where they are not those of the input */
} string_set;

void free_set(string_set *set);
