/* Distinct cells and their indexes. The twin is engine/python/columns/dictionary.py. */
#include "columns/columns.h"
#include "columns/string_set.h"

#define TRIAL_REPEAT_SHARE 32
#define AHEAD 16 /* cells; each lies in a cache line of its own */
#define RADIX_NBITS 8
#define NDIGIT_VALUES (1 << RADIX_NBITS)

INLINE member member_at(cells in, size_t i, const string_set *set, key_sort sort) {
    member wanted = {.start = in.starts[i], .nbytes = in.ends[i] - in.starts[i]};
    make_key(set, in.bytes + wanted.start, wanted.nbytes, sort, wanted.key);
    return wanted;
}

/* Index cells for as long as each is found in the first slot that it tries, which is the rule.
 * Return where that ends. This loop is small enough to keep all that it needs in registers. */
INLINE size_t index_known_cells(cells in, size_t i, size_t end, string_set set, key_sort sort,
                                u32 *indexes) {
    for (; i < end; i++) {
        prefetch_close((uintptr_t)in.bytes + in.starts[i + AHEAD]);
        if (sort != ONE_WORD) /* a longer cell often reaches into the next cache line */
            prefetch_close((uintptr_t)in.bytes + in.ends[i + AHEAD] + 8);
        member wanted = member_at(in, i, &set, sort);
        size_t number = set.slots[slot_for(&set, wanted.key)];
        if (RARELY(!number || !is_member(members_of(&set) + number - 1, in.bytes, wanted, sort)))
            break;
        indexes[i] = (u32)number - 1;
    }
    return i;
}

INLINE status index_cells(cells in, size_t i, size_t end, size_t most, key_sort sort, u32 *indexes,
                          string_set *entries) {
    size_t quick_end = MIN(end, in.n - MIN(in.n, AHEAD));
    while ((i = index_known_cells(in, i, quick_end, *entries, sort, indexes)) < end) {
        for (bool is_new = true; is_new && i < end; i++) { /* new cells tend to come together */
            prefetch_close((uintptr_t)in.bytes + in.starts[MIN(i + AHEAD, in.n - 1)]);
            member wanted = member_at(in, i, entries, sort);
            u32 *slot = find_slot(entries, in.bytes, wanted, sort);
            is_new = !*slot;
            indexes[i] = is_new ? (u32)entries->n : *slot - 1;
            if (is_new)
                TRY(entries->n < most ? add_member(entries, slot, wanted) : NO_ROOM);
        }
    }
    return OK;
}

INLINE status find(cells in, size_t most, size_t ntrial, u32 *indexes, string_set *entries) {
    u32 longest = 0;
    for (size_t i = 0; i < in.n; i++)
        longest = MAX(longest, in.ends[i] - in.starts[i]);
    TRY(grow_set(entries));
    size_t bounds[] = {0, MIN(ntrial, in.n), in.n};
    for (unsigned stage = 0; stage < 2; stage++) {
        size_t first = bounds[stage], end = bounds[stage + 1];
        if (first - entries->n < first / TRIAL_REPEAT_SHARE)
            return NO_ROOM;
        if (key_sort_for(longest) == ONE_WORD) /* each call is compiled for its sort of key */
            TRY(index_cells(in, first, end, most, ONE_WORD, indexes, entries));
        else if (key_sort_for(longest) == TWO_WORDS)
            TRY(index_cells(in, first, end, most, TWO_WORDS, indexes, entries));
        else
            TRY(index_cells(in, first, end, most, HASHED, indexes, entries));
    }
    return OK;
}

WITH_AVX2 static status find_with_avx2(cells in, size_t most, size_t ntrial, u32 *indexes,
                                       string_set *entries) {
    return find(in, most, ntrial, indexes, entries);
}

status find_entries(const primitives *engine, cells in, size_t most, size_t trial_ncells,
                    u32 *indexes, string_set *entries) {
    return engine->has_avx2 ? find_with_avx2(in, most, trial_ncells, indexes, entries)
                            : find(in, most, trial_ncells, indexes, entries);
}

/* The codes in the style BY_NOVELTY. */
INLINE void mark_fresh(const u32 *indexes, size_t n, u32 *codes) {
    u32 fresh = 0;
    UNROLLED
    for (size_t i = 0; i < n; i++) {
        u32 next = indexes[i] + 1;
        codes[i] = next & (0 - (u32)(indexes[i] != fresh));
        fresh = MAX(fresh, next);
    }
}

static status mark_by_key(const u32 *indexes, const u32 *keys, size_t n, u32 *codes) {
    u32 highest = 0;
    for (size_t i = 0; i < n; i++)
        highest = MAX(highest, keys[i]);
    if (highest >= MAX_NENTRIES)
        return BAD_INDEX;
    u32 *known = calloc((size_t)highest + 1, sizeof *known); /* 0, or the last index plus one */
    if (!known)
        return NO_MEMORY;
    for (size_t i = 0; i < n; i++) {
        u32 last = known[keys[i]], next = indexes[i] + 1;
        bool is_predicted = (last == next) | (!last & !codes[i]);
        codes[i] = (codes[i] + 1) & ((u32)is_predicted - 1);
        known[keys[i]] = next;
    }
    free(known);
    return OK;
}

status predict_indexes(const u32 *indexes, size_t n, unsigned style, const u32 *keys,
                       u32 *__restrict codes) {
    mark_fresh(indexes, n, codes);
    if (style >= BY_FIRST_COLUMN)
        return mark_by_key(indexes, keys, n, codes);
    if (style == BY_ROW_BEFORE) {
        codes[0] += codes[0] != 0;
        for (size_t i = 1; i < n; i++)
            codes[i] = indexes[i] == indexes[i - 1] ? 0 : codes[i] + 1;
    }
    return OK;
}

/* A radix sort from the lowest digit up, over the digits in which the numbers differ. */
status rank_numbers(const u64 *numbers, size_t n, u32 *order, u32 *ranks) {
    int64_t least = INT64_MAX;
    u64 spread = 0;
    for (size_t i = 0; i < n; i++)
        least = MIN(least, (int64_t)numbers[i]);
    for (size_t i = 0; i < n; i++) {
        spread |= numbers[i] - (u64)least;
        order[i] = (u32)i;
    }
    for (unsigned shift = 0; shift < 64 && spread >> shift; shift += RADIX_NBITS) {
        u32 places[NDIGIT_VALUES] = {0}, *sorted = ranks, total = 0;
        for (size_t i = 0; i < n; i++)
            places[((numbers[i] - (u64)least) >> shift) % NDIGIT_VALUES]++;
        for (unsigned digit = 0; digit < NDIGIT_VALUES; digit++) {
            u32 count = places[digit];
            places[digit] = total;
            total += count;
        }
        for (size_t i = 0; i < n; i++)
            sorted[places[((numbers[order[i]] - (u64)least) >> shift) % NDIGIT_VALUES]++] =
                order[i];
        memcpy(order, sorted, n * sizeof *order);
    }
    for (size_t i = 0; i < n; i++)
        ranks[order[i]] = (u32)i;
    return OK;
}

INLINE status gather_items(const u8 *table, size_t nitems, size_t width, const u32 *indexes,
                           size_t n, u8 *out) {
    UNROLLED
    for (size_t i = 0; i < n; i++) {
        size_t index = indexes[i];
        if (RARELY(index >= nitems))
            return BAD_INDEX;
        memcpy(out + width * i, table + width * index, width);
    }
    return OK;
}

status gather(const u8 *table, size_t nitems, size_t width, const u32 *indexes, size_t n, u8 *out) {
    if (width == 1) /* each call is compiled for its width */
        return gather_items(table, nitems, 1, indexes, n, out);
    if (width == 4)
        return gather_items(table, nitems, 4, indexes, n, out);
    return gather_items(table, nitems, 8, indexes, n, out);
}
