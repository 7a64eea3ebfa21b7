/* The innermost loop of a search, in plain C and with AVX2. The processor decides which is used, unless
 * the environment variable SWANS_SCALAR is set. */
#include "field/bins.h"

#include <stdlib.h>

static uint32_t *filter_scalar(const bins *self, const disc *area, uint32_t begin, uint32_t end, uint32_t *found)
{
    for (uint32_t i = begin; i < end; i++) {
        float dx = self->x[i] - area->x;
        float dy = self->y[i] - area->y;
        *found = self->radios[i];
        found += dx * dx + dy * dy <= area->squared_radius;
    }
    return found;
}

#ifdef __x86_64__
#include <immintrin.h>

static bool has_avx2;
/* For each mask of 8 lanes, a byte for each of its set lanes. */
static uint64_t lanes_of[256];

__attribute__((constructor)) static void prepare_vectors(void)
{
    __builtin_cpu_init();
    has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("popcnt") && !getenv("SWANS_SCALAR");
    for (unsigned mask = 0; mask < 256; mask++)
        for (unsigned lane = 8; lane--;)
            if (mask >> lane & 1)
                lanes_of[mask] = lanes_of[mask] << 8 | lane;
}

__attribute__((target("avx2,popcnt"))) static uint32_t *filter_avx2(const bins *self, const disc *area, uint32_t begin,
                                                                    uint32_t end, uint32_t *found)
{
    __m256 x = _mm256_set1_ps(area->x);
    __m256 y = _mm256_set1_ps(area->y);
    __m256 limit = _mm256_set1_ps(area->squared_radius);
    const float *xs = self->x;
    const float *ys = self->y;
    const uint32_t *radios = self->radios;
    for (uint32_t i = begin; i < end; i += 8) {
        __m256 dx = _mm256_sub_ps(_mm256_loadu_ps(xs + i), x);
        __m256 dy = _mm256_sub_ps(_mm256_loadu_ps(ys + i), y);
        __m256 squared = _mm256_add_ps(_mm256_mul_ps(dx, dx), _mm256_mul_ps(dy, dy));
        unsigned mask = (unsigned)_mm256_movemask_ps(_mm256_cmp_ps(squared, limit, _CMP_LE_OQ));
        mask &= (1U << (end - i < 8 ? end - i : 8)) - 1;
        __m256i lanes = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128((long long)lanes_of[mask]));
        _mm256_storeu_si256((__m256i_u *)found,
                            _mm256_permutevar8x32_epi32(_mm256_loadu_si256((const __m256i_u *)(radios + i)), lanes));
        found += __builtin_popcount(mask);
    }
    return found;
}
#endif

uint32_t *swans_filter_run(const bins *self, const disc *area, uint32_t begin, uint32_t end, uint32_t *found)
{
#ifdef __x86_64__
    if (has_avx2)
        return filter_avx2(self, area, begin, end, found);
#endif
    return filter_scalar(self, area, begin, end, found);
}
