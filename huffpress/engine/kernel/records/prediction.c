/* Linear prediction, forwards and backwards, and the sums from which its weights are fitted. */
#include "records/prediction.h"

#define FIT_NRUNS 512
#define FIT_RUN 8
#define EQUATION_SHIFT 8
#define MAX_TERM_NBITS 24

u64 in_steps(u64 *distances, size_t n) {
    u64 step = step_of((integers){distances, n, sizeof *distances}, 0, true);
    if (step <= 1)
        return 1;
    divider by = divider_of(step);
    for (size_t i = 0; i < n; i++)
        distances[i] = divided(by, distances[i], true);
    return step;
}

void rescale(const u64 *values, size_t n, u64 step, u64 *scaled) {
    u64 first = values[0];
    divider by = divider_of(step);
    for (size_t i = 0; i < n; i++)
        scaled[i] = divided(by, values[i] - first, true);
}

typedef enum { FORWARDS, BACKWARDS } direction;

/* The fixed predictors for images have loops of their own, in which no product waits for the value
 * before. The gradient needs none at all, and the weights of a mean add up to one. */
typedef enum { GRADIENT, MEAN, ANY_WEIGHTS } shape;

/* Forwards, `in` is all values and `out` takes residuals. Backwards it is the reverse. */
INLINE void take_step(direction way, const u64 *in, u64 *out, size_t start, size_t i, u64 change,
                      u64 *before) {
    if (way == BACKWARDS) {
        out[i] = *before = *before + in[i - start] + change;
    } else {
        out[i - start] = zigzag(in[i] - *before - change);
        *before = in[i];
    }
}

/* ntaps is a constant, at least the model's, and unused taps have the weight 0.
 *
 * The sum of weight * (tap - before) is taken as the sum of weight * tap, less all weights times
 * before. So at most one product waits for the value before. */
INLINE void run_taps(const predictor *model, unsigned ntaps, shape kind, direction way,
                     const u64 *in, size_t start, size_t end, u64 *out) {
    const u64 *values = way == BACKWARDS ? out : in;
    size_t distances[MAX_NTAPS], reach = model->reach, i = start;
    u64 weights[MAX_NTAPS], all_weights = 0, half = (u64)1 << model->shift >> 1;
    unsigned shift = model->shift;
    for (unsigned k = 0; k < ntaps; k++) {
        distances[k] = k < model->ntaps ? model->distances[k] : reach;
        weights[k] = model->weights[k];
        all_weights += weights[k];
    }
    u64 before = way == FORWARDS ? values[0] : 0;
    if (start)
        before = values[start - 1];
    for (; i < MIN(reach, end); i++)
        take_step(way, in, out, start, i, 0, &before);
    if (kind == GRADIENT) {
        UNROLLED
        for (; i < end; i++)
            take_step(way, in, out, start, i, values[i - reach + 1] - values[i - reach], &before);
    }
    for (; i < end; i++) {
        u64 total = half;
        for (unsigned k = 0; k < ntaps; k++)
            total += weights[k] * values[i - distances[k]];
        total -= kind == MEAN ? before : all_weights * before;
        take_step(way, in, out, start, i, shift_signed(total, shift), &before);
    }
}

INLINE bool is_gradient(const predictor *model) {
    return model->ntaps == 2 && !model->shift && model->distances[1] == model->distances[0] + 1 &&
           model->weights[0] == 1 && model->weights[1] == UINT64_MAX;
}

INLINE void run_model(const predictor *model, direction way, const u64 *in, size_t start,
                      size_t end, u64 *out) {
    if (is_gradient(model))
        run_taps(model, 2, GRADIENT, way, in, start, end, out);
    else if (model->ntaps <= 2 && model->weights[0] + model->weights[1] == 1)
        run_taps(model, 2, MEAN, way, in, start, end, out);
    else if (model->ntaps <= 2)
        run_taps(model, 2, ANY_WEIGHTS, way, in, start, end, out);
    else if (model->ntaps <= 12)
        run_taps(model, 12, ANY_WEIGHTS, way, in, start, end, out);
    else
        run_taps(model, MAX_NTAPS, ANY_WEIGHTS, way, in, start, end, out);
}

void predict(const predictor *model, const u64 *values, size_t start, size_t end, u64 *residuals) {
    run_model(model, FORWARDS, values, start, end, residuals);
}

void undo_prediction(const predictor *model, const u64 *residuals, size_t start, size_t end,
                     u64 *values) {
    run_model(model, BACKWARDS, residuals, start, end, values);
}

/* Add the equation of the value at `place` to the upper half of the matrix. */
static void add_equation(const predictor *model, const u64 *place, unsigned nbits, u64 *sums) {
    unsigned size = model->ntaps + 1;
    u64 terms[MAX_NTAPS + 1], all_terms = 0;
    for (unsigned k = 0; k < size; k++) {
        u64 value = k < model->ntaps ? *(place - model->distances[k]) : *place;
        terms[k] = shift_signed((value - place[-1]) << EQUATION_SHIFT, nbits);
        all_terms |= zigzag(terms[k]);
    }
    if (all_terms >> (MAX_TERM_NBITS + 1))
        return;
    for (unsigned row = 0; row < size; row++)
        for (unsigned column = row; column < size; column++)
            sums[row * size + column] += terms[row] * terms[column];
}

void normal_equations(const predictor *model, const u64 *values, size_t n, u64 noise, u64 *sums) {
    unsigned size = model->ntaps + 1;
    memset(sums, 0, size * size * sizeof *sums);
    sampling sample = sample_of(n - MIN(n, model->reach), FIT_NRUNS, FIT_RUN);
    for (size_t k = 0; k < sample.nruns; k++) {
        size_t start = model->reach + run_start(sample, k);
        u64 residuals[FIT_RUN];
        predict(model, values, start, start + FIT_RUN, residuals);
        for (size_t i = 0; i < FIT_RUN; i++)
            add_equation(model, values + start + i, bit_length(residuals[i] / 4 + noise / 4), sums);
    }
    for (unsigned row = 0; row < size; row++)
        for (unsigned column = 0; column < row; column++)
            sums[row * size + column] = sums[column * size + row];
}
