/* A functor may crash on values that its author took care to rule out. So a body that calls one is
 * divided into stages, and no call runs before the literals of earlier stages: see ooddl_literal.
 *
 * The stages are those of a plain evaluation. It takes the atoms as written, makes each test as
 * soon as it can, and computes a value only when an atom, a test or the head needs it. Planning is
 * free in all else, so a call never costs a worse join than the one that was written.
 */
#include "datalog/compile/guards.h"

#define NO_SOURCE UINT32_MAX

typedef struct {
    Literal **body;
    uint32_t count;
    uint32_t *sources; /* by variable: the first literal that binds it */
    bool *bound;
    uint32_t swept;        /* the tests that need only so many literals are placed */
    bool *computable;      /* from those literals */
    bool *placed, *needed; /* by literal */
    uint32_t stage;
} Staging;

static bool generates(const Literal *literal) {
    return literal->kind == OODDL_FUNCTION && literal->function->kind == OODDL_FUNCTION_GENERATOR;
}

/* Whether it only gives a value to a new variable. */
static bool can_wait(const Staging *staging, uint32_t index) {
    const Literal *literal = staging->body[index];
    return !generates(literal) && literal->result.kind == OODDL_VARIABLE &&
           staging->sources[literal->result.value] == index;
}

/* Whether it can run now, and gives no more bindings than it gets. */
static bool is_filter(const Staging *staging, const Literal *literal) {
    if (literal->guarded || !literal_is_ready(literal, staging->bound))
        return false;
    for (uint32_t i = 0;
         (literal->kind == OODDL_ATOM || generates(literal)) && i <= literal->argument_count; i++) {
        Argument part = literal_part(literal, i);
        if (part.kind == OODDL_VARIABLE && !staging->bound[part.value])
            return false;
    }
    return true;
}

static void place(Staging *staging, uint32_t index) {
    staging->placed[index] = true;
    staging->stage += staging->body[index]->guarded;
    staging->body[index]->stage = staging->stage;
    literal_bind(staging->body[index], staging->bound);
}

static void place_filters(Staging *staging) {
    for (bool grown = true; grown;) {
        grown = false;
        for (uint32_t i = 0; i < staging->count; i++) {
            if (!staging->placed[i] && is_filter(staging, staging->body[i])) {
                place(staging, i);
                grown = true;
            }
        }
    }
}

/* After the computations that it needs. */
static void place_with_sources(Staging *staging, uint32_t index) {
    uint32_t first = index;
    staging->needed[index] = true;
    for (uint32_t i = index + 1; i-- > first;) {
        for (uint32_t j = 0; staging->needed[i] && j <= staging->body[i]->argument_count; j++) {
            Argument part = literal_part(staging->body[i], j);
            if (part.kind != OODDL_VARIABLE || staging->bound[part.value])
                continue;
            uint32_t source = staging->sources[part.value];
            staging->needed[source] = true;
            first = source < first ? source : first;
        }
    }
    for (uint32_t i = first; i <= index; i++) {
        if (!staging->needed[i] || staging->placed[i])
            continue;
        if (staging->body[i]->guarded)
            place_filters(staging);
        place(staging, i);
    }
}

/* Whether it makes a call, or reads a value that is yet to be computed. */
static bool needs_computing(const Staging *staging, uint32_t index) {
    const Literal *literal = staging->body[index];
    for (uint32_t i = 0; i <= literal->argument_count; i++) {
        Argument part = literal_part(literal, i);
        if (part.kind == OODDL_VARIABLE && !staging->bound[part.value] &&
            staging->sources[part.value] != index)
            return true;
    }
    return literal->guarded;
}

static void place_computable_tests(Staging *staging) {
    for (uint32_t i = 0; i < staging->count; i++) {
        const Literal *literal = staging->body[i];
        if (literal->kind == OODDL_ATOM || generates(literal) ||
            !literal_is_ready(literal, staging->computable))
            continue;
        bool checks = literal->result.kind == OODDL_WILDCARD ||
                      argument_is_bound(literal->result, staging->computable);
        if (can_wait(staging, i) || (checks && literal->kind == OODDL_TERM))
            literal_bind(literal, staging->computable);
        else if (checks && !staging->placed[i])
            place_with_sources(staging, i);
    }
}

/* Those that need only the literals before `end`, wherever they are written. One that needs fewer
 * of them may guard one that needs more, and so goes first. */
static void place_tests(Staging *staging, uint32_t end) {
    for (; staging->swept < end; staging->swept++) {
        if (can_wait(staging, staging->swept))
            continue;
        place_computable_tests(staging);
        literal_bind(staging->body[staging->swept], staging->computable);
    }
    place_computable_tests(staging);
}

static void find_sources(Staging *staging, uint32_t variable_count) {
    for (uint32_t i = 0; i < variable_count; i++)
        staging->sources[i] = NO_SOURCE;
    for (uint32_t i = staging->count; i-- > 0;) {
        for (uint32_t j = 0; j <= staging->body[i]->argument_count; j++) {
            Argument part = literal_part(staging->body[i], j);
            if (part.kind == OODDL_VARIABLE && !staging->bound[part.value])
                staging->sources[part.value] = i;
        }
    }
}

void assign_stages(Heap *scratch, const Rule *rule, const Column *columns, uint32_t arity) {
    if (!rule_is_guarded(rule))
        return;
    Staging staging = {.body = (Literal **)rule->body,
                       .count = rule->literal_count,
                       .sources = NEW_ARRAY(scratch, uint32_t, rule->variable_count),
                       .bound = NEW_ARRAY(scratch, bool, rule->variable_count),
                       .computable = NEW_ARRAY(scratch, bool, rule->variable_count),
                       .placed = NEW_ARRAY(scratch, bool, rule->literal_count),
                       .needed = NEW_ARRAY(scratch, bool, rule->literal_count)};
    for (uint32_t i = 0; i < arity; i++)
        if (columns[i].input && rule->head[i].kind == OODDL_VARIABLE)
            staging.bound[rule->head[i].value] = staging.computable[rule->head[i].value] = true;
    find_sources(&staging, rule->variable_count);
    for (uint32_t i = 0; i < staging.count; i++) {
        context_poll(scratch->context);
        if (staging.placed[i] || can_wait(&staging, i))
            continue;
        if (needs_computing(&staging, i))
            place_tests(&staging, i);
        place_with_sources(&staging, i);
    }
    for (uint32_t i = 0; i < staging.count; i++)
        place_with_sources(&staging, i);
}
