#include "records/layout.h"
#include "records/periods.h"

#define SIZE_NRUNS 128
#define LEAST_NRECORDS (2 * SURVEY_RUN)
#define PERIOD_MARGIN (SIZE_NRUNS * PERIOD_RUN * MAX_GAP / 24)
#define SHORT_NBYTES 32

#define NTYPES 9
#define FIELD_COST (ONE_BIT * 2 / 5)
#define FIELD_NBITS 320
#define NOISE_COST (15 * ONE_BIT / 2)
#define MAX_PIXEL_NBYTES 4
#define LEAST_NCHANNELS 3
#define LEAST_CHANNEL_COST (3 * ONE_BIT / 2)
#define MAX_CHANNEL_COST (6 * ONE_BIT)
#define PIXEL_SHARE 10

static const field_type field_types[NTYPES] = {
    {1, false}, {2, false}, {2, true},  {3, false}, {3, true},
    {4, false}, {4, true},  {8, false}, {8, true},
};

static size_t margin_for(size_t size) { return PERIOD_MARGIN * (size > SHORT_NBYTES ? 2 : 1); }

/* The best of the sizes that cost clearly less than both their neighbours, or 0. */
static size_t best_dip(const u16 *cost_of, size_t longest, size_t bar) {
    size_t best = 0;
    for (size_t size = 2; size < longest; size++) {
        if (size > MAX_WIDTH && cost_of[size] >= cost_of[1])
            continue;
        size_t around = MIN(cost_of[size - 1], cost_of[size + 1]);
        if ((size_t)cost_of[size] + PERIOD_MARGIN < around &&
            cost_of[size] + margin_for(size) < bar) {
            best = size;
            bar = cost_of[size];
        }
    }
    return best;
}

size_t record_sizes(const primitives *engine, const u8 *data, size_t nbytes, u64 *sizes) {
    size_t longest = MIN(MAX_RECORD_NBYTES, (nbytes - MIN(nbytes, MAX_WIDTH)) / LEAST_NRECORDS);
    u16 cost_of[1 + MAX_RECORD_NBYTES];
    period_costs(engine, data, nbytes, longest, SIZE_NRUNS, cost_of + 1);
    size_t total = 0, periods[MAX_RECORD_NBYTES], nperiods = 0;
    for (size_t size = 1; size <= longest; size++)
        total += cost_of[size];
    size_t mean = total / MAX(longest, 1), bar = mean;
    for (size_t size = 1; size <= longest; size++)
        if ((size_t)cost_of[size] + margin_for(size) < bar) {
            periods[nperiods++] = size;
            bar = cost_of[size];
        }
    if (!nperiods)
        return 0;
    size_t best = periods[--nperiods];
    if (best == 1) {
        sizes[0] = 1;
        sizes[1] = best_dip(cost_of, longest, mean);
        return sizes[1] ? 2 : 1;
    }
    while (nperiods && best % periods[nperiods - 1])
        nperiods--;
    sizes[0] = nperiods ? periods[nperiods - 1] : best;
    sizes[1] = best;
    return nperiods ? 2 : 1;
}

/* For each offset in a record, the fields that could start there. */
typedef struct {
    size_t size;
    u64 overhead;
    u32 costs[MAX_RECORD_NBYTES][NTYPES];
} options;

static u64 price_of(const options *all, size_t offset, unsigned kind) {
    field_type type = field_types[kind];
    size_t lowest_byte = type.big_endian ? (offset + type.width - 1) % all->size : offset;
    u64 cost = all->costs[offset][kind];
    u64 doubt =
        cost && type.width < all->size && !all->costs[lowest_byte][0] ? all->overhead / 2 : 0;
    return cost + all->overhead + doubt + (type.width == 3 ? all->overhead / 8 : 0);
}

static void add_field(record_layout *layout, const options *all, size_t offset, unsigned kind) {
    layout->types[layout->nfields] = field_types[kind];
    layout->costs[layout->nfields++] = all->costs[offset][kind];
}

/* Replace the best layout if one that begins at `start` has a lower price. */
static void try_cover(const options *all, size_t start, record_layout *best) {
    size_t size = all->size;
    u64 totals[MAX_RECORD_NBYTES + 1];
    u8 firsts[MAX_RECORD_NBYTES];
    totals[size] = 0;
    for (size_t offset = size; offset--;) {
        totals[offset] = UINT64_MAX;
        for (u8 kind = 0; kind < NTYPES && offset + field_types[kind].width <= size; kind++) {
            u64 rest = totals[offset + field_types[kind].width];
            u64 total = price_of(all, (start + offset) % size, kind) + rest;
            if (total < totals[offset]) {
                totals[offset] = total;
                firsts[offset] = kind;
            }
        }
    }
    if (totals[0] >= best->price)
        return;
    best->price = totals[0];
    best->start = start;
    best->nfields = 0;
    for (size_t offset = 0; offset < size; offset += field_types[firsts[offset]].width)
        add_field(best, all, (start + offset) % size, firsts[offset]);
}

static void prefer_channels(const options *all, record_layout *best) {
    u64 cost = 0, channels_cost = 0, nvarying = 0;
    for (size_t k = 0; k < best->nfields; k++)
        cost += best->costs[k];
    for (size_t offset = 0; offset < all->size; offset++) {
        u64 byte_cost = all->costs[offset][0];
        if (byte_cost > MAX_CHANNEL_COST)
            return;
        channels_cost += byte_cost;
        nvarying += byte_cost > LEAST_CHANNEL_COST;
    }
    if (nvarying < LEAST_NCHANNELS || channels_cost > cost + cost / PIXEL_SHARE)
        return;
    best->start = best->nfields = 0;
    for (size_t offset = 0; offset < all->size; offset++)
        add_field(best, all, offset, 0);
}

void find_fields(const primitives *engine, const u8 *data, size_t nbytes, size_t size,
                 record_layout *best) {
    options all = {size, FIELD_COST + (u64)FIELD_NBITS * ONE_BIT * size / nbytes, {{0}}};
    size_t nrecords = (nbytes - MAX_WIDTH) / size;
    best->plain_cost = 0;
    for (size_t offset = 0; offset < size; offset++) {
        all.costs[offset][0] = field_cost(engine, data + offset, size, nrecords, field_types[0]);
        best->plain_cost += plain_byte_cost(engine, data + offset, size, nrecords);
    }
    for (size_t offset = 0; offset < size; offset++)
        for (unsigned kind = 1; kind < NTYPES && field_types[kind].width <= size; kind++) {
            field_type type = field_types[kind];
            size_t top_byte = type.big_endian ? offset : (offset + type.width - 1) % size;
            if (all.costs[top_byte][0] < NOISE_COST)
                all.costs[offset][kind] = field_cost(engine, data + offset, size, nrecords, type);
            else
                all.costs[offset][kind] = 8 * type.width * ONE_BIT;
        }
    best->price = UINT64_MAX;
    for (size_t start = 0; start < MIN(size, MAX_WIDTH); start++)
        try_cover(&all, start, best);
    if (size <= MAX_PIXEL_NBYTES)
        prefer_channels(&all, best);
}
