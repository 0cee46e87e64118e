/* The distances at which data resembles itself. The twin is engine/python/records/periods.py. */
#pragma once

#include "records/words.h"

#define PERIOD_RUN 8
#define MAX_GAP 31 /* the gaps of a run add up within a byte */

/* Set costs[d - 1] for each distance d up to `longest`, from at most 256 runs. */
void period_costs(const primitives *engine, const u8 *data, size_t n, size_t longest, size_t nruns,
                  u16 *costs);

status row_length(const primitives *engine, const u64 *values, size_t n, size_t longest,
                  size_t *length);
