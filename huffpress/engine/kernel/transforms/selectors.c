/* Several Huffman codes for one block, with a selector for each group of symbols, as in bzip2. */
#include "huffman/tree.h"
#include "transforms/block_sort.h"

#define ROUNDS 4
#define SWITCH_COST 2

typedef u32 stream_counts[MAX_STREAMS][NSYMBOLS];

/* A first guess: equal shares, from the groups of small symbols to those of large ones. */
static void guess(const u8 *symbols, size_t n, unsigned nstreams, u8 *selectors, u16 *scores) {
    size_t ngroups = parts_in(n, GROUP_NSYMBOLS), below[8 * GROUP_NSYMBOLS + 2] = {0};
    for (size_t group = 0, i = 0; group < ngroups; group++) {
        unsigned score = 0;
        for (size_t end = MIN(n, i + GROUP_NSYMBOLS); i < end; i++)
            score += highest_bit(2u * symbols[i] + 1);
        scores[group] = (u16)score;
        below[score + 1]++;
    }
    for (unsigned score = 1; score <= 8 * GROUP_NSYMBOLS; score++)
        below[score] += below[score - 1];
    for (size_t group = 0; group < ngroups; group++)
        selectors[group] = (u8)(below[scores[group]] * nstreams / ngroups);
}

/* Build each stream's code, then move each group to the code that suits it best. */
static void improve(const u8 *symbols, size_t n, unsigned nstreams, u8 *selectors,
                    stream_counts counts) {
    u16 lengths[NSYMBOLS][MAX_STREAMS] = {{0}};
    for (unsigned stream = 0; stream < nstreams; stream++) {
        u32 weights[NSYMBOLS];
        u8 depths[NSYMBOLS];
        for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++)
            weights[symbol] = counts[stream][symbol] / (u32)(1 + (n >> 23)) + 1;
        optimal_depths(weights, depths);
        for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++)
            lengths[symbol][stream] = depths[symbol];
    }
    unsigned before = 0;
    for (size_t start = 0; start < n; start += GROUP_NSYMBOLS, selectors++) {
        size_t end = MIN(n, start + GROUP_NSYMBOLS);
        u64 sums[MAX_STREAMS / 4] = {0}; /* four 16-bit costs to a word */
        for (size_t i = start; i < end; i++)
            for (unsigned j = 0; j < MAX_STREAMS / 4; j++) {
                u64 four;
                memcpy(&four, &lengths[symbols[i]][4 * j], sizeof four);
                sums[j] += four;
            }
        u16 costs[MAX_STREAMS];
        memcpy(costs, sums, sizeof costs);
        unsigned least = ~0u;
        for (unsigned stream = 0; stream < nstreams; stream++)
            least = MIN(least,
                        (costs[stream] + SWITCH_COST * (stream != before)) * MAX_STREAMS + stream);
        before = least % MAX_STREAMS;
        for (size_t i = start; i < end && before != *selectors; i++) {
            counts[*selectors][symbols[i]]--;
            counts[before][symbols[i]]++;
        }
        *selectors = (u8)before;
    }
}

status choose_streams(const u8 *symbols, size_t n, unsigned nstreams, u8 *selectors) {
    u16 *scores = malloc(parts_in(n, GROUP_NSYMBOLS) * sizeof *scores);
    if (!scores)
        return NO_MEMORY;
    guess(symbols, n, nstreams, selectors, scores);
    free(scores);
    stream_counts counts = {{0}};
    for (size_t group = 0, i = 0; i < n; group++)
        for (size_t end = MIN(n, i + GROUP_NSYMBOLS); i < end; i++)
            counts[selectors[group]][symbols[i]]++;
    for (unsigned round = 0; round < ROUNDS; round++)
        improve(symbols, n, nstreams, selectors, counts);
    return OK;
}

status move_groups(const u8 *in, size_t n, const u8 *selectors, bool to_streams, u8 *out) {
    size_t places[MAX_STREAMS + 1] = {0};
    for (size_t start = 0, group = 0; start < n; start += GROUP_NSYMBOLS, group++) {
        if (selectors[group] >= MAX_STREAMS)
            return BAD_INDEX;
        places[selectors[group] + 1] += MIN(n - start, GROUP_NSYMBOLS);
    }
    for (unsigned stream = 1; stream < MAX_STREAMS; stream++)
        places[stream] += places[stream - 1];
    for (size_t start = 0; start < n; start += GROUP_NSYMBOLS) {
        size_t size = MIN(n - start, GROUP_NSYMBOLS), *place = &places[*selectors++];
        memcpy(out + (to_streams ? *place : start), in + (to_streams ? start : *place), size);
        *place += size;
    }
    return OK;
}
