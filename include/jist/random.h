/** @file
 * Random numbers. Each entity has a stream of its own, fixed by the seed and its id, so what
 *  one entity draws never changes what another does. A parameter out of range fails the run. */
#ifndef JIST_RANDOM_H
#define JIST_RANDOM_H

#include <jist/base.h>

JIST_BEGIN_C_

/** 64 random bits from the running entity's stream. */
JIST_API uint64_t jist_random(void);
/** An integer in [0, bound), without bias. */
JIST_API uint64_t jist_random_below(uint64_t bound);
/** A real number in [low, high). */
JIST_API double jist_uniform(double low, double high);
JIST_API bool jist_bernoulli(double probability);
JIST_API double jist_exponential(double mean);
JIST_API double jist_normal(double mean, double deviation);
/** The exponential of a normal variate with these parameters. */
JIST_API double jist_lognormal(double mu, double sigma);
JIST_API double jist_gamma(double shape, double scale);
JIST_API double jist_weibull(double shape, double scale);
JIST_API double jist_pareto(double shape, double minimum);
JIST_API double jist_triangular(double low, double mode, double high);
JIST_API uint64_t jist_poisson(double mean);
/** The number of failures before the first success. */
JIST_API uint64_t jist_geometric(double probability);

/** Scrambles 64 bits, one to one (the SplitMix64 finalizer). For digests, and for draws that must be
 *  a pure function of their inputs. */
static inline uint64_t jist_mix(uint64_t bits)
{
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31);
}

/** Advances a stream whose whole state the caller keeps, and returns 64 random bits. */
static inline uint64_t jist_stream_next(uint64_t *stream)
{
    return jist_mix(*stream += 0x9e3779b97f4a7c15U);
}

/** Maps random bits to [0, 1). */
static inline double jist_unit_interval(uint64_t bits)
{
    return (double)(int64_t)(bits >> 11) * 0x1p-53;
}

JIST_END_C_

#endif
