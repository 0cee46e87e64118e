/* What cells.h and string_set.h declare. */
#include "columns/string_set.h"

#define FIRST_CAPACITY 4096
#define FIRST_NSLOTS 2048

bool grow(growing *buffer, size_t more) {
    size_t capacity = MAX(2 * buffer->capacity, buffer->nbytes + more + FIRST_CAPACITY);
    u8 *bytes = realloc(buffer->bytes, capacity);
    if (bytes) {
        buffer->bytes = bytes;
        buffer->capacity = capacity;
    }
    return bytes != NULL;
}

status grow_set(string_set *set) {
    size_t nslots = set->slots ? 4 * (set->slot_mask + 1) : FIRST_NSLOTS;
    u32 *slots = calloc(nslots, sizeof *slots);
    if (!slots)
        return NO_MEMORY;
    if (!set->slots) { /* the system chooses these addresses at random */
        set->seeds[0] = folded_product((uintptr_t)slots, 0x9E3779B185EBCA87u);
        set->seeds[1] = folded_product((uintptr_t)set, 0xC2B2AE3D27D4EB4Fu);
    }
    free(set->slots);
    set->slots = slots;
    set->slot_mask = nslots - 1;
    for (size_t i = 0; i < set->n; i++) {
        size_t slot = slot_for(set, members_of(set)[i].key);
        while (slots[slot])
            slot = (slot + 1) & set->slot_mask;
        slots[slot] = (u32)i + 1;
    }
    return OK;
}

void free_set(string_set *set) {
    free(set->members.bytes);
    free(set->slots);
    free(set->own.bytes);
}

/* The inner loops are made for the vectoriser. */
size_t count_byte(const u8 *in, size_t n, u8 byte) {
    size_t total = 0, done = 0;
    while (done + 64 <= n) {
        u8 counts[64] = {0};
        for (unsigned k = 0; k < 255 && done + 64 <= n; k++, done += 64)
            for (unsigned i = 0; i < 64; i++)
                counts[i] += in[done + i] == byte;
        for (unsigned i = 0; i < 64; i++)
            total += counts[i];
    }
    for (; done < n; done++)
        total += in[done] == byte;
    return total;
}
