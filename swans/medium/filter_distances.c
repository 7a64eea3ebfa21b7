/* The filters for bins of distance. */
#include "medium/filter_lanes.h"

#include <math.h>

static uint32_t *filter_distances_plain(const moving_place *places, const entry_run *runs, size_t run_count,
                                        const rings *around, uint32_t *counts, uint32_t *uncertain)
{
    const rings by = *around;
    float beyond = (float)by.bin_count + 0.5F;
    for (const entry_run *run = runs; run < runs + run_count; run++) {
        for (uint32_t i = run->begin; i < run->end; i++) {
            moving_place own = places[i];
            float x =
                (float)(int16_t)(own.place.x - by.centre.x) - by.offset_x + (float)own.drift_x * by.steps_per_part;
            float y =
                (float)(int16_t)(own.place.y - by.centre.y) - by.offset_y + (float)own.drift_y * by.steps_per_part;
            float in_bins = sqrtf(x * x + y * y) * by.bins_per_step;
            in_bins = in_bins < beyond ? in_bins : beyond;
            int32_t bin = (int32_t)(in_bins - by.error);
            if (bin != (int32_t)(in_bins + by.error) || own.drift_x == UNKNOWN_DRIFT)
                *uncertain++ = i;
            else
                counts[(uint32_t)bin * COUNTS_PER_BIN + i % COUNTS_PER_BIN]++;
        }
    }
    return uncertain;
}

#ifdef __x86_64__
#include <immintrin.h>

__attribute__((target("avx2"))) static inline __m256 low_halves(__m256i pairs)
{
    return _mm256_cvtepi32_ps(_mm256_srai_epi32(_mm256_slli_epi32(pairs, 16), 16));
}

__attribute__((target("avx2"))) static inline __m256 high_halves(__m256i pairs)
{
    return _mm256_cvtepi32_ps(_mm256_srai_epi32(pairs, 16));
}

static inline void raise_counts(uint32_t *restrict counts, const uint32_t *restrict numbers, size_t count)
{
#pragma GCC unroll 8
    for (size_t i = 0; i < count; i++)
        counts[numbers[i]]++;
}

/* For eight entries: their bins, and all bits set in the lanes of those whose bin is uncertain. */
__attribute__((target("avx2"))) static inline __m256i find_bins(const moving_place *eight, const rings *by,
                                                                __m256i *is_uncertain)
{
    enum { EVEN_WORDS = 0x88, ODD_WORDS = 0xdd };
    __m256 first = _mm256_loadu2_m128((const void *)(eight + 4), (const void *)eight);
    __m256 second = _mm256_loadu2_m128((const void *)(eight + 6), (const void *)(eight + 2));
    __m256i places = _mm256_castps_si256(_mm256_shuffle_ps(first, second, EVEN_WORDS));
    __m256i drifts = _mm256_castps_si256(_mm256_shuffle_ps(first, second, ODD_WORDS));
    __m256i ways = _mm256_sub_epi16(places, _mm256_set1_epi32(word_of(by->centre)));
    __m256 x = low_halves(ways) - by->offset_x + low_halves(drifts) * by->steps_per_part;
    __m256 y = high_halves(ways) - by->offset_y + high_halves(drifts) * by->steps_per_part;
    __m256 beyond = _mm256_set1_ps((float)by->bin_count + 0.5F);
    __m256 in_bins = _mm256_min_ps(_mm256_sqrt_ps(x * x + y * y) * by->bins_per_step, beyond);
    __m256i bins = _mm256_cvttps_epi32(in_bins - by->error);
    __m256 is_unknown = _mm256_cmp_ps(low_halves(drifts), _mm256_set1_ps(UNKNOWN_DRIFT), _CMP_EQ_OQ);
    *is_uncertain =
        _mm256_cmpgt_epi32(_mm256_cvttps_epi32(in_bins + by->error), bins) | _mm256_castps_si256(is_unknown);
    return bins;
}

/* The counts are raised in a loop of their own, long after their numbers were stored. */
__attribute__((target("avx2,popcnt"))) static uint32_t *filter_distances_avx2(const moving_place *places,
                                                                              const entry_run *runs, size_t run_count,
                                                                              const rings *around, uint32_t *counts,
                                                                              uint32_t *uncertain)
{
    enum { LANES = 8, HELD_BACK = 512 };
    _Static_assert(COUNTS_PER_BIN == 4, "a bin's number is shifted by 2");
    const rings by = *around;
    const __m256i lane_numbers = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
    uint32_t held[HELD_BACK];
    size_t held_count = 0;
    for (const entry_run *run = runs; run < runs + run_count; run++) {
        for (uint32_t i = run->begin, end = run->end; i < end; i += LANES) {
            __m256i is_uncertain;
            __m256i bins = find_bins(places + i, &by, &is_uncertain);
            __m256i is_past_end = _mm256_cmpgt_epi32(lane_numbers, _mm256_set1_epi32((int32_t)(end - i - 1)));
            bins = _mm256_blendv_epi8(bins, _mm256_set1_epi32(by.bin_count), is_uncertain | is_past_end);
            _mm256_storeu_si256((__m256i_u *)(held + held_count),
                                _mm256_slli_epi32(bins, 2) | (lane_numbers & _mm256_set1_epi32(COUNTS_PER_BIN - 1)));
            held_count += LANES;
            __m256 is_listed = _mm256_castsi256_ps(_mm256_andnot_si256(is_past_end, is_uncertain));
            for (unsigned mask = (unsigned)_mm256_movemask_ps(is_listed); mask; mask &= mask - 1)
                *uncertain++ = i + (uint32_t)__builtin_ctz(mask);
            if (held_count == HELD_BACK) {
                raise_counts(counts, held, held_count);
                held_count = 0;
            }
        }
    }
    raise_counts(counts, held, held_count);
    return uncertain;
}

distance_filter *swans_distance_filter_like(filter *chosen)
{
    return chosen == swans_filter_plain ? filter_distances_plain : filter_distances_avx2;
}

#else

distance_filter *swans_distance_filter_like(filter *chosen)
{
    (void)chosen;
    return filter_distances_plain;
}
#endif
