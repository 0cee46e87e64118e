/* The decoder's view of a column.
 *
 * open.c reads a column's description and checks it. render.c then makes its cells, a batch of
 * rows at a time, and join.c copies those into rows. Every cell lies in one arena: the entries of
 * all columns first, and then the cells of the present batch. */
#pragma once

#include "columns/columns.h"

/* After the arena's limit there is room for a batch of numbers, and for wild copies. A numeral has
 * at most 19 digits, a sign and a mark. */
#define ARENA_MARGIN (INTEGERS_BATCH * (MAX_PATTERN_NBYTES + 21) + 128)
#define ENTRIES_SHARE 4  /* all entries together have at most so many times the block's bytes */

/* A cell's offset in the arena, plus its size times 2^32. */
typedef u64 span;

INLINE span span_of(size_t offset, size_t nbytes) { return offset | (u64)nbytes << 32; }
INLINE size_t offset_of(span cell) { return (u32)cell; }
INLINE size_t size_of(span cell) { return (size_t)(cell >> 32); }

/* A template's literal bytes, and the hole after them. */
typedef struct {
    u32 offset, nbytes;
    u32 next_value;
    u8 width;
    bool has_hole; /* only a template's last section has none */
} section;

typedef struct column column;
struct column {
    unsigned kind;

    /* Text. */
    const u8 *prefix, *suffix, *text, *text_end;
    size_t prefix_nbytes, suffix_nbytes;
    u8 terminator;

    /* All other kinds: each row has the index of an entry. */
    size_t nentries;
    span *entries;
    integer_reader codes;
    unsigned style;
    const column *key;
    u32 *known;   /* for each key, 0 or the last index plus one */
    u32 last_index; /* at first 0, which is the fresh index then */
    u32 fresh;    /* the highest index so far, plus one */
    u32 *indexes; /* of the present batch */
    size_t nalike; /* so many of those are known to be right for any batch */

    /* Numbers, and a dictionary of them. */
    unsigned ndecimals;
    unsigned least_ndigits; /* so many serve every shape, unless a number has more */
    bool has_literals;
    integer_reader values;
    const column *reference;
    u64 *entry_numbers;
    u64 *numbers; /* of the present batch; NULL unless they are wanted */

    /* Templates. */
    section *sections;
    u32 *first_sections, *nuses_left; /* of each template */
    u64 *hole_values;
    u8 *hole_digits; /* eight for each value */
    size_t nunprinted; /* all of the values, until the first batch */
};

typedef struct allocation allocation;

typedef struct {
    const primitives *engine;
    body *parts;
    u8 *arena;
    size_t arena_nbytes, arena_limit;
    size_t batch_nrows;
    size_t entries_left; /* how many more bytes the entries of all columns may take */
    size_t nholes_left;  /* how many more values the block's holes may take */
    allocation *allocations;
} decoder;

/* Memory that lasts until release_all. */
void *allocate_for(decoder *state, size_t n, size_t item_nbytes);
void release_all(decoder *state);

/* Take a whole sequence of n integers. */
status take_integers(decoder *state, size_t n, u64 *out);

/* Open columns[place], which has n cells and may depend on the columns before it. */
status open_column(decoder *state, column *columns, size_t place, size_t n);

/* Make the next n cells, at most INTEGERS_BATCH, and note them at every `stride`-th place. */
status render_cells(decoder *state, column *source, size_t n, span *out, size_t stride);

/* The same for a column of numbers whose indexes have been read. */
status render_numbers(decoder *state, column *source, size_t n, span *out, size_t stride);

/* All that the column holds must be used up. */
status close_column(const column *source);
