#include "facts/read/digits.h"

#ifdef __SSE2__
#include <emmintrin.h>

/* By a cell's length: which of the eight bytes before its end are its own. */
static const uint64_t own_bytes[] = {0,
                                     UINT64_MAX << 56,
                                     UINT64_MAX << 48,
                                     UINT64_MAX << 40,
                                     UINT64_MAX << 32,
                                     UINT64_MAX << 24,
                                     UINT64_MAX << 16,
                                     UINT64_MAX << 8,
                                     UINT64_MAX};

static inline __m128i load_pair(const void *first, const void *second) {
    return _mm_unpacklo_epi64(_mm_loadl_epi64(first), _mm_loadl_epi64(second));
}

/* Two cells, each as two numbers of four digits. Makes `*faults` nonzero if one is malformed. */
static inline __m128i convert_pair(const char *block, const uint32_t *ends, __m128i *faults) {
    __m128i own = load_pair(&own_bytes[ends[0] - ends[-1] - 1], &own_bytes[ends[1] - ends[0] - 1]);
    __m128i bytes = load_pair(block + ends[0] - 8, block + ends[1] - 8);
    __m128i digits = _mm_and_si128(_mm_xor_si128(bytes, _mm_set1_epi8('0')), own);
    /* The first of several digits is the one own byte that has none before it, but one after. */
    __m128i leading =
        _mm_andnot_si128(_mm_slli_epi64(own, 8), _mm_srli_epi64(_mm_slli_epi64(own, 8), 8));
    *faults = _mm_or_si128(*faults, _mm_subs_epu8(digits, _mm_set1_epi8(9)));
    *faults =
        _mm_or_si128(*faults, _mm_and_si128(leading, _mm_cmpeq_epi8(digits, _mm_setzero_si128())));
    __m128i hundreds = _mm_srli_epi16(_mm_mullo_epi16(digits, _mm_set1_epi16(1 + (10 << 8))), 8);
    return _mm_madd_epi16(hundreds, _mm_set1_epi32(100 + (1 << 16)));
}

static inline bool is_zero(__m128i bytes) {
    return _mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_setzero_si128())) == 0xFFFF;
}

/* Converts from the second cell on, four at a time, and returns where it had to stop. */
static size_t convert_fours(const char *block, const uint32_t *ends, size_t count, Value *values) {
    size_t i = 1;
    for (; i + 4 <= count; i += 4) {
        __m128i spans = _mm_sub_epi32(_mm_loadu_si128((const __m128i *)(ends + i)),
                                      _mm_loadu_si128((const __m128i *)(ends + i - 1)));
        /* A span is a length and a separator, so it must be from 2 to 9. */
        if (!is_zero(_mm_srli_epi32(_mm_sub_epi32(spans, _mm_set1_epi32(2)), 3)))
            break;
        __m128i faults = _mm_setzero_si128();
        __m128i first = convert_pair(block, ends + i, &faults);
        __m128i second = convert_pair(block, ends + i + 2, &faults);
        if (!is_zero(faults))
            break;
        __m128i numbers =
            _mm_madd_epi16(_mm_packs_epi32(first, second), _mm_set1_epi32(10000 + (1 << 16)));
        _mm_storeu_si128((__m128i *)(values + i),
                         _mm_add_epi32(numbers, _mm_set1_epi32((int)small_value(0))));
    }
    return i;
}
#endif

bool short_integers(const char *block, const uint32_t *ends, size_t count, Value *values) {
    values[0] = short_integer(block, ends[0]);
    size_t done = 1;
#ifdef __SSE2__
    done = convert_fours(block, ends, count, values);
#endif
    for (; done < count; done++) {
        size_t start = ends[done - 1] + 1;
        values[done] = short_integer(block + start, ends[done] - start);
        if (values[done] == NO_VALUE)
            return false;
    }
    return values[0] != NO_VALUE;
}
