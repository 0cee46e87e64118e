/* Runs the kernel without Python, for other processors and for sanitizers.
 *
 *   driver encode|decode|race ENGINE WIDTH SIZE < input > output
 *
 * WIDTH 0 to -3 is the repeats method with each strategy, and 1 is huffman. 9 is the body of
 * columns, as fuzz/columns.h packs it. Any other is planes, rotated and with differences in plane
 * 0. SIZE is the size of the original. "race" codes in both directions while another thread
 * scribbles on the input. Every buffer ends at a page that must not be touched, and the
 * first half of the rounds of a race write to one that begins at such a page. */
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/mman.h>

#include "../fuzz/columns.h"
#include "lz77/lz77.h"
#include "transforms/planes.h"

#define GUARD_NBYTES 65536
#define COLUMNS_WIDTH 9

static const primitives *engine;
static strategy how;
static plane_layout layout = {1, true, 1};

static u8 *guarded(size_t nbytes, bool at_start) {
    size_t room = (nbytes / GUARD_NBYTES + 1) * GUARD_NBYTES;
    u8 *pages = mmap(NULL, room + 2 * GUARD_NBYTES, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED || mprotect(pages + GUARD_NBYTES, room, PROT_READ | PROT_WRITE))
        abort();
    return pages + GUARD_NBYTES + (at_start ? 0 : room - nbytes);
}

/* Each call makes other choices, so that a race meets every loop. */
static status encode_columns(const u8 *in, size_t n, u8 *out, size_t out_nbytes, size_t *used) {
    static u64 seed;
    growing packed = pack_columns(engine, in, n, (dialect){',', '"', 4, '\n'}, seed++);
    bool fits = packed.nbytes && packed.nbytes <= out_nbytes;
    if (fits)
        memcpy(out, packed.bytes, *used = packed.nbytes);
    free(packed.bytes);
    return fits ? OK : NO_ROOM;
}

static status code(bool encoding, const u8 *in, size_t in_nbytes, u8 *out, size_t out_nbytes,
                   size_t *used) {
    if (layout.width == COLUMNS_WIDTH)
        return encoding ? encode_columns(in, in_nbytes, out, out_nbytes, used)
                        : join_packed(engine, in, in_nbytes, 0, out, out_nbytes);
    if (layout.width == 0)
        return encoding ? lz77_encode(engine, how, in, in_nbytes, out, out_nbytes, used)
                        : lz77_decode(engine, in, in_nbytes, out, out_nbytes, used);
    if (layout.width == 1)
        return (encoding ? huffman_encode : huffman_decode)(engine, in, in_nbytes, out, out_nbytes,
                                                            used);
    return (encoding ? planes_encode : planes_decode)(engine, layout, in, in_nbytes, out,
                                                      out_nbytes, used);
}

typedef struct {
    volatile u8 *bytes;
    size_t nbytes;
    atomic_bool stop;
} victim;

/* Flip a stretch and flip it back, so that the coders usually get far. */
static void *scribble(void *argument) {
    victim *buffer = argument;
    for (u64 state = 1; !buffer->stop; state = state * 6364136223846793005u + 1) {
        size_t start = (state >> 33) % buffer->nbytes, end = MIN(buffer->nbytes, start + 2000);
        for (unsigned pass = 0; pass < 2; pass++)
            for (size_t i = start; i < end; i++)
                buffer->bytes[i] ^= 0xFF;
    }
    return NULL;
}

static void race(bool encoding, u8 *in, size_t in_nbytes, size_t out_nbytes, size_t nrounds) {
    victim buffer = {in, in_nbytes, false};
    u8 *outs[] = {guarded(out_nbytes, true), guarded(out_nbytes, false)};
    pthread_t thread;
    size_t used;
    pthread_create(&thread, NULL, scribble, &buffer);
    for (size_t round = 0; round < 2 * nrounds; round++)
        code(encoding, in, in_nbytes, outs[round / nrounds], out_nbytes, &used);
    buffer.stop = true;
    pthread_join(thread, NULL);
}

int main(int argc, char **argv) {
    static u8 all_input[1 << 21];
    for (const primitives *const *next = available_engines(); *next && argc == 5; next++)
        if (!strcmp((*next)->name, argv[2]))
            engine = *next;
    if (!engine)
        return 2;
    layout.width = (unsigned)MAX(atoi(argv[3]), 0);
    how = (strategy)MAX(-atoi(argv[3]), 0);
    bool encoding = strcmp(argv[1], "decode");
    size_t size = (size_t)atol(argv[4]), bound = size + size / (layout.width ? 32 : 2) + 4096, used;
    if (layout.width == COLUMNS_WIDTH)
        bound = 4 * size + 4096;
    size_t in_nbytes = fread(all_input, 1, sizeof all_input, stdin),
           out_nbytes = encoding ? bound : size;
    u8 *in = memcpy(guarded(in_nbytes, false), all_input, in_nbytes),
       *out = guarded(out_nbytes, false);
    if (code(encoding, in, in_nbytes, out, out_nbytes, &used) != OK)
        return 1;
    if (!strcmp(argv[1], "race")) {
        size_t nrounds = MAX(20, 200000 / size);
        race(true, in, in_nbytes, bound, nrounds);
        race(false, memcpy(guarded(used, false), out, used), used, size, nrounds);
    }
    fwrite(out, 1, encoding ? used : size, stdout);
    return 0;
}
