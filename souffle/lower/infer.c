/* Type inference by unification. It tells apart the four primitive types, and each record and
 * algebraic type, but not their subtypes. A number that could be of several sorts is signed, or
 * else unsigned. */
#include "base/text/text.h"
#include "souffle/functors/declared.h"
#include "souffle/lower/functors.h"
#include "souffle/lower/names.h"
#include "souffle/lower/stages.h"

/* What is known of the arguments that must have one type. */
typedef struct SortClass SortClass;
struct SortClass {
    SortClass *merged; /* the class that stands for it, or null */
    uint8_t sorts;
    uint8_t too_small;       /* sorts that cannot hold one of its numbers */
    const SouffleType *root; /* a record or algebraic type, or null */
    VECTOR(SortClass *) fields;
    bool written_out;  /* as a record, with those fields */
    bool fields_typed; /* by the root */
};

typedef struct {
    SortClass *found, *wanted;
} Demand;

typedef struct {
    Node *node;
    SortClass *class;
} Typed;

typedef struct {
    const Model *model;
    Heap *heap;
    NameMap classes; /* by the address of a variable's first node */
    VECTOR(Demand) demands;
    VECTOR(Typed) arguments;
    VECTOR(Typed) casts; /* with the classes of their operands */
} SortInference;

static void infer_goal(SortInference *inference, const VariableScope *scope, Node *goal);

static SortClass *class_of_sorts(SortInference *inference, uint8_t sorts) {
    SortClass *class = NEW(inference->heap, SortClass);
    class->sorts = sorts;
    return class;
}

static SortClass *class_of_type(SortInference *inference, const SouffleType *type) {
    SortClass *class = class_of_sorts(inference, type->sort);
    class->root = type->sort & SORT_PRIMITIVE ? NULL : type->root;
    return class;
}

static SortClass *leader(SortClass *class) {
    for (; class->merged; class = class->merged)
        if (class->merged->merged)
            class->merged = class->merged->merged;
    return class;
}

static const char *describe(Heap *heap, const SortClass *class) {
    static const char *const names[] = {"a number", "an unsigned", "a float",
                                        "a symbol", "a record",    "a branch"};
    if (class->root)
        return heap_format(heap, "a value of type %s", class->root->name.name);
    if (class->written_out)
        return heap_format(heap, "a record of %zu fields", class->fields.count);
    Text text = text_create(heap);
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (class->sorts & 1 << i)
            text_format(&text, "%s%s", text.length ? " or " : "", names[i]);
    return text_string(&text);
}

static size_t field_count(const SortClass *class) {
    return class->written_out ? class->fields.count
           : class->root      ? class->root->fields.count
                              : SIZE_MAX;
}

static bool are_compatible(const SortClass *left, const SortClass *right) {
    return (left->sorts & right->sorts) &&
           (!left->root || !right->root || left->root == right->root) &&
           (field_count(left) == SIZE_MAX || field_count(right) == SIZE_MAX ||
            field_count(left) == field_count(right));
}

static void merge(SortInference *inference, SortClass *from, SortClass *into) {
    from->merged = into;
    into->sorts &= from->sorts;
    into->too_small |= from->too_small;
    into->root = into->root ? into->root : from->root;
    into->fields_typed |= from->fields_typed;
    for (size_t i = 0; into->written_out && i < from->fields.count; i++)
        VECTOR_PUSH(inference->heap, inference->demands,
                    (Demand){from->fields.items[i], into->fields.items[i]});
    if (!into->written_out)
        into->fields = from->fields;
    into->written_out |= from->written_out;
    if (!into->root || !into->written_out || into->fields_typed)
        return;
    into->fields_typed = true;
    for (size_t i = 0; i < into->fields.count; i++) {
        SortClass *declared = class_of_type(inference, into->root->fields.items[i].type);
        VECTOR_PUSH(inference->heap, inference->demands, (Demand){into->fields.items[i], declared});
    }
}

static void unify(SortInference *inference, const Node *node, SortClass *found, SortClass *wanted) {
    Heap *heap = inference->heap;
    VECTOR_PUSH(heap, inference->demands, (Demand){found, wanted});
    for (bool whole = true; inference->demands.count; whole = false) {
        Demand demand = inference->demands.items[--inference->demands.count];
        found = leader(demand.found);
        wanted = leader(demand.wanted);
        if (!are_compatible(found, wanted))
            fail_at(heap->context, node->position, "type error: %s%s is %s, but %s is needed here",
                    whole ? "" : "a field of ",
                    node->kind == NODE_VARIABLE && !strchr(node->name, '$') ? node->name : "this",
                    describe(heap, found), describe(heap, wanted));
        if (found != wanted)
            merge(inference, found, wanted);
    }
}

static SortClass *infer_argument(SortInference *inference, const VariableScope *scope, Node *node);

static void require(SortInference *inference, const VariableScope *scope, Node *node,
                    SortClass *wanted) {
    unify(inference, node, infer_argument(inference, scope, node), wanted);
}

static void require_attributes(SortInference *inference, const VariableScope *scope,
                               const Node *node, Attributes attributes) {
    for (size_t i = 0; i < attributes.count; i++)
        require(inference, scope, node->parts.items[i],
                class_of_type(inference, attributes.items[i].type));
}

static SortClass *infer_variable(SortInference *inference, const VariableScope *scope,
                                 const Node *node) {
    const Node *first = names_find(scope, node->name);
    SortClass *class = name_map_get(&inference->classes, &first, sizeof first);
    if (!class) {
        class = class_of_sorts(inference, SORT_ANY);
        name_map_put(inference->heap, &inference->classes, &first, sizeof first, class);
    }
    return class;
}

static uint8_t sorts_too_small(const Model *model, Value number) {
    uint8_t sorts = 0;
    for (uint8_t sort = SORT_SIGNED; sort & SORT_NUMERIC; sort *= 2)
        sorts |= word_holds(model->values, model_word(model, sort), number) ? 0 : sort;
    return sorts;
}

static SortClass *infer_functor(SortInference *inference, const VariableScope *scope,
                                const Node *call) {
    if (node_calls_user(call)) {
        const DeclaredFunctor *declared = functor_called(inference->model, call);
        require_attributes(inference, scope, call, declared->parameters);
        SortClass *result = class_of_type(inference, declared->result.type);
        if (call->name[1] == '@') /* a fold passes its result on */
            unify(inference, call, result,
                  class_of_type(inference, declared->parameters.items[0].type));
        return result;
    }
    const Functor *functor = functor_find(inference->model, call);
    SortClass *operands = class_of_sorts(inference, functor->sorts);
    for (size_t i = 0; i < call->parts.count; i++)
        require(inference, scope, call->parts.items[i],
                i && functor->rest ? class_of_sorts(inference, functor->rest) : operands);
    return functor->result ? class_of_sorts(inference, functor->result) : operands;
}

static VariableScope enter_scope(SortInference *inference, const VariableScope *outer,
                                 const Node *node) {
    VariableScope scope = {.heap = inference->heap, .outer = outer};
    for (size_t i = 0; i < node->parts.count; i++)
        names_collect(&scope, node->parts.items[i], false);
    return scope;
}

static SortClass *infer_aggregate(SortInference *inference, const VariableScope *outer,
                                  const Node *aggregate) {
    VariableScope scope = enter_scope(inference, outer, aggregate);
    infer_goal(inference, &scope, aggregate->parts.items[0]);
    const char *name = aggregate->name;
    SortClass *class = class_of_sorts(inference, strcmp(name, "count") == 0     ? SORT_SIGNED
                                                 : strcmp(name, "mean") == 0    ? SORT_FLOAT
                                                 : strcmp(name, "sum") == 0     ? SORT_NUMERIC
                                                 : strcmp(name, "collect") == 0 ? SORT_ANY
                                                                                : SORT_PRIMITIVE);
    if (aggregate->parts.count > 1)
        require(inference, &scope, aggregate->parts.items[1], class);
    return class;
}

static SortClass *infer_class(SortInference *inference, const VariableScope *scope, Node *node) {
    SortClass *class;
    switch (node->kind) {
    case NODE_VARIABLE:
        return infer_variable(inference, scope, node);
    case NODE_NUMBER:
        class = class_of_sorts(inference, node->sorts);
        class->too_small = sorts_too_small(inference->model, node->number);
        return class;
    case NODE_STRING:
        return class_of_sorts(inference, SORT_SYMBOL);
    case NODE_NIL:
    case NODE_RECORD:
        class = class_of_sorts(inference, SORT_RECORD);
        class->written_out = node->kind == NODE_RECORD;
        for (size_t i = 0; i < node->parts.count; i++)
            VECTOR_PUSH(inference->heap, class->fields,
                        infer_argument(inference, scope, node->parts.items[i]));
        return class;
    case NODE_BRANCH:
        require_attributes(inference, scope, node, node->type->fields);
        return class_of_type(inference, node->type->owner);
    case NODE_CAST:
        class = infer_argument(inference, scope, node->parts.items[0]);
        VECTOR_PUSH(inference->heap, inference->casts, (Typed){node, class});
        return class_of_type(inference, node->type);
    case NODE_FUNCTOR:
        return infer_functor(inference, scope, node);
    case NODE_AGGREGATE:
        return infer_aggregate(inference, scope, node);
    default:
        return class_of_sorts(inference, SORT_ANY);
    }
}

static SortClass *infer_argument(SortInference *inference, const VariableScope *scope, Node *node) {
    SortClass *class = infer_class(inference, scope, node);
    VECTOR_PUSH(inference->heap, inference->arguments, (Typed){node, class});
    return class;
}

static void infer_goal(SortInference *inference, const VariableScope *scope, Node *goal) {
    if (goal->kind == NODE_ATOM) {
        require_attributes(inference, scope, goal, goal->relation->attributes);
    } else if (goal->kind == NODE_CONSTRAINT) {
        bool on_symbols = strcmp(goal->name, "match") == 0 || strcmp(goal->name, "contains") == 0;
        uint8_t sorts = on_symbols                    ? SORT_SYMBOL
                        : strchr("<>", goal->name[0]) ? SORT_PRIMITIVE
                                                      : SORT_ANY;
        SortClass *class =
            goal->type ? class_of_type(inference, goal->type) : class_of_sorts(inference, sorts);
        require(inference, scope, goal->parts.items[0], class);
        require(inference, scope, goal->parts.items[1], class);
    } else {
        VariableScope inner =
            goal->kind == NODE_ABSENT ? enter_scope(inference, scope, goal) : *scope;
        for (size_t i = 0; i < goal->parts.count; i++)
            infer_goal(inference, &inner, goal->parts.items[i]);
    }
}

static void settle(SortInference *inference, Node *node, const SortClass *class) {
    unsigned sorts =
        class->sorts & ~class->too_small ? class->sorts & ~class->too_small : class->sorts;
    node->sorts = (uint8_t)(sorts & -sorts);
    if (node->kind == NODE_VARIABLE)
        node->type = class->root;
    const Model *model = inference->model;
    if (node->kind == NODE_NUMBER && (sorts_too_small(model, node->number) & node->sorts))
        fail_at(model->context, node->position, "this does not fit in %s of %u bits%s",
                describe(inference->heap, &(SortClass){.sorts = node->sorts}), model->word_size,
                model_word_advice(model, node->sorts, node->number));
}

void infer_sorts(const Model *model, Sentence sentence) {
    SortInference inference = {.model = model, .heap = heap_create_child(model->trees)};
    VariableScope scope = enter_scope(&inference, NULL, sentence.head);
    if (sentence.body) {
        names_collect(&scope, sentence.body, false);
        infer_goal(&inference, &scope, sentence.body);
    }
    infer_goal(&inference, &scope, sentence.head);
    /* What could be of the type that it is cast to, is. */
    for (size_t i = 0; i < inference.casts.count; i++) {
        Typed cast = inference.casts.items[i];
        SortClass *target = class_of_type(&inference, cast.node->type);
        const SortClass *operand = leader(cast.class);
        if (are_compatible(operand, target) && !(operand->too_small & target->sorts))
            unify(&inference, cast.node, cast.class, target);
    }
    for (size_t i = 0; i < inference.arguments.count; i++)
        settle(&inference, inference.arguments.items[i].node,
               leader(inference.arguments.items[i].class));
    heap_destroy(inference.heap);
}
