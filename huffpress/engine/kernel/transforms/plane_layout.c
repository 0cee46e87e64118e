/* Find the layout of an array from a sample, by estimating what each plane would cost.
 * The twin is engine/python/plane_layout.py, which explains the steps and the constants. */
#include "sampling/sampling.h"
#include "transforms/planes.h"

#define ROW 24
#define RUN_NROWS 8
#define RUN_NBYTES (RUN_NROWS * ROW)
#define SAMPLE_NRUNS 16
#define GLANCE_NRUNS 8
#define WORTH_A_LOOK 256
#define GLANCE_SAVING 32
#define DIFFERENCE_SAVING 64
#define WIDTH_HANDICAP 256
#define LEAST_SAVING 4
#define NEAR 8
#define LEAST_LEAD 5
#define WIDER_LEAD 8
#define ALL_WIDTHS (1 << 2 | 1 << 3 | 1 << 4 | 1 << 6 | 1 << 8)

typedef enum { AS_IS, AS_DIFFERENCE, AS_ROTATED_HIGH, AS_ROTATED_LOW } variant;

typedef struct {
    const primitives *engine;
    size_t nbytes;
    u8 bytes[SAMPLE_NRUNS * RUN_NBYTES];
    u8 counts[ROW][NSYMBOLS]; /* by place in a row; a sample has fewer than 256 rows */
} sample;

static void take_sample(const u8 *in, size_t n, size_t nruns, sample *out) {
    size_t nrows = n / nruns / ROW;
    out->nbytes = MIN(n, nruns * RUN_NBYTES);
    if (nrows <= RUN_NROWS) {
        memcpy(out->bytes, in, out->nbytes);
        return;
    }
    for (size_t run = 0; run < nruns; run++) {
        size_t row = place_in_part(nruns * nrows, nruns, run, RUN_NROWS);
        memcpy(out->bytes + run * RUN_NBYTES, in + row * ROW, RUN_NBYTES);
    }
}

static bool is_ascii_text(const sample *of) {
    u8 is_other = 0;
    for (size_t i = 0; i < of->nbytes; i++) {
        u8 byte = of->bytes[i];
        is_other |= ((u8)(byte - ' ') > '~' - ' ') & ((u8)(byte - '\t') > 1) & (byte != '\r');
    }
    return !is_other;
}

/* Count all rows but the first and the last. A table for each place in a row also spreads a run of
 * one byte over many counters. */
static void count_rows(sample *of, variant how, unsigned width) {
    size_t n = (of->nbytes / ROW - 2) * ROW;
    const u8 *bytes = of->bytes + ROW;
    u8 changed[sizeof of->bytes];
    if (how != AS_IS) {
        const u8 *other = how == AS_DIFFERENCE     ? bytes - width
                          : how == AS_ROTATED_HIGH ? bytes - 1
                                                   : bytes + 1;
        for (size_t i = 0; i < n; i++)
            changed[i] =
                (u8)(how == AS_DIFFERENCE ? bytes[i] - other[i] : bytes[i] << 1 | other[i] >> 7);
        bytes = changed;
    }
    memset(of->counts, 0, sizeof of->counts);
    for (const u8 *row = bytes; row < bytes + n; row += ROW)
#pragma GCC unroll 24
        for (size_t place = 0; place < ROW; place++)
            of->counts[place][row[place]]++;
}

/* Estimate each plane from the counts, and return the sum. */
static u64 plane_costs(const sample *of, unsigned width, u64 *costs) {
    u64 total = 0;
    for (unsigned plane = 0; plane < width; plane++) {
        u16 sums[NSYMBOLS] = {0};
        u32 counts[NSYMBOLS];
        for (unsigned place = plane; place < ROW; place += width)
            for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++)
                sums[symbol] += of->counts[place][symbol];
        for (unsigned symbol = 0; symbol < NSYMBOLS; symbol++)
            counts[symbol] = sums[symbol];
        costs[plane] = of->engine->estimate(counts, SAMPLE_SYMBOL_COST);
        total += costs[plane];
    }
    return total;
}

static bool might_be_numbers(sample *of) {
    if (is_ascii_text(of))
        return false;
    u64 costs[MAX_WIDTH];
    count_rows(of, AS_IS, 1);
    u64 limit = plane_costs(of, 1, costs) * (GLANCE_SAVING - 1) / GLANCE_SAVING;
    if (plane_costs(of, 8, costs) <= limit)
        return true;
    for (unsigned width = 4; width <= 6; width += 2) {
        count_rows(of, AS_DIFFERENCE, width);
        if (plane_costs(of, width, costs) <= limit)
            return true;
    }
    return false;
}

static int nearness(const sample *of, unsigned distance) {
    u16 total = 0;
    for (size_t i = MAX_WIDTH; i < of->nbytes; i++) {
        u8 byte = of->bytes[i], earlier = of->bytes[i - distance];
        u8 gap = MIN((u8)(byte - earlier), (u8)(earlier - byte));
        total += (u8)(NEAR - MIN(gap, NEAR));
    }
    return total;
}

/* A set as in ALL_WIDTHS, which may be empty. */
static unsigned likely_widths(const sample *of) {
    if (is_ascii_text(of))
        return 0;
    int by_chance = (nearness(of, 5) + nearness(of, 7)) / 2;
    int to_beat = (int)of->nbytes / LEAST_LEAD;
    unsigned likely = 0;
    for (unsigned rest = ALL_WIDTHS; rest; rest &= rest - 1) {
        int lead = nearness(of, lowest_bit(rest)) - by_chance;
        if (lead > to_beat) {
            likely = (1u << lowest_bit(rest) | 1u << 2 * lowest_bit(rest)) & ALL_WIDTHS;
            to_beat = lead + lead / WIDER_LEAD;
        }
    }
    return likely;
}

typedef struct {
    array_layout layout;
    u64 costs[MAX_WIDTH], total;
} choice;

/* Let each plane take differences where they win clearly. */
static void try_differences(sample *of, choice *found) {
    unsigned width = found->layout.planes.width;
    u64 costs[MAX_WIDTH];
    count_rows(of, AS_DIFFERENCE, width);
    plane_costs(of, width, costs);
    for (unsigned plane = 0; plane < width; plane++)
        if (costs[plane] < found->costs[plane] * (DIFFERENCE_SAVING - 1) / DIFFERENCE_SAVING) {
            found->total -= found->costs[plane] - costs[plane];
            found->costs[plane] = costs[plane];
            found->layout.planes.differences |= 1u << plane;
        }
}

/* Replace a choice for integers by one with a rotated exponent, at any alignment, if it costs less.
 */
static void try_floats(sample *of, choice *best) {
    const choice integers = *best;
    unsigned width = integers.layout.planes.width, differences = integers.layout.planes.differences;
    u64 highs[MAX_WIDTH], lows[MAX_WIDTH];
    count_rows(of, AS_ROTATED_HIGH, width);
    plane_costs(of, width, highs);
    count_rows(of, AS_ROTATED_LOW, width);
    plane_costs(of, width, lows);
    for (unsigned lead = 0; lead < width; lead++) {
        unsigned low = (lead + width - 2) % width, high = (lead + width - 1) % width;
        u64 total =
            integers.total - integers.costs[low] - integers.costs[high] + lows[low] + highs[high];
        if (total < best->total) {
            unsigned shifted = (differences << width | differences) >> lead;
            best->layout.planes = (plane_layout){width, true, shifted % (1u << (width - 2))};
            best->layout.lead = lead;
            best->total = total;
        }
    }
}

static array_layout best_layout(sample *of, unsigned widths) {
    choice choices[MAX_WIDTH], *best = choices, *end = choices;
    u64 plain;
    count_rows(of, AS_IS, 1);
    plane_costs(of, 1, &plain);
    for (; widths; widths &= widths - 1, end++) {
        end->layout = (array_layout){.planes.width = lowest_bit(widths)};
        end->total = plane_costs(of, lowest_bit(widths), end->costs);
    }
    for (choice *next = choices; next < end; next++) {
        try_differences(of, next);
        if (next->total * (WIDTH_HANDICAP + next->layout.planes.width) <
            best->total * (WIDTH_HANDICAP + best->layout.planes.width))
            best = next;
    }
    if (best->layout.planes.width % 3)
        try_floats(of, best);
    best->layout.saving = (unsigned)(100 * (plain - MIN(best->total, plain)) / plain);
    return best->layout;
}

bool find_planes(const primitives *engine, const u8 *in, size_t n, care how, array_layout *out) {
    if (n < (how == AT_ANY_COST ? 4 * ROW : WORTH_A_LOOK))
        return false;
    sample taken;
    taken.engine = engine;
    take_sample(in, n, GLANCE_NRUNS, &taken);
    unsigned widths = how == HASTILY ? likely_widths(&taken) : ALL_WIDTHS;
    if (!widths || (how == CAREFULLY && !might_be_numbers(&taken)))
        return false;
    take_sample(in, n, SAMPLE_NRUNS, &taken);
    *out = best_layout(&taken, widths);
    return how == AT_ANY_COST || out->saving >= LEAST_SAVING;
}
