#include "tree.h"

/* Sort keys (count << 8 | symbol) that come in symbol order. Three stable
 * passes over the count's bytes take a tenth of the time of qsort. */
static u32 *sort_keys(u32 *keys, u32 *spare, unsigned nkeys, u32 all_bits) {
    for (unsigned shift = 8; shift < 32 && all_bits >> shift; shift += 8) {
        u16 starts[256] = {0}, total = 0;
        for (unsigned i = 0; i < nkeys; i++)
            starts[keys[i] >> shift & 255]++;
        for (unsigned digit = 0; digit <= MIN(255, all_bits >> shift); digit++) {
            u16 size = starts[digit];
            starts[digit] = total;
            total += size;
        }
        for (unsigned i = 0; i < nkeys; i++)
            spare[starts[keys[i] >> shift & 255]++] = keys[i];
        u32 *sorted = spare;
        spare = keys;
        keys = sorted;
    }
    return keys;
}

/* Sorted leaves wait in one queue and merged trees, which arise in order of
 * weight, in another. A tie goes to the leaf. */
unsigned optimal_depths(const u32 *counts, u8 *depths) {
    u32 buffers[2][NSYMBOLS + 1], all_bits = 0;
    unsigned nleaves = 0;
    for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++) {
        all_bits |= buffers[0][nleaves] = counts[symbol] << 8 | symbol;
        nleaves += counts[symbol] != 0;
    }
    memset(depths, 0, NSYMBOLS);
    if (nleaves < 2)
        return nleaves;
    u32 *leaves = sort_keys(buffers[0], buffers[1], nleaves, all_bits);
    leaves[nleaves] = UINT32_MAX;

    u32 weights[NSYMBOLS];
    u8 leaf_parents[NSYMBOLS + 1], parents[NSYMBOLS], inner_depths[NSYMBOLS];
    size_t leaf = 0, inner = 0, root = nleaves - 2;
    for (size_t merged = 0; merged <= root; merged++) {
        u32 weight = 0;
        weights[merged] = UINT32_MAX;
        for (unsigned child = 0; child < 2; child++) {
            bool take_leaf = leaves[leaf] >> 8 <= weights[inner];
            weight += MIN(leaves[leaf] >> 8, weights[inner]);
            /* The one not taken gets its true parent later. */
            leaf_parents[leaf] = parents[inner] = (u8)merged;
            leaf += take_leaf;
            inner += !take_leaf;
        }
        weights[merged] = weight;
    }
    inner_depths[root] = 0;
    for (size_t i = root; i--;)
        inner_depths[i] = inner_depths[parents[i]] + 1;
    for (unsigned i = 0; i < nleaves; i++)
        depths[leaves[i] & 255] = inner_depths[leaf_parents[i]] + 1;
    return nleaves;
}

typedef struct {
    const u8 *leaf_depths;
    unsigned nleaves, next_leaf, next_node;
    node *nodes;
} linker;

static void link_subtree(linker *state, unsigned depth) {
    node *here = &state->nodes[state->next_node++];
    const u8 *depths = state->leaf_depths + state->next_leaf;
    unsigned height = depths[0] - depth;
    here->first_leaf = (u8)state->next_leaf;
    if (height <= 8 && state->next_leaf + (1u << height) <= state->nleaves &&
        !memcmp(depths, depths + 1, (1u << height) - 1)) {
        here->height = (u8)height;
        state->next_leaf += 1u << height;
        return;
    }
    here->height = BRANCH;
    link_subtree(state, depth + 1);
    here->right = (u16)state->next_node;
    link_subtree(state, depth + 1);
}

void link_nodes(const u8 *leaf_depths, tree *out) {
    linker state = {leaf_depths, out->nleaves, 0, 0, out->nodes};
    link_subtree(&state, 0);
}

void lone_leaf(u8 symbol, tree *out) {
    out->nleaves = 1;
    out->symbols[0] = symbol;
    out->nodes[0] = (node){0, 0, 0};
}

/* The leaves of each depth form complete subtrees, one for each binary digit
 * of their number. Those subtrees are ordered by the depth of their root, and
 * then by height. */
status canonical_tree(const u8 *depths, tree *out) {
    u16 sizes[256 + 8] = {0}, starts[256 + 8];
    u8 ranks[NSYMBOLS], by_depth[NSYMBOLS], leaf_depths[NSYMBOLS];
    for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++)
        if (depths[symbol])
            ranks[symbol] = (u8)sizes[depths[symbol]]++;

    unsigned nleaves = 0, deepest = 0;
    for (int open = 1; open;) {
        starts[++deepest] = (u16)nleaves;
        nleaves += sizes[deepest];
        open = 2 * open - sizes[deepest];
        if (open < 0 || nleaves + 2 * (unsigned)open > NSYMBOLS)
            return BAD_TREE;
    }
    for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++) {
        if (depths[symbol] > deepest)
            return BAD_TREE;
        if (depths[symbol])
            by_depth[starts[depths[symbol]] + ranks[symbol]] = (u8)symbol;
    }

    out->nleaves = 0;
    for (unsigned root_depth = 0; root_depth <= deepest; root_depth++)
        for (unsigned height = 0; height <= 8; height++) {
            unsigned depth = root_depth + height, size = sizes[depth] & 1u << height;
            if (!size)
                continue;
            memcpy(out->symbols + out->nleaves, by_depth + starts[depth], size);
            memset(leaf_depths + out->nleaves, (int)depth, size);
            starts[depth] += (u16)size;
            out->nleaves += size;
        }
    link_nodes(leaf_depths, out);
    return OK;
}
