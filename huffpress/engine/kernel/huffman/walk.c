/* Code words as a Huffman-shaped wavelet tree. The twin is engine/python/walk.py.
 *
 * Both walks use two buffers of symbols in turn. In each, all that is still
 * needed lies below the part being written, so a primitive that overshoots
 * harms nothing. */
#include "huffman/walk.h"

/* Splitting and merging work in the cache and leave the memory idle, so they
 * fetch what the walk will touch next: first symbols, then the bit stream. */
typedef struct {
    uintptr_t next, end;
} lookahead;

static hints hints_for(const node *branch, size_t n, lookahead *symbols, const u8 *stream) {
    hints hint = {(uintptr_t)stream, branch[1].height == 0};
    if (symbols->next < symbols->end) {
        hint.upcoming = symbols->next;
        symbols->next += n / 2;
    }
    return hint;
}

/* Noise, such as the low bytes of floats, gets the tree in which each byte is
 * its own code word. Its bits are a copy of the data, so it needs no walk. */
static bool is_verbatim(const tree *code) {
    bool verbatim = code->nodes[0].height == 8;
    for (unsigned leaf = 0; leaf < NSYMBOLS && verbatim; leaf++)
        verbatim = code->symbols[leaf] == leaf;
    return verbatim;
}

typedef struct {
    const primitives *engine;
    const tree *code;
    lookahead ahead;
    bit_writer *writer;
    u8 *bits; /* the current node's; the byte before them is free */
} encoder;

/* Append the current node's bits. The writer's pending bits go in front of
 * them, and the whole is shifted into place. */
static status append_bits(const encoder *state, size_t nbits) {
    bit_writer *writer = state->writer;
    if (!has_room(writer, nbits))
        return NO_ROOM;
    size_t total = writer->npending + nbits;
    unsigned shift = 8 - writer->npending;
    u8 *joined = state->bits - 1;
    *joined = (u8)(writer->pending << shift);
    state->engine->shift_bits(joined, shift, total / 8, writer->next);
    writer->next += total / 8;
    writer->npending = total % 8;
    /* Not from the output: reading that back would wait for cold memory. */
    writer->pending = load64(joined + total / 8) >> shift & low_bits(writer->npending);
    return OK;
}

/* Write a subtree's bits for n leaf numbers in data, destroying them. */
static status encode_node(encoder *state, const node *here, u8 *data, size_t n, u8 *spare) {
    if (n == 0 || here->height == 0)
        return OK;
    if (here->height != BRANCH) {
        state->engine->pack(data, n, here->first_leaf, here->height, state->bits);
        return append_bits(state, n * here->height);
    }
    const node *right = &state->code->nodes[here->right];
    memset(data + n, 0, VECTOR);
    hints hint = hints_for(here, n, &state->ahead, state->writer->next);
    size_t nright = state->engine->split(data, n, right->first_leaf, spare, state->bits, hint);
    assert(nright <= n && n <= STRIP_NBYTES);
    status result = append_bits(state, n);
    if (result == OK)
        result = encode_node(state, here + 1, data, n - nright, spare + whole_vectors(nright));
    return result == OK ? encode_node(state, right, spare, nright, data) : result;
}

status encode_symbols(const primitives *engine, const tree *code, const u8 *in, size_t n,
                      bit_writer *writer, u8 *scratch, uintptr_t upcoming) {
    if (code->nleaves == 1)
        return OK;
    u8 leaf_numbers[NSYMBOLS] = {0};
    for (unsigned leaf = 0; leaf < code->nleaves; leaf++)
        leaf_numbers[code->symbols[leaf]] = (u8)leaf;
    u8 *data = scratch, *spare = data + SYMBOLS_NBYTES;
    encoder state = {engine, code, {0}, writer, spare + SYMBOLS_NBYTES + VECTOR};
    bool verbatim = is_verbatim(code);
    status result = OK;
    for (size_t start = 0; start < n && result == OK; start += STRIP_NBYTES) {
        size_t size = MIN(n - start, STRIP_NBYTES);
        if (verbatim) {
            memcpy(state.bits, in + start, size);
            result = append_bits(&state, 8 * size);
            continue;
        }
        const u8 *strip = in + start;
        if (size % VECTOR) /* whole vectors would read past the input */
            strip = memcpy(data, strip, size);
        engine->translate(strip, size, leaf_numbers, data);
        state.ahead = (lookahead){upcoming + start, upcoming + start + size};
        result = encode_node(&state, code->nodes, data, size, spare);
    }
    return result;
}

typedef struct {
    const primitives *engine;
    const tree *code;
    lookahead ahead;
    bit_reader *reader;
    u8 *tail; /* a padded place for the payload's last bytes */
} decoder;

/* Copy a node's bits out of the payload. Counting and merging must use this
 * one copy: were the payload to change between them, merge would run past the
 * children's symbols. */
static status take_bits(const decoder *state, size_t nbits, u8 *bits) {
    bit_reader *reader = state->reader;
    size_t index = reader->position / 8, nbytes = (nbits + 7) / 8;
    unsigned shift = reader->position % 8;
    reader->position += nbits;
    if (overrun(reader))
        return ENDS_EARLY;
    assert(nbytes <= STRIP_NBYTES); /* so the tail holds it, and the margin */
    const u8 *in = reader->in + index;
    if (reader->in_nbytes - index < nbytes + MARGIN)
        in = memcpy(state->tail, in, reader->in_nbytes - index);
    state->engine->shift_bits(in, shift, nbytes, bits);
    return OK;
}

/* Read the n symbols of a subtree into out. Its children's go to `near`, its
 * grandchildren's to `far`, which may be out itself. */
static status decode_node(decoder *state, const node *here, size_t n, u8 *out, u8 *near, u8 *far,
                          u8 *bits) {
    const u8 *symbols = state->code->symbols + here->first_leaf;
    if (n == 0 || here->height == 0) {
        memset(out, symbols[0], n);
        return OK;
    }
    status result = take_bits(state, here->height == BRANCH ? n : n * here->height, bits);
    if (result != OK)
        return result;
    if (here->height != BRANCH) {
        state->engine->unpack(bits, n, here->height, symbols, out);
        return OK;
    }
    /* One vector of a leaf will do, however often it occurs. */
    size_t nright = state->engine->count_ones(bits, n);
    size_t nleft = here[1].height ? n - nright : VECTOR;
    u8 *left = near, *right = near + whole_vectors(nleft);
    u8 *below = bits + whole_vectors((n + 7) / 8);
    assert(nright <= n &&
           below + SYMBOLS_NBYTES <= state->tail + DECODE_SCRATCH_NBYTES - 2 * SYMBOLS_NBYTES);
    result = decode_node(state, here + 1, nleft, left, far, left, below);
    if (result == OK)
        result =
            decode_node(state, &state->code->nodes[here->right], nright, right, far, right, below);
    if (result == OK)
        state->engine->merge(
            left, right, bits, n, out,
            hints_for(here, n, &state->ahead, state->reader->in + state->reader->position / 8));
    return result;
}

status decode_symbols(const primitives *engine, const tree *code, bit_reader *reader, u8 *out,
                      size_t n, u8 *scratch, uintptr_t upcoming) {
    u8 *near = scratch, *far = near + SYMBOLS_NBYTES, *tail = far + SYMBOLS_NBYTES;
    u8 *bits = tail + SYMBOLS_NBYTES;
    decoder state = {engine, code, {0}, reader, tail};
    bool verbatim = is_verbatim(code);
    for (size_t start = 0; start < n; start += STRIP_NBYTES) {
        size_t size = MIN(n - start, STRIP_NBYTES);
        u8 *strip = size % VECTOR ? far : out + start;
        state.ahead = (lookahead){upcoming + start, upcoming + start + size};
        status result = verbatim ? take_bits(&state, 8 * size, strip)
                                 : decode_node(&state, code->nodes, size, strip, near, far, bits);
        if (result != OK)
            return result;
        if (strip == far)
            memcpy(out + start, strip, size);
    }
    return OK;
}
