/* Find where a row ends and where its delimiters are, 64 bytes at a time.
 * The twin is engine/python/columns/rows.py. */
#pragma once

#include "columns/columns.h"
#include "simd/avx2.h"

#define MAX_ROW_NLINES 32
#define SCAN_AHEAD_NBYTES 1024
#define ANY_NCUTS SIZE_MAX
#define CUTS_MARGIN 72 /* so many places after the last one wanted may be written */

typedef struct {
    size_t end; /* after the line end, or 0 if none comes before the limit */
    size_t ncuts;
    bool in_quote;
} row;

/* What to scan, and where to note the place after each delimiter. */
typedef struct {
    const u8 *in;
    size_t limit; /* 64 bytes may be read from anywhere before it */
    u32 *cuts;
    size_t most_cuts;
    u8 line_end;
    bool has_avx2;
} scanner;

#ifdef HAVE_X86
TARGET static inline u64 places_with_avx2(const u8 *chunk, u8 byte) {
    u32 low = (u32)_mm256_movemask_epi8(_mm256_cmpeq_epi8(load(chunk), repeat(byte)));
    u32 high = (u32)_mm256_movemask_epi8(_mm256_cmpeq_epi8(load(chunk + 32), repeat(byte)));
    return low | (u64)high << 32;
}
#endif

INLINE u64 places_in_chunk(scanner scan, size_t at, u8 byte) {
#ifdef HAVE_X86
    if (scan.has_avx2)
        return places_with_avx2(scan.in + at, byte);
#endif
    return places_of(scan.in + at, 64, 255, byte);
}

/* Bit i becomes the parity of the bits up to and including it. */
INLINE u64 prefix_xor(u64 bits) {
    for (unsigned shift = 1; shift < 64; shift *= 2)
        bits ^= bits << shift;
    return bits;
}

/* Note the places of all set bits. Steps of eight spare most of the unpredictable branches. */
INLINE void note_cuts(u64 places, u32 first, u32 *cuts) {
    do {
        for (unsigned i = 0; i < 8; i++) {
            *cuts++ = first + lowest_bit(places | (u64)1 << 63);
            places &= places - 1;
        }
    } while (places);
}

/* Go on with a row from its present end to the next line end. */
INLINE row scan_line(scanner scan, row so_far, u8 delimiter, u8 quote) {
    u64 inside = so_far.in_quote ? ~(u64)0 : 0, after_blank = 1;
    size_t ncuts = so_far.ncuts;
    for (size_t at = so_far.end; at < scan.limit; at += 64) {
        prefetch((uintptr_t)scan.in + at + SCAN_AHEAD_NBYTES);
        u64 line_ends = places_in_chunk(scan, at, scan.line_end);
        u64 in_line = (line_ends - 1) & ~line_ends;
        u64 delimiters = places_in_chunk(scan, at, delimiter) & in_line;
        if (delimiter == ' ') { /* only the first blank after a word counts */
            u64 blanks = delimiters;
            delimiters &= ~(blanks << 1 | after_blank);
            after_blank = blanks >> 63;
        }
        u64 quotes = quote ? places_in_chunk(scan, at, quote) & in_line : 0;
        if (quotes | inside) {
            u64 quoted = prefix_xor(quotes) ^ inside;
            delimiters &= ~quoted;
            inside = 0 - (quoted >> 63);
        }
        if (ncuts < scan.most_cuts)
            note_cuts(delimiters, (u32)at + 1, scan.cuts + ncuts);
        ncuts += popcount(delimiters);
        if (line_ends) {
            size_t end = at + lowest_bit(line_ends) + 1;
            return (row){end <= scan.limit ? end : 0, ncuts, inside};
        }
    }
    return (row){0, 0, false};
}

/* Does the last quote of a line stand where a field begins, or is it a doubled one? */
INLINE bool opens_a_field(const u8 *in, size_t start, size_t end, u8 delimiter, u8 quote) {
    size_t at = end - 1;
    while (at > start && in[at] != quote)
        at--;
    if (at == start)
        return true;
    u8 before = in[at - 1];
    return before == delimiter || before == quote || before == ' ';
}

INLINE row scan_row(scanner scan, size_t start, u8 delimiter, u8 quote, size_t expected_ncuts) {
    row empty = {start, 0, false}, found = scan_line(scan, empty, delimiter, quote);
    if (!RARELY(found.in_quote) || !found.end)
        return found;
    if (opens_a_field(scan.in, start, found.end, delimiter, quote)) {
        for (unsigned k = 1; k < MAX_ROW_NLINES && found.end && found.in_quote; k++)
            found = scan_line(scan, found, delimiter, quote);
        bool fits = expected_ncuts == ANY_NCUTS || found.ncuts == expected_ncuts;
        if (found.end && !found.in_quote && fits)
            return found;
    }
    return scan_line(scan, empty, delimiter, 0);
}
