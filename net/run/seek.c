#include "net/run/seek.h"

/* In offers, of which the ordinary steps make one for each tuple that they find. */
enum {
    SEARCH_COST = TUNED(8, 0),
    FIND_COST = TUNED(4, 0), /* of each tuple that the index gives */
    ENTRY_COST = TUNED(8, 0),
    FIRST_COST = TUNED(1024, 0),
    LARGEST_BALANCE = TUNED(256, 1) /* threads would fight over a counter that each always wrote */
};

static ValueStore *values_of(const Seek *seek) {
    return seek->step->net->evaluator->values;
}

/* Running a side */

static Value value_of(const Seek *seek, Argument argument) {
    return argument.kind == OODDL_VARIABLE ? seek->registers[argument.value] : argument.value;
}

static bool unify(const Seek *seek, Argument argument, Value value) {
    if (argument.kind == OODDL_VARIABLE && seek->registers[argument.value] == NO_VALUE)
        seek->registers[argument.value] = value;
    return argument.kind == OODDL_WILDCARD || value_of(seek, argument) == value;
}

static void forget(const Seek *seek, Argument argument) {
    if (argument.kind == OODDL_VARIABLE)
        seek->registers[argument.value] = NO_VALUE;
}

static void forget_side(const Seek *seek, Literals side) {
    for (size_t i = 0; i < side.count; i++)
        for (uint32_t j = 0; j <= side.items[i]->argument_count; j++)
            forget(seek, literal_part(side.items[i], j));
}

/* The rule itself might never have applied the function to these values, so it must not warn. */
static bool run_function(const Seek *seek, const Literal *literal) {
    Evaluator *evaluator = seek->step->net->evaluator;
    Value arguments[OODDL_MAX_ARITY];
    for (uint32_t i = 0; i < literal->argument_count; i++)
        arguments[i] = value_of(seek, literal->arguments[i]);
    bool quiet = evaluator->quiet;
    evaluator->quiet = true;
    Value result = literal_function(literal)->apply(&(Application){evaluator, literal, arguments});
    evaluator->quiet = quiet;
    return result != NO_VALUE && unify(seek, literal->result, result);
}

static bool run_literal(const Seek *seek, const Literal *literal) {
    if (literal->kind == OODDL_FUNCTION)
        return run_function(seek, literal);
    Value whole = value_of(seek, literal->result);
    if (literal->kind == OODDL_EQUAL)
        return whole == NO_VALUE ? unify(seek, literal->result, value_of(seek, *literal->arguments))
                                 : unify(seek, *literal->arguments, whole);
    const Value *parts =
        value_match(values_of(seek), whole, literal->functor, literal->argument_count);
    for (uint32_t i = 0; parts && i < literal->argument_count; i++)
        if (!unify(seek, literal->arguments[i], parts[i]))
            return false;
    return parts != NULL;
}

/* If it succeeds, the key has the side's values after the `count` of the bound columns. */
static bool run_side(const Seek *seek, Literals side, uint32_t count) {
    for (size_t i = 0; i < side.count; i++)
        if (!run_literal(seek, side.items[i]))
            return false;
    for (size_t i = 0; i < seek->links.keys.count; i++)
        seek->key[count + i] = seek->registers[seek->links.keys.items[i]];
    return true;
}

/* Keeping the index */

static bool load_tuple(const Seek *seek, uint32_t row, Value element) {
    const Finder *finder = &seek->finder;
    const Value *key = key_map_key(&finder->table->keys, row);
    forget_side(seek, seek->links.inner);
    for (uint32_t i = 0; i <= finder->width; i++)
        forget(seek, finder->columns[i]);
    uint32_t count = 0;
    for (uint32_t i = 0; i < finder->width + seek->by_element; i++) {
        Value value = i < finder->width ? key[i] : element;
        if (!unify(seek, finder->columns[i], value))
            return false;
        if (finder->bound[i])
            seek->key[count++] = value;
    }
    return run_side(seek, seek->links.inner, count);
}

static bool read_integer(const Seek *seek, Value value, WideInteger *number) {
    return value_to_wide(values_of(seek), value, number);
}

static void widen(const Seek *seek, Span *span, Value value) {
    WideInteger number = 0;
    span->integers = span->integers && read_integer(seek, value, &number);
    span->least = number < span->least ? number : span->least;
    span->greatest = number > span->greatest ? number : span->greatest;
}

static void add_point(Seek *seek, uint32_t row, Value element) {
    net_spend(seek->step->net, 1);
    if (!load_tuple(seek, row, element))
        return;
    Point point = {row, element, .height = small_value(1)};
    if (seek->place != NO_VARIABLE)
        point.place = seek->registers[seek->place];
    if (seek->height != NO_VARIABLE)
        point.height = seek->registers[seek->height];
    widen(seek, &seek->places, point.place);
    widen(seek, &seek->heights, point.height);
    range_index_add(seek->index, seek->key, point);
}

static void build(Seek *seek) {
    Finder *finder = &seek->finder;
    if (!finder->table)
        finder->table = fact_store_view(finder->facts, finder->layout);
    Table *table = finder->table;
    seek->journal = index_journal(table->heap, &table->indexes, seek->by_element);
    seek->arrivals = seek->journal->forgotten + seek->journal->arrivals.count;
    seek->departures = seek->journal->departures;
    seek->misses = 0;
    seek->places = seek->heights = (Span){true, WIDE_LIMIT, -WIDE_LIMIT};
    if (seek->index)
        heap_destroy(seek->index->heap);
    Heap *heap = heap_create_child(step_heap(seek->step));
    seek->index = NEW(heap, RangeIndex);
    *seek->index = (RangeIndex){
        heap, values_of(seek), seek->place != NO_VARIABLE || seek->height != NO_VARIABLE,
        seek->upward, .keys.width = finder->first->input.count + (uint32_t)seek->links.keys.count};
    for (uint32_t row = 0; row < table->sets.count; row++) {
        const Set *set = &table->sets.items[row];
        const Value *elements = seek->by_element ? set_values(set, &seek->step->buffer) : NULL;
        for (uint32_t i = 0; i < set->count && (elements || i == 0); i++)
            add_point(seek, row, elements ? elements[i] : UNIT);
    }
}

/* Tuples that have gone stay in the index, until they have taken as much room or time as building
 * it anew would. */
static bool is_worn(const Seek *seek) {
    const Table *table = seek->finder.table;
    return seek->journal->departures - seek->departures + seek->misses >
           table->tuple_count + table->keys.count + FIRST_COST;
}

static void catch_up(Seek *seek) {
    const Journal *journal = seek->journal;
    if (!seek->index || seek->arrivals < journal->forgotten || is_worn(seek)) {
        build(seek);
        return;
    }
    while (seek->arrivals < journal->forgotten + journal->arrivals.count) {
        Arrival arrival = journal->arrivals.items[seek->arrivals++ - journal->forgotten];
        add_point(seek, arrival.row, arrival.element);
    }
}

/* Searching it */

static bool holds_for_sum(const Bound *bound, WideInteger sum) {
    return (!bound->signed_size || wide_fits(sum, true, bound->signed_size)) &&
           (!bound->unsigned_size || sum < 0 || wide_fits(sum, false, bound->unsigned_size));
}

/* NO_VALUE if a bound with an offset does not hold among these values. */
static Value limit_of(const Seek *seek, const Bound *bound, Span span) {
    if (bound->offset.kind == OODDL_WILDCARD)
        return value_of(seek, bound->limit);
    WideInteger limit = 0;
    WideInteger offset = 0;
    if (!span.integers || !read_integer(seek, value_of(seek, bound->limit), &limit) ||
        !read_integer(seek, value_of(seek, bound->offset), &offset))
        return NO_VALUE;
    offset *= bound->offset_sign;
    if (!holds_for_sum(bound, bound->sign * (span.least - offset)) ||
        !holds_for_sum(bound, bound->sign * (span.greatest - offset)))
        return NO_VALUE;
    return value_wide(values_of(seek), bound->limit_sign * limit + offset);
}

static Limit tightest_limit(const Seek *seek, uint32_t variable, int side, Span span) {
    Limit tightest = UNLIMITED;
    for (size_t i = 0; i < seek->links.bounds.count; i++) {
        const Bound *bound = &seek->links.bounds.items[i];
        if (bound->variable != variable || bound->side != side)
            continue;
        Value value = limit_of(seek, bound, span);
        if (value != NO_VALUE && limit_admits(values_of(seek), tightest, side, value))
            tightest = (Limit){value, bound->strict, false};
    }
    return tightest;
}

static bool load_bindings(Seek *seek) {
    const Gather *input = &seek->finder.first->input;
    for (uint32_t i = 0; i < input->count; i++)
        seek->key[i] = *input->sources[i];
    forget_side(seek, seek->links.outer);
    for (size_t i = 0; i < seek->inputs.count; i++)
        seek->registers[seek->inputs.items[i].variable] = *seek->inputs.items[i].source;
    if (!run_side(seek, seek->links.outer, input->count))
        return false;
    RangeSearch *search = &seek->search;
    search->low = tightest_limit(seek, seek->place, 1, seek->places);
    search->high = tightest_limit(seek, seek->place, -1, seek->places);
    search->worst = tightest_limit(seek, seek->height, seek->upward, seek->heights);
    search->excluded =
        seek->excluded.kind == OODDL_WILDCARD ? NO_VALUE : value_of(seek, seek->excluded);
    search->done = false;
    return true;
}

/* The point has passed, so only a better one is still wanted. A proxy for the operand is sure to be
 * in the same order only among integers. */
static void raise_aim(Seek *seek, const Point *point) {
    RangeSearch *search = &seek->search;
    bool by_height = search->order == VISIT_BEST_FIRST;
    if (seek->aim == AIM_ANY || seek->aim == AIM_TOTAL)
        search->done = seek->aim == AIM_ANY || seek->total != NO_VALUE;
    else if (seek->links.proxy != seek->operand.value &&
             !(by_height ? seek->heights : seek->places).integers)
        return;
    else if (by_height)
        search->worst = (Limit){point->height, true, true};
    else
        *(seek->aim == AIM_LEAST ? &search->high : &search->low) =
            (Limit){point->place, true, true};
}

static void visit(RangeSearch *search, const Point *point) {
    Seek *seek = (Seek *)search;
    const Finder *finder = &seek->finder;
    const Set *set = &finder->table->sets.items[point->row];
    step_expect(seek->step, 1);
    if (seek->journal->departures != seek->departures &&
        !(seek->by_element ? set_contains(set, point->element) : set->count > 0)) {
        seek->misses++;
        return;
    }
    Step *reader = finder->reader;
    reader->row = point->row;
    reader->set = seek->by_element ? set_of_one(point->element) : *set;
    const Value *key = key_map_key(&finder->table->keys, point->row);
    step_scatter(reader, finder->facts ? key + finder->first->input.count : key);
    uint64_t passed = seek->passed;
    step_continue(reader->next);
    if (seek->aim != AIM_ALL && seek->passed != passed)
        raise_aim(seek, point);
}

static bool can_total(const Seek *seek) {
    int64_t room = INT64_MAX / 4 / (int64_t)(seek->index->point_count + 1);
    return seek->heights.integers && -room < seek->heights.least && seek->heights.greatest < room;
}

static void search(Seek *seek) {
    catch_up(seek);
    net_spend(seek->step->net, 1);
    if (!load_bindings(seek))
        return;
    seek->search.visit = visit;
    if (seek->aim == AIM_TOTAL && can_total(seek))
        seek->total =
            value_integer(values_of(seek), range_index_total(seek->index, seek->key,
                                                             seek->search.low, seek->search.high));
    range_index_search(seek->index, seek->key, &seek->search);
    seek->total = NO_VALUE;
}

/* Choosing between the index and the ordinary steps */

static uint64_t count_entries(const Seek *seek) {
    const Finder *finder = &seek->finder;
    if (finder->facts)
        return finder->facts->rows.count;
    return seek->by_element ? finder->table->tuple_count : finder->table->keys.count;
}

static bool is_worth_indexing(Seek *seek) {
    seek->balance -= SEARCH_COST;
    if (seek->balance > -LARGEST_BALANCE && seek->balance < LARGEST_BALANCE)
        return false;
    int64_t waste = seek->balance + atomic_fetch_add(&seek->original->waste, seek->balance);
    seek->balance = 0;
    return waste > (int64_t)count_entries(seek) * ENTRY_COST + FIRST_COST;
}

void seek_succeed(Seek *seek, Seek *old) {
    atomic_store(&seek->waste, atomic_load(&old->waste));
    if (old->index)
        heap_destroy(old->index->heap);
    old->index = NULL;
}

void step_seek(Step *step) {
    Seek *seek = step->seek;
    if (step->net->gave_up)
        return;
    if (!seek->original->index && !is_worth_indexing(seek))
        step_continue(step);
    else if (!step_is_forbidden(step))
        search(seek);
}

void step_offered(Step *step) {
    step->seek->balance += step->source ? step->source->count : 1;
    step_continue(step);
}

void step_passed(Step *step) {
    Seek *seek = step->seek;
    seek->passed++;
    seek->balance -= seek->aim == AIM_ALL ? FIND_COST : 0;
    if (step->value)
        *step->value = seek->total != NO_VALUE ? seek->total : *gather(&step->input);
    step_continue(step);
}
