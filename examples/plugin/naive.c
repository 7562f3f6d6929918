/* An example plug-in: the naive evaluator. It runs every rule over every tuple, again and again,
 * until nothing changes. It is slow, and plain enough to be the tests' reference.
 *
 *     cc -shared -fPIC -Iinclude examples/plugin/naive.c -o naive.so
 *     ooddl-query --plugin=./naive.so --strategy=naive 'path(1,Y)' program.dl
 *
 * A *call* is a predicate with values for its input columns, so most predicates have just one. A
 * call is solved together with the calls that it leads to in its own component. Calls of earlier
 * components are solved to the end as they are met, so C recursion is as deep as the program has
 * components, whatever the data.
 *
 * Negation through recursion is Van Gelder's alternating fixpoint: what is *possible* is derived by
 * negating what is so far *certain*, and the other way round, until neither changes.
 */
#include "table.h"

enum {
    WIDTH = OODDL_MAX_ARITY
};

typedef enum {
    CERTAIN,
    POSSIBLE /* certain or undefined */
} Side;

typedef struct {
    Table solved_calls;
    Table solved[2]; /* their answers, by side; rows are only ever appended */
    Table open_calls;
    Table open[2];
} Relation;

typedef struct {
    ooddl_host *host;
    Relation **relations; /* by predicate */
    uint32_t relation_count;
} Naive;

/* One least fixpoint of one component. */
typedef struct {
    Naive *naive;
    const ooddl_component *component;
    Side side;
    bool lattices_final;
    bool changed;
} Pass;

/* A rule instance under way. Passed by value, with a copy of the bindings for each choice made. */
typedef struct {
    Pass *pass;
    const ooddl_rule *rule;
    bool *done;             /* by literal */
    ooddl_value *variables; /* OODDL_NO_VALUE while unbound */
} Instance;

static void solve_call(Naive *naive, const ooddl_predicate *predicate, const ooddl_value *call);
static void run_body(Instance instance);

/* Relations */

static Relation *relation_of(const Naive *naive, const ooddl_predicate *predicate) {
    return naive->relations[predicate->index];
}

static Relation *relation_create(ooddl_host *host, const ooddl_predicate *predicate) {
    Relation *relation = host->allocate(host, sizeof *relation);
    uint32_t arity = predicate->arity;
    relation->solved_calls = relation->open_calls = table_empty(arity, arity);
    Table answers = table_empty(arity, predicate->lattice ? arity - 1 : arity);
    relation->solved[CERTAIN] = relation->solved[POSSIBLE] = answers;
    relation->open[CERTAIN] = relation->open[POSSIBLE] = answers;
    return relation;
}

/* Each query adds predicates to the program. */
static void add_new_relations(Naive *naive) {
    ooddl_host *host = naive->host;
    uint32_t count = host->program->predicate_count;
    if (count == naive->relation_count) {
        return;
    }
    Relation **relations = (Relation **)host->allocate(host, count * sizeof(Relation *));
    for (uint32_t i = 0; i < count; i++) {
        relations[i] = i < naive->relation_count
                           ? naive->relations[i]
                           : relation_create(host, host->program->predicates[i]);
    }
    if (naive->relations) {
        host->release(host, (void *)naive->relations, naive->relation_count * sizeof(Relation *));
    }
    naive->relations = relations;
    naive->relation_count = count;
}

static void call_of(const ooddl_predicate *predicate, const ooddl_value *tuple, ooddl_value *call) {
    for (uint32_t i = 0; i < predicate->arity; i++) {
        call[i] = predicate->columns[i]->input ? tuple[i] : OODDL_NO_VALUE;
    }
}

/* Makes the call, and gives the table where its answers are or will be. `pass` is null outside
 * any rule. */
static const Table *answers(Naive *naive, Pass *pass, const ooddl_predicate *predicate,
                            const ooddl_value *pattern, Side side) {
    Relation *relation = relation_of(naive, predicate);
    ooddl_value call[WIDTH] = {0};
    call_of(predicate, pattern, call);
    if (!table_find(&relation->solved_calls, call)) {
        if (pass && pass->component == predicate->component) {
            pass->changed |= table_add(naive->host, &relation->open_calls, call);
            return &relation->open[side];
        }
        solve_call(naive, predicate, call);
    }
    return &relation->solved[predicate->component->three_valued ? side : CERTAIN];
}

/* Deriving */

static ooddl_value join(Naive *naive, const ooddl_predicate *predicate, ooddl_value old,
                        ooddl_value added) {
    if (predicate->lattice->kind != OODDL_LATTICE_USER) {
        return naive->host->join(naive->host, predicate, old, added);
    }
    if (old == OODDL_NO_VALUE || old == added) {
        return added;
    }
    const ooddl_value pattern[WIDTH] = {old, added, OODDL_NO_VALUE};
    const Table *table = answers(naive, NULL, predicate->lattice->join, pattern, CERTAIN);
    const ooddl_value *row = table_next(table, pattern, &(size_t){0});
    if (!row) {
        naive->host->fail(naive->host, predicate->position, "this lattice's join gave no result");
    }
    return row ? row[2] : old;
}

static void derive(Pass *pass, const ooddl_predicate *predicate, const ooddl_value *tuple) {
    Naive *naive = pass->naive;
    Table *table = &relation_of(naive, predicate)->open[pass->side];
    if (!predicate->lattice) {
        pass->changed |= table_add(naive->host, table, tuple);
        return;
    }
    uint32_t last = table->key_width;
    ooddl_value *row = table_find(table, tuple);
    ooddl_value joined[WIDTH] = {0};
    memcpy(joined, tuple, last * sizeof *tuple);
    joined[last] = join(naive, predicate, row ? row[last] : OODDL_NO_VALUE, tuple[last]);
    if (row) {
        pass->changed |= row[last] != joined[last];
        row[last] = joined[last];
    } else {
        pass->changed |= table_add(naive->host, table, joined);
    }
}

/* Running one rule */

static ooddl_value value_of(Instance instance, ooddl_argument argument) {
    if (argument.kind == OODDL_WILDCARD) {
        return OODDL_NO_VALUE;
    }
    return argument.kind == OODDL_CONSTANT ? argument.value : instance.variables[argument.value];
}

static bool is_bound(Instance instance, ooddl_argument argument) {
    return value_of(instance, argument) != OODDL_NO_VALUE;
}

static bool has_what_it_needs(Instance instance, const ooddl_literal *literal) {
    if (literal->kind == OODDL_EQUAL || literal->kind == OODDL_TERM) {
        if (is_bound(instance, literal->result)) {
            return true;
        }
    }
    for (uint32_t i = 0; i < literal->argument_count; i++) {
        bool needed = true;
        if (literal->kind == OODDL_ATOM) {
            needed = literal->predicate->columns[i]->input;
        } else if (literal->kind == OODDL_NEGATION || literal->kind == OODDL_AGGREGATE) {
            needed = literal->arguments[i].kind != OODDL_WILDCARD;
        }
        if (needed && !is_bound(instance, literal->arguments[i])) {
            return false;
        }
    }
    return true;
}

/* Tests go first, and calls with inputs last, so that every guard has run before such a call. */
static int lateness(const ooddl_literal *literal) {
    if (!literal->predicate) {
        return literal->function && literal->function->kind != OODDL_FUNCTION_TEST;
    }
    for (uint32_t i = 0; i < literal->predicate->arity; i++) {
        if (literal->predicate->columns[i]->input) {
            return 3;
        }
    }
    return literal->kind == OODDL_NEGATION ? 0 : 2;
}

static bool awaits_guards(Instance instance, const ooddl_literal *literal) {
    for (uint32_t i = 0; literal->guarded && i < instance.rule->literal_count; i++) {
        if (!instance.done[i] && instance.rule->body[i]->stage < literal->stage) {
            return true;
        }
    }
    return false;
}

/* The literal count if all are done. */
static uint32_t next_literal(Instance instance) {
    const ooddl_rule *rule = instance.rule;
    uint32_t best = rule->literal_count;
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        if (instance.done[i] || !has_what_it_needs(instance, rule->body[i]) ||
            awaits_guards(instance, rule->body[i])) {
            continue;
        }
        if (best == rule->literal_count ||
            (!rule->predicate->ordered && lateness(rule->body[i]) < lateness(rule->body[best]))) {
            best = i;
        }
    }
    return best;
}

/* Runs the rest of the body if the arguments can take these values. */
static void bind(Instance instance, const ooddl_argument *arguments, const ooddl_value *values,
                 uint32_t count) {
    ooddl_value variables[instance.rule->variable_count + 1];
    memcpy(variables, instance.variables, instance.rule->variable_count * sizeof *variables);
    instance.variables = variables;
    for (uint32_t i = 0; i < count; i++) {
        if (arguments[i].kind == OODDL_WILDCARD || values[i] == OODDL_NO_VALUE) {
            continue;
        }
        if (!is_bound(instance, arguments[i])) {
            variables[arguments[i].value] = values[i];
        } else if (value_of(instance, arguments[i]) != values[i]) {
            return;
        }
    }
    run_body(instance);
}

static void run_atom(Instance instance, const ooddl_literal *literal, const ooddl_value *pattern) {
    Pass *pass = instance.pass;
    const Table *table = answers(pass->naive, pass, literal->predicate, pattern, pass->side);
    const ooddl_value *row = NULL;
    for (size_t cursor = 0; (row = table_next(table, pattern, &cursor));) {
        bind(instance, literal->arguments, row, table->width);
    }
}

static void run_negation(Instance instance, const ooddl_literal *literal,
                         const ooddl_value *pattern) {
    Pass *pass = instance.pass;
    Side other = pass->side == CERTAIN ? POSSIBLE : CERTAIN;
    const Table *table = answers(pass->naive, pass, literal->predicate, pattern, other);
    if (!table_next(table, pattern, &(size_t){0})) {
        run_body(instance);
    }
}

static void run_aggregate(Instance instance, const ooddl_literal *literal,
                          const ooddl_value *pattern) {
    Naive *naive = instance.pass->naive;
    ooddl_host *host = naive->host;
    const Table *table = answers(naive, instance.pass, literal->predicate, pattern, CERTAIN);
    size_t size = (table->count + 1) * sizeof(ooddl_value);
    ooddl_value *operands = host->allocate(host, size);
    size_t count = 0;
    const ooddl_value *row = NULL;
    for (size_t cursor = 0; (row = table_next(table, pattern, &cursor));) {
        operands[count++] = literal->aggregate == OODDL_COUNT ? 0 : row[literal->operand];
    }
    ooddl_value result = host->aggregate(host, literal, operands, count);
    host->release(host, operands, size);
    if (result != OODDL_NO_VALUE) {
        bind(instance, &literal->result, &result, 1);
    }
}

static void run_equal(Instance instance, const ooddl_literal *literal, ooddl_value right) {
    ooddl_value left = value_of(instance, literal->result);
    if (left == OODDL_NO_VALUE) {
        bind(instance, &literal->result, &right, 1);
    } else {
        bind(instance, literal->arguments, &left, 1);
    }
}

static void run_term(Instance instance, const ooddl_literal *literal, const ooddl_value *parts) {
    ooddl_host *host = instance.pass->naive->host;
    uint32_t count = literal->argument_count;
    ooddl_value term = value_of(instance, literal->result);
    if (term == OODDL_NO_VALUE) {
        term = host->make_term(host, literal->functor, parts, count);
        bind(instance, &literal->result, &term, 1);
        return;
    }
    const ooddl_value *found = host->match_term(host, term, literal->functor, count);
    if (found) {
        bind(instance, literal->arguments, found, count);
    }
}

static void run_function(Instance instance, const ooddl_literal *literal,
                         const ooddl_value *arguments) {
    ooddl_host *host = instance.pass->naive->host;
    for (size_t i = 0; i == 0 || literal->function->kind == OODDL_FUNCTION_GENERATOR; i++) {
        ooddl_value result = host->apply(host, literal, arguments, i);
        if (result == OODDL_NO_VALUE) {
            return;
        }
        bind(instance, &literal->result, &result, 1);
    }
}

static void run_literal(Instance instance, const ooddl_literal *literal) {
    ooddl_value values[literal->argument_count + 1];
    memset(values, 0, sizeof values);
    for (uint32_t i = 0; i < literal->argument_count; i++) {
        values[i] = value_of(instance, literal->arguments[i]);
    }
    switch (literal->kind) {
    case OODDL_ATOM:
        run_atom(instance, literal, values);
        break;
    case OODDL_NEGATION:
        run_negation(instance, literal, values);
        break;
    case OODDL_AGGREGATE:
        run_aggregate(instance, literal, values);
        break;
    case OODDL_EQUAL:
        run_equal(instance, literal, values[0]);
        break;
    case OODDL_TERM:
        run_term(instance, literal, values);
        break;
    case OODDL_FUNCTION:
        run_function(instance, literal, values);
        break;
    }
}

static void run_body(Instance instance) {
    const ooddl_rule *rule = instance.rule;
    ooddl_host *host = instance.pass->naive->host;
    host->poll(host, rule->predicate);
    uint32_t next = next_literal(instance);
    if (next < rule->literal_count) {
        instance.done[next] = true;
        run_literal(instance, rule->body[next]);
        instance.done[next] = false;
        return;
    }
    ooddl_value tuple[WIDTH] = {0};
    for (uint32_t i = 0; i < rule->predicate->arity; i++) {
        tuple[i] = value_of(instance, rule->head[i]);
    }
    derive(instance.pass, rule->predicate, tuple);
}

static void run_rule(Pass *pass, const ooddl_rule *rule, const ooddl_value *call) {
    bool done[rule->literal_count + 1];
    ooddl_value variables[rule->variable_count + 1];
    memset(done, 0, sizeof done);
    for (uint32_t i = 0; i < rule->variable_count; i++) {
        variables[i] = OODDL_NO_VALUE;
    }
    bind((Instance){pass, rule, done, variables}, rule->head, call, rule->predicate->arity);
}

/* Fixpoints */

static void run_predicate(Pass *pass, const ooddl_predicate *predicate) {
    ooddl_host *host = pass->naive->host;
    const Table *calls = &relation_of(pass->naive, predicate)->open_calls;
    for (size_t call = 0; call < calls->count; call++) {
        ooddl_rows facts = predicate->has_facts ? host->facts(host, predicate) : (ooddl_rows){0};
        for (size_t i = 0; i < facts.count; i++) {
            const ooddl_value none = 0;
            const ooddl_value *fact =
                predicate->arity ? &facts.values[i * predicate->arity] : &none;
            if (matches(table_row(calls, call), fact, predicate->arity)) {
                derive(pass, predicate, fact);
            }
        }
        for (uint32_t i = 0; i < predicate->rule_count; i++) {
            run_rule(pass, predicate->rules[i], table_row(calls, call));
        }
    }
}

/* Derives one side afresh, and gives the number of its tuples. */
static size_t least_fixpoint(Pass pass) {
    const ooddl_component *component = pass.component;
    for (uint32_t i = 0; i < component->predicate_count; i++) {
        const ooddl_predicate *predicate = component->predicates[i];
        if (!(predicate->lattice && pass.lattices_final)) {
            table_clear(pass.naive->host, &relation_of(pass.naive, predicate)->open[pass.side]);
        }
    }
    size_t count = 0;
    do {
        pass.changed = false;
        count = 0;
        for (uint32_t i = 0; i < component->predicate_count; i++) {
            const ooddl_predicate *predicate = component->predicates[i];
            if (!(predicate->lattice && pass.lattices_final)) {
                run_predicate(&pass, predicate);
            }
            count += relation_of(pass.naive, predicate)->open[pass.side].count;
        }
    } while (pass.changed && component->recursive);
    return count;
}

static bool has_lattice(const ooddl_component *component) {
    for (uint32_t i = 0; i < component->predicate_count; i++) {
        if (component->predicates[i]->lattice) {
            return true;
        }
    }
    return false;
}

static void move_rows(ooddl_host *host, Table *from, Table *to) {
    for (size_t i = 0; i < from->count; i++) {
        table_add(host, to, table_row(from, i));
    }
    table_clear(host, from);
}

static void solve_call(Naive *naive, const ooddl_predicate *predicate, const ooddl_value *call) {
    const ooddl_component *component = predicate->component;
    table_add(naive->host, &relation_of(naive, predicate)->open_calls, call);
    size_t certain = 0;
    size_t before = 0;
    do {
        before = certain;
        if (component->three_valued) {
            least_fixpoint((Pass){.naive = naive, .component = component, .side = POSSIBLE});
        }
        certain = least_fixpoint((Pass){.naive = naive, .component = component, .side = CERTAIN});
    } while (component->negative_cycle && certain != before);

    /* Only final values leave: forget what the other predicates derived from earlier ones. */
    if (has_lattice(component)) {
        least_fixpoint((Pass){.naive = naive, .component = component, .lattices_final = true});
    }
    for (uint32_t i = 0; i < component->predicate_count; i++) {
        Relation *relation = relation_of(naive, component->predicates[i]);
        move_rows(naive->host, &relation->open_calls, &relation->solved_calls);
        move_rows(naive->host, &relation->open[CERTAIN], &relation->solved[CERTAIN]);
        move_rows(naive->host, &relation->open[POSSIBLE], &relation->solved[POSSIBLE]);
    }
}

/* The strategy */

static void *naive_open(ooddl_host *host) {
    Naive *naive = host->allocate(host, sizeof *naive);
    naive->host = host;
    return naive;
}

static void naive_solve(void *session, const ooddl_goal *goal, ooddl_sink *sink) {
    Naive *naive = session;
    add_new_relations(naive);
    const Table *possible = answers(naive, NULL, goal->predicate, goal->arguments, POSSIBLE);
    const Table *certain = &relation_of(naive, goal->predicate)->solved[CERTAIN];
    const ooddl_value *row = NULL;
    for (size_t cursor = 0; (row = table_next(possible, goal->arguments, &cursor));) {
        sink->answer(sink, row, table_find(certain, row) ? OODDL_TRUE : OODDL_UNDEFINED);
    }
}

const ooddl_strategy *ooddl_plugin(void) {
    static const ooddl_strategy strategy = {
        .version = OODDL_STRATEGY_VERSION,
        .name = "naive",
        .description = "runs every rule until nothing changes",
        .capabilities = OODDL_CAN_FUNCTIONS | OODDL_CAN_INPUTS | OODDL_CAN_AGGREGATES |
                        OODDL_CAN_NEGATIVE_CYCLES | OODDL_CAN_LATTICES,
        .open = naive_open,
        .solve = naive_solve,
    };
    return &strategy;
}
