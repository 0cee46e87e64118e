/* zstd's Huff0 on 128 KiB blocks, for the benchmark. zstd installs no header for it;
 * these declarations fit version 1.5.4 and later. */
#include <stddef.h>
#include <stdint.h>
#include <string.h>

size_t HUF_compress4X_repeat(void *out, size_t out_size, const void *in, size_t in_size,
                             unsigned max_symbol, unsigned table_log, void *workspace,
                             size_t workspace_size, size_t *table, int *repeat, int flags);
size_t HUF_decompress4X_hufOnly_wksp(uint32_t *table, void *out, size_t out_size, const void *in,
                                     size_t in_size, void *workspace, size_t workspace_size,
                                     int flags);
unsigned HUF_isError(size_t code);

#define BLOCK_SIZE ((size_t)128 << 10)

static uint64_t workspace[4096];

/* The BMI2 flag, which lets the assembly decoder run. */
static int flags(void) {
#ifdef __x86_64__
    return __builtin_cpu_supports("bmi2") != 0;
#else
    return 0;
#endif
}

/* Block sizes go to `sizes` and are not counted: 0 marks a raw block, 1 a run. */
size_t huff0_compress(const char *in, size_t in_size, char *out, size_t *sizes) {
    size_t total = 0, table[258];
    for (size_t start = 0; start < in_size; start += BLOCK_SIZE) {
        size_t n = in_size - start < BLOCK_SIZE ? in_size - start : BLOCK_SIZE;
        int repeat = 0;
        size_t size = HUF_compress4X_repeat(out + total, n + 1024, in + start, n, 255, 11,
                                            workspace, sizeof workspace, table, &repeat, flags());
        *sizes++ = size = HUF_isError(size) ? 0 : size;
        if (!size)
            memcpy(out + total, in + start, n);
        total += size ? size : n;
    }
    return total;
}

void huff0_decompress(const char *in, const size_t *sizes, char *out, size_t out_size) {
    static uint32_t table[1 + (1 << 12)];
    for (size_t start = 0; start < out_size; start += BLOCK_SIZE) {
        size_t n = out_size - start < BLOCK_SIZE ? out_size - start : BLOCK_SIZE, size = *sizes++;
        table[0] = 12 * 0x01000001;
        if (size == 0)
            memcpy(out + start, in, n);
        else if (size == 1)
            memset(out + start, *in, n);
        else
            HUF_decompress4X_hufOnly_wksp(table, out + start, n, in, size, workspace,
                                          sizeof workspace, flags());
        in += size ? size : n;
    }
}
