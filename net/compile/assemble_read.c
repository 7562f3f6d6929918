#include "net/compile/assembler.h"
#include "store/projection.h"

/* A conjunct's arguments as its table lays them out. */
typedef struct {
    Table *table;
    Relation *relation;
    Argument *key;
    uint32_t width;
    Argument element; /* a wildcard if the table has no set column */
    uint32_t element_column;
    uint32_t operand; /* of an aggregate: a position in the key, or NO_COLUMN */
} Access;

static bool is_set(const Assembler *assembler, Argument argument) {
    const Binding *binding = assembler_binding(assembler, argument);
    return binding && binding->set;
}

static bool is_carried(const Assembler *assembler, Argument argument) {
    const Join *join = assembler->join;
    if (join->head->set_column == NO_COLUMN || argument.kind != OODDL_VARIABLE)
        return false;
    Argument carried = join->head_arguments[join->head->set_column];
    return carried.kind == OODDL_VARIABLE && carried.value == argument.value;
}

/* An aggregate counts tuples, so it needs even the columns that nothing reads. */
static bool is_projected_away(const Assembler *assembler, const Literal *literal, uint32_t column) {
    return literal->kind != OODDL_AGGREGATE &&
           assembler_ignores(assembler, literal->arguments[column]);
}

/* For facts: a free column if there is one, else one that can be intersected; and of those, the one
 * that the head carries. */
static uint32_t choose_element(const Assembler *assembler, const Literal *literal) {
    uint32_t best = NO_COLUMN;
    int best_score = 0;
    for (uint32_t i = 0; i < literal->argument_count; i++) {
        Argument argument = literal->arguments[i];
        int score = !assembler_is_bound(assembler, argument) ? 4
                    : is_set(assembler, argument)            ? 2
                                                             : 0;
        score += score > 0 && is_carried(assembler, argument);
        if (!is_projected_away(assembler, literal, i) && score >= best_score) {
            best = i;
            best_score = score;
        }
    }
    return best;
}

/* Whether the conjunct reads a relation that is complete for good, and ignores some of its key. */
static bool reads_projection(const Assembler *assembler, const Conjunct *conjunct) {
    const Relation *relation = conjunct->relation;
    if (!relation || relation->stratum == assembler->join->head->stratum || conjunct->triggers ||
        !relation->procedure->equation->eager || relation->three_valued ||
        relation->net->host->editable || assembler_starts_with(assembler, conjunct))
        return false;
    for (uint32_t i = 0; i < relation->arity; i++)
        if (i != relation->set_column && is_projected_away(assembler, conjunct->literal, i))
            return true;
    return false;
}

/* `columns` are those of the access's key. */
static Table *project(const Assembler *assembler, const Access *access, uint32_t *columns) {
    for (uint32_t i = 0; i < access->width; i++)
        columns[i] = relation_key_position(access->relation, columns[i]);
    return table_project(&access->relation->table, columns, access->width,
                         !assembler_ignores(assembler, access->element));
}

static bool has_whole_key(const Assembler *assembler, const Access *access) {
    for (uint32_t i = 0; i < access->width; i++)
        if (!assembler_is_bound(assembler, access->key[i]))
            return false;
    return true;
}

/* With `looks_up`, a reader that has the whole key will do nothing but look it up. */
static Access access_to(Assembler *assembler, const Conjunct *conjunct, bool looks_up) {
    const Literal *literal = conjunct->literal;
    Relation *relation = conjunct->relation;
    bool projects = !relation || reads_projection(assembler, conjunct);
    uint32_t element = relation ? relation->set_column : choose_element(assembler, literal);
    uint32_t *columns = NEW_ARRAY(assembler->scratch, uint32_t, literal->argument_count + 1);
    Access access = {.relation = relation,
                     .key = NEW_ARRAY(assembler->scratch, Argument, literal->argument_count),
                     .element = wildcard_argument(),
                     .element_column = element,
                     .operand = NO_COLUMN};
    for (uint32_t i = 0; i < literal->argument_count; i++) {
        if (i == element) {
            access.element = literal->arguments[i];
        } else if (!projects || !is_projected_away(assembler, literal, i)) {
            if (i == literal->operand)
                access.operand = access.width;
            columns[access.width] = i;
            access.key[access.width++] = literal->arguments[i];
        }
    }
    columns[access.width] = element;
    FactLayout layout = {columns, access.width, element != NO_COLUMN};
    if (relation)
        access.table = projects ? project(assembler, &access, columns) : &relation->table;
    else if (looks_up && has_whole_key(assembler, &access))
        access.table = fact_store_lookup_view(conjunct->facts, layout);
    else
        access.table = fact_store_view(conjunct->facts, layout);
    return access;
}

static Step *add_reader(Assembler *assembler, StepFunction *run, const Access *access,
                        Gather input) {
    Step *step = assembler_add(assembler, run);
    step->input = input;
    step->table = access->table;
    step->relation = access->relation;
    return step;
}

static Step *add_probe(Assembler *assembler, StepFunction *run, const Access *access) {
    uint32_t *positions = NEW_ARRAY(assembler->heap, uint32_t, access->width);
    Argument *bound = NEW_ARRAY(assembler->scratch, Argument, access->width + 1);
    uint32_t count = 0;
    for (uint32_t i = 0; i < access->width; i++) {
        if (assembler_is_bound(assembler, access->key[i])) {
            positions[count] = i;
            bound[count++] = access->key[i];
        }
    }
    bool by_element = assembler_is_bound(assembler, access->element);
    bound[count] = access->element;
    Step *step =
        add_reader(assembler, run, access, assembler_gather(assembler, bound, count + by_element));
    step->probe = NEW(assembler->heap, Probe);
    *step->probe = (Probe){.heap = assembler->heap,
                           .table = access->table,
                           .positions = positions,
                           .position_count = count,
                           .by_element = by_element};
    return step;
}

/* Narrows the element's set by the row with the whole key; null if the element is in that key. */
static Step *add_narrowing(Assembler *assembler, StepFunction *run, const Access *access) {
    if (!has_whole_key(assembler, access) || !is_set(assembler, access->element))
        return NULL;
    Gather key = assembler_gather(assembler, access->key, access->width);
    Binding *binding = assembler_binding(assembler, access->element);
    if (!binding->set)
        return NULL;
    Step *step = assembler_add_lookup(assembler, run, access->table, key, NULL);
    step->source = binding->set;
    binding->set = &step->set;
    binding->narrowed = true;
    return step;
}

static Condition *new_condition(Assembler *assembler) {
    return &assembler->conditions[assembler->condition_count++];
}

static bool is_three_valued(const Access *access) {
    return access->relation && access->relation->three_valued;
}

/* What follows a step that has found a row and put its elements in its set register. */
static void take_row(Assembler *assembler, const Access *access, Step *reader, bool tested) {
    assembler_check(assembler);
    if (is_three_valued(access)) {
        Step *step = assembler_add(assembler, step_condition);
        step->relation = access->relation;
        step->value = &reader->row;
        step->conditions = new_condition(assembler);
    }
    if (tested || assembler_ignores(assembler, access->element))
        return;
    if (assembler_is_bound(assembler, access->element)) {
        Value *value = assembler_read(assembler, access->element);
        Step *step = assembler_add(assembler, step_member);
        step->source = &reader->set;
        step->value = value;
    } else {
        Binding *binding = assembler_binding(assembler, access->element);
        binding->set = &reader->set;
        binding->of_facts = !access->relation;
        binding->of_trigger = reader == assembler->pipeline->first;
        /* A lattice's set is one value, which is best taken out before any loop. */
        if (access->relation && access->relation->lattice)
            assembler_read(assembler, access->element);
    }
}

static void assemble_scan(Assembler *assembler, const Conjunct *conjunct) {
    Step *step = assembler_add(assembler, step_scan);
    step->facts = conjunct->facts;
    for (uint32_t i = 0; i < conjunct->literal->argument_count; i++)
        assembler_output(assembler, step, i, conjunct->literal->arguments[i]);
}

void assemble_trigger(Assembler *assembler, const Conjunct *conjunct) {
    if (conjunct->facts) {
        assemble_scan(assembler, conjunct);
        return;
    }
    Access access = access_to(assembler, conjunct, false);
    Step *step = add_reader(assembler, step_enter, &access, (Gather){0});
    for (uint32_t i = 0; i < access.width; i++)
        assembler_output(assembler, step, i, access.key[i]);
    take_row(assembler, &access, step, false);
}

static Step *assemble_lookup(Assembler *assembler, const Access *access) {
    Gather key = assembler_gather(assembler, access->key, access->width);
    bool tested = assembler_is_bound(assembler, access->element);
    Value *element = tested ? assembler_read(assembler, access->element) : NULL;
    Step *step = assembler_add_lookup(assembler, tested ? step_lookup_member : step_lookup,
                                      access->table, key, NULL);
    step->value = element;
    take_row(assembler, access, step, tested);
    return step;
}

/* Whether rows are best found by the bound part of the key alone, so that the element stays a set.
 */
static bool keeps_element_whole(const Assembler *assembler, const Access *access) {
    if (!is_set(assembler, access->element) || !is_carried(assembler, access->element))
        return false;
    bool linked = false;
    for (uint32_t i = 0; i < access->width; i++) {
        if (same_argument(access->key[i], access->element))
            return false;
        linked |=
            access->key[i].kind == OODDL_VARIABLE && assembler_is_bound(assembler, access->key[i]);
    }
    return linked;
}

static Step *assemble_search(Assembler *assembler, const Access *access) {
    Step *step = add_probe(assembler, step_probe, access);
    const Probe *probe = step->probe;
    bool ignores_element = probe->by_element || assembler_ignores(assembler, access->element);
    for (uint32_t i = 0, next = 0; i < access->width; i++) {
        if (next < probe->position_count && probe->positions[next] == i)
            next++;
        else
            assembler_output(assembler, step, i, access->key[i]);
    }
    step->probe->once = ignores_element && step->outputs.count == 0 && !is_three_valued(access);
    take_row(assembler, access, step, probe->by_element);
    return step;
}

static Step *assemble_narrowing_search(Assembler *assembler, Access access) {
    Binding *binding = assembler_binding(assembler, access.element);
    access.element = wildcard_argument();
    Step *search = assemble_search(assembler, &access);
    search->probe->once = false;
    search->source = binding->set;
    search->narrowing = NEW(assembler->heap, Narrowing);
    search->narrowing->by_element = *search->probe;
    search->narrowing->by_element.by_element = true;
    search->narrowing->values = NEW_ARRAY(assembler->heap, Value, search->input.count + 1);
    Step *step = assembler_add(assembler, step_narrow);
    step->source = binding->set;
    step->other = &search->set;
    binding->set = &step->set;
    binding->narrowed = true;
    return search;
}

/* Facts that start a join are best read as they lie, unless grouping them would merge rows or give
 * the head whole sets. */
static bool is_plain_scan(const Assembler *assembler, const Conjunct *conjunct) {
    const Join *join = assembler->join;
    const Literal *literal = conjunct->literal;
    if (!conjunct->facts || !assembler_starts_with(assembler, conjunct))
        return false;
    bool joins = false;
    for (uint32_t i = 2; i < join->conjunct_count; i++)
        joins |= join->conjuncts[i].literal->predicate != NULL;
    for (uint32_t i = 0; i < literal->argument_count; i++) {
        Argument argument = literal->arguments[i];
        bool only_carried =
            is_carried(assembler, argument) && assembler_binding(assembler, argument)->uses == 2;
        if (argument.kind == OODDL_CONSTANT ||
            (joins && (assembler_ignores(assembler, argument) || only_carried)))
            return false;
    }
    return literal->argument_count > 0;
}

/* With several free columns, sets of one of them pay only if they have several values. */
static bool suits_groups(const Assembler *assembler, const Conjunct *conjunct) {
    const Literal *literal = conjunct->literal;
    uint32_t element = choose_element(assembler, literal);
    uint32_t free_count = 0;
    double keys = 1;
    for (uint32_t i = 0; i < literal->argument_count; i++) {
        if (is_projected_away(assembler, literal, i))
            continue;
        free_count += !assembler_is_bound(assembler, literal->arguments[i]);
        keys *= i == element ? 1 : conjunct->facts->columns[i].distinct;
    }
    return free_count >= 2 && keys * 2 > (double)conjunct->facts->rows.count;
}

static void assemble_groups(Assembler *assembler, const Conjunct *conjunct, Seek *seek) {
    const Literal *literal = conjunct->literal;
    uint32_t columns[OODDL_MAX_ARITY];
    Argument arguments[OODDL_MAX_ARITY + 1];
    bool bound[OODDL_MAX_ARITY + 1] = {false};
    uint32_t width = 0;
    for (uint32_t i = 0; i < literal->argument_count; i++) {
        if (assembler_is_bound(assembler, literal->arguments[i])) {
            bound[width] = true;
            columns[width++] = i;
        }
    }
    FactLayout layout = {columns, width, 0};
    for (uint32_t i = 0; i < literal->argument_count; i++)
        if (!assembler_is_bound(assembler, literal->arguments[i]) &&
            !is_projected_away(assembler, literal, i))
            columns[width++] = i;
    layout.element_width = width - layout.key_width;
    for (uint32_t i = 0; i < width; i++)
        arguments[i] = literal->arguments[columns[i]];
    arguments[width] = wildcard_argument();
    Step *lookup =
        assembler_add_lookup(assembler, step_lookup, fact_store_view(conjunct->facts, layout),
                             assembler_gather(assembler, arguments, layout.key_width), NULL);
    Step *step = assembler_add(assembler, step_each_tuple);
    step->source = &lookup->set;
    for (uint32_t i = 0; i < layout.element_width; i++)
        assembler_output(assembler, step, i, arguments[layout.key_width + i]);
    if (seek)
        seek_attach(assembler, seek,
                    &(Finder){lookup, step, NULL, conjunct->facts, (FactLayout){columns, width, 0},
                              arguments, bound, width});
}

/* Returns the step that finds the row. */
static Step *assemble_reading(Assembler *assembler, const Access *access) {
    Step *step = add_narrowing(assembler, step_intersect, access);
    if (step)
        return step;
    if (has_whole_key(assembler, access))
        return assemble_lookup(assembler, access);
    if (keeps_element_whole(assembler, access))
        return assemble_narrowing_search(assembler, *access);
    return assemble_search(assembler, access);
}

static void add_sieve(Assembler *assembler, const Conjunct *conjunct, Argument element,
                      Step *reader) {
    if (reader->probe)
        reader->probe->once = false;
    Step *step = assembler_add(assembler, conjunct->sieve);
    step->relation = conjunct->relation;
    step->value = &reader->row;
    Binding *binding = assembler_binding(assembler, element);
    if (binding && binding->set) {
        step->source = binding->set;
        binding->set = &step->set;
        binding->narrowed = true;
    } else if (assembler_is_bound(assembler, element)) {
        step->input = assembler_gather(assembler, &element, 1);
    } else {
        step->source = &reader->set;
    }
}

static void assemble_rows(Assembler *assembler, const Conjunct *conjunct, Seek *seek) {
    Access access = access_to(assembler, conjunct, !seek);
    Argument columns[OODDL_MAX_ARITY + 1];
    bool bound[OODDL_MAX_ARITY + 1];
    for (uint32_t i = 0; i <= access.width; i++) {
        columns[i] = i < access.width ? access.key[i] : access.element;
        bound[i] = assembler_is_bound(assembler, columns[i]);
    }
    Step *reader = assemble_reading(assembler, &access);
    if (conjunct->sieve)
        add_sieve(assembler, conjunct, access.element, reader);
    bound[access.width] = reader->probe && reader->probe->by_element;
    if (seek)
        seek_attach(assembler, seek,
                    &(Finder){reader, reader, access.table, .columns = columns, .bound = bound,
                              .width = access.width});
}

void assemble_atom(Assembler *assembler, const Conjunct *conjunct) {
    if (is_plain_scan(assembler, conjunct)) {
        assemble_scan(assembler, conjunct);
        return;
    }
    Seek *seek = seek_prepare(assembler, conjunct);
    if (conjunct->facts && suits_groups(assembler, conjunct))
        assemble_groups(assembler, conjunct, seek);
    else
        assemble_rows(assembler, conjunct, seek);
}

void assemble_negation(Assembler *assembler, const Conjunct *conjunct) {
    Access access = access_to(assembler, conjunct, false);
    if (!is_three_valued(&access)) {
        if (!add_narrowing(assembler, step_subtract, &access))
            add_probe(assembler, step_absent, &access)->probe->once = true;
        return;
    }
    bool delayed = access.relation->stratum == assembler->join->head->stratum;
    add_probe(assembler, delayed ? step_delay : step_absent_decided, &access)->conditions =
        new_condition(assembler);
}

static Step *add_group_reader(Assembler *assembler, const Conjunct *conjunct,
                              Aggregation *aggregation) {
    Access access = access_to(assembler, conjunct, false);
    const Literal *literal = conjunct->literal;
    aggregation->operand = access.operand;
    for (uint32_t i = 0, position = 0; collects_rows(literal) && i < literal->argument_count; i++) {
        uint32_t part = i == access.element_column ? NO_COLUMN : position++;
        if (literal->arguments[i].kind == OODDL_WILDCARD)
            VECTOR_PUSH(assembler->heap, aggregation->parts, part);
    }
    return add_probe(assembler, step_aggregate, &access);
}

void assemble_aggregate(Assembler *assembler, const Conjunct *conjunct) {
    const Literal *literal = conjunct->literal;
    Argument *group = NEW_ARRAY(assembler->scratch, Argument, literal->argument_count);
    uint32_t count = 0;
    for (uint32_t i = 0; i < literal->argument_count; i++)
        if (literal->arguments[i].kind != OODDL_WILDCARD)
            group[count++] = literal->arguments[i];
    Aggregation *aggregation = NEW(assembler->heap, Aggregation);
    if (collects_rows(literal) && count == 0 && !conjunct->relation)
        aggregation->facts = conjunct->facts;
    Step *step = aggregation->facts ? assembler_add(assembler, step_aggregate)
                                    : add_group_reader(assembler, conjunct, aggregation);
    aggregation->cache = conjunct->cache;
    aggregation->group = assembler_gather(assembler, group, count);
    step->literal = literal;
    step->aggregation = aggregation;
    step->value = assembler_write(assembler, literal->result);
}
