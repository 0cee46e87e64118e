/* The Burrows-Wheeler transform (1994). Row 0 is the empty suffix and rows 1 to n are
 * the others, sorted. The column holds the byte before each suffix, and leaves
 * out the row of the whole block, starts[0], which has none. */
#include "pages.h"
#include "transforms/block_sort.h"

#define AHEAD 32 /* suffixes: enough to keep a core's queue of cache misses full */

status bwt(const u8 *in, const u32 *suffixes, size_t n, size_t stride, u8 *column, u32 *starts) {
    /* A multiple of stride, and nothing else, wraps to below the reciprocal. */
    u64 reciprocal = UINT64_MAX / stride + 1;
    size_t filled = 0;
    column[filled++] = in[n - 1];
    for (size_t i = 0; i < n; i++) {
        u32 suffix = suffixes[i];
        if (suffix >= n || (suffix && filled == n))
            return BAD_INDEX;
        if (i + AHEAD < n)
            prefetch((uintptr_t)in + suffixes[i + AHEAD]);
        if (suffix * reciprocal <= reciprocal - 1)
            starts[suffix / stride] = (u32)i + 1;
        if (suffix)
            column[filled++] = in[suffix - 1];
    }
    return filled == n ? OK : BAD_INDEX;
}

status inverse_bwt(const u8 *column, size_t n, size_t stride, const u32 *starts, u8 *out) {
    size_t nstarts = parts_in(n, stride);
    u32 rows[MAX_STARTS];
    for (size_t k = 0; k < nstarts; k++) {
        rows[k] = starts[k];
        if (rows[k] == 0 || rows[k] > n)
            return BAD_INDEX;
    }

    /* links[row] = the row of the next shorter suffix << 8 | this one's first
     * byte. Each link is a row, so a forged column cannot lead outside. */
    u32 *links = malloc((n + 1) * sizeof *links), next_row[NSYMBOLS], counts[4][NSYMBOLS] = {{0}};
    if (!links)
        return NO_MEMORY;
    prefer_huge_pages(links, (n + 1) * sizeof *links);
    for (size_t i = 0; i < n; i++)
        counts[i % 4][column[i]]++;
    for (u32 symbol = 0, row = 1; symbol < NSYMBOLS; symbol++) {
        next_row[symbol] = row;
        row += counts[0][symbol] + counts[1][symbol] + counts[2][symbol] + counts[3][symbol];
    }
    links[0] = 0;
    for (u32 i = 0, skipped = rows[0]; i < n; i++)
        links[next_row[column[i]]++] = (i + (i >= skipped)) << 8 | column[i];

    /* Every step misses the cache. The chains are independent, so their misses overlap. */
    for (size_t step = 0; step < MIN(stride, n); step++)
        for (size_t k = 0, place = step; place < n; k++, place += stride) {
            assert(k < nstarts && rows[k] <= n);
            u32 link = links[rows[k]];
            out[place] = (u8)link;
            rows[k] = link >> 8;
            prefetch((uintptr_t)&links[rows[k]]);
        }
    free(links);
    return OK;
}
