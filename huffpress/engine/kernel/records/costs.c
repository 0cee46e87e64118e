#include "records/costs.h"
#include "records/decimals.h"
#include "simd/generic.h"

#define TRIAL_NRUNS 256
#define TRIAL_RUN 8

#define SURVEY_NRUNS 16
#define SURVEY_NWORDS (SURVEY_NRUNS * SURVEY_RUN)
#define SURVEY_ORDER 2
#define DIVISOR_SPACING 9
#define LUCK (5 * ONE_BIT / 4)
#define LEAST_NPAIRS 4
#define TABLE_DOUBT 6 /* quarters */
#define TIE_SHARE 64
#define NPROBES 1021
#define SPARSE_SHARE 100
#define SLOT_NBITS 11 /* of a hash table that holds every word of a sample */
#define NSLOTS (1 << SLOT_NBITS)
#define NO_COST UINT64_MAX

static void subtract_least(u64 *numbers, size_t n) {
    int64_t least = INT64_MAX;
    for (size_t i = 0; i < n; i++)
        least = MIN(least, (int64_t)numbers[i]);
    for (size_t i = 0; i < n; i++)
        numbers[i] -= (u64)least;
}

/* What each of these would cost, on average. */
static u64 mean_cost(const primitives *engine, const u64 *residuals, size_t n) {
    unsigned top_nbits = top_nbits_for(union_of(residuals, n));
    u32 counts[NSYMBOLS] = {0};
    u64 extra_nbits = 0;
    for (size_t i = 0; i < n; i++) {
        unsigned nbits = extra_nbits_of(residuals[i], top_nbits);
        counts[bin_of(residuals[i], top_nbits, nbits)]++;
        extra_nbits += nbits;
    }
    return (engine->estimate(counts, LUCK) + extra_nbits * ONE_BIT) / n;
}

u64 residual_cost(const primitives *engine, const predictor *model, const u64 *values, size_t n) {
    sampling sample = sample_of(n, TRIAL_NRUNS, MIN(n, TRIAL_RUN));
    u64 residuals[TRIAL_NRUNS * TRIAL_RUN];
    size_t count = sample.nruns * sample.run;
    for (size_t k = 0; k < sample.nruns; k++) {
        size_t start = run_start(sample, k);
        if (model->ntaps)
            predict(model, values, start, start + sample.run, residuals + k * sample.run);
        else
            memcpy(residuals + k * sample.run, values + start, sample.run * sizeof *values);
    }
    if (!model->ntaps)
        subtract_least(residuals, count);
    return mean_cost(engine, residuals, count);
}

static u64 integers_cost(const primitives *engine, const u64 *words, size_t n, unsigned width) {
    u64 numbers[SURVEY_NWORDS], residuals[SURVEY_ORDER + 1][SURVEY_NWORDS];
    for (size_t i = 0; i < n; i++)
        numbers[i] = sign_extended(words[i] - words[0], width);
    in_steps(numbers, n);
    subtract_least(numbers, n);
    size_t count = 0;
    for (const u64 *run = numbers; run < numbers + n; run += SURVEY_RUN)
        for (size_t i = SURVEY_ORDER; i < SURVEY_RUN; i++, count++) {
            residuals[0][count] = run[i];
            residuals[1][count] = zigzag(sign_extended(run[i] - run[i - 1], width));
            residuals[2][count] =
                zigzag(sign_extended(run[i] - 2 * run[i - 1] + run[i - 2], width));
        }
    u64 best = NO_COST;
    for (unsigned order = 0; order <= SURVEY_ORDER; order++) {
        u64 cost = mean_cost(engine, residuals[order], count);
        best = MIN(best, cost);
    }
    return best;
}

static u64 decimals_cost(const primitives *engine, const u64 *words, size_t n, unsigned width) {
    u64 numerators[SURVEY_NWORDS], wide[SURVEY_NWORDS], nchanges = 0;
    u64 probes[SURVEY_NWORDS / DIVISOR_SPACING] = {0};
    u32 notes[SURVEY_NWORDS];
    size_t nprobes = n / DIVISOR_SPACING;
    for (size_t i = 0; i < nprobes; i++)
        probes[i] = words[i * DIVISOR_SPACING];
    u64 divisor = find_divisor(engine, probes, nprobes, width);
    if (!divisor)
        return NO_COST;
    split_decimals(engine, words, n, width, divisor, numerators, notes);
    for (size_t i = 0; i < n; i++)
        wide[i] = notes[i];
    const u64 *latest = NULL;
    for (size_t i = 0; i < n; i++)
        if (notes[i] == EXCEPTION) {
            nchanges += latest && *latest != words[i];
            latest = words + i;
        }
    return integers_cost(engine, numerators, n, MAX_WIDTH) + mean_cost(engine, wide, n) +
           nchanges * 8 * width * ONE_BIT / n;
}

/* The distinct words of a sample, in a hash table with linear probing. */
typedef struct {
    const u64 *words;
    u16 latest[NSLOTS];         /* where the slot's word was last seen */
    u8 nsightings[NSLOTS];      /* in how many runs, counted up to 3; 0 in a free slot */
    size_t ndistinct, nseen[4]; /* nseen[k] words were seen in k runs */
} sightings;

static size_t slot_for(const sightings *table, u64 word) {
    size_t slot = word_slot(word, SLOT_NBITS);
    while (table->nsightings[slot] && table->words[table->latest[slot]] != word)
        slot = (slot + 1) % NSLOTS;
    return slot;
}

INLINE void count_sightings(const u64 *words, size_t n, size_t run, sightings *table) {
    table->words = words;
    memset(table->nsightings, 0, sizeof table->nsightings);
    memset(table->nseen, 0, sizeof table->nseen);
    for (size_t i = 0; i < n; i++) {
        size_t slot = slot_for(table, words[i]);
        u8 count = table->nsightings[slot];
        if (!count || (count < 3 && table->latest[slot] / run != i / run)) {
            table->nseen[count]--;
            table->nseen[count + 1]++;
            table->nsightings[slot]++;
            table->latest[slot] = (u16)i;
        }
    }
    table->ndistinct = table->nseen[1] + table->nseen[2] + table->nseen[3];
}

static u64 table_cost(const u64 *words, size_t n, u64 entry_cost, size_t nrecords) {
    sightings seen;
    count_sightings(words, n, SURVEY_RUN, &seen);
    u64 once = seen.nseen[1], twice = seen.nseen[2], ndistinct = seen.ndistinct;
    if (twice < LEAST_NPAIRS && 4 * once > ndistinct)
        return NO_COST;
    u64 size = ndistinct + once * once / (2 * twice + 2);
    return scaled_log2((u32)size) * TABLE_DOUBT / 4 + entry_cost * size / nrecords +
           entry_cost / TIE_SHARE;
}

static u64 words_cost(const primitives *engine, const u64 *words, size_t n, unsigned width,
                      size_t nrecords) {
    u64 cost = integers_cost(engine, words, n, width);
    if (width < 4 || !cost)
        return cost;
    u64 as_decimals = decimals_cost(engine, words, n, width);
    cost = MIN(cost, as_decimals);
    u64 as_table = table_cost(words, n, cost, nrecords);
    return MIN(cost, as_table);
}

WITH_AVX2 static u64 words_cost_with_avx2(const primitives *engine, const u64 *words, size_t n,
                                          unsigned width, size_t nrecords) {
    return words_cost(engine, words, n, width, nrecords);
}

u32 field_cost(const primitives *engine, const u8 *first, size_t pitch, size_t nrecords,
               field_type type) {
    sampling sample = sample_of(nrecords, SURVEY_NRUNS, SURVEY_RUN);
    u64 words[SURVEY_NWORDS];
    for (size_t k = 0; k < sample.nruns; k++)
        load_words(engine, first + run_start(sample, k) * pitch, pitch, SURVEY_RUN, type,
                   words + k * SURVEY_RUN);
    size_t n = sample.nruns * SURVEY_RUN;
    return (u32)(engine->has_avx2 ? words_cost_with_avx2(engine, words, n, type.width, nrecords)
                                  : words_cost(engine, words, n, type.width, nrecords));
}

u32 plain_byte_cost(const primitives *engine, const u8 *first, size_t pitch, size_t nrecords) {
    sampling sample = sample_of(nrecords, SURVEY_NRUNS, SURVEY_RUN);
    u32 counts[NSYMBOLS] = {0};
    for (size_t k = 0; k < sample.nruns; k++)
        for (size_t i = SURVEY_ORDER; i < SURVEY_RUN; i++)
            counts[first[(run_start(sample, k) + i) * pitch]]++;
    return (u32)(engine->estimate(counts, LUCK) / (sample.nruns * (SURVEY_RUN - SURVEY_ORDER)));
}

bool looks_sparse(const u64 *values, size_t n) {
    sampling sample = sample_of(n, NPROBES, 1);
    u64 probes[NPROBES], first = values[run_start(sample, 0)];
    for (size_t k = 0; k < sample.nruns; k++)
        probes[k] = values[run_start(sample, k)] - first;
    in_steps(probes, sample.nruns);
    sightings seen;
    count_sightings(probes, sample.nruns, 1, &seen);
    size_t nrecurring = seen.ndistinct - seen.nseen[1], nadjacent = 0;
    if (nrecurring * SPARSE_SHARE < seen.ndistinct)
        return false;
    for (size_t slot = 0; slot < NSLOTS; slot++)
        if (seen.nsightings[slot])
            nadjacent += seen.nsightings[slot_for(&seen, probes[seen.latest[slot]] + 1)] != 0;
    return nadjacent < MIN(nrecurring, seen.ndistinct / 2);
}
