/* libFuzzer targets for the kernel. FUZZ_TARGET is "sorted", "round-trip", or the name of the
 * engine whose decoders to try. Every buffer is a block of its own, of the exact size, so that
 * AddressSanitizer sees the first byte too far. */
#include <stdio.h>

#include "transforms/planes.h"
#include "transforms/sorted.h"

#define FIELDS_NBYTES 5
#define MOST_NBYTES 150000 /* several strips, and more than one slice */
#define CHECK(condition)                                                                           \
    ((condition) ? (void)0 : (fprintf(stderr, "failed: %s\n", #condition), abort()))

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
    for (size_t i = 0; i < size; i++) /* each piece of the input fills 16 KiB */
        data[i] = in.rest[(i / 16384 * 97 + i % 389) % in.rest_nbytes];
    size_t first_used = 0, used;
    for (const primitives *const *engine = available_engines(); *engine; engine++) {
        CHECK(code(*engine, true, in.layout, data, size, payload, bound, &used) == OK);
        if (engine == available_engines())
            memcpy(first, payload, first_used = used);
        CHECK(used == first_used && !memcmp(first, payload, used));
        CHECK(code(*engine, false, in.layout, payload, used, back, size, &used) == OK);
        CHECK(used == first_used && !memcmp(data, back, size));
        u64 costs[MAX_WIDTH];
        if (SAMPLE_ROW % in.layout.width == 0)
            plane_costs(*engine, in.rest, MIN(in.rest_nbytes, SAMPLE_MAX_NBYTES), in.layout.width,
                        (plane_variant)(in.layout.differences % 4), costs);
    }
    free(data), free(back), free(first), free(payload);
}

/* Each step of the sorted method gets the input as if the step before had made it. */
static void sorted(input in) {
    size_t n = in.rest_nbytes, ngroups = parts_in(n, GROUP_NSYMBOLS);
    bool cautious = in.layout.rotated;
    u8 *out = malloc(n), *back = malloc(n), *wide = malloc(2 * n), *claimed = malloc(in.size);
    from_ranks(in.rest, n, cautious, claimed, in.size);
    CHECK(from_ranks(wide, to_ranks(in.rest, n, cautious, wide), cautious, out, n) == OK);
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
    unsort(in.rest, n, stride, starts, out);
    for (size_t i = 0; i < n; i++)
        suffixes[i] = (u32)((i + in.rest[i]) % (n + 1));
    last_column(in.rest, suffixes, n, stride, out, starts);
    free(out), free(back), free(wide), free(claimed), free(selectors), free(suffixes);
}

int LLVMFuzzerInitialize(int *argc, char ***argv) {
    const char *name = getenv("FUZZ_TARGET");
    CHECK(name);
    target = !strcmp(name, "sorted") ? sorted : !strcmp(name, "round-trip") ? round_trip : decode;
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
