/* Reading answers: their values as data or as text, and why one holds. */
#include <string.h>

#include "api/queries/solve.h"
#include "base/value/json.h"
#include "base/value/number.h"
#include "base/value/text.h"

typedef struct {
    ooddl_engine *engine;
    Answers *answers;
    const char *string; /* null for the cell's value */
    uint32_t cell;
    ooddl_style style;
    ooddl_text *text;
    const ooddl_value_info **info;
} Inspection;

static Value value_to_read(const Inspection *call) {
    ooddl_engine *engine = call->engine;
    if (call->string)
        return value_string(engine->build->values, call->string, strlen(call->string));
    if (call->cell >= call->answers->values.count)
        fail(&engine->context, STATUS_USAGE, "these answers have no cell %u", call->cell);
    return call->answers->values.items[call->cell];
}

static ooddl_status read_cell(const ooddl_answers *answers, void (*body)(void *data),
                              Inspection call) {
    if (answers == &NO_ANSWERS)
        return OODDL_USAGE;
    call.answers = (Answers *)answers;
    call.engine = call.answers->query->engine;
    return engine_call(call.engine, body, &call);
}

static void write_value(void *data) {
    static const ValueStyle styles[] = {[OODDL_STYLE_RULE] = STYLE_ANSWER,
                                        [OODDL_STYLE_CELL] = STYLE_CELL,
                                        [OODDL_STYLE_OODL] = STYLE_OODL};
    const Inspection *call = data;
    ooddl_engine *engine = call->engine;
    ValueStore *values = engine->build->values;
    Value value = value_to_read(call);
    if (call->style == OODDL_STYLE_JSON)
        text_add_json_value(engine_begin_text(engine), values, value);
    else if ((size_t)call->style < COUNT_OF(styles))
        text_add_value(engine_begin_text(engine), values, value, styles[call->style]);
    else
        fail(&engine->context, STATUS_USAGE, "there is no style %d", (int)call->style);
    *call->text = engine_end_text(engine);
}

ooddl_status ooddl_value_text(const ooddl_answers *answers, uint32_t cell, ooddl_style style,
                              ooddl_text *text) {
    return read_cell(answers, write_value,
                     (Inspection){.cell = cell, .style = style, .text = text});
}

ooddl_status ooddl_string_text(ooddl_engine *engine, const char *string, ooddl_style style,
                               ooddl_text *text) {
    Inspection call = {.engine = engine, .string = string, .style = style, .text = text};
    return engine_call(engine, write_value, &call);
}

/* A copy, since the answers may outlast the store. */
static void set_bytes(ooddl_value_info *info, Heap *heap, String string) {
    info->bytes = heap_string(heap, string.bytes, string.length);
    info->length = string.length;
}

/* A term has one cell however many others hold it, so that lists share their tails. A new build
 * changes the values, and so spoils the hints. */
static uint32_t cell_of_part(Answers *answers, const ValueStore *store, Value part) {
    bool is_term = value_kind(store, part) == OODDL_COMPOUND;
    const uint32_t *hint = is_term ? name_map_get(&answers->term_cells, &part, sizeof part) : NULL;
    if (hint && answers->values.items[*hint] == part)
        return *hint;
    uint32_t cell = (uint32_t)answers->values.count;
    VECTOR_PUSH(answers->heap, answers->values, part);
    if (is_term)
        name_map_put(answers->heap, &answers->term_cells, &part, sizeof part,
                     heap_copy(answers->heap, &cell, sizeof cell));
    return cell;
}

static void set_parts(ooddl_value_info *info, Answers *answers, const ValueStore *store,
                      Values parts) {
    uint32_t *cells = NEW_ARRAY(answers->heap, uint32_t, parts.count);
    for (uint32_t i = 0; i < parts.count; i++)
        cells[i] = cell_of_part(answers, store, parts.items[i]);
    info->part_count = parts.count;
    info->parts = cells;
}

static const ooddl_value_info *describe_value(const Inspection *call, Value value) {
    static const ooddl_kind kinds[] = {[OODDL_INTEGER] = OODDL_KIND_INTEGER,
                                       [OODDL_FLOAT] = OODDL_KIND_FLOAT,
                                       [OODDL_STRING] = OODDL_KIND_STRING,
                                       [OODDL_COMPOUND] = OODDL_KIND_TERM,
                                       [OODDL_SET] = OODDL_KIND_SET};
    ValueStore *store = call->engine->build->values;
    Heap *heap = call->answers->heap;
    ValueKind kind = value_kind(store, value);
    ooddl_value_info *info = NEW(heap, ooddl_value_info);
    *info = (ooddl_value_info){.kind = kinds[kind], .bytes = ""};
    if (kind <= OODDL_FLOAT)
        info->real = value_to_float(store, value);
    if (kind == OODDL_INTEGER && !value_to_int64(store, value, &info->integer)) {
        Text digits = text_create(engine_scratch(call->engine));
        text_add_integer(&digits, store, value);
        set_bytes(info, heap, (String){digits.bytes, digits.length});
        info->is_big = true;
    }
    if (kind == OODDL_STRING)
        set_bytes(info, heap, value_to_string(store, value));
    if (kind == OODDL_COMPOUND)
        set_bytes(info, heap, value_to_string(store, value_functor(store, value)));
    if (kind == OODDL_COMPOUND || kind == OODDL_SET)
        set_parts(info, call->answers, store, value_sorted_parts(store, value));
    return info;
}

static void inspect(void *data) {
    const Inspection *call = data;
    Answers *answers = call->answers;
    Value value = value_to_read(call);
    while (answers->infos.count <= call->cell)
        VECTOR_PUSH(answers->heap, answers->infos, NULL);
    if (!answers->infos.items[call->cell])
        answers->infos.items[call->cell] = describe_value(call, value);
    *call->info = answers->infos.items[call->cell];
}

ooddl_status ooddl_inspect(const ooddl_answers *answers, uint32_t cell,
                           const ooddl_value_info **value) {
    *value = NULL;
    return read_cell(answers, inspect, (Inspection){.cell = cell, .info = value});
}

static void refuse_row(void *data) {
    const Inspection *call = data;
    fail(&call->engine->context, STATUS_USAGE, "there is no such row among these %zu answers",
         call->answers->public.count);
}

ooddl_status ooddl_explain(const ooddl_answers *answers, size_t row, ooddl_view view,
                           ooddl_text *text) {
    if (row >= answers->count)
        return read_cell(answers, refuse_row, (Inspection){0});
    ooddl_query *query = ((const Answers *)answers)->query;
    query->pinned = (const Answers *)answers;
    query->pinned_row = row;
    query->pinned_as_ground = view == OODDL_SHOW_WHY_NOT || view == OODDL_SHOW_WHY_NOT_JSON ||
                              view == OODDL_SHOW_WHY_NOT_GRAPH;
    ooddl_status status = ooddl_show(query->engine, query, view, 0, text);
    query->pinned = NULL;
    return status;
}
