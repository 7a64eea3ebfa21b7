/* The filters for bins of distance. */
#include "medium/filter_lanes.h"

#include <math.h>

static sorted_by_distance filter_distances_plain(const moving_place *places, const entry_run *runs, size_t run_count,
                                                 const rings *around, sorted_by_distance ends)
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
            if (bin != (int32_t)(in_bins + by.error) || own.drift_x == UNKNOWN_DRIFT) {
                *ends.uncertain++ = i;
                bin = by.bin_count;
            }
            *ends.counts_to_raise++ = (uint32_t)bin * COUNTS_PER_BIN + i % COUNTS_PER_BIN;
        }
    }
    return ends;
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

/* The lanes past the end of a run are stored too, and then overwritten. */
__attribute__((target("avx2,popcnt"))) static sorted_by_distance
filter_distances_avx2(const moving_place *places, const entry_run *runs, size_t run_count, const rings *around,
                      sorted_by_distance ends)
{
    enum { LANES = 8 };
    _Static_assert(COUNTS_PER_BIN == 4, "a bin's number is shifted by 2");
    const rings by = *around;
    const __m256i parts = _mm256_setr_epi32(0, 1, 2, 3, 0, 1, 2, 3);
    for (const entry_run *run = runs; run < runs + run_count; run++) {
        uint32_t *next = ends.counts_to_raise;
        for (uint32_t i = run->begin, end = run->end; i < end; i += LANES, next += LANES) {
            __m256i is_uncertain;
            __m256i bins = find_bins(places + i, &by, &is_uncertain);
            bins = _mm256_blendv_epi8(bins, _mm256_set1_epi32(by.bin_count), is_uncertain);
            _mm256_storeu_si256((__m256i_u *)next, _mm256_slli_epi32(bins, 2) | parts);
            for (unsigned mask = (unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(is_uncertain)); mask;
                 mask &= mask - 1) {
                *ends.uncertain = i + (uint32_t)__builtin_ctz(mask);
                ends.uncertain += *ends.uncertain < end;
            }
        }
        ends.counts_to_raise += run->end - run->begin;
    }
    return ends;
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
