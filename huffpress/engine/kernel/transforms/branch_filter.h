/* The branch filter, known from 7-Zip and xz as BCJ. The twin is engine/python/branch_filter.py. */
#pragma once

#include "base.h"

typedef enum { X86_64, ARM64 } instruction_set;

#define CODE_CHUNK_NBYTES 8192

/* Convert the operands in bytes `start` to `end` of a block, in place. `sign` is 1 or -1. */
void filter_branches(instruction_set set, u8 *block, size_t start, size_t end, int sign);

/* Set one number for each chunk of a block that has room for an operand. */
void branch_gains(instruction_set set, const u8 *block, size_t n, u64 *gains);
