/* Move-to-front coding. Symbols 0 and 1 are the digits 1 and 2 of the length of a run
 * of rank 0, lowest digit first. Rank r is symbol r + 1, except that ranks 254
 * and 255 are ESCAPE followed by 0 or 1.
 *
 * By the cautious rule a byte moves to the front only from rank 1, and not
 * straight after a run of rank 0. Otherwise it moves to second place. */
#include "transforms/block_sort.h"

#define ESCAPE 255

/* The bytes, most recent first. Most ranks are small, so the first eight live
 * in a register. */
typedef struct {
    u64 front;
    u8 rest[NSYMBOLS - 8];
} recency;

INLINE void reset(recency *list) {
    list->front = 0x0706050403020100;
    for (unsigned i = 8; i < NSYMBOLS; i++)
        list->rest[i - 8] = (u8)i;
}

INLINE unsigned rank_of(const recency *list, u8 byte) {
    u64 difference = list->front ^ EACH_BYTE * byte;
    u64 matches = (difference - EACH_BYTE) & ~difference & 128 * EACH_BYTE;
    if (matches)
        return lowest_bit(matches) / 8;
    return 8 + (unsigned)((const u8 *)memchr(list->rest, byte, sizeof list->rest) - list->rest);
}

/* Move the byte of a rank forward, and return it. */
INLINE u8 promote(recency *list, unsigned rank, bool cautious, bool after_run) {
    assert(rank > 0 && rank < NSYMBOLS);
    u64 front = list->front, byte, kept = 0;
    if (rank < 8) {
        byte = front >> 8 * rank & 255;
        kept = ~(u64)255 << 8 * rank;
    } else {
        byte = list->rest[rank - 8];
        memmove(list->rest + 1, list->rest, rank - 8);
        list->rest[0] = (u8)(front >> 56);
    }
    u64 others = (front & kept) | (front << 8 & ~kept & ~(u64)0xFFFF), first = front & 255;
    bool to_second = cautious & ((rank > 1) | after_run);
    list->front = others | first << 8 * !to_second | byte << 8 * to_second;
    return (u8)byte;
}

size_t mtf_encode(const u8 *in, size_t n, bool cautious, u8 *out) {
    recency list;
    reset(&list);
    u8 *next = out;
    for (size_t i = 0;; i++) {
        size_t run_start = i;
        while (i < n && in[i] == (u8)list.front)
            i++;
        for (size_t digits = i - run_start + 1; digits > 1; digits >>= 1)
            *next++ = digits & 1;
        if (i == n)
            return (size_t)(next - out);
        unsigned rank = rank_of(&list, in[i]);
        promote(&list, rank, cautious, i > run_start);
        *next++ = (u8)MIN(rank + 1, ESCAPE);
        if (rank + 1 >= ESCAPE)
            *next++ = (u8)(rank + 1 - ESCAPE);
    }
}

status mtf_decode(const u8 *in, size_t in_nbytes, bool cautious, u8 *out, size_t n) {
    recency list;
    reset(&list);
    size_t digit_worth = 1;
    for (const u8 *in_end = in + in_nbytes; in < in_end;) {
        size_t symbol = *in++, run = 1;
        u8 byte = (u8)list.front;
        if (symbol < 2) {
            run = digit_worth << symbol; /* cannot overflow: the run so far fits the output */
            digit_worth *= 2;
        } else {
            if (symbol == ESCAPE) {
                if (in == in_end)
                    return BAD_INDEX;
                symbol += *in++;
                if (symbol > NSYMBOLS)
                    return BAD_INDEX;
            }
            byte = promote(&list, (unsigned)symbol - 1, cautious, digit_worth > 1);
            digit_worth = 1;
        }
        if (run > n)
            return BAD_SIZE;
        if (run <= 8 && n >= 8)
            store64(out, EACH_BYTE * byte);
        else
            memset(out, byte, run);
        out += run;
        n -= run;
    }
    return n ? BAD_SIZE : OK;
}
