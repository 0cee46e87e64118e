/* libFuzzer targets for the kernel. FUZZ_TARGET is "sorted", "round-trip", "repeats-encode",
 * "repeats-decode", "columns-encode", "columns-decode", "records-encode", "records-decode",
 * "branches", or the name of the engine whose other decoders to try. Every buffer is a block of its
 * own, of the exact size, so that AddressSanitizer sees the first byte too far. */
#include "columns.h"
#include "lz77/lz77.h"
#include "sampling/sampling.h"
#include "transforms/block_sort.h"
#include "transforms/branch_filter.h"
#include "transforms/planes.h"

#define FIELDS_NBYTES 5
#define MOST_NBYTES 150000 /* several strips, and more than one slice */

typedef struct {
    plane_layout layout; /* width 1 means the huffman method */
    size_t size;
    const u8 *rest;
    size_t rest_nbytes;
} input;

static const primitives *engine_under_test;
static void (*target)(input);

static status code(const primitives *engine, bool encoding, plane_layout layout, const u8 *in,
                   size_t in_nbytes, u8 *out, size_t out_nbytes, size_t *used) {
    if (layout.width == 1)
        return (encoding ? huffman_encode : huffman_decode)(engine, in, in_nbytes, out, out_nbytes,
                                                            used);
    return (encoding ? planes_encode : planes_decode)(engine, layout, in, in_nbytes, out,
                                                      out_nbytes, used);
}

/* The sanitizer cannot see a slip inside the kernel's scratch, but a second engine can. */
static void decode(input in) {
    size_t size = in.size - in.size % in.layout.width, used = 0, other_used = 0;
    u8 *out = malloc(size), *other = malloc(size);
    status result =
        code(engine_under_test, false, in.layout, in.rest, in.rest_nbytes, out, size, &used);
    if (result == OK) {
        CHECK(code(available_engines()[0], false, in.layout, in.rest, in.rest_nbytes, other, size,
                   &other_used) == OK);
        CHECK(used == other_used && used <= in.rest_nbytes && !memcmp(out, other, size));
    }
    free(out), free(other);
}

static void round_trip(input in) {
    size_t size = in.size - in.size % in.layout.width, bound = size + size / 32 + 4096;
    u8 *data = malloc(size), *back = malloc(size), *first = malloc(bound), *payload = malloc(bound);
    for (size_t i = 0; i < size; i++) /* each part of the input fills 16 KiB */
        data[i] = in.rest[(i / 16384 * 97 + i % 389) % in.rest_nbytes];
    size_t first_used = 0, used;
    for (const primitives *const *engine = available_engines(); *engine; engine++) {
        CHECK(code(*engine, true, in.layout, data, size, payload, bound, &used) == OK);
        if (engine == available_engines())
            memcpy(first, payload, first_used = used);
        CHECK(used == first_used && !memcmp(first, payload, used));
        CHECK(code(*engine, false, in.layout, payload, used, back, size, &used) == OK);
        CHECK(used == first_used && !memcmp(data, back, size));
        if ((*engine)->checksum && size >= CHECKSUM_MIN_NBYTES)
            (*engine)->checksum(data, size); /* for the sanitizers */
        array_layout layout;
        if (find_planes(*engine, data, size, (care)(in.size % 3), &layout))
            CHECK(layout.lead < layout.planes.width && layout.planes.width <= MAX_WIDTH);
        CHECK(estimate_huffman(*engine, data, size) <= 2 * size);
    }
    free(data), free(back), free(first), free(payload);
}

/* The decoder on any payload, and on sound streams that hold anything. */
static void repeats_of(const u8 *payload, size_t nbytes, size_t size) {
    u8 *copy = memcpy(malloc(nbytes), payload, nbytes), *out = malloc(size), *other = malloc(size);
    size_t used = 0, other_used = 0;
    memset(out, 0, size), memset(other, 255, size); /* no stale byte may show through */
    status result = lz77_decode(available_engines()[0], copy, nbytes, out, size, &used);
    CHECK(lz77_decode(&portable_primitives, copy, nbytes, other, size, &other_used) == result);
    CHECK(result != OK || (used == other_used && used <= nbytes && !memcmp(out, other, size)));
    free(copy), free(out), free(other);
}

static void decode_repeats(input in) {
    if (!in.layout.rotated || in.rest_nbytes < DISTANCES) {
        repeats_of(in.rest, in.rest_nbytes, in.size);
        return;
    }
    /* Four sizes, then the streams as they are. A mutation then changes one match only. */
    u8 *payload = malloc(in.rest_nbytes + 16384), *end = payload;
    const u8 *next = in.rest + DISTANCES;
    size_t nleft = in.rest_nbytes - DISTANCES, used;
    for (unsigned k = 0; k < DISTANCES; k++)
        *end++ = in.rest[k] % NUMBER_GOES_ON;
    *end++ = in.layout.differences % FIRST_NESTED_FLAG;
    for (unsigned k = 0; k < NSTREAMS; k++) {
        size_t n = MIN(payload[k == DISTANCES ? TOKENS : k], nleft);
        CHECK(huffman_encode(&portable_primitives, next, n, end, 2048, &used) == OK);
        next += n, nleft -= n, end += used;
    }
    memcpy(end, next, nleft);
    repeats_of(payload, (size_t)(end - payload) + nleft, in.size);
    free(payload);
}

/* The input as it is, or stretched with a period and a few changes. */
static void encode_repeats(input in) {
    size_t size = in.layout.rotated ? in.size : in.rest_nbytes, bound = size + size / 2 + 4096;
    u8 *data = malloc(size), *back = malloc(size), *payload = malloc(bound);
    for (size_t i = 0, period = in.rest_nbytes + in.layout.differences; i < size; i++)
        data[i] = (u8)(in.rest[i % period % in.rest_nbytes] +
                       (i % (in.layout.width * 5) ? 0 : i / period));
    size_t nbytes, used;
    unsigned nhits;
    CHECK(probe(data, size, in.layout.differences % PROBE_MAX_KEY_NBYTES + 1, &nhits) == OK);
    if (size >= ESTIMATE_MIN_NBYTES)
        CHECK(estimate_repeats(available_engines()[0], data, size, &nbytes) == OK);
    u64 traits[NCLASSES + MAX_RECURRENCE];
    if (size >= NSYMBOLS)
        count_traits(data, MIN(size, in.rest_nbytes), data, traits);
    strategy how = (strategy)(in.size % 4);
    CHECK(lz77_encode(available_engines()[0], how, data, size, payload, bound, &nbytes) == OK);
    CHECK(lz77_decode(available_engines()[0], payload, nbytes, back, size, &used) == OK);
    CHECK(used == nbytes && !memcmp(data, back, size));
    free(data), free(back), free(payload);
}

/* Any region of any bytes is filtered and comes back, whichever way goes first. */
static void branches(input in) {
    size_t n = in.rest_nbytes * in.layout.width, end = n - in.size % n;
    size_t start = MIN(in.layout.differences / 2, end);
    u8 *block = malloc(n);
    u64 *gains = malloc(parts_in(n, CODE_CHUNK_NBYTES) * sizeof *gains);
    for (size_t i = 0; i < n; i++)
        block[i] = in.rest[i % in.rest_nbytes];
    branch_gains(in.layout.rotated, block, n, gains);
    int sign = in.layout.differences % 2 ? -1 : 1;
    filter_branches(in.layout.rotated, block, start, end, sign);
    filter_branches(in.layout.rotated, block, start, end, -sign);
    for (size_t i = 0; i < n; i++)
        CHECK(block[i] == in.rest[i % in.rest_nbytes]);
    free(block), free(gains);
}

/* Each step of the sorted method gets the input as if the step before had made it. */
static void sorted(input in) {
    size_t n = in.rest_nbytes, ngroups = parts_in(n, GROUP_NSYMBOLS);
    bool cautious = in.layout.rotated;
    u8 *out = malloc(n), *back = malloc(n), *wide = malloc(2 * n), *claimed = malloc(in.size);
    mtf_decode(in.rest, n, cautious, claimed, in.size);
    CHECK(mtf_decode(wide, mtf_encode(in.rest, n, cautious, wide), cautious, out, n) == OK);
    CHECK(!memcmp(in.rest, out, n));

    u8 *selectors = memcpy(malloc(ngroups), in.rest, ngroups);
    move_groups(in.rest, n, selectors, false, out);
    CHECK(choose_streams(in.rest, n, in.layout.width, selectors) == OK);
    CHECK(move_groups(in.rest, n, selectors, true, out) == OK);
    CHECK(move_groups(out, n, selectors, false, back) == OK && !memcmp(in.rest, back, n));

    size_t stride = parts_in(n, MAX_STARTS) + in.layout.differences;
    u32 starts[MAX_STARTS], *suffixes = malloc(n * sizeof *suffixes);
    for (size_t k = 0; k < MAX_STARTS; k++)
        starts[k] = (u32)((in.size + in.rest[k % n]) % (n + 2));
    inverse_bwt(in.rest, n, stride, starts, out);
    for (size_t i = 0; i < n; i++)
        suffixes[i] = (u32)((i + in.rest[i]) % (n + 1));
    bwt(in.rest, suffixes, n, stride, out, starts);
    free(out), free(back), free(wide), free(claimed), free(selectors), free(suffixes);
}

#include "records.h"

/* Any body. No stale byte of the output or of the body's margin may show through. */
static void decode_columns(input in) {
    u8 *out = memset(malloc(in.size), 0, in.size), *other = memset(malloc(in.size), 255, in.size);
    status result = join_packed(available_engines()[0], in.rest, in.rest_nbytes, 0, out, in.size);
    CHECK(join_packed(&portable_primitives, in.rest, in.rest_nbytes, 255, other, in.size) ==
          result);
    CHECK(result != OK || !memcmp(out, other, in.size));
    free(out), free(other);
}

/* The input as it is, or repeated so that a column has several batches. */
static void encode_columns(input in) {
    size_t size = in.rest_nbytes * (in.layout.rotated ? in.layout.width : 1);
    u8 *data = malloc(size), *back = malloc(size), choices = in.layout.differences;
    for (size_t i = 0; i < size; i++)
        data[i] = in.rest[i % in.rest_nbytes];
    dialect how = {(u8) ",; \t"[choices % 4], (u8) "\0\"'\""[choices / 4 % 4], choices / 16 + 1,
                   (u8) "\n\n\r)"[in.size % 4]};
    growing first = pack_columns(available_engines()[0], data, size, how, in.size);
    growing second = pack_columns(&portable_primitives, data, size, how, in.size);
    CHECK(first.nbytes == second.nbytes);
    if (first.nbytes) {
        CHECK(!memcmp(first.bytes, second.bytes, first.nbytes));
        CHECK(join_packed(available_engines()[0], first.bytes, first.nbytes, 0, back, size) == OK);
        CHECK(!memcmp(data, back, size));
    }
    free(data), free(back), free(first.bytes), free(second.bytes);
}

int LLVMFuzzerInitialize(int *argc, char ***argv) {
    const char *name = getenv("FUZZ_TARGET");
    CHECK(name);
    target = !strcmp(name, "sorted")           ? sorted
             : !strcmp(name, "branches")       ? branches
             : !strcmp(name, "columns-encode") ? encode_columns
             : !strcmp(name, "columns-decode") ? decode_columns
             : !strcmp(name, "round-trip")     ? round_trip
             : !strcmp(name, "repeats-encode") ? encode_repeats
             : !strcmp(name, "repeats-decode") ? decode_repeats
             : !strcmp(name, "records-encode") ? encode_records
             : !strcmp(name, "records-decode") ? decode_records
                                               : decode;
    for (const primitives *const *engine = available_engines(); *engine; engine++)
        if (!strcmp((*engine)->name, name))
            engine_under_test = *engine;
    CHECK(engine_under_test || target != decode);
    return 0;
}

int LLVMFuzzerTestOneInput(const u8 *data, size_t nbytes) {
    if (nbytes > FIELDS_NBYTES) {
        size_t size = (size_t)(data[2] | data[3] << 8 | data[4] << 16) % (MOST_NBYTES + 1);
        plane_layout layout = {data[0] % 8 + 1, data[0] >> 3 & 1, data[1]};
        target((input){layout, size, data + FIELDS_NBYTES, nbytes - FIELDS_NBYTES});
    }
    return 0;
}
