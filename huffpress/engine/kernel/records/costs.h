/* Estimate from samples what values and fields would cost, in units of ONE_BIT for each.
 * The twin is engine/python/records/costs.py. */
#pragma once

#include "records/prediction.h"

#define SURVEY_RUN 18 /* the least number of records that a field is judged by */

/* The cost under a predictor, or unpredicted if that has no taps. */
u64 residual_cost(const primitives *engine, const predictor *model, const u64 *values, size_t n);

/* The cost of a field in records that lie `pitch` bytes apart, in the best form. */
u32 field_cost(const primitives *engine, const u8 *first, size_t pitch, size_t nrecords,
               field_type type);

/* The cost of a field of one byte under a plain Huffman code. */
u32 plain_byte_cost(const primitives *engine, const u8 *first, size_t pitch, size_t nrecords);

/* Might a table pay? */
bool looks_sparse(const u64 *values, size_t n);
