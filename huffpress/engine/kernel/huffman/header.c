/* The tree header in its two spellings. The twin is huffman/header.py. */
#include "huffman/tree.h"

enum { TRANSITIONS, DEPTHS };
#define FIRST_DEPTH 8 /* what the first symbol's depth is compared with */
#define GATHERED_NBITS 56

static void write_transitions(bit_writer *writer, const tree *code, const u8 *depths) {
    u8 waiting[NSYMBOLS + 1] = {0}; /* the depths of the subtrees still to write */
    unsigned nwaiting = 1;
    for (unsigned leaf = 0; leaf < code->nleaves; leaf++) {
        u8 symbol = code->symbols[leaf];
        for (u8 depth = waiting[--nwaiting]; depth < depths[symbol];) {
            put_bits(writer, 0, 1);
            waiting[nwaiting++] = ++depth;
        }
        put_bits(writer, (u64)symbol << 1 | 1, 9);
    }
}

/* The nodes in preorder: 0 for an inner node, or 1 and eight bits for a leaf. No symbol may
 * come twice, so there are fewer than 256 inner nodes. */
static status read_transitions(bit_reader *reader, tree *out) {
    u8 waiting[NSYMBOLS + 1] = {0}, leaf_depths[NSYMBOLS];
    bool seen[NSYMBOLS] = {false};
    unsigned nwaiting = 1, ninner = 0;
    for (out->nleaves = 0; nwaiting; out->nleaves++) {
        u8 depth = waiting[--nwaiting];
        while (!get_bits(reader, 1)) {
            if (++ninner == NSYMBOLS)
                return BAD_TREE;
            waiting[nwaiting++] = ++depth;
        }
        u8 symbol = (u8)get_bits(reader, 8);
        if (seen[symbol])
            return BAD_TREE;
        seen[symbol] = true;
        out->symbols[out->nleaves] = symbol;
        leaf_depths[out->nleaves] = depth;
    }
    link_nodes(leaf_depths, out);
    return OK;
}

/* The numbers that the depths spelling holds. */
typedef struct {
    u16 runs[NSYMBOLS + 1];  /* unused and used symbols in turn; the first is stored plus one */
    u16 steps[NSYMBOLS + 1]; /* from each depth to the next: 0, -1, 1, -2 as 0, 1, 2, 3 */
    unsigned nruns, nsteps, low_nbits;
} spelling;

/* Return the size in bits. */
static unsigned spell_depths(const u8 *depths, spelling *out) {
    u8 in_order[NSYMBOLS + 2] = {FIRST_DEPTH};
    unsigned nruns = 0, nsteps = 0, nbits = 2;
    int run_start = -1;
    u64 last_is_used = 0;
    for (int first = 0; first < NSYMBOLS; first += 64) {
        u64 used = ~places_of(depths + first, 64, 255, 0);
        for (u64 rest = used; rest; rest &= rest - 1)
            in_order[++nsteps] = depths[first + lowest_bit(rest)];
        for (u64 changes = used ^ (used << 1 | last_is_used); changes; changes &= changes - 1) {
            int symbol = first + (int)lowest_bit(changes);
            out->runs[nruns++] = (u16)(symbol - run_start);
            run_start = symbol;
        }
        last_is_used = used >> 63;
    }
    out->runs[nruns++] = (u16)(NSYMBOLS - run_start);
    for (unsigned i = 0; i < nsteps; i++) {
        int step = in_order[i + 1] - in_order[i];
        out->steps[i] = (u16)(step < 0 ? ~(2 * step) : 2 * step);
    }
    for (unsigned i = 0; i < nruns; i++)
        nbits += 2 * highest_bit(out->runs[i]) + 1;

    unsigned least = ~0u;
    for (unsigned low_nbits = 0; low_nbits < 4; low_nbits++) {
        u16 size = (u16)(nsteps * (low_nbits + 1));
        for (unsigned i = 0; i < nsteps; i++)
            size += out->steps[i] >> low_nbits;
        if (size < least) {
            least = size;
            out->low_nbits = low_nbits;
        }
    }
    out->nruns = nruns;
    out->nsteps = nsteps;
    return nbits + least;
}

static void write_depths(bit_writer *shared_writer, const spelling *numbers) {
    bit_writer writer = *shared_writer; /* a local copy stays in registers */
    unsigned low_nbits = numbers->low_nbits;
    for (unsigned i = 0; i < numbers->nruns; i++) {
        unsigned top = highest_bit(numbers->runs[i]);
        put_bits(&writer, (2 * (numbers->runs[i] & low_bits(top)) + 1) << top, 2 * top + 1);
    }
    put_bits(&writer, low_nbits, 2);
    for (unsigned start = 0; start < numbers->nsteps; start += 16) {
        unsigned n = MIN(16, numbers->nsteps - start);
        u64 lows = 0;
        for (unsigned i = n; i--;)
            lows = lows << low_nbits | (numbers->steps[start + i] & low_bits(low_nbits));
        put_bits(&writer, lows, n * low_nbits);
    }
    u64 ones = 0; /* unary numbers are gathered in a word, as writing each would take longer */
    unsigned nbits = 0;
    for (unsigned i = 0; i < numbers->nsteps; i++) {
        unsigned zeros = numbers->steps[i] >> low_nbits;
        while (RARELY(nbits + zeros >= GATHERED_NBITS)) {
            put_bits(&writer, ones, GATHERED_NBITS);
            zeros -= GATHERED_NBITS - nbits;
            ones = nbits = 0;
        }
        ones |= (u64)1 << (nbits + zeros);
        nbits += zeros + 1;
    }
    put_bits(&writer, ones, nbits);
    *shared_writer = writer;
}

/* First the runs of unused and used symbols, which must cover exactly 256. Then the number of low
 * bits in a step, the low bits of every step, and the rest of every step in unary. Steps lead
 * from depth to depth; the depths must lie between 1 and 255 and make a full tree. */
static status read_depths(bit_reader *shared_reader, tree *out) {
    bit_reader reader = *shared_reader;
    u8 depths[NSYMBOLS] = {0}, used[NSYMBOLS];
    unsigned nused = 0;
    for (unsigned symbol = 0, index = 0; symbol < NSYMBOLS; index++) {
        unsigned top = lowest_bit(peek_bits(&reader) | 512);
        if (top > 8)
            return BAD_TREE;
        reader.position += top + 1;
        unsigned end = symbol + (1u << top) + get_bits(&reader, top) - (index == 0);
        if (end > NSYMBOLS)
            return BAD_TREE;
        for (; index % 2 && symbol < end; symbol++)
            used[nused++] = (u8)symbol;
        symbol = end;
    }
    unsigned low_nbits = get_bits(&reader, 2), depth = FIRST_DEPTH;
    bit_reader low_reader = reader;
    reader.position += nused * low_nbits;
    /* A word's ones end the unary numbers, of which 16 or fewer are taken at a time. */
    for (unsigned i = 0, zeros = 0; i < nused;) {
        u64 ones = peek_bits(&reader), lows = peek_bits(&low_reader);
        unsigned first = i, taken = 0;
        if (!ones) {
            taken = PEEK_NBITS;
            zeros += PEEK_NBITS;
            if (zeros > 512)
                return BAD_TREE;
        }
        for (unsigned end = MIN(nused, i + 16); ones && i < end; i++, ones &= ones - 1) {
            unsigned step =
                (zeros + lowest_bit(ones) - taken) << low_nbits | (lows & low_bits(low_nbits));
            depth += step >> 1 ^ (0 - (step & 1));
            if (depth < 1 || depth > 255)
                return BAD_TREE;
            depths[used[i]] = (u8)depth;
            lows >>= low_nbits;
            taken = lowest_bit(ones) + 1;
            zeros = 0;
        }
        reader.position += taken;
        low_reader.position += (i - first) * low_nbits;
    }
    *shared_reader = reader;
    return canonical_tree(depths, out);
}

void write_header(bit_writer *writer, const tree *code, const u8 *depths) {
    spelling numbers;
    /* Transitions take 9 bits for each leaf, and 1 for each inner node. */
    if (code->nleaves > 1 && spell_depths(depths, &numbers) < 10 * code->nleaves - 1) {
        put_bits(writer, DEPTHS, 1);
        write_depths(writer, &numbers);
    } else {
        put_bits(writer, TRANSITIONS, 1);
        write_transitions(writer, code, depths);
    }
}

status read_header(bit_reader *reader, tree *out) {
    return get_bits(reader, 1) == DEPTHS ? read_depths(reader, out) : read_transitions(reader, out);
}
