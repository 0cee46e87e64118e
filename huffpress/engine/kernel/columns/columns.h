/* The loops of the columns method. Python decides how each column is coded, and calls these.
 * The twins in engine/python/columns define each function and explain the constants.
 * A function that gives up on a column returns NO_ROOM. */
#pragma once

#include "columns/cells.h"
#include "structured/integers.h"

/* The format. */
#define MAX_NCOLUMNS 4096
#define MAX_NENTRIES (1 << 20)
#define MAX_NDIGITS 18
#define MAX_PATTERN_NBYTES 64
#define DECIMAL_HEAD_NBYTES 5
#define HOLE 1 /* in a template, followed by a letter */
enum { TEXT_COLUMN, NUMBERS_COLUMN, TEMPLATES_COLUMN, DICTIONARY_COLUMN };
enum { LITERAL_SHAPE, PATTERN_SHAPE, DECIMAL_SHAPE };
enum { PLAIN_INDEXES, BY_NOVELTY, BY_ROW_BEFORE, BY_FIRST_COLUMN };

/* How lines are split. A quote of 0 means that there is none. */
typedef struct {
    u8 delimiter, quote;
    size_t ncolumns;
    u8 line_end;
} dialect;

/* ---- sniff.c ---- */

#define MAX_NGUESSES 7
typedef enum { REGULAR_ROWS, RAGGED_ROWS, LOG_LINES } evidence;
typedef struct {
    dialect found;
    evidence kind;
} guess;

/* Return the number of guesses. */
size_t guess_dialects(const u8 *in, size_t n, guess *guesses);

/* ---- split.c ---- */

typedef struct {
    u32 *bounds; /* where cell c of row r starts, at c * pitch + r; the rows' ends come last */
    size_t pitch, nrows;
    growing strays, gaps, sizes; /* bytes, u32 and u32 */
} table;

/* A pitch that has room for all rows. */
size_t pitch_for(const u8 *in, size_t n, dialect how);

/* The caller sets the bounds and the pitch, and the rest to zero. */
status split_rows(const primitives *engine, const u8 *in, size_t n, dialect how, table *out);

/* ---- dictionary.c ---- */

status find_entries(const primitives *engine, cells in, size_t most, size_t trial_ncells,
                    u32 *indexes, string_set *entries);

/* `keys` is NULL, or has n values. */
status predict_indexes(const u32 *indexes, size_t n, unsigned style, const u32 *keys, u32 *codes);

status rank_numbers(const u64 *numbers, size_t n, u32 *order, u32 *ranks);

/* The width of an item is 1, 4 or 8. */
status gather(const u8 *table, size_t nitems, size_t width, const u32 *indexes, size_t n, u8 *out);

/* ---- text.c ---- */

typedef struct {
    size_t prefix_nbytes, suffix_nbytes;
    u8 terminator;
    growing bytes;
} text_column;

status gather_text(cells in, text_column *out);

/* ---- numbers.c ---- */

typedef struct {
    unsigned ndecimals;
    string_set shapes;
    u32 *indexes; /* the caller gives these three, each with an item for each cell */
    u64 *numbers;
    u8 *present;
} number_column;

status parse_numbers(const primitives *engine, cells in, bool as_patterns, size_t most_shapes,
                     number_column *out);

/* `reference` may be NULL. Return the number of values. */
size_t present_values(const u64 *numbers, const u8 *present, const u64 *reference, size_t n,
                      u64 *out);

/* ---- templates.c ---- */

typedef struct {
    string_set templates;
    u32 *indexes;           /* the caller gives this, with an item for each cell */
    growing counts;         /* u32: the uses of each template that has a hole */
    growing own_lengths;    /* u32: of each sequence that a hole has to itself */
    growing values, shared; /* u64: those sequences, and the one that all other holes share */
} template_column;

status parse_templates(const primitives *engine, cells in, size_t most_templates, size_t own_count,
                       template_column *out);
void free_template_column(template_column *column);

/* ---- join.c ---- */

status columns_join(const primitives *engine, body *parts, u8 *out, size_t out_nbytes);
