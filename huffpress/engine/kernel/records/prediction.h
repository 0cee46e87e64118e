/* Linear prediction. The twin is engine/python/records/prediction.py, which explains it. */
#pragma once

#include "records/words.h"

#define MAX_NTAPS 16
#define MAX_SHIFT 31

/* Start with one that is all zero. */
typedef struct {
    unsigned ntaps, shift;
    size_t reach; /* the longest distance */
    size_t distances[MAX_NTAPS];
    u64 weights[MAX_NTAPS];
} predictor;

INLINE void add_tap(predictor *model, size_t distance, u64 weight) {
    assert(model->ntaps < MAX_NTAPS && distance >= 2);
    model->distances[model->ntaps] = distance;
    model->weights[model->ntaps++] = weight;
    model->reach = MAX(model->reach, distance);
}

/* A sample of n items is one run in each of some equal parts. */
typedef struct {
    size_t nruns, run, part;
} sampling;

INLINE sampling sample_of(size_t n, size_t nruns, size_t run) {
    nruns = MIN(nruns, n / run);
    return (sampling){nruns, run, n / MAX(nruns, 1)};
}

INLINE size_t run_start(sampling sample, size_t k) {
    return k * sample.part +
           (size_t)((u64)((k * 633 + 512) % 1024) * (sample.part - sample.run) / 1024);
}

/* Divide signed distances by their greatest common divisor. Return it, or 1 if all are 0. */
u64 in_steps(u64 *distances, size_t n);

/* Set scaled to how many steps each value lies from the first. */
void rescale(const u64 *values, size_t n, u64 step, u64 *scaled);

/* Write the zigzagged residuals of the values from start to end. */
void predict(const predictor *model, const u64 *values, size_t start, size_t end, u64 *residuals);

/* The reverse: set the values from start to end, given those before and signed residuals.
 * They come out as distances from the first value. */
void undo_prediction(const predictor *model, const u64 *residuals, size_t start, size_t end,
                     u64 *values);

/* Fill a square matrix of ntaps + 1 rows. */
void normal_equations(const predictor *model, const u64 *values, size_t n, u64 noise, u64 *sums);
