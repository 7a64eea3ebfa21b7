/* The chance that a bit survives, by SINR, as a table: a formula at each reception would cost more than all the rest.
 */
#ifndef SWANS_MODELS_RADIO_SURVIVAL_H
#define SWANS_MODELS_RADIO_SURVIVAL_H

#include <math.h>
#include <stdint.h>
#include <string.h>

/* The bits of a float grow nearly as its logarithm does, so their upper part is the index. With 256 steps to a
 * doubling, the chance of a whole frame is right to within 0.001. */
enum { STEP_BITS = 15, SURVIVAL_STEPS = 10 * 256 };

/* No run has enough bits to see so rare an error. */
#define NEGLIGIBLE_ERROR 1e-13
#define LEAST_LOG_SURVIVAL (-10.0)

typedef struct {
    /* From this SINR on, no bit is lost. The table goes down from it. */
    float clear_sinr;
    float logs[SURVIVAL_STEPS + 1];
} survival_table;

static inline uint32_t bits_of_float(float value)
{
    uint32_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

/* `error_rate` must fall as the SINR grows. It is passed `variant`. */
static inline void tabulate_survival(survival_table *table, double (*error_rate)(double sinr, unsigned variant),
                                     unsigned variant)
{
    for (table->clear_sinr = 0x1p-10F; error_rate(table->clear_sinr, variant) > NEGLIGIBLE_ERROR;)
        table->clear_sinr *= 2;
    double logarithm = 0;
    for (uint32_t step = 0; step <= SURVIVAL_STEPS; step++) {
        uint32_t bits = bits_of_float(table->clear_sinr) - (step << STEP_BITS);
        float sinr = 0;
        memcpy(&sinr, &bits, sizeof sinr);
        if (logarithm > LEAST_LOG_SURVIVAL)
            logarithm = fmax(log1p(-fmin(error_rate(sinr, variant), 1)), LEAST_LOG_SURVIVAL);
        table->logs[step] = (float)logarithm;
    }
}

static inline double look_up_survival(const survival_table *table, double sinr)
{
    if (sinr >= table->clear_sinr)
        return 0;
    uint32_t below = bits_of_float(table->clear_sinr) - bits_of_float((float)sinr);
    const float *near = table->logs + (below >> STEP_BITS);
    if (below >> STEP_BITS >= SURVIVAL_STEPS)
        return table->logs[SURVIVAL_STEPS];
    return near[0] + (near[1] - near[0]) * (float)(below % (1U << STEP_BITS)) * (1.0F / (1U << STEP_BITS));
}

#endif
