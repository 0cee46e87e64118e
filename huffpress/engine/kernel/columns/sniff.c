/* Guess from a few lines whether a block is a table or a log, and how it is split.
 * The twin is engine/python/columns/sniff.py. */
#include "columns/digits.h"
#include "columns/rows.h"

#define NWINDOWS 8
#define WINDOW_NROWS 4
#define WINDOW_MAX_NBYTES 65536
#define GLANCE_NBYTES 192
#define MAX_NROWS (NWINDOWS * WINDOW_NROWS)
#define LEAST_NROWS 6
#define BLANK_ROW_NBYTES 2
#define RAGGED_LEAST_NCUTS 3
#define LOG_MAX_NFIELDS 10
#define STAMP_NFIELDS 5
#define STAMP_LEAST_NDIGITS 4
#define LONE_NUMBER_MAX_NBYTES 64

typedef struct {
    const u8 *in;
    size_t nwindows, starts[NWINDOWS], limits[NWINDOWS];
} windows;

/* A window begins at a line start, and only in text. */
static windows find_windows(const u8 *in, size_t n) {
    windows found = {.in = in};
    size_t end = n - MIN(n, CELL_MARGIN);
    for (size_t k = 0; k < NWINDOWS && end; k++) {
        size_t at = end * k / NWINDOWS + end / (4 * NWINDOWS);
        if (places_of(in + at, 64, 0xF8, 0))
            continue;
        const u8 *line_end = memchr(in + at, '\n', MIN(end - at, WINDOW_MAX_NBYTES));
        if (!line_end)
            continue;
        size_t start = found.starts[found.nwindows] = (size_t)(line_end - in) + 1;
        found.limits[found.nwindows++] = MIN(start + WINDOW_MAX_NBYTES, end);
    }
    return found;
}

/* Do more than half of the windows have this byte near their start? */
static bool is_common(const windows *sample, u8 byte) {
    size_t count = 0;
    for (size_t k = 0; k < sample->nwindows; k++) {
        size_t nbytes = MIN(sample->limits[k] - sample->starts[k], GLANCE_NBYTES);
        count += memchr(sample->in + sample->starts[k], byte, nbytes) != NULL;
    }
    return 2 * count > sample->nwindows;
}

typedef struct {
    size_t start, end, ncuts;
    u32 cuts[LOG_MAX_NFIELDS + CUTS_MARGIN];
} sampled_row;

static size_t sample_rows(const windows *sample, u8 delimiter, u8 quote, size_t most_cuts,
                          sampled_row *rows) {
    size_t nrows = 0;
    for (size_t k = 0; k < sample->nwindows; k++) {
        size_t start = sample->starts[k];
        for (unsigned i = 0; i < WINDOW_NROWS; i++) {
            sampled_row *next = rows + nrows;
            scanner scan = {sample->in, sample->limits[k], next->cuts, most_cuts, false};
            row found = scan_row(scan, start, delimiter, quote, ANY_NCUTS);
            if (!found.end)
                break;
            next->start = start;
            next->end = start = found.end;
            next->ncuts = found.ncuts;
            nrows += next->end - next->start > BLANK_ROW_NBYTES;
        }
    }
    return nrows;
}

/* The value that more than half of them have, if there is one, by the vote of Boyer and Moore.
 * Return how many have it. */
static size_t majority(const size_t *values, size_t n, size_t *winner) {
    size_t lead = 0, count = 0;
    *winner = 0;
    for (size_t i = 0; i < n; i++) {
        *winner = lead ? *winner : values[i];
        lead += values[i] == *winner ? 1 : (size_t)-1;
    }
    for (size_t i = 0; i < n; i++)
        count += values[i] == *winner;
    return 2 * count > n ? count : 0;
}

INLINE bool is_most(size_t count, size_t total) { return 4 * count >= 3 * total; }

/* The most cuts that seven rows in eight reach, or 0 if that is too few. */
static size_t ragged_ncuts(const size_t *counts, size_t nrows) {
    size_t best = 0;
    for (size_t i = 0; i < nrows; i++) {
        if (counts[i] <= best || counts[i] < RAGGED_LEAST_NCUTS)
            continue;
        size_t nreaching = 0;
        for (size_t j = 0; j < nrows; j++)
            nreaching += counts[j] >= counts[i];
        best = 8 * nreaching >= 7 * nrows ? counts[i] : best;
    }
    return best;
}

static guess guess_of(u8 delimiter, u8 quote, size_t ncuts, evidence kind) {
    return (guess){{delimiter, quote, MIN(ncuts + 1, MAX_NCOLUMNS)}, kind};
}

/* All kinds of text have blanks, so those must be more regular than other delimiters. */
INLINE bool is_regular(u8 delimiter, size_t count, size_t total) {
    return delimiter == ' ' ? 16 * count >= 15 * total : is_most(count, total);
}

static bool guess_table(const windows *sample, u8 delimiter, guess *found) {
    sampled_row rows[MAX_NROWS];
    size_t counts[MAX_NROWS], sizes[MAX_NROWS], most_agreeing = 0, nragged = 0;
    for (const char *quote = "\"'"; *quote; quote++) {
        if (*quote == '\'' && !is_common(sample, '\''))
            break;
        size_t nrows = sample_rows(sample, delimiter, (u8)*quote, 0, rows), ncuts, nbytes;
        if (nrows < LEAST_NROWS)
            break;
        for (size_t i = 0; i < nrows; i++) {
            counts[i] = rows[i].ncuts;
            sizes[i] = rows[i].end - rows[i].start;
        }
        size_t nagreeing = majority(counts, nrows, &ncuts);
        if (ncuts && is_regular(delimiter, nagreeing, nrows) && nagreeing > most_agreeing) {
            most_agreeing = nagreeing;
            *found = guess_of(delimiter, (u8)*quote, ncuts, REGULAR_ROWS);
        }
        if (most_agreeing == nrows)
            break;
        bool is_aligned = is_regular(delimiter, majority(sizes, nrows, &nbytes), nrows);
        if (!most_agreeing && *quote == '"' && (delimiter != ' ' || is_aligned)) {
            nragged = ragged_ncuts(counts, nrows);
            *found = guess_of(delimiter, '"', nragged, RAGGED_ROWS);
        }
    }
    return most_agreeing || nragged;
}

static bool guess_log(const windows *sample, guess *found) {
    sampled_row rows[MAX_NROWS];
    size_t nrows = sample_rows(sample, ' ', 0, LOG_MAX_NFIELDS, rows), nfields = 0;
    bool has_stamp = false;
    if (nrows < LEAST_NROWS)
        return false;
    for (size_t field = 0; field < (has_stamp ? LOG_MAX_NFIELDS : STAMP_NFIELDS); field++) {
        size_t stamp_sizes[MAX_NROWS], nwith_digits = 0, stamp_nbytes;
        for (size_t i = 0; i < nrows; i++) {
            stamp_sizes[i] = 0;
            if (rows[i].ncuts <= field || sample->in[rows[i].start] == ' ')
                continue;
            size_t start = field ? rows[i].cuts[field - 1] : rows[i].start;
            size_t nbytes = rows[i].cuts[field] - start;
            u64 digits = digit_places(sample->in + start, nbytes);
            nwith_digits += digits != 0;
            stamp_sizes[i] = digits && popcount(digits) >= STAMP_LEAST_NDIGITS ? nbytes : 0;
        }
        if (!is_most(nwith_digits, nrows))
            continue;
        nfields = field + 1;
        has_stamp |= is_most(majority(stamp_sizes, nrows, &stamp_nbytes), nrows) && stamp_nbytes;
    }
    *found = guess_of(' ', 0, nfields, LOG_LINES);
    if (has_stamp)
        return true;

    size_t nlone = 0; /* a number on each line is a table of one column */
    for (size_t i = 0; i < nrows; i++) {
        size_t nbytes = rows[i].end - rows[i].start;
        nlone += !rows[i].ncuts && nbytes <= LONE_NUMBER_MAX_NBYTES &&
                 digit_places(sample->in + rows[i].start, nbytes);
    }
    *found = guess_of(' ', 0, 0, LOG_LINES);
    return is_most(nlone, nrows);
}

size_t guess_dialects(const u8 *in, size_t n, guess *guesses) {
    windows sample = find_windows(in, n);
    size_t nguesses = 0;
    if (2 * sample.nwindows <= NWINDOWS)
        return 0;
    for (const char *delimiter = "\t|;, "; *delimiter; delimiter++)
        if (is_common(&sample, (u8)*delimiter))
            nguesses += guess_table(&sample, (u8)*delimiter, guesses + nguesses);
    return nguesses + guess_log(&sample, guesses + nguesses);
}
