/* Cycles that are errors or deserve a warning, each shown edge by edge. */
#include <string.h>

#include "base/text/source.h"
#include "base/text/text.h"
#include "datalog/compile/internal.h"
#include "datalog/dependencies.h"

enum {
    MOST_EDGES_SHOWN = 12,
    MOST_BYTES_QUOTED = 100
};

typedef VECTOR(Dependency) DependencyPath;

/* A shortest cycle that starts with `first`, whose two ends lie in one component. */
static DependencyPath find_cycle(Heap *heap, Dependency first) {
    NameMap reached_by = {0};
    DependencyPath queue = {0};
    VECTOR_PUSH(heap, queue, first);
    size_t next = 0;
    for (; queue.items[next].to != first.from; next++) {
        Dependency edge = {.from = queue.items[next].to};
        if (name_map_get(&reached_by, &edge.from->index, sizeof(uint32_t)))
            continue;
        name_map_put(heap, &reached_by, &edge.from->index, sizeof(uint32_t),
                     heap_copy(heap, &queue.items[next], sizeof edge));
        while (dependency_next(&edge))
            if (edge.to->component == first.from->component)
                VECTOR_PUSH(heap, queue, edge);
    }
    DependencyPath backward = {0};
    for (const Dependency *edge = &queue.items[next]; edge->from != first.from;
         edge = name_map_get(&reached_by, &edge->from->index, sizeof(uint32_t)))
        VECTOR_PUSH(heap, backward, *edge);
    DependencyPath cycle = {0};
    VECTOR_PUSH(heap, cycle, first);
    while (backward.count > 0)
        VECTOR_PUSH(heap, cycle, backward.items[--backward.count]);
    return cycle;
}

static Position edge_position(const Dependency *edge) {
    return edge->literal ? edge->literal->position
                         : entry_of(edge->from)->definition->lattice.position;
}

/* Null for a plain atom. */
static const char *edge_word(const Dependency *edge) {
    if (!edge->literal)
        return "its join";
    if (edge->literal->kind == OODDL_NEGATION)
        return "not";
    if (edge->literal->kind == OODDL_AGGREGATE)
        return aggregate_name(edge->literal->aggregate);
    return edge->literal->fixed ? "fix" : NULL;
}

static void quote_line(Text *text, Position position) {
    if (!position.source)
        return;
    Location location = source_locate(position);
    const char *line = location.line_text + strspn(location.line_text, " \t");
    size_t length = location.line_length - (size_t)(line - location.line_text);
    text_format(text, ", at %s:%zu", position.source->name, location.line);
    if (length > MOST_BYTES_QUOTED)
        return;
    text_add(text, ": ");
    for (size_t i = 0; i < length; i++)
        text_append(text, (unsigned char)line[i] < ' ' ? " " : &line[i], 1);
}

/* "p -> not q -> p", then a line an edge. The user did not write the helper of a nested body, so
 * the edges into and out of it are shown as one. */
static const char *describe_cycle(Heap *heap, Dependency first) {
    DependencyPath cycle = find_cycle(heap, first);
    size_t start = 0;
    while (entry_of(cycle.items[start].from)->nested)
        start = (start + cycle.count - 1) % cycle.count;
    Text chain = text_create(heap);
    Text lines = text_create(heap);
    text_add(&chain, first.from->label);
    const char *word = NULL;
    size_t shown = 0;
    for (size_t i = 0; i < cycle.count && shown <= MOST_EDGES_SHOWN; i++) {
        const Dependency *edge = &cycle.items[(start + i) % cycle.count];
        word = word ? word : edge_word(edge);
        if (entry_of(edge->to)->nested)
            continue;
        if (shown++ == MOST_EDGES_SHOWN) {
            text_format(&chain, " -> ... -> %s", first.from->label);
            break;
        }
        const char *target =
            word ? heap_format(heap, "%s %s", word, edge->to->label) : edge->to->label;
        text_format(&chain, " -> %s", target);
        text_format(&lines, "\n%s depends on %s", edge->from->label, target);
        quote_line(&lines, edge_position(edge));
        word = NULL;
    }
    text_add(&chain, text_string(&lines));
    return text_string(&chain);
}

/* The component must have a negative cycle. */
static Dependency find_negative_edge(const Component *component) {
    for (uint32_t i = 0;; i++)
        for (Dependency edge = {.from = component->predicates[i]}; dependency_next(&edge);)
            if (edge.literal && edge.literal->kind == OODDL_NEGATION &&
                edge.to->component == component)
                return edge;
}

/* The component must be three-valued. */
static const Component *find_source_of_undefined(const Component *component) {
    while (!component->negative_cycle) {
        const Component *source = component;
        for (uint32_t i = 0; i < component->predicate_count; i++)
            for (Dependency edge = {.from = component->predicates[i]}; dependency_next(&edge);)
                if (edge.to->component->three_valued && edge.to->component->index < source->index)
                    source = edge.to->component;
        component = source;
    }
    return component;
}

static void check_predicate(const Compilation *compilation, const Predicate *predicate) {
    Context *context = compilation->context;
    Heap *scratch = compilation->scratch;
    for (Dependency edge = {.from = predicate}; dependency_next(&edge);) {
        if (edge.to->component != predicate->component)
            continue;
        if (!edge.literal)
            fail_at(context, edge_position(&edge), "a join cannot depend on its own lattice: %s",
                    describe_cycle(scratch, edge));
        if (edge.literal->fixed)
            fail_at(context, edge_position(&edge),
                    "`fix` needs the final value, but lies on a cycle: %s",
                    describe_cycle(scratch, edge));
    }
    if (predicate->lattice && predicate->component->three_valued) {
        Dependency edge = find_negative_edge(find_source_of_undefined(predicate->component));
        fail_at(context, entry_of(predicate)->definition->lattice.position,
                "the lattice of %s cannot join undefined values, which come from a negative "
                "cycle: %s",
                predicate->label, describe_cycle(scratch, edge));
    }
}

static bool is_same_argument(Argument left, Argument right) {
    return left.kind != OODDL_WILDCARD && left.kind == right.kind && left.value == right.value;
}

/* What the rule of a nested body calls an argument of the literal that uses it; else a wildcard. */
static Argument argument_within(const Rule *nested, const Literal *literal, Argument argument) {
    for (uint32_t i = 0; i < literal->argument_count; i++)
        if (is_same_argument(literal->arguments[i], argument))
            return nested->head[i];
    return argument.kind == OODDL_CONSTANT ? argument : wildcard_argument();
}

/* Each recursive call must pass on `steady`, which is the owner's steady column in this rule. */
static void check_steady_calls(const Compilation *compilation, const Predicate *owner,
                               const Rule *rule, Argument steady) {
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        const Literal *literal = rule->body[i];
        const Predicate *callee = literal->predicate;
        if (!callee || callee->component != owner->component)
            continue;
        if (entry_of(callee)->nested) {
            for (uint32_t j = 0; j < callee->rule_count; j++)
                check_steady_calls(compilation, owner, callee->rules[j],
                                   argument_within(callee->rules[j], literal, steady));
        } else if (!steady_count(callee) || !is_same_argument(literal->arguments[0], steady)) {
            fail_at(compilation->context, literal->position,
                    "the first column of %s is steady, so this recursive call must pass it on "
                    "unchanged, in a steady column",
                    owner->label);
        }
    }
}

static void check_steady_column(const Compilation *compilation, const Predicate *predicate) {
    if (!steady_count(predicate) || entry_is_closed(entry_of(predicate)))
        return;
    for (uint32_t i = 0; i < predicate->rule_count; i++)
        check_steady_calls(compilation, predicate, predicate->rules[i],
                           predicate->rules[i]->head[0]);
}

void check_component(const Compilation *compilation, const Component *component) {
    if (component->negative_cycle && compilation->options.stratified) {
        Dependency edge = find_negative_edge(component);
        fail_at(compilation->context, edge_position(&edge),
                "the program is not stratified, as it has a negative cycle: %s",
                describe_cycle(compilation->scratch, edge));
    }
    for (uint32_t i = 0; i < component->predicate_count; i++) {
        check_predicate(compilation, component->predicates[i]);
        check_steady_column(compilation, component->predicates[i]);
    }
}

/* A rule set has such a cycle only if it asks for one. */
static bool is_compiled(const Component *component) {
    for (uint32_t i = 0; i < component->predicate_count; i++)
        if (!component->predicates[i]->helper &&
            !entry_is_closed(entry_of(component->predicates[i])))
            return false;
    return true;
}

void warn_of_negative_cycles(const Compilation *compilation) {
    for (size_t i = 0; i < compilation->components.count; i++) {
        const Component *component = compilation->components.items[i];
        if (!component->negative_cycle || is_compiled(component))
            continue;
        Heap *scratch = heap_create_child(compilation->heap);
        Dependency edge = find_negative_edge(component);
        warn_at(compilation->context, edge_position(&edge),
                "answers may be undefined, because of a negative cycle: %s",
                describe_cycle(scratch, edge));
        heap_destroy(scratch);
        context_poll(compilation->context);
    }
}
