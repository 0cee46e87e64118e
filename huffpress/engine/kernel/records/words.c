/* Turn the fields of records into integers. */
#include "records/words.h"

#define BATCH 512 /* values that stay in the cache between two loops */

/* The loop over an array is apart from that over records, since only it can use vectors. */
INLINE void load_each(const u8 *in, size_t pitch, size_t n, field_type type,
                      u64 *__restrict words) {
    if (pitch == type.width) {
        for (size_t i = 0; i < n; i++)
            words[i] = load_word(in + i * type.width, type);
    } else {
        UNROLLED
        for (size_t i = 0; i < n; i++)
            words[i] = load_word(in + i * pitch, type);
    }
}

INLINE void load_by_type(const u8 *in, size_t pitch, size_t n, field_type type, u64 *words) {
    if (type.big_endian) {
        WITH_CONSTANT_WIDTH(type.width, load_each(in, pitch, n, (field_type){WIDTH, true}, words))
    } else {
        WITH_CONSTANT_WIDTH(type.width, load_each(in, pitch, n, (field_type){WIDTH, false}, words))
    }
}

WITH_AVX2 static void load_with_avx2(const u8 *in, size_t pitch, size_t n, field_type type,
                                     u64 *words) {
    load_by_type(in, pitch, n, type, words);
}

void load_words(const primitives *engine, const u8 *in, size_t pitch, size_t n, field_type type,
                u64 *words) {
    if (engine->has_avx2)
        load_with_avx2(in, pitch, n, type, words);
    else
        load_by_type(in, pitch, n, type, words);
}

INLINE void read_batches(const primitives *engine, const u8 *in, size_t pitch, size_t n,
                         field_type type, reading how, size_t back, u64 *values) {
    u64 others[BATCH] = {0};
    for (size_t done = 0; done < n; done += BATCH) {
        size_t count = MIN(n - done, BATCH);
        u64 *words = values + done;
        load_words(engine, in + done * pitch, pitch, count, type, words);
        switch (how) {
        case AS_UNSIGNED: break;
        case AS_SIGNED:
            for (size_t i = 0; i < count; i++)
                words[i] = sign_extended(words[i], type.width);
            break;
        case AS_FLOAT:
            for (size_t i = 0; i < count; i++)
                words[i] = in_float_order(words[i], type.width);
            break;
        case AS_DIFFERENCE_OF_FIELDS:
            load_words(engine, in + done * pitch - back, pitch, count, type, others);
            for (size_t i = 0; i < count; i++)
                words[i] = sign_extended(words[i] - others[i], type.width);
        }
    }
}

WITH_AVX2 static void read_batches_with_avx2(const primitives *engine, const u8 *in, size_t pitch,
                                             size_t n, field_type type, reading how, size_t back,
                                             u64 *values) {
    read_batches(engine, in, pitch, n, type, how, back, values);
}

void read_field(const primitives *engine, const u8 *in, size_t pitch, size_t n, field_type type,
                reading how, size_t back, u64 *values) {
    if (engine->has_avx2)
        read_batches_with_avx2(engine, in, pitch, n, type, how, back, values);
    else
        read_batches(engine, in, pitch, n, type, how, back, values);
}

/* Sort the numbers from 0 to n - 1 by their signed keys, a byte at a time from the lowest. Both
 * arrays are used, and the one with the result is returned. */
static u32 *sorted_order(const u64 *keys, size_t n, u32 *order, u32 *spare) {
    const u64 sign = (u64)1 << 63;
    u64 varying = 0;
    for (size_t i = 0; i < n; i++) {
        order[i] = (u32)i;
        varying |= keys[i] ^ keys[0];
    }
    for (unsigned shift = 0; shift < 64; shift += 8) {
        if (!(u8)(varying >> shift))
            continue;
        u32 starts[NSYMBOLS + 1] = {0};
        for (size_t i = 0; i < n; i++)
            starts[(u8)((keys[i] ^ sign) >> shift) + 1]++;
        for (unsigned byte = 1; byte < NSYMBOLS; byte++)
            starts[byte] += starts[byte - 1];
        for (size_t i = 0; i < n; i++)
            spare[starts[(u8)((keys[order[i]] ^ sign) >> shift)]++] = order[i];
        u32 *sorted = spare;
        spare = order;
        order = sorted;
    }
    return order;
}

/* Number the distinct values as they first appear, with a hash table whose slots hold such a
 * number plus one. Return how many there are, or 0 if more than `most`.
 *
 * The hash is fixed, so an input can be made to collide in it. Each slot therefore heads a digital
 * search tree, which branches by the bits of a value and is at most 64 deep. */
static size_t number_values(const u64 *values, size_t n, size_t most, u32 *slots,
                            unsigned slot_nbits, u32 *children, u64 *distinct, u64 *numbers) {
    size_t size = 0;
    for (size_t i = 0; i < n; i++) {
        u64 value = values[i];
        u32 *link = &slots[word_slot(value, slot_nbits)];
        for (u64 path = value; *link && distinct[*link - 1] != value; path >>= 1)
            link = &children[2 * (*link - 1) + (path & 1)];
        if (!*link) {
            if (size == most)
                return 0;
            distinct[size++] = value;
            *link = (u32)size;
        }
        numbers[i] = *link - 1;
    }
    return size;
}

status tabulate(const u64 *values, size_t n, size_t most, u64 *table, size_t *size, u64 *indexes) {
    unsigned slot_nbits = bit_length(most) + 1;
    size_t nslots = (size_t)1 << slot_nbits;
    u64 *distinct = calloc(1, most * sizeof(u64) + (2 * most + nslots) * sizeof(u32));
    if (!distinct)
        return NO_MEMORY;
    u32 *children = (u32 *)(distinct + most), *slots = children + 2 * most;
    *size = number_values(values, n, most, slots, slot_nbits, children, distinct, indexes);
    if (*size) {
        /* The hash table has served, and its memory is used again. */
        u32 *order = sorted_order(distinct, *size, children, children + most), *ranks = slots;
        for (size_t rank = 0; rank < *size; rank++) {
            table[rank] = distinct[order[rank]];
            ranks[order[rank]] = (u32)rank;
        }
        for (size_t i = 0; i < n; i++)
            indexes[i] = ranks[indexes[i]];
    }
    free(distinct);
    return OK;
}
