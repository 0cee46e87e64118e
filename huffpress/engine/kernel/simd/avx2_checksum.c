/* Yann Collet's XXH3 with 64 bits and seed 0, for long inputs, with the constants of its
 * specification.
 *
 * The xxhash package gives the same result. But it uses AVX-512 where it can, after which a Skylake
 * runs at three quarters of its clock, and so does the coding of the next block. Its older
 * versions use SSE2, which takes longer. */
#include "simd/avx2.h"

#ifdef HAVE_X86
#define STRIPE_NBYTES 64
#define ROUND_NSTRIPES 16
#define ROUND_NBYTES (ROUND_NSTRIPES * STRIPE_NBYTES)
#define PRIME32 0x9E3779B1
#define PRIME64 0x9E3779B185EBCA87

static const u64 secret[24] = {
    0xBE4BA423396CFEB8, 0x1CAD21F72C81017C, 0xDB979083E96DD4DE, 0x1F67B3B7A4A44072,
    0x78E5C0CC4EE679CB, 0x2172FFCC7DD05A82, 0x8E2443F7744608B8, 0x4C263A81E69035E0,
    0xCB00C391BB52283C, 0xA32E531B8B65D088, 0x4EF90DA297486471, 0xD8ACDEA946EF1938,
    0x3F349CE33F76FAA8, 0x1D4F0BC7C7BBDCF9, 0x3159B4CD4BE0518A, 0x647378D9C97E9FC8,
    0xC3EBD33483ACC5EA, 0xEB6313FAFFA081C5, 0x49DAF0B751DD0D17, 0x9E68D429265516D3,
    0xFCA1477D58BE162B, 0xCE31D07AD1B8F88F, 0x280416958F3ACB45, 0x7E404BBBCAFBD7AF};

/* Each of eight sums takes its neighbour's word, and the product of the halves of its own word
 * under the key. */
TARGET INLINE void add_stripe(vector *sums, const u8 *in, size_t key_offset) {
    prefetch_close((uintptr_t)in + ROUND_NBYTES);
    for (size_t j = 0; j < 2; j++) {
        vector words = load(in + 32 * j);
        vector keyed = _mm256_xor_si256(words, load((const u8 *)secret + key_offset + 32 * j));
        vector products = _mm256_mul_epu32(keyed, _mm256_srli_epi64(keyed, 32));
        vector neighbours = _mm256_shuffle_epi32(words, _MM_SHUFFLE(1, 0, 3, 2));
        sums[j] = _mm256_add_epi64(sums[j], _mm256_add_epi64(products, neighbours));
    }
}

TARGET INLINE void scramble(vector *sums) {
    vector prime = _mm256_set1_epi64x(PRIME32);
    for (size_t j = 0; j < 2; j++) {
        vector mixed = _mm256_xor_si256(sums[j], _mm256_srli_epi64(sums[j], 47));
        mixed = _mm256_xor_si256(mixed, load(secret + 16 + 4 * j));
        vector upper = _mm256_mul_epu32(_mm256_srli_epi64(mixed, 32), prime);
        sums[j] = _mm256_add_epi64(_mm256_mul_epu32(mixed, prime), _mm256_slli_epi64(upper, 32));
    }
}

TARGET u64 avx2_checksum(const u8 *in, size_t n) {
    u64 words[8] = {0xC2B2AE3D,         PRIME64,    0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9,
                    0x85EBCA77C2B2AE63, 0x85EBCA77, 0x27D4EB2F165667C5, PRIME32};
    vector sums[2] = {load(words), load(words + 4)};

    /* The last byte is left to a stripe of its own, which may overlap the one before. */
    const u8 *end = in + n;
    for (; end - in > ROUND_NBYTES; in += ROUND_NBYTES) {
        for (size_t k = 0; k < ROUND_NSTRIPES; k++)
            add_stripe(sums, in + k * STRIPE_NBYTES, 8 * k);
        scramble(sums);
    }
    for (size_t k = 0; end - in > STRIPE_NBYTES; k++, in += STRIPE_NBYTES)
        add_stripe(sums, in, 8 * k);
    add_stripe(sums, end - STRIPE_NBYTES, 121);

    /* Pairs of sums are multiplied under a key, and the halves of each product folded together. */
    store(words, sums[0]);
    store(words + 4, sums[1]);
    u64 hash = (u64)n * PRIME64;
    for (size_t j = 0; j < 8; j += 2) {
        const u8 *key = (const u8 *)secret + 11 + 8 * j;
        __uint128_t product =
            (__uint128_t)(words[j] ^ load64(key)) * (words[j + 1] ^ load64(key + 8));
        hash += (u64)product ^ (u64)(product >> 64);
    }
    hash = (hash ^ hash >> 37) * 0x165667919E3779F9;
    return hash ^ hash >> 32;
}
#endif
