/* Look strings up in a string_set: a hash table with linear probing.
 *
 * The numbers of the members do not depend on the hash. So its seeds may differ from run to run,
 * and no input can be made to collide. */
#pragma once

#include "columns/cells.h"
#include "structured/body.h"

#define SHORT_MAX_NBYTES 15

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

INLINE u64 hash_of_key(const string_set *set, const u64 *key) {
    u64 hash = folded_product(key[0] ^ set->seeds[0], key[1] ^ set->seeds[1]);
    return hash * 0x9E3779B185EBCA87u >> 32;
}

/* Up to 16 bytes as two words, with zeros after them. */
INLINE void load_masked(const u8 *in, size_t n, u64 *words) {
    static const u8 masks[32] = {255, 255, 255, 255, 255, 255, 255, 255,
                                 255, 255, 255, 255, 255, 255, 255, 255};
    words[0] = load64(in) & load64(masks + 16 - n);
    words[1] = load64(in + 8) & load64(masks + 24 - n);
}

INLINE bool same_bytes(const u8 *a, const u8 *b, size_t n) {
    u64 differences = 0, last_a[2], last_b[2];
    for (; n > 16; a += 16, b += 16, n -= 16)
        differences |= (load64(a) ^ load64(b)) | (load64(a + 8) ^ load64(b + 8));
    load_masked(a, n, last_a);
    load_masked(b, n, last_b);
    return !(differences | (last_a[0] ^ last_b[0]) | (last_a[1] ^ last_b[1]));
}

/* Set *index to the number of a string in `bytes`, which joins the set if it is new. Either all
 * strings of a set are declared short, or none. */
INLINE status look_up(string_set *set, const u8 *bytes, size_t start, size_t nbytes, bool is_short,
                      u32 *index) {
    const u8 *in = bytes + start;
    u64 key[2];
    if (is_short) {
        load_masked(in, nbytes, key);
        key[1] |= (u64)nbytes << 56;
    } else {
        u64 folded = nbytes;
        size_t done = 0;
        for (; nbytes - done > 16; done += 16)
            folded = folded_product(load64(in + done) ^ set->seeds[0],
                                    load64(in + done + 8) ^ set->seeds[1] ^ folded);
        load_masked(in + done, nbytes - done, key);
        key[1] ^= folded;
    }
    size_t slot = hash_of_key(set, key) & set->slot_mask;
    for (; !RARELY(!set->slots[slot]); slot = (slot + 1) & set->slot_mask) {
        *index = set->slots[slot] - 1;
        const member *known = members_of(set) + *index;
        if (RARELY((known->key[0] ^ key[0]) | (known->key[1] ^ key[1])))
            continue;
        if (is_short || (known->nbytes == nbytes && same_bytes(bytes + known->start, in, nbytes)))
            return OK;
    }
    member fresh = {{key[0], key[1]}, (u32)start, (u32)nbytes};
    TRY(append(&set->members, &fresh, sizeof fresh));
    *index = (u32)set->n++;
    set->slots[slot] = *index + 1;
    return RARELY(4 * set->n > set->slot_mask) ? grow_set(set) : OK;
}

/* The same for a string that has been written after the end of the set's own bytes. */
INLINE status look_up_own(string_set *set, size_t nbytes, u32 *index) {
    size_t n = set->n;
    TRY(look_up(set, set->own.bytes, set->own.nbytes, nbytes, false, index));
    set->own.nbytes += set->n > n ? nbytes : 0;
    return OK;
}
