/* Guess from a few lines whether a block is a table or a log, and how it is split.
 * The twin is engine/python/columns/sniff.py. */
#include "columns/digits.h"
#include "columns/rows.h"

#define NWINDOWS 8
#define WINDOW_NROWS 4
#define WINDOW_MAX_NBYTES 65536
#define OTHER_WINDOW_MAX_NBYTES 8192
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
    u8 line_end;
    size_t nwindows, starts[NWINDOWS], limits[NWINDOWS];
} windows;

/* Text has none of the lowest bytes, but for Hive's delimiter and the zeros of UTF-16. */
static bool is_text(const u8 *chunk) {
    u64 low = places_of(chunk, 64, 0xF8, 0) & ~places_of(chunk, 64, 255, 1);
    return !low || low == 0x55 * EACH_BYTE || low == 0xAA * EACH_BYTE;
}

/* A window begins at a line start, and only in text. */
static windows find_windows(const u8 *in, size_t n, u8 line_end) {
    windows found = {.in = in, .line_end = line_end};
    size_t end = n - MIN(n, CELL_MARGIN);
    size_t most_nbytes = line_end == '\n' ? WINDOW_MAX_NBYTES : OTHER_WINDOW_MAX_NBYTES;
    for (size_t k = 0; k < NWINDOWS && end; k++) {
        size_t at = end * k / NWINDOWS + end / (4 * NWINDOWS);
        const u8 *next =
            is_text(in + at) ? memchr(in + at, line_end, MIN(end - at, most_nbytes)) : NULL;
        if (!next)
            continue;
        size_t start = found.starts[found.nwindows] = (size_t)(next - in) + 1;
        found.limits[found.nwindows++] = MIN(start + most_nbytes, end);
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
            scanner scan = {sample->in, sample->limits[k], next->cuts,
                            most_cuts,  sample->line_end,  false};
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
    return (guess){{delimiter, quote, MIN(ncuts + 1, MAX_NCOLUMNS), 0}, kind};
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

/* Indented lines, such as those of a stack trace, are left out. */
static size_t count_log_fields(const u8 *in, const sampled_row *rows, size_t nall) {
    const sampled_row *entries[MAX_NROWS];
    size_t nrows = 0, nfields = 0;
    for (size_t i = 0; i < nall; i++)
        if (in[rows[i].start] != ' ' && in[rows[i].start] != '\t')
            entries[nrows++] = rows + i;
    bool has_stamp = false;
    for (size_t field = 0; field < (has_stamp ? LOG_MAX_NFIELDS : STAMP_NFIELDS); field++) {
        size_t stamp_sizes[MAX_NROWS], nwith_digits = 0, stamp_nbytes;
        for (size_t i = 0; i < nrows; i++) {
            stamp_sizes[i] = 0;
            if (entries[i]->ncuts <= field)
                continue;
            size_t start = field ? entries[i]->cuts[field - 1] : entries[i]->start;
            size_t nbytes = entries[i]->cuts[field] - start;
            u64 digits = digit_places(in + start, nbytes);
            nwith_digits += digits != 0;
            stamp_sizes[i] = digits && popcount(digits) >= STAMP_LEAST_NDIGITS ? nbytes : 0;
        }
        if (nrows < LEAST_NROWS || !is_most(nwith_digits, nrows))
            continue;
        nfields = field + 1;
        has_stamp |= is_most(majority(stamp_sizes, nrows, &stamp_nbytes), nrows) && stamp_nbytes;
    }
    return has_stamp ? nfields : 0;
}

static bool guess_log(const windows *sample, guess *found) {
    sampled_row rows[MAX_NROWS];
    size_t nrows = sample_rows(sample, ' ', 0, LOG_MAX_NFIELDS, rows);
    if (nrows < LEAST_NROWS)
        return false;
    size_t nfields = count_log_fields(sample->in, rows, nrows);
    *found = guess_of(' ', 0, nfields, LOG_LINES);
    if (nfields)
        return true;
    size_t nlone = 0; /* a number on each line is a table of one column */
    for (size_t i = 0; i < nrows; i++) {
        size_t nbytes = rows[i].end - rows[i].start;
        nlone += !rows[i].ncuts && nbytes <= LONE_NUMBER_MAX_NBYTES &&
                 digit_places(sample->in + rows[i].start, nbytes);
    }
    return is_most(nlone, nrows);
}

static size_t guess_in(const windows *sample, guess *guesses) {
    size_t nguesses = 0;
    for (const char *delimiter = "\1\t|;, "; *delimiter; delimiter++)
        if (is_common(sample, (u8)*delimiter))
            nguesses += guess_table(sample, (u8)*delimiter, guesses + nguesses);
    nguesses += guess_log(sample, guesses + nguesses);
    for (size_t k = 0; k < nguesses; k++)
        guesses[k].found.line_end = sample->line_end;
    return nguesses;
}

size_t guess_dialects(const u8 *in, size_t n, guess *guesses) {
    for (const char *line_end = "\n\r})"; *line_end; line_end++) {
        windows sample = find_windows(in, n, (u8)*line_end);
        size_t nguesses = 2 * sample.nwindows > NWINDOWS ? guess_in(&sample, guesses) : 0;
        if (nguesses || (*line_end == '\n' && 2 * sample.nwindows > NWINDOWS))
            return nguesses;
    }
    return 0;
}
