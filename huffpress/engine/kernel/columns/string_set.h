/* Look strings up in a string_set: a hash table with linear probing.
 *
 * The numbers of the members do not depend on the hash. So its seeds may differ from run to run,
 * and no input can be made to collide. */
#pragma once

#include "columns/cells.h"
#include "lz77/matching.h"
#include "structured/body.h"

/* The longest string of a set decides what a key is: one or two words that hold the string and its
 * length, or two words of hash. */
typedef enum { ONE_WORD, TWO_WORDS, HASHED } key_sort;

INLINE key_sort key_sort_for(size_t longest) {
    return longest < 8 ? ONE_WORD : longest < 16 ? TWO_WORDS : HASHED;
}

/* Make the first table, or a larger one. */
status grow_set(string_set *set);

INLINE const member *members_of(const string_set *set) {
    return (const member *)set->members.bytes;
}

/* The two halves of a product of 128 bits, combined. */
INLINE u64 folded_product(u64 a, u64 b) {
#ifdef __SIZEOF_INT128__
    unsigned __int128 product = (unsigned __int128)a * b;
    return (u64)product ^ (u64)(product >> 64);
#else
    return a * b ^
           ((a >> 32) * (b >> 32) + ((a >> 32) * (u32)b >> 32) + ((b >> 32) * (u32)a >> 32));
#endif
}

INLINE size_t slot_for(const string_set *set, const u64 *key) {
    return (size_t)folded_product(key[0] ^ set->seeds[0], key[1] ^ set->seeds[1]) & set->slot_mask;
}

/* Up to 16 bytes as two words, with zeros after them. */
INLINE void load_masked(const u8 *in, size_t n, u64 *words) {
    static const u8 masks[32] = {255, 255, 255, 255, 255, 255, 255, 255,
                                 255, 255, 255, 255, 255, 255, 255, 255};
    words[0] = load64(in) & load64(masks + 16 - n);
    words[1] = load64(in + 8) & load64(masks + 24 - n);
}

/* Up to 16 bytes after each are read. */
INLINE bool same_bytes(const u8 *a, const u8 *b, size_t n) {
    for (; n > 16; a += 16, b += 16, n -= 16)
        if (first_difference(a, b) < 16)
            return false;
    return first_difference(a, b) >= n;
}

INLINE void make_key(const string_set *set, const u8 *in, size_t nbytes, key_sort sort, u64 *key) {
    if (sort == ONE_WORD) { /* the string moves to the top, which drops the bytes after it */
        key[0] = load64(in) << (64 - 8 * nbytes) | nbytes;
        key[1] = 0;
    } else if (sort == TWO_WORDS || nbytes < 16) {
        load_masked(in, nbytes, key);
        key[1] |= (u64)nbytes << 56;
    } else { /* the last step overlaps the one before */
        u64 folded = nbytes;
        for (const u8 *step = in; step + 16 < in + nbytes; step += 16)
            folded = folded_product(load64(step) ^ set->seeds[0],
                                    load64(step + 8) ^ set->seeds[1] ^ folded);
        key[0] = load64(in + nbytes - 16);
        key[1] = load64(in + nbytes - 8) ^ folded;
    }
}

INLINE bool is_member(const member *known, const u8 *bytes, member wanted, key_sort sort) {
    if (RARELY(known->key[0] != wanted.key[0]))
        return false;
    if (sort != ONE_WORD && RARELY(known->key[1] != wanted.key[1]))
        return false;
    return sort != HASHED || (known->nbytes == wanted.nbytes &&
                              same_bytes(bytes + known->start, bytes + wanted.start, wanted.nbytes));
}

/* Return the slot that holds a string of `bytes`, or else the free one where it belongs. */
INLINE u32 *find_slot(const string_set *set, const u8 *bytes, member wanted, key_sort sort) {
    size_t slot = slot_for(set, wanted.key);
    while (set->slots[slot] && !is_member(members_of(set) + set->slots[slot] - 1, bytes, wanted, sort))
        slot = (slot + 1) & set->slot_mask;
    return set->slots + slot;
}

/* The new member gets the next number. */
INLINE status add_member(string_set *set, u32 *free_slot, member fresh) {
    TRY(append(&set->members, &fresh, sizeof fresh));
    *free_slot = (u32)++set->n;
    return RARELY(4 * set->n > set->slot_mask) ? grow_set(set) : OK;
}

/* Set *index to the number of the string that has been written after the end of the set's own
 * bytes. It joins them if it is new. */
INLINE status look_up_own(string_set *set, size_t nbytes, u32 *index) {
    member wanted = {.start = (u32)set->own.nbytes, .nbytes = (u32)nbytes};
    make_key(set, set->own.bytes + wanted.start, nbytes, HASHED, wanted.key);
    u32 *slot = find_slot(set, set->own.bytes, wanted, HASHED);
    if (!RARELY(!*slot)) {
        *index = *slot - 1;
        return OK;
    }
    *index = (u32)set->n;
    set->own.nbytes += nbytes;
    return add_member(set, slot, wanted);
}
