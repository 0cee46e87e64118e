/* Cut a block into rows of cells, and strays. The twin is engine/python/columns/split.py. */
#include "columns/rows.h"

size_t pitch_for(const u8 *in, size_t n, dialect how) {
    size_t nlines = count_byte(in, n, how.line_end), most_rows = MIN(nlines, n / how.ncolumns);
    /* An odd number of cache lines keeps the columns out of each other's cache sets. */
    return ((most_rows / 16 + 1) | 1) * 16;
}

static status add_stray(table *out, const u8 *bytes, size_t nbytes, size_t gap) {
    TRY(append(&out->strays, bytes, nbytes));
    TRY(append32(&out->gaps, gap));
    return append32(&out->sizes, nbytes);
}

INLINE status split(const u8 *in, size_t n, dialect how, bool has_avx2, table *out) {
    u32 cuts[MAX_NCOLUMNS + CUTS_MARGIN];
    size_t ncuts = how.ncolumns - 1, pitch = out->pitch, nrows = 0;
    scanner scan = {in, n - MIN(n, CELL_MARGIN), cuts, ncuts, how.line_end, has_avx2};
    size_t covered = 0, nrows_at_stray = 0;
    bool has_header = false;
    for (size_t start = 0; nrows < pitch;) {
        row next = scan_row(scan, start, how.delimiter, how.quote, ncuts);
        if (!next.end)
            break;
        bool is_full = next.ncuts >= ncuts && next.end - start > how.ncolumns + (ncuts > 0);
        if (is_full && has_header) {
            if (RARELY(covered < start)) {
                TRY(add_stray(out, in + covered, start - covered, nrows - nrows_at_stray));
                nrows_at_stray = nrows;
            }
            u32 *bound = out->bounds + nrows++;
            *bound = (u32)start;
            UNROLLED
            for (size_t k = 0; k < ncuts; k++)
                *(bound += pitch) = cuts[k];
            bound[pitch] = (u32)next.end;
            covered = next.end;
        }
        has_header |= is_full;
        start = next.end;
    }
    out->nrows = nrows;
    return covered < n ? add_stray(out, in + covered, n - covered, nrows - nrows_at_stray) : OK;
}

WITH_AVX2 static status split_with_avx2(const u8 *in, size_t n, dialect how, table *out) {
    return split(in, n, how, true, out);
}

status split_rows(const primitives *engine, const u8 *in, size_t n, dialect how, table *out) {
    assert(how.ncolumns >= 1 && how.ncolumns <= MAX_NCOLUMNS);
    return engine->has_avx2 ? split_with_avx2(in, n, how, out) : split(in, n, how, false, out);
}
