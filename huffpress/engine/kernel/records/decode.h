/* Decode the body of a records payload. The twin is engine/python/records/decode.py. */
#pragma once

#include "structured/body.h"

/* Fill out, using up the body. */
status records_decode(const primitives *engine, body *parts, u8 *out, size_t nbytes);
