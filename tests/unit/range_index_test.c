/* A range index against a plain list, while points keep coming between its searches. */
#include "tests/unit/value_fixture.h"

#include "store/range_index.h"

enum {
    POINTS = 700,
    NUMBERS = 90,
    KEYS = 2
};

typedef struct {
    RangeSearch search;
    uint32_t visits[POINTS];
} Visits;

typedef struct {
    uint64_t state;
    RangeIndex index;
    uint32_t count;
    struct {
        Value key;
        int64_t place, height;
    } points[POINTS];
} Trial;

static uint32_t below(Trial *trial, uint32_t limit) {
    trial->state = trial->state * UINT64_C(6364136223846793005) + 1;
    return (uint32_t)(trial->state >> 33) % limit;
}

/* Half of them are too large for a word. */
static int64_t draw(Trial *trial) {
    return SMALL_BIAS - NUMBERS / 2 + below(trial, NUMBERS);
}

static void add(Trial *trial) {
    ValueStore *values = trial->index.values;
    uint32_t row = trial->count++;
    trial->points[row].key = below(trial, KEYS);
    trial->points[row].place = draw(trial);
    trial->points[row].height = trial->index.upward || below(trial, 9) == 0 ? draw(trial) : 7;
    range_index_add(&trial->index, &trial->points[row].key,
                    (Point){row, .place = value_integer(values, trial->points[row].place),
                            .height = value_integer(values, trial->points[row].height)});
}

static void note(RangeSearch *search, const Point *point) {
    ((Visits *)search)->visits[point->row]++;
}

static void check_search(Trial *trial) {
    ValueStore *values = trial->index.values;
    int upward = trial->index.upward;
    Value key = below(trial, KEYS + 1);
    int64_t low = draw(trial);
    int64_t high = draw(trial);
    int64_t worst = upward ? draw(trial) : 7;
    bool strict = below(trial, 2);
    Visits found = {.search = {{value_integer(values, low), strict, false},
                               {value_integer(values, high), !strict, false},
                               {value_integer(values, worst), false, false},
                               value_integer(values, worst),
                               (VisitOrder)below(trial, 3),
                               .visit = note}};
    range_index_search(&trial->index, &key, &found.search);
    int64_t total = 0;
    for (uint32_t row = 0; row < trial->count; row++) {
        int64_t place = trial->points[row].place;
        int64_t gain = trial->points[row].height - worst;
        bool inside =
            trial->points[row].key == key && place >= low + strict && place <= high - !strict;
        assert_int_equal(found.visits[row], inside && (upward ? gain * upward >= 0 : gain != 0));
        total += inside ? trial->points[row].height : 0;
    }
    assert_int_equal(range_index_total(&trial->index, &key, found.search.low, found.search.high),
                     total);
}

static void agrees_with_a_list(void **state) {
    ValueFixture *fixture = *state;
    for (int round = 0; round < 12; round++) {
        Trial trial = {(uint64_t)round, .index = {fixture->heap, fixture->values, true,
                                                  round % 3 - 1, .keys.width = 1}};
        while (trial.count < POINTS) {
            add(&trial);
            if (below(&trial, 1U << round / 3 * 2) == 0)
                check_search(&trial);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {VALUE_TEST(agrees_with_a_list)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
