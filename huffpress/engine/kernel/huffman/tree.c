/* Huffman's algorithm (1952), with van Leeuwen's two queues (1976), and canonical trees.
 * The twins are huffman/build.py and huffman/canonical.py. */
#include "huffman/tree.h"

#define COPY_NBYTES 32 /* symbols are copied so many at a time, and a few too many do no harm */

/* List the symbols whose entry is not 0, in order, and return how many. */
static unsigned list_used(const u8 *by_symbol, u8 *used) {
    unsigned nused = 0;
    for (unsigned first = 0; first < NSYMBOLS; first += 64)
        for (u64 rest = ~places_of(by_symbol + first, 64, 255, 0); rest; rest &= rest - 1)
            used[nused++] = (u8)(first + lowest_bit(rest));
    return nused;
}

/* One stable pass of a radix sort, on a byte that is at most `top`. */
static void sort_by_byte(const u32 *keys, unsigned nkeys, unsigned shift, unsigned top, u32 *out) {
    u16 starts[256] = {0}, total = 0;
    for (unsigned i = 0; i < nkeys; i++)
        starts[keys[i] >> shift & 255]++;
    for (unsigned digit = 0; digit <= top; digit++) {
        u16 size = starts[digit];
        starts[digit] = total;
        total += size;
    }
    for (unsigned i = 0; i < nkeys; i++)
        out[starts[keys[i] >> shift & 255]++] = keys[i];
}

/* Sort the symbols in use, as count << 8 | symbol, and return how many. Keys
 * whose count has no further byte are final and drop out of the later passes. */
static unsigned sort_leaves(const u32 *counts, u32 *leaves) {
    u32 keys[NSYMBOLS + 1], sorted[NSYMBOLS], all_bits = 0;
    u8 is_used[NSYMBOLS], used[NSYMBOLS];
    for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++)
        is_used[symbol] = counts[symbol] != 0;
    unsigned nkeys = list_used(is_used, used), nleaves = 0;
    for (unsigned i = 0; i < nkeys; i++) {
        keys[i] = counts[used[i]] << 8 | used[i];
        all_bits |= keys[i];
    }
    for (unsigned shift = 8; nkeys; shift += 8) {
        sort_by_byte(keys, nkeys, shift, MIN(255, all_bits >> shift), sorted);
        unsigned nsorted = nkeys;
        nkeys = 0;
        for (unsigned i = 0; i < nsorted; i++) {
            bool is_final = sorted[i] >> shift < 256;
            leaves[nleaves] = sorted[i]; /* to both lists, of which one keeps it: no branch */
            keys[nkeys] = sorted[i];
            nleaves += is_final;
            nkeys += !is_final;
        }
    }
    return nleaves;
}

/* Sorted leaves wait in one queue and merged trees, which arise in order of
 * weight, in another. A tie goes to the leaf. */
unsigned optimal_depths(const u32 *counts, u8 *depths) {
    const u32 none = UINT32_MAX >> 8;
    u32 leaves[NSYMBOLS + 2], weights[NSYMBOLS + 1];
    unsigned nleaves = sort_leaves(counts, leaves);
    memset(depths, 0, NSYMBOLS);
    if (nleaves < 2)
        return nleaves;
    leaves[nleaves] = leaves[nleaves + 1] = none << 8;
    for (unsigned i = 0; i <= nleaves; i++)
        weights[i] = none;

    /* Each merge takes two trees, so after m merges that took k leaves, the queue of merged trees
     * begins at 2m - k. Of the first two in each queue, the first leaf is among the two lightest
     * unless both merged trees weigh less, and the second only if neither does. So two
     * comparisons and no branch decide a merge. An empty place weighs `none`. */
    u16 leaves_before[NSYMBOLS]; /* how many were taken before each merge */
    size_t leaf = 0;
    for (size_t merge = 0; merge < nleaves - 1; merge++) {
        const u32 *inner = &weights[2 * merge - leaf];
        u32 first = leaves[leaf] >> 8, second = leaves[leaf + 1] >> 8;
        leaves_before[merge] = (u16)leaf;
        leaf += (size_t)(first <= inner[1]) + (second <= inner[0]);
        weights[merge] = MIN(first, inner[1]) + MIN(second, inner[0]);
        assert(leaf <= nleaves && weights[merge] < none);
    }

    /* Go down from the root, which is the last merge. A level's inner nodes are neighbours in
     * their queue, from `first` on. The leaves that those merges took lie one level deeper, and
     * so do the merged trees that they took, which begin at 2m - k as above. */
    for (size_t depth = 1, first = nleaves - 2; leaf; depth++) {
        while (leaf > leaves_before[first])
            depths[leaves[--leaf] & 255] = (u8)depth;
        first = 2 * first - leaf;
    }
    return nleaves;
}

typedef struct {
    const u8 *leaf_depths;
    unsigned nleaves, next_leaf, next_node;
    node *nodes;
} linker;

/* Make the node at this depth whose leftmost leaf is the next one. If that leaf lies h levels
 * down, the subtree is complete exactly when the next 2^h leaves are all equally deep. */
static void link_subtree(linker *state, unsigned depth) {
    assert(state->next_leaf < state->nleaves && depth <= state->leaf_depths[state->next_leaf]);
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

/* A tree that grows from left to right, by one complete subtree at a time. */
typedef struct {
    tree *code;
    unsigned nnodes, depth; /* of the next node */
    u16 branches[256];      /* by depth: the branch that the next node lies under */
    u8 waiting[256];        /* the depths of the branches whose right child is still to come */
    unsigned nwaiting;
} grower;

INLINE void add_subtree(grower *state, unsigned root_depth, unsigned height, const u8 *symbols) {
    tree *code = state->code;
    u8 first_leaf = (u8)code->nleaves;
    for (; state->depth < root_depth; state->depth++) {
        state->branches[state->depth] = (u16)state->nnodes;
        state->waiting[state->nwaiting++] = (u8)state->depth;
        code->nodes[state->nnodes++] = (node){first_leaf, BRANCH, 0};
    }
    code->nodes[state->nnodes++] = (node){first_leaf, (u8)height, 0};
    for (unsigned i = 0; i < 1u << height; i += COPY_NBYTES)
        memcpy(code->symbols + first_leaf + i, symbols + i, COPY_NBYTES);
    code->nleaves += 1u << height;
    if (state->nwaiting) {
        unsigned parent_depth = state->waiting[--state->nwaiting];
        code->nodes[state->branches[parent_depth]].right = (u16)state->nnodes;
        state->depth = parent_depth + 1;
    }
}

/* The leaves of each depth form complete subtrees, one for each binary digit
 * of their number. Those subtrees are ordered by the depth of their root, and
 * then by height. */
status canonical_tree(const u8 *depths, tree *out) {
    u16 sizes[256 + 8] = {0}, starts[256 + 8];
    u8 used[NSYMBOLS], ranks[NSYMBOLS], by_depth[NSYMBOLS + COPY_NBYTES];
    unsigned nused = list_used(depths, used);
    for (unsigned i = 0; i < nused; i++) /* a rank is a symbol's place among those of its depth */
        ranks[i] = (u8)sizes[depths[used[i]]]++;

    /* Each inner node of one level makes two nodes of the next, and those that are no leaves
     * are inner nodes again. The tree is full if they run out just as the symbols do. */
    unsigned nleaves = 0, deepest = 0;
    for (int inner = 1; inner;) {
        starts[++deepest] = (u16)nleaves;
        nleaves += sizes[deepest];
        inner = 2 * inner - sizes[deepest];
        if (inner < 0 || nleaves + 2 * (unsigned)inner > NSYMBOLS)
            return BAD_TREE;
    }
    if (nleaves != nused)
        return BAD_TREE;
    for (unsigned i = 0; i < nused; i++)
        by_depth[starts[depths[used[i]]] + ranks[i]] = used[i];

    u16 heights[256] = {0}; /* by the depth of the root: bit h says that one has height h */
    for (unsigned depth = 1; depth <= deepest; depth++)
        for (unsigned rest = sizes[depth]; rest; rest &= rest - 1)
            heights[depth - lowest_bit(rest)] |= (u16)(1u << lowest_bit(rest));
    grower state;
    state.code = out;
    out->nleaves = state.nnodes = state.depth = state.nwaiting = 0;
    for (unsigned root_depth = 0; root_depth <= deepest; root_depth++)
        for (unsigned rest = heights[root_depth]; rest; rest &= rest - 1) {
            unsigned height = lowest_bit(rest);
            add_subtree(&state, root_depth, height, by_depth + starts[root_depth + height]);
            starts[root_depth + height] += 1u << height;
        }
    return OK;
}
