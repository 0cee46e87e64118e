/* Read each cell as a template with a hole for each run of digits.
 * The twin is engine/python/columns/templates.py. */
#include "columns/columns.h"
#include "columns/digits.h"
#include "columns/string_set.h"

#define CELL_MAX_NBYTES 65536
#define SAMPLE_NCELLS 32
#define GLANCE_NBYTES 256

/* Does a quarter of a sample have a digit near its start? */
INLINE bool often_has_digits(cells in) {
    size_t nsampled = MIN(in.n, SAMPLE_NCELLS), count = 0;
    for (size_t k = 0; k < nsampled; k++) {
        size_t i = k * in.n / nsampled, end = MIN(in.ends[i], in.starts[i] + GLANCE_NBYTES);
        u64 places = 0;
        for (size_t at = in.starts[i]; at < end && !places; at += 64)
            places = digit_places(in.bytes + at, end - at);
        count += places != 0;
    }
    return 4 * count >= nsampled;
}

/* A run of digits is kept as its value plus 10^length, which tells its leading zeros too. */
INLINE u64 marked(const u8 *digits, size_t n) { return power_of_ten(n) + read_digits(digits, n); }

/* Write a cell with one "0" for each run of digits, and note the runs. Return its size. */
INLINE size_t strip_digits(const u8 *cell, size_t nbytes, u8 *out, u64 **runs) {
    u8 *next = out;
    for (size_t at = 0; at < nbytes;) {
        /* A run that starts within the step has its first MAX_NDIGITS among the places. */
        size_t step = MIN(nbytes - at, 64 - MAX_NDIGITS), done = 0;
        u64 places = digit_places(cell + at, nbytes - at);
        while (places & low_bits((unsigned)step)) {
            size_t start = lowest_bit(places);
            size_t ndigits = lowest_bit(~(places >> start) | 1 << MAX_NDIGITS);
            copy_wildly(next, cell + at + done, start - done);
            next += start - done;
            *next++ = '0';
            *(*runs)++ = marked(cell + at + start, ndigits);
            done = start + ndigits;
            places &= ~low_bits((unsigned)done);
        }
        step = MAX(step, done);
        copy_wildly(next, cell + at + done, step - done);
        next += step - done;
        at += step;
    }
    return (size_t)(next - out);
}

/* The cells that are alike but for their digits. */
typedef struct {
    u32 nholes, count;
    u32 first; /* of its runs, once they are ordered by skeleton, then hole, then cell */
    u32 nplaced;
} skeleton;

typedef struct {
    string_set set;
    growing skeletons, runs; /* the runs are in the order of the cells */
} stripped;

INLINE status strip_cells(cells in, size_t most, u32 *indexes, stripped *out) {
    TRY(grow_set(&out->set));
    for (size_t i = 0; i < in.n; i++) {
        size_t nbytes = in.ends[i] - in.starts[i], nknown = out->set.n;
        if (nbytes > CELL_MAX_NBYTES)
            return NO_ROOM;
        u8 *text = reserve(&out->set.own, nbytes);
        u64 *first = (u64 *)reserve(&out->runs, nbytes * sizeof(u64)), *end = first;
        if (!text || !first)
            return NO_MEMORY;
        size_t text_nbytes = strip_digits(in.bytes + in.starts[i], nbytes, text, &end);
        TRY(look_up_own(&out->set, text_nbytes, indexes + i));
        if (out->set.n > most)
            return NO_ROOM;
        if (out->set.n > nknown)
            TRY(append(&out->skeletons, &(skeleton){(u32)(end - first), 0, 0, 0},
                       sizeof(skeleton)));
        skeleton *found = (skeleton *)out->skeletons.bytes + indexes[i];
        if (found->nholes != (size_t)(end - first))
            return NO_ROOM; /* the input has changed */
        found->count++;
        out->runs.nbytes += found->nholes * sizeof(u64);
    }
    return memchr(out->set.own.bytes, HOLE, out->set.own.nbytes) ? NO_ROOM : OK;
}

INLINE void order_runs(const stripped *in, const u32 *indexes, size_t ncells, u64 *ordered) {
    skeleton *skeletons = (skeleton *)in->skeletons.bytes;
    u32 total = 0;
    for (size_t k = 0; k < in->set.n; k++) {
        skeletons[k].first = total;
        total += skeletons[k].nholes * skeletons[k].count;
    }
    const u64 *run = (const u64 *)in->runs.bytes;
    for (size_t i = 0; i < ncells; i++) {
        skeleton *kind = skeletons + indexes[i];
        u64 *place = ordered + kind->first + kind->nplaced++;
        for (size_t hole = 0; hole < kind->nholes; hole++)
            place[hole * kind->count] = *run++;
    }
}

/* Turn a hole's runs into its values, and return its width. With 0, they stay as they are. */
INLINE size_t unmark(u64 *runs, size_t n) {
    size_t shortest = MAX_NDIGITS, width = 1;
    for (size_t i = 0; i < n; i++) {
        size_t ndigits = count_digits(runs[i]) - 1;
        bool is_padded = runs[i] - power_of_ten(ndigits) < power_of_ten(ndigits - 1);
        shortest = MIN(shortest, ndigits);
        width = MAX(width, is_padded ? ndigits : 1);
    }
    if (width > shortest)
        return 0;
    for (size_t i = 0; i < n; i++)
        runs[i] -= power_of_ten(count_digits(runs[i]) - 1);
    return width;
}

/* Replace values by their differences, if those have fewer bits. */
INLINE bool take_differences(u64 *values, size_t n) {
    size_t plain_nbits = 0, difference_nbits = 0;
    for (size_t i = 1; i < n; i++) {
        plain_nbits += highest_bit(values[i] | 1);
        difference_nbits += highest_bit(zigzag(values[i] - values[i - 1]) | 1);
    }
    if (difference_nbits >= plain_nbits)
        return false;
    for (size_t i = n - 1; i > 0; i--)
        values[i] = zigzag(values[i] - values[i - 1]);
    values[0] = zigzag(values[0]);
    return true;
}

/* Add to a template a hole with these runs, or their digits if they are all the same. */
INLINE status add_hole(u64 *runs, size_t n, size_t own_count, template_column *out, bool *varies) {
    size_t nsame = 1;
    while (nsame < n && runs[nsame] == runs[0])
        nsame++;
    if (nsame == n) {
        u8 digits[MAX_NDIGITS + 1];
        size_t ndigits = count_digits(runs[0]) - 1;
        u64 rest = runs[0];
        for (size_t i = ndigits; i > 0; i--, rest /= 10)
            digits[i - 1] = (u8)('0' + rest % 10);
        return append(&out->templates.own, digits, ndigits);
    }
    *varies = true;
    size_t width = unmark(runs, n);
    bool as_differences = n < own_count && take_differences(runs, n);
    u8 hole[] = {HOLE, (u8)((as_differences ? 'A' : 'a') + width)};
    if (n >= own_count)
        TRY(append32(&out->own_lengths, n));
    TRY(append(n >= own_count ? &out->values : &out->shared, runs, n * sizeof *runs));
    return append(&out->templates.own, hole, sizeof hole);
}

INLINE status write_templates(const stripped *in, u64 *ordered, size_t own_count,
                              template_column *out) {
    for (size_t k = 0; k < in->set.n; k++) {
        skeleton kind = ((const skeleton *)in->skeletons.bytes)[k];
        const u8 *text = in->set.own.bytes + members_of(&in->set)[k].start;
        const u8 *end = text + members_of(&in->set)[k].nbytes, *zero;
        member written = {.start = (u32)out->templates.own.nbytes};
        bool varies = false;
        for (size_t hole = 0; hole < kind.nholes; hole++, text = zero + 1) {
            zero = memchr(text, '0', (size_t)(end - text));
            TRY(append(&out->templates.own, text, (size_t)(zero - text)));
            u64 *runs = ordered + kind.first + hole * kind.count;
            TRY(add_hole(runs, kind.count, own_count, out, &varies));
        }
        TRY(append(&out->templates.own, text, (size_t)(end - text)));
        written.nbytes = (u32)out->templates.own.nbytes - written.start;
        TRY(append(&out->templates.members, &written, sizeof written));
        out->templates.n++;
        if (varies)
            TRY(append32(&out->counts, kind.count));
    }
    return OK;
}

INLINE status parse(cells in, size_t most, size_t own_count, template_column *out) {
    if (!often_has_digits(in))
        return NO_ROOM;
    stripped found = {0};
    u64 *ordered = NULL;
    status result = strip_cells(in, most, out->indexes, &found);
    if (result == OK && !(ordered = malloc(found.runs.nbytes + 1)))
        result = NO_MEMORY;
    if (result == OK) {
        order_runs(&found, out->indexes, in.n, ordered);
        result = write_templates(&found, ordered, own_count, out);
    }
    free(ordered);
    free(found.runs.bytes);
    free(found.skeletons.bytes);
    free_set(&found.set);
    return result;
}

WITH_AVX2 static status parse_with_avx2(cells in, size_t most, size_t own_count,
                                        template_column *out) {
    return parse(in, most, own_count, out);
}

status parse_templates(const primitives *engine, cells in, size_t most_templates, size_t own_count,
                       template_column *out) {
    return engine->has_avx2 ? parse_with_avx2(in, most_templates, own_count, out)
                            : parse(in, most_templates, own_count, out);
}

void free_template_column(template_column *column) {
    free_set(&column->templates);
    free(column->counts.bytes);
    free(column->own_lengths.bytes);
    free(column->values.bytes);
    free(column->shared.bytes);
}
