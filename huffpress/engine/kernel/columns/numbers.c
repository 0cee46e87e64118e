/* Read each cell as a shape and at most one integer.
 * The twin is engine/python/columns/numbers.py. */
#include "columns/columns.h"
#include "columns/digits.h"
#include "columns/string_set.h"
#include "simd/avx2.h"

#define SAMPLE_NCELLS 96
#define DECIMAL_COST 10
#define MISFIT_COST 240
#define AHEAD 16 /* cells */

/* Where a cell's digits are. */
typedef struct {
    u64 places;          /* 0 if the cell can only be a literal */
    size_t start, end;   /* of the digits, with all that lies between them */
    size_t nwhole;       /* digits before the mark */
    size_t nfraction;    /* and after it */
    u8 mark;             /* 0 if there is none */
    bool is_one_numeral; /* nothing but a mark lies between the digits */
} numeral;

/* How most cells of a column are written. */
typedef struct {
    size_t ndecimals, least_whole, least_fraction;
    u8 mark;
} style;

INLINE bool is_mark(u8 byte) { return byte == '.' || byte == ','; }

INLINE numeral find_numeral(const u8 *cell, size_t nbytes) {
    numeral found = {.places = digit_places(cell, nbytes)};
    if (RARELY(!found.places || nbytes > MAX_PATTERN_NBYTES ||
               popcount(found.places) > MAX_NDIGITS))
        return (numeral){.places = 0};
    found.start = lowest_bit(found.places);
    found.end = highest_bit(found.places) + 1;
    size_t nbetween = found.end - found.start - popcount(found.places);
    found.nwhole = lowest_bit(~(found.places >> found.start));
    found.nfraction = popcount(found.places) - found.nwhole;
    u8 after_whole = cell[found.start + found.nwhole];
    found.mark = nbetween ? after_whole : 0;
    found.is_one_numeral = !nbetween || (nbetween == 1 && is_mark(after_whole));
    if (RARELY(found.start && !nbetween && cell[found.start - 1] == '.')) { /* as in .5 */
        found.start--;
        found.nfraction = found.nwhole;
        found.nwhole = 0;
        found.mark = '.';
    }
    return found;
}

INLINE numeral sampled_numeral(cells in, size_t k, size_t nsampled, const u8 **cell) {
    size_t i = k * in.n / nsampled;
    *cell = in.bytes + in.starts[i];
    return find_numeral(*cell, in.ends[i] - in.starts[i]);
}

/* Return false if the column does not look like numbers. */
INLINE bool choose_style(cells in, style *chosen) {
    size_t nsampled = MIN(in.n, SAMPLE_NCELLS), nwith_digits = 0, npoints = 0, ncommas = 0;
    numeral sample[SAMPLE_NCELLS];
    bool is_padded = false;
    for (size_t k = 0; k < nsampled; k++) {
        const u8 *cell;
        numeral found = sample[k] = sampled_numeral(in, k, nsampled, &cell);
        nwith_digits += found.places != 0;
        npoints += found.is_one_numeral && found.mark == '.';
        ncommas += found.is_one_numeral && found.mark == ',';
        is_padded |= found.is_one_numeral && found.nwhole > 1 && cell[found.start] == '0';
    }
    *chosen = (style){0, MAX_NDIGITS, MAX_NDIGITS, ncommas > npoints ? ',' : '.'};
    size_t by_nfraction[MAX_NDIGITS + 1] = {0}, nmisfits = 0;
    for (size_t k = 0; k < nsampled; k++) {
        if (!sample[k].is_one_numeral || (sample[k].mark && sample[k].mark != chosen->mark))
            continue;
        by_nfraction[sample[k].nfraction]++;
        nmisfits++;
        chosen->least_whole = MIN(chosen->least_whole, sample[k].nwhole);
        chosen->least_fraction = MIN(chosen->least_fraction, sample[k].nfraction);
    }
    chosen->least_whole = is_padded ? chosen->least_whole : MIN(chosen->least_whole, 1);
    size_t nnumerals = nmisfits, least_cost = SIZE_MAX;
    for (size_t ndecimals = 0; ndecimals <= MAX_NDIGITS; ndecimals++) {
        nmisfits -= by_nfraction[ndecimals];
        size_t cost = DECIMAL_COST * ndecimals * nnumerals + MISFIT_COST * nmisfits;
        if (cost < least_cost) {
            least_cost = cost;
            chosen->ndecimals = ndecimals;
        }
    }
    return 2 * nwith_digits >= nsampled;
}

/* How many digits a shape must ask for, so that `ndigits` are printed. A printer drops zeros from
 * the outer end, down to that number. */
INLINE size_t least_ndigits(size_t ndigits, bool outer_is_zero, size_t usual) {
    return ndigits < usual || outer_is_zero ? ndigits : usual;
}

/* The last shape that was looked up. Most cells have the same as the one before. */
typedef struct {
    u64 head; /* a decimal's five bytes and its suffix's size, or a pattern's places */
    u64 kind_and_nbytes;
    const u8 *cell, *suffix;
    u32 index;
} recent_shape;

INLINE status read_decimal(const u8 *cell, size_t nbytes, numeral found, style usual,
                           string_set *shapes, recent_shape *recent, u64 *number) {
    const u8 *fraction = cell + found.end - found.nfraction, *suffix = cell + found.end;
    u64 size = read_digits(cell + found.start, found.nwhole);
    if (usual.ndecimals)
        size = size * power_of_ten(usual.ndecimals) +
               read_digits(fraction, found.nfraction) *
                   power_of_ten(usual.ndecimals - found.nfraction);
    bool is_negative = (cell[found.start - (found.start > 0)] == '-') & (size != 0);
    *number = is_negative ? 0 - size : size;
    size_t prefix_nbytes = found.start - (is_negative && found.start);
    size_t suffix_nbytes = nbytes - found.end;
    size_t least_whole = least_ndigits(found.nwhole, cell[found.start] == '0', usual.least_whole);
    size_t least_fraction = least_ndigits(found.nfraction, suffix[-1] == '0', usual.least_fraction);
    u64 head = DECIMAL_SHAPE | prefix_nbytes << 8 | least_whole << 16 | (u64)usual.mark << 24 |
               (u64)least_fraction << 32;
    u64 kind_and_nbytes = DECIMAL_SHAPE | suffix_nbytes << 8;
    if (head == recent->head && kind_and_nbytes == recent->kind_and_nbytes &&
        same_bytes(suffix, recent->suffix, suffix_nbytes) &&
        (!prefix_nbytes || same_bytes(cell, recent->cell, prefix_nbytes)))
        return OK;
    *recent = (recent_shape){head, kind_and_nbytes, cell, suffix, 0};
    u8 *shape = reserve(&shapes->own, DECIMAL_HEAD_NBYTES + nbytes);
    if (!shape)
        return NO_MEMORY;
    store64(shape, head);
    copy_wildly(shape + DECIMAL_HEAD_NBYTES, cell, prefix_nbytes);
    copy_wildly(shape + DECIMAL_HEAD_NBYTES + prefix_nbytes, suffix, suffix_nbytes);
    return look_up_own(shapes, DECIMAL_HEAD_NBYTES + prefix_nbytes + suffix_nbytes, &recent->index);
}

/* Where the digits of a pattern come from, if they are at most 16 and lie within 32 bytes. */
typedef struct {
    u64 places;
    u8 sources[32]; /* two shuffles, one for each half of those bytes */
} digit_map;

#ifdef HAVE_X86
TARGET static inline u64 read_places_with_avx2(const u8 *cell, u64 places, digit_map *map) {
    size_t first = lowest_bit(places);
    if (RARELY(places != map->places)) {
        map->places = places;
        memset(map->sources, 128, sizeof map->sources);
        size_t target = 16 - popcount(places);
        for (u64 rest = places >> first; rest; rest &= rest - 1)
            map->sources[(lowest_bit(rest) & 16) + target++] = (u8)(lowest_bit(rest) & 15);
    }
    vector halves = _mm256_shuffle_epi8(low_nibbles(load(cell + first)), load(map->sources));
    __m128i digits = _mm_or_si128(_mm256_castsi256_si128(halves), _mm256_extracti128_si256(halves, 1));
    __m128i pairs = _mm_maddubs_epi16(digits, _mm_set1_epi16(1 << 8 | 10));
    __m128i fours = _mm_madd_epi16(pairs, _mm_set1_epi32(1 << 16 | 100));
    __m128i eights = _mm_madd_epi16(_mm_packus_epi32(fours, fours), _mm_set1_epi32(1 << 16 | 10000));
    u64 both = (u64)_mm_cvtsi128_si64(eights);
    return (both & UINT32_MAX) * TEN_TO_THE_8 + (both >> 32);
}
#endif

/* All the digits of a cell as one number. Without a map, no vectors are used. */
INLINE u64 read_places(const u8 *cell, u64 places, digit_map *map) {
#ifdef HAVE_X86
    if (map && popcount(places) <= 16 && !(places >> lowest_bit(places) >> 32))
        return read_places_with_avx2(cell, places, map);
#endif
    u64 value = 0;
    for (u64 rest = places; rest;) {
        size_t start = lowest_bit(rest), ndigits = lowest_bit(~(rest >> start));
        value = value * power_of_ten(ndigits) + read_digits(cell + start, ndigits);
        rest &= rest + ((u64)1 << start);
    }
    return value;
}

INLINE status find_pattern(const u8 *cell, size_t nbytes, u64 places, string_set *shapes,
                           recent_shape *recent) {
    u64 kind_and_nbytes = PATTERN_SHAPE | nbytes << 8;
    if (places == recent->head && kind_and_nbytes == recent->kind_and_nbytes &&
        !(differing_places(cell, recent->cell, nbytes) & ~places))
        return OK;
    *recent = (recent_shape){places, kind_and_nbytes, cell, NULL, 0};
    u8 *shape = reserve(&shapes->own, 1 + nbytes);
    if (!shape)
        return NO_MEMORY;
    shape[0] = PATTERN_SHAPE;
    for (size_t i = 0; i < nbytes; i++)
        shape[1 + i] = places >> i & 1 ? '0' : cell[i];
    return look_up_own(shapes, 1 + nbytes, &recent->index);
}

INLINE status read_literal(const u8 *cell, size_t nbytes, string_set *shapes, u32 *index) {
    u8 *shape = reserve(&shapes->own, 1 + nbytes);
    if (!shape)
        return NO_MEMORY;
    shape[0] = LITERAL_SHAPE;
    copy_wildly(shape + 1, cell, nbytes);
    return look_up_own(shapes, 1 + nbytes, index);
}

INLINE status parse(cells in, bool as_patterns, size_t most_shapes, digit_map *map, number_column *out) {
    style usual;
    if (!choose_style(in, &usual))
        return NO_ROOM;
    out->ndecimals = as_patterns ? 0 : (unsigned)usual.ndecimals;
    TRY(grow_set(&out->shapes));
    recent_shape recent = {0, LITERAL_SHAPE, NULL, NULL, 0};
    for (size_t i = 0; i < in.n; i++) {
        prefetch_close((uintptr_t)in.bytes + in.starts[MIN(i + AHEAD, in.n - 1)]);
        const u8 *cell = in.bytes + in.starts[i];
        size_t nbytes = in.ends[i] - in.starts[i];
        numeral found = find_numeral(cell, nbytes);
        bool is_decimal =
            !as_patterns && found.is_one_numeral && (!found.mark || found.mark == usual.mark);
        bool fits =
            found.nfraction <= usual.ndecimals && found.nwhole + usual.ndecimals <= MAX_NDIGITS;
        bool is_present = is_decimal ? fits : found.places != 0;
        u64 number = 0;
        u32 index;
        if (RARELY(!is_present)) {
            TRY(read_literal(cell, nbytes, &out->shapes, &index));
        } else {
            if (is_decimal) {
                TRY(read_decimal(cell, nbytes, found, usual, &out->shapes, &recent, &number));
            } else {
                number = read_places(cell, found.places, map);
                TRY(find_pattern(cell, nbytes, found.places, &out->shapes, &recent));
            }
            index = recent.index;
        }
        if (RARELY(index >= most_shapes))
            return NO_ROOM;
        out->indexes[i] = index;
        out->numbers[i] = number;
        out->present[i] = is_present;
    }
    return OK;
}

WITH_AVX2 static status parse_with_avx2(cells in, bool as_patterns, size_t most_shapes,
                                        number_column *out) {
    return parse(in, as_patterns, most_shapes, &(digit_map){0}, out);
}

status parse_numbers(const primitives *engine, cells in, bool as_patterns, size_t most_shapes,
                     number_column *out) {
    return engine->has_avx2 ? parse_with_avx2(in, as_patterns, most_shapes, out)
                            : parse(in, as_patterns, most_shapes, NULL, out);
}

size_t present_values(const u64 *numbers, const u8 *present, const u64 *reference, size_t n,
                      u64 *out) {
    size_t count = 0;
    for (size_t i = 0; i < n; i++) {
        out[count] = numbers[i] - (reference ? reference[i] : 0);
        count += present[i] != 0;
    }
    return count;
}
