/* Splits floats into numerators and notes, for builds with other flags for floats.
 *
 *   driver WIDTH DIVISOR < words > numerators and notes
 */
#include <stdio.h>

#include "records/decimals.h"

#define MOST 8192

int main(int argc, char **argv) {
    static const primitives plain = {.has_avx2 = false};
    static u64 words[MOST], numerators[MOST];
    static u32 notes[MOST];
    size_t n = fread(words, sizeof *words, MOST, stdin);
    split_decimals(&plain, words, n, (unsigned)atoi(argv[1]), (u64)atoll(argv[2]), numerators,
                   notes);
    fwrite(numerators, sizeof *numerators, n, stdout);
    fwrite(notes, sizeof *notes, n, stdout);
    return 0;
}
