/* Huffman trees over bytes: building them, and their header. */
#pragma once

#include "huffman/bits.h"

#define BRANCH 255
#define HEADER_MAX_NBITS (10 * NSYMBOLS)

/* A complete subtree (all of its leaves equally deep) is one node here, and a
 * leaf is the complete subtree of height 0. Any other node is a BRANCH, whose
 * left child comes next in the array. */
typedef struct {
    u8 first_leaf;
    u8 height; /* 0 to 8, or BRANCH */
    u16 right; /* the index of a branch's right child */
} node;

/* A full binary tree. Its leaves are numbered from left to right. */
typedef struct {
    unsigned nleaves;
    u8 symbols[2 * NSYMBOLS]; /* by leaf; the spare half lets unpack read 256 from any leaf */
    node nodes[2 * NSYMBOLS]; /* in preorder */
} tree;

/* Huffman's algorithm. Give each symbol its depth, or 0 if its count is 0, and
 * return how many are in use. The counts must add up to less than 2^24 - 1. */
unsigned optimal_depths(const u32 *counts, u8 *depths);

/* The canonical tree for these depths by symbol, if they make a full tree. */
status canonical_tree(const u8 *depths, tree *out);

/* The tree of one leaf. */
void lone_leaf(u8 symbol, tree *out);

/* Fill in the nodes of a full tree whose leaves lie at these depths. */
void link_nodes(const u8 *leaf_depths, tree *out);

/* Write the shorter spelling of a canonical tree, in at most HEADER_MAX_NBITS. */
void write_header(bit_writer *writer, const tree *code, const u8 *depths);

status read_header(bit_reader *reader, tree *out);
