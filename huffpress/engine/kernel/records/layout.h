/* Find the size of records, and their fields. The twin is engine/python/records/layout.py. */
#pragma once

#include "records/costs.h"

/* Set up to two sizes, and return their number. */
size_t record_sizes(const primitives *engine, const u8 *data, size_t nbytes, u64 *sizes);

typedef struct {
    u64 price, plain_cost;
    size_t start, nfields;
    field_type types[MAX_RECORD_NBYTES];
    u32 costs[MAX_RECORD_NBYTES];
} record_layout;

/* The data holds at least SURVEY_RUN records, and MAX_WIDTH bytes more. */
void find_fields(const primitives *engine, const u8 *data, size_t nbytes, size_t size,
                 record_layout *best);
