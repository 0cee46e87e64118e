/* A column as text. The twin is engine/python/columns/text.py. */
#include "columns/columns.h"
#include "columns/string_set.h"

#define MAX_AFFIX_NBYTES 255

static size_t common_suffix(cells in, size_t most) {
    const u8 *first_end = in.bytes + in.ends[0];
    for (size_t i = 1; i < in.n && most; i++)
        while (most && !same_bytes(first_end - most, in.bytes + in.ends[i] - most, most))
            most--;
    return most;
}

static size_t common_prefix(cells in, size_t most) {
    const u8 *first = in.bytes + in.starts[0];
    for (size_t i = 1; i < in.n && most; i++)
        while (most && !same_bytes(first, in.bytes + in.starts[i], most))
            most--;
    return most;
}

static void write_cells(cells in, const text_column *column, u8 *out) {
    size_t skipped = column->prefix_nbytes, dropped = skipped + column->suffix_nbytes;
    u8 terminator = column->terminator;
    for (size_t i = 0; i < in.n; i++) {
        size_t nbytes = in.ends[i] - in.starts[i] - dropped;
        copy_wildly(out, in.bytes + in.starts[i] + skipped, nbytes);
        out += nbytes;
        *out++ = terminator;
    }
}

status gather_text(cells in, text_column *out) {
    size_t shortest = SIZE_MAX, total = 0;
    for (size_t i = 0; i < in.n; i++) {
        shortest = MIN(shortest, in.ends[i] - in.starts[i]);
        total += in.ends[i] - in.starts[i];
    }
    size_t suffix_nbytes = common_suffix(in, MIN(shortest, MAX_AFFIX_NBYTES));
    size_t prefix_nbytes = common_prefix(in, MIN(shortest - suffix_nbytes, MAX_AFFIX_NBYTES));
    size_t nbytes = total - in.n * (prefix_nbytes + suffix_nbytes) + in.n;
    *out = (text_column){prefix_nbytes, suffix_nbytes, '\n', {NULL, 0, 0}};
    if (!reserve(&out->bytes, prefix_nbytes + suffix_nbytes + nbytes))
        return NO_MEMORY;
    TRY(append(&out->bytes, in.bytes + in.starts[0], prefix_nbytes));
    TRY(append(&out->bytes, in.bytes + in.ends[0] - suffix_nbytes, suffix_nbytes));
    u8 *text = out->bytes.bytes + out->bytes.nbytes;
    out->bytes.nbytes += nbytes;
    write_cells(in, out, text);
    if (count_byte(text, nbytes, '\n') == in.n)
        return OK;

    bool used[NSYMBOLS] = {false};
    for (size_t i = 0; i < nbytes; i++)
        used[text[i]] = true;
    const bool *unused = memchr(used, false, sizeof used);
    if (!unused)
        return NO_ROOM;
    out->terminator = (u8)(unused - used);
    write_cells(in, out, text);
    return OK;
}
