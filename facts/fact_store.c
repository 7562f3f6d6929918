#include "facts/fact_store.h"

#include <assert.h>
#include <math.h>
#include <string.h>

#include "base/hash.h"
enum {
    ROWS_PER_FILTER_WORD = 4,
    FILTER_AHEAD = 32,
    POLL_INTERVAL = 1 << 16,
    RANKED_SPARSITY = 32, /* values for each fact, at most, among which keys are found by rank */
#ifdef OODDL_STRESS
    SMALL_SPAN = 4,
    WORTH_GIVING_BACK = 2
#else
    SMALL_SPAN = 1 << 14,       /* of values; an array of them all is small, and quicker */
    WORTH_GIVING_BACK = 1 << 11 /* facts */
#endif
};

#define FILLED_SPARSITY 1.5 /* keys this close together get a row each, and so do the gaps */

#define AHEAD ((size_t)16) /* facts whose rows are fetched before they are needed */

static Value cell(const FactStore *facts, size_t row, uint32_t column) {
    return facts->rows.values[row * facts->arity + column];
}

static void summarise(FactStore *facts) {
    ooddl_rows rows = facts->rows;
    for (uint32_t column = 0; column < facts->arity; column++)
        facts->columns[column] = summarise_column(
            facts->heap, rows.count ? rows.values + column : NULL, rows.count, facts->arity);
}

void fact_store_check_count(const Heap *heap, size_t count) {
    if (count >= UINT32_MAX)
        fail(heap->context, STATUS_LIMIT, "a predicate can have at most %u facts", UINT32_MAX - 1);
}

FactStore *fact_store_create(Heap *heap, uint32_t arity, ooddl_rows rows, bool editable) {
    fact_store_check_count(heap, rows.count);
    FactStore *facts = NEW(heap, FactStore);
    *facts = (FactStore){.heap = heap,
                         .arity = arity,
                         .editable = editable,
                         .rows = rows,
                         .columns = NEW_ARRAY(heap, ColumnSummary, arity)};
    if (editable) {
        facts->listed_size = rows.count * arity * sizeof(Value);
        facts->rows.values = heap_copy(heap, rows.values, facts->listed_size);
    }
    summarise(facts);
    return facts;
}

static void list_view(FactStore *facts, FactView *view, Value *fact) {
    Table *table = &view->table;
    for (uint32_t row = 0; row < table->sets.count; row++) {
        const Value *elements = set_values(&table->sets.items[row], &table->buffer);
        for (size_t i = 0; i < table->sets.items[row].count; i++, fact += facts->arity)
            fact_view_unpack(view, row, elements + i * view->layout.element_width, fact);
    }
}

ooddl_rows fact_store_rows(FactStore *facts) {
    if (!facts->stale)
        return facts->rows;
    size_t size = facts->rows.count * facts->arity * sizeof(Value);
    Value *values = heap_allocate_raw(facts->heap, size);
    list_view(facts, facts->master, values);
    heap_release(facts->heap, (void *)facts->rows.values, facts->listed_size);
    facts->rows.values = values;
    facts->listed_size = size;
    facts->stale = false;
    summarise(facts);
    return facts->rows;
}

/* A word of a Bloom filter: the bits that rows have set, and those of rows that found theirs set.
 */
typedef struct {
    uint32_t once, twice;
} FilterWord;

typedef struct {
    FilterWord *word;
    uint32_t mask;
} FilterBits;

static inline FilterBits bits_of(FilterWord *words, size_t count, const Value *row,
                                 uint32_t arity) {
    uint64_t hash = HASH_SEED_B;
    for (uint32_t i = 0; i < arity; i++)
        hash = hash_fold(hash ^ row[i], HASH_SEED_A);
    return (FilterBits){&words[(hash >> 32) * count >> 32],
                        1U << hash % 32 | 1U << hash / 32 % 32 | 1U << hash / 1024 % 32};
}

/* For a pass over the rows in order. */
static inline FilterBits next_bits(FilterWord *words, size_t count, ooddl_rows rows, size_t row,
                                   uint32_t arity) {
    if (row + FILTER_AHEAD < rows.count)
        __builtin_prefetch(
            bits_of(words, count, rows.values + (row + FILTER_AHEAD) * arity, arity).word);
    return bits_of(words, count, rows.values + row * arity, arity);
}

/* Only the rows that the filter suspects go to a hash table, which so stays small. */
size_t fact_store_list_distinct(FactStore *facts, Value *cells) {
    ooddl_rows rows = fact_store_rows(facts);
    uint32_t arity = facts->arity;
    Heap *scratch = heap_create_child(facts->heap);
    size_t word_count = facts->distinct ? 1 : rows.count / ROWS_PER_FILTER_WORD + 1;
    FilterWord *words = NEW_ARRAY(scratch, FilterWord, word_count);
    for (size_t i = 0; i < rows.count && !facts->distinct; i++) {
        FilterBits bits = next_bits(words, word_count, rows, i, arity);
        bits.word->twice |= bits.mask * ((bits.word->once & bits.mask) == bits.mask);
        bits.word->once |= bits.mask;
    }
    KeyMap suspects = {.width = arity};
    size_t count = 0;
    for (size_t i = 0; i < rows.count; i++) {
        const Value *row = rows.values + i * arity;
        FilterBits bits = next_bits(words, word_count, rows, i, arity);
        uint32_t known = suspects.count;
        if ((bits.word->twice & bits.mask) == bits.mask &&
            key_map_add(scratch, &suspects, row) < known)
            continue;
        for (uint32_t j = 0; j < arity; j++)
            cells[count * arity + j] = row[j];
        count++;
    }
    heap_destroy(scratch);
    return count;
}

static const Value *key_of(const FactStore *facts, const FactView *view, size_t fact, Value *key) {
    for (uint32_t i = 0; i < view->layout.key_width; i++)
        key[i] = cell(facts, fact, view->layout.columns[i]);
    return key;
}

/* Each fact's row of the view: a column's values less `first`, or numbers made for the purpose. */
typedef struct {
    const uint32_t *items;
    size_t stride;
    uint32_t first;
    uint32_t *made; /* or null */
} Numbering;

static uint32_t row_of(Numbering numbering, size_t fact) {
    return numbering.items[fact * numbering.stride] - numbering.first;
}

static void add_keys(const FactStore *facts, FactView *view, uint32_t *rows) {
    Heap *heap = view->table.heap;
    KeyMap *keys = &view->table.keys;
    size_t count = facts->rows.count;
    double fewest = 0;
    for (uint32_t i = 0; keys->width > 1 && i < keys->width; i++)
        fewest = fmax(fewest, facts->columns[view->layout.columns[i]].distinct);
    if (fewest > 1)
        key_map_reserve(heap, keys, (size_t)fewest);
    Value key[OODDL_MAX_ARITY] = {0};
    for (size_t fact = 0; fact < count; fact++) {
        if (fact + AHEAD < count)
            key_map_prefetch(keys, key_of(facts, view, fact + AHEAD, key));
        rows[fact] = key_map_add(heap, keys, key_of(facts, view, fact, key));
        if (fact % POLL_INTERVAL == 0)
            context_poll(heap->context);
    }
    key_map_trim(heap, keys);
}

static Numbering number_rows(const FactStore *facts, FactView *view) {
    Heap *heap = view->table.heap;
    KeyMap *keys = &view->table.keys;
    size_t count = facts->rows.count;
    const Value *cells = NULL;
    if (keys->width == 1 && count) {
        const ColumnSummary *column = &facts->columns[view->layout.columns[0]];
        Value span = column->greatest - column->least;
        cells = facts->rows.values + view->layout.columns[0];
        if (span < column->distinct * FILLED_SPARSITY) {
            key_map_fill(heap, keys, column->least, column->greatest);
            return (Numbering){cells, facts->arity, column->least, NULL};
        }
        if (span >= SMALL_SPAN && span < count * RANKED_SPARSITY)
            key_map_rank(heap, keys, column->least, column->greatest, cells, count, facts->arity);
        else
            key_map_expect(heap, keys, column->least, column->greatest, count);
    }
    uint32_t *rows = heap_allocate_raw(heap, count * sizeof(uint32_t));
    for (size_t fact = 0; cells && keys->ranks && fact < count; fact++)
        rows[fact] = key_map_rank_at(keys, cells[fact * facts->arity] - keys->least);
    if (!keys->ranks)
        add_keys(facts, view, rows);
    return (Numbering){rows, 1, 0, rows};
}

/* A counting sort of the facts' elements by row. Returns where each row's run starts, and then the
 * end of the last. */
static uint32_t *sort_elements(const FactStore *facts, const FactView *view, Numbering rows,
                               Value *sorted) {
    const uint32_t *columns = view->layout.columns + view->layout.key_width;
    size_t width = view->layout.element_width;
    size_t count = facts->rows.count;
    uint32_t row_count = view->table.keys.count;
    uint32_t *starts = NEW_ARRAY(view->table.heap, uint32_t, (size_t)row_count + 1);
    for (size_t fact = 0; fact < count; fact++)
        starts[row_of(rows, fact)]++;
    for (uint32_t row = 0; row < row_count; row++)
        starts[row + 1] += starts[row];
    for (size_t fact = count; fact-- > 0;) {
        if (fact >= AHEAD)
            __builtin_prefetch(sorted + starts[row_of(rows, fact - AHEAD)] * width);
        Value *tuple = sorted + --starts[row_of(rows, fact)] * width;
        for (size_t i = 0; i < width; i++)
            tuple[i] = cell(facts, fact, columns[i]);
    }
    return starts;
}

static Set make_set(Heap *heap, Value *run, uint32_t count, size_t width) {
    if (width == 1 || count == 0)
        return set_adopt(heap, run, count);
    return width ? (Set){.count = count, .form = SET_LIST, .items = run} : set_of_one(UNIT);
}

static void fill_sets(const FactStore *facts, FactView *view, Numbering rows) {
    Table *table = &view->table;
    Heap *heap = table->heap;
    size_t width = view->layout.element_width;
    size_t size = facts->rows.count * width * sizeof(Value);
    Value *sorted = heap_allocate_raw(heap, size);
    uint32_t *starts = sort_elements(facts, view, rows, sorted);
    heap_release(heap, rows.made, facts->rows.count * sizeof(uint32_t));
    VECTOR_RESERVE(heap, table->sets, table->keys.count);
    bool borrowed = false;
    for (uint32_t row = 0; row < table->keys.count; row++) {
        Set set =
            make_set(heap, sorted + starts[row] * width, starts[row + 1] - starts[row], width);
        borrowed |= set.form == SET_SORTED || set.form == SET_LIST;
        table->sets.items[table->sets.count++] = set;
        table->tuple_count += set.count;
    }
    heap_release(heap, starts, ((size_t)table->keys.count + 1) * sizeof(uint32_t));
    if (!borrowed)
        heap_release(heap, sorted, size);
}

/* False if some key has two elements. */
static bool fill_singles(const FactStore *facts, FactView *view, Numbering rows) {
    Table *table = &view->table;
    FactLayout layout = view->layout;
    size_t size = table->keys.count * sizeof(Value);
    Value *singles = memset(heap_allocate_raw(table->heap, size), 0xFF, size);
    size_t count = 0;
    for (size_t fact = 0; fact < facts->rows.count; fact++) {
        Value *single = &singles[row_of(rows, fact)];
        Value element =
            layout.element_width ? cell(facts, fact, layout.columns[layout.key_width]) : UNIT;
        if (*single != NO_VALUE && *single != element) {
            heap_release(table->heap, singles, size);
            return false;
        }
        count += *single == NO_VALUE;
        *single = element;
    }
    table->singles = singles;
    table->tuple_count = count;
    heap_release(table->heap, rows.made, facts->rows.count * sizeof(uint32_t));
    key_map_forget_keys(table->heap, &table->keys);
    return true;
}

static FactView *find_view(FactView *view, FactLayout layout, bool only_looks_up) {
    size_t size = (layout.key_width + layout.element_width) * sizeof(uint32_t);
    for (; view; view = view->next)
        if (view->layout.key_width == layout.key_width &&
            view->layout.element_width == layout.element_width &&
            memcmp(view->layout.columns, layout.columns, size) == 0 &&
            (only_looks_up || !view->table.singles))
            break;
    return view;
}

static FactView *obtain(FactStore *facts, FactLayout layout, bool only_looks_up) {
    assert(layout.key_width + layout.element_width <= facts->arity);
    FactView *view = find_view(facts->views, layout, only_looks_up);
    if (view)
        return view;
    Heap *heap = facts->heap;
    view = NEW(heap, FactView);
    layout.columns = heap_copy(heap, layout.columns,
                               (layout.key_width + layout.element_width) * sizeof(uint32_t));
    if (facts->rows.count >= WORTH_GIVING_BACK && !find_view(facts->given_back, layout, true))
        heap = heap_create_child(heap);
    *view = (FactView){facts->views, layout, table_create(heap, layout.key_width), NULL};
    view->whole = layout.key_width + layout.element_width == facts->arity ? view : NULL;
    view->table.of_facts = true;
    fact_store_rows(facts);
    Numbering rows = number_rows(facts, view);
    if (!only_looks_up || !fill_singles(facts, view, rows))
        fill_sets(facts, view, rows);
    facts->views = view;
    return view;
}

FactView *fact_store_obtain(FactStore *facts, FactLayout layout) {
    return obtain(facts, layout, false);
}

Table *fact_store_lookup_view(FactStore *facts, FactLayout layout) {
    return &obtain(facts, layout, !facts->editable && layout.element_width <= 1)->table;
}

Table *fact_store_view(FactStore *facts, FactLayout layout) {
    return &fact_store_obtain(facts, layout)->table;
}

void fact_store_enter(FactStore *facts) {
    facts->reader_count++;
}

void fact_store_leave(FactStore *facts) {
    assert(facts->reader_count > 0 && !facts->master);
    if (--facts->reader_count > 0)
        return;
    for (FactView **link = &facts->views; *link;) {
        FactView *view = *link;
        if (view->table.heap == facts->heap) {
            link = &view->next;
            continue;
        }
        heap_destroy(view->table.heap);
        *link = view->next;
        *view = (FactView){.next = facts->given_back, .layout = view->layout};
        facts->given_back = view;
    }
}
