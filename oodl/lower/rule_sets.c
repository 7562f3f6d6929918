#include "oodl/lower/rule_sets.h"

#include <assert.h>
#include <string.h>

typedef struct {
    LoweredPredicate *procedure;
    ValuePredicates sets;
} Copy;

/* The rules of one composition. */
typedef struct {
    Lowering *lowering;
    const Composition *composition;
    Copy *copies; /* by predicate */
    ValuePredicates unwritten;
    NameMap queries;
} CompositionRules;

/* A clause while its atoms are given their inputs. */
typedef struct {
    CompositionRules *stage;
    Path path;            /* only makes terms */
    ValuePredicates sets; /* of the head */
    Term *input;
    TermList parts;    /* of the input, one a set */
    FormulaList setup; /* takes the input apart, and puts the callees' together */
    uint32_t variable_count;
} Translation;

ValuePredicates input_sets(Heap *heap, const Composition *composition,
                           const ValuePredicate *predicate) {
    ValuePredicates needed = needed_predicates(heap, composition, predicate);
    ValuePredicates sets = {0};
    for (size_t i = 0; i < needed.count; i++)
        if (has_own_set(needed.items[i]))
            VECTOR_PUSH(heap, sets, needed.items[i]);
    VECTOR_RELEASE(heap, needed);
    return sets;
}

/* No user can write its name. */
static Term *fresh_variable(Translation *work) {
    Term *variable = term_create(work->path.heap, TERM_VARIABLE, work->path.position);
    variable->name = heap_format(work->path.heap, "_0 %u", ++work->variable_count);
    return variable;
}

static TermList fresh_variables(Translation *work, size_t count) {
    TermList variables = {0};
    while (variables.count < count)
        VECTOR_PUSH(work->path.heap, variables, fresh_variable(work));
    return variables;
}

static Translation translation_create(CompositionRules *stage, ValuePredicates sets,
                                      Position position) {
    Translation work = {stage, path_create(&stage->lowering->rules, "", position), .sets = sets};
    work.input = sets.count > 0 ? fresh_variable(&work) : NULL;
    return work;
}

static Formula *make_equality(Translation *work, Term *left, Term *right) {
    return &goal_create(&work->path, FORMULA_EQUAL, NULL, TERMS(&work->path, left, right))->formula;
}

/* The input for a callee that needs these of the head's sets; null if it needs none. */
static Term *input_for(Translation *work, ValuePredicates sets) {
    Path *path = &work->path;
    if (sets.count == 0 || sets.count == work->sets.count)
        return sets.count ? work->input : NULL;
    if (work->parts.count == 0) {
        work->parts = fresh_variables(work, work->sets.count);
        VECTOR_PUSH(path->heap, work->setup,
                    make_equality(work, work->input, compound_term(path, "", work->parts)));
    }
    TermList parts = {0};
    for (size_t i = 0; parts.count < sets.count; i++)
        if (work->sets.items[i] == sets.items[parts.count])
            VECTOR_PUSH(path->heap, parts, work->parts.items[i]);
    if (parts.count == 1)
        return parts.items[0];
    Term *input = fresh_variable(work);
    VECTOR_PUSH(path->heap, work->setup,
                make_equality(work, input, compound_term(path, "", parts)));
    return input;
}

static void aim_atom(Heap *heap, Formula *atom, const LoweredPredicate *callee, Term *input) {
    TermList arguments = terms_from(heap, &input, input != NULL);
    terms_append(heap, &arguments, atom->arguments);
    atom->name = callee->declaration.name;
    atom->arguments = arguments;
    atom->lattice = callee->declaration.lattice.name != NULL;
}

static Formula *make_atom(Translation *work, const char *name, TermList arguments) {
    return &goal_create(&work->path, FORMULA_ATOM, name, arguments)->formula;
}

/* The clause's atoms are translated, but for its head. */
static void add_clause(Translation *work, const LoweredPredicate *procedure, Clause *clause) {
    Heap *heap = work->path.heap;
    aim_atom(heap, clause->head, procedure, work->input);
    for (size_t i = 0; i < clause->body.count; i++)
        VECTOR_PUSH(heap, work->setup, clause->body.items[i]);
    clause->body = work->setup;
    clause->lattice = procedure->declaration.lattice;
    syntax_add_clause(work->path.rules->syntax, clause);
}

static Clause *start_clause(Translation *work, TermList head) {
    Clause *clause = NEW(work->path.heap, Clause);
    *clause = (Clause){make_atom(work, NULL, head), .position = work->path.position};
    return clause;
}

/* Its clauses go straight to the syntax, so that its order is not chosen for it. */
static LoweredPredicate *create_procedure(Lowering *lowering, const ValuePredicate *predicate,
                                          const char *role, const char *input) {
    RuleSet *rules = &lowering->rules;
    const char *label = predicate->is_captured ? "rules" : predicate->name;
    LoweredPredicate *procedure = procedure_create(
        rules, heap_format(rules->heap, "%s#%s", label, role), label,
        predicate->clauses.count ? predicate->clauses.items[0]->position : predicate->position);
    if (input)
        procedure_add_column(rules, procedure, input, true, true);
    procedure_use(rules, procedure);
    return procedure;
}

/* The rules that are compiled from a rule value take its sets in a steady first column. */
static LoweredPredicate *create_over_sets(Lowering *lowering, const ValuePredicate *predicate,
                                          const char *role) {
    LoweredPredicate *procedure = create_procedure(lowering, predicate, role, "facts");
    procedure->declaration.columns.items[0].steady = true;
    return procedure;
}

static void add_columns(Lowering *lowering, LoweredPredicate *procedure,
                        const Declaration *declaration, size_t count) {
    for (size_t i = 0; i < count; i++) {
        const ColumnDeclaration *column = declaration ? &declaration->columns.items[i] : NULL;
        procedure_add_column(&lowering->rules, procedure, column ? column->name : NULL,
                             column && column->input, false);
    }
}

/* rows(+Set, A, B) :- (A, B) = element(Set). All compositions share it. */
static LoweredPredicate *rows_procedure(CompositionRules *stage, const ValuePredicate *predicate,
                                        size_t arity) {
    Lowering *lowering = stage->lowering;
    bool is_helper = predicate->is_captured || !is_plain_set(predicate);
    const char *key = heap_format(lowering->heap, "%d %zu %s", is_helper, arity, predicate->name);
    LoweredPredicate *procedure = name_map_get(&lowering->set_rows, key, strlen(key));
    if (procedure)
        return procedure;
    procedure = predicate->is_captured ? create_procedure(lowering, predicate, "rows", "values")
                                       : create_over_sets(lowering, predicate, "rows");
    procedure->declaration.ordered = true;
    procedure->declaration.helper = is_helper;
    add_columns(lowering, procedure, NULL, arity);
    name_map_put(lowering->heap, &lowering->set_rows, key, strlen(key), procedure);

    Translation work = translation_create(stage, (ValuePredicates){&predicate, 1, 1},
                                          predicate->sets.items[0]->position);
    Path *path = &work.path;
    TermList columns = fresh_variables(&work, arity);
    Clause *clause = start_clause(&work, columns);
    VECTOR_PUSH(path->heap, clause->body,
                make_equality(&work,
                              arity == 1 ? columns.items[0] : compound_term(path, "", columns),
                              function_term(path, "element", TERMS(path, work.input))));
    add_clause(&work, procedure, clause);
    return procedure;
}

/* Whether its rules only compute facts from OODL's values: those are best put in a table whole. */
static bool has_only_facts(const ValuePredicate *predicate) {
    for (size_t i = 0; i < predicate->dependences.count; i++)
        if (!predicate->dependences.items[i].to->is_captured)
            return false;
    for (size_t i = 0; i < predicate->clauses.count; i++)
        if (predicate->clauses.items[i]->body.count > 1)
            return false;
    return !predicate->lattice.name && !takes_inputs(predicate->declaration);
}

static const Copy *copy_of(CompositionRules *stage, const ValuePredicate *predicate, size_t arity) {
    Lowering *lowering = stage->lowering;
    Copy *copy = &stage->copies[predicate->index];
    if (!copy->procedure)
        copy->sets = input_sets(lowering->heap, stage->composition, predicate);
    if (is_plain_set(predicate))
        copy->procedure = rows_procedure(stage, predicate, arity);
    if (copy->procedure)
        return copy;
    bool has_sets = copy->sets.count > 0;
    copy->procedure = has_sets ? create_over_sets(lowering, predicate, "rules")
                               : create_procedure(lowering, predicate, "rules", NULL);
    add_columns(lowering, copy->procedure, predicate->declaration, arity);
    copy->procedure->declaration.lattice = predicate->lattice;
    copy->procedure->declaration.ordered = has_sets && has_only_facts(predicate);
    VECTOR_PUSH(lowering->heap, stage->unwritten, predicate);
    return copy;
}

/* The program's predicates write a Boolean as a string. */
static void translate_outside(Translation *work, const RelationType *relation, Formula *atom,
                              FormulaList *body) {
    Lowering *lowering = work->stage->lowering;
    atom->kind = relation ? FORMULA_ATOM : FORMULA_TEST;
    atom->lattice = relation && relation->lattice;
    VECTOR_PUSH(lowering->heap, *body, atom);
    for (size_t i = 0; relation && i < atom->arguments.count; i++) {
        if (relation->columns.items[i]->kind != TYPE_BOOLEAN)
            continue;
        Term *word = fresh_variable(work);
        LoweredPredicate *table = boolean_table(lowering);
        procedure_use(&lowering->rules, table);
        VECTOR_PUSH(lowering->heap, *body,
                    make_atom(work, table->declaration.name,
                              TERMS(&work->path, word, atom->arguments.items[i])));
        atom->arguments.items[i] = word;
    }
}

static void translate_atom(void *data, Formula *atom, FormulaList *body) {
    Translation *work = data;
    const ValuePredicate *callee = composition_find(work->stage->composition, atom->name);
    if (callee->outside) {
        translate_outside(work, callee->outside->relation, atom, body);
        return;
    }
    const Copy *copy = copy_of(work->stage, callee, atom->arguments.count);
    aim_atom(work->path.heap, atom, copy->procedure, input_for(work, copy->sets));
    VECTOR_PUSH(work->path.heap, *body, atom);
}

/* The predicate has the rows of `source`, which takes its own set if `takes_set`. */
static void include_rows(CompositionRules *stage, const ValuePredicate *predicate,
                         const LoweredPredicate *source, bool takes_set) {
    const Copy *copy = &stage->copies[predicate->index];
    Translation work = translation_create(stage, copy->sets, source->declaration.position);
    TermList columns = fresh_variables(&work, predicate->arity);
    Clause *clause = start_clause(&work, columns);
    Formula *atom = make_atom(&work, NULL, columns);
    aim_atom(work.path.heap, atom, source,
             input_for(&work, (ValuePredicates){&predicate, takes_set, 1}));
    VECTOR_PUSH(work.path.heap, clause->body, atom);
    add_clause(&work, copy->procedure, clause);
}

static void include_relation(CompositionRules *stage, const ValuePredicate *predicate,
                             const RulePart *part) {
    const Copy *copy = &stage->copies[predicate->index];
    Translation work = translation_create(stage, copy->sets, part->position);
    TermList columns = fresh_variables(&work, predicate->arity);
    Clause *clause = start_clause(&work, columns);
    VECTOR_PUSH(work.path.heap, clause->body, make_atom(&work, part->relation->name, columns));
    add_clause(&work, copy->procedure, clause);
}

/* Whether it is a fact of constants, to which its terms have then been folded. */
static bool fold_fact(const Path *path, const Clause *clause) {
    TermList arguments = clause->head->arguments;
    for (size_t i = 0; clause->body.count == 0 && i < arguments.count; i++) {
        Value value = term_value(path, arguments.items[i]);
        if (value != NO_VALUE)
            arguments.items[i] = constant_term(path, value);
    }
    return clause->body.count == 0 && terms_are_constant(arguments);
}

static void write_predicate(CompositionRules *stage, const ValuePredicate *predicate) {
    Lowering *lowering = stage->lowering;
    const Copy *copy = &stage->copies[predicate->index];
    LoweredPredicate *facts = NULL; /* so that they are rows, not a rule each */
    for (size_t i = 0; i < predicate->clauses.count; i++) {
        const Clause *written = predicate->clauses.items[i];
        Translation work = translation_create(stage, copy->sets, written->position);
        Clause *clause =
            rewrite_clause(&(Rewriting){lowering->heap, NULL, translate_atom, &work}, written);
        bool apart = fold_fact(&work.path, clause) && work.input;
        if (apart && !facts) {
            facts = create_procedure(lowering, predicate, "facts", NULL);
            facts->declaration.helper = true;
            add_columns(lowering, facts, NULL, predicate->arity);
            include_rows(stage, predicate, facts, false);
        }
        work.input = apart ? NULL : work.input;
        add_clause(&work, apart ? facts : copy->procedure, clause);
    }
    if (has_own_set(predicate))
        include_rows(stage, predicate, rows_procedure(stage, predicate, predicate->arity), true);
    for (size_t i = 0; i < predicate->sets.count; i++)
        if (predicate->sets.items[i]->relation)
            include_relation(stage, predicate, predicate->sets.items[i]);
    context_poll(lowering->heap->context);
}

static CompositionRules *find_stage(Lowering *lowering, const Composition *composition) {
    CompositionRules *stage = name_map_get(&lowering->stages, &composition->keys, sizeof(Value));
    if (!stage) {
        stage = NEW(lowering->heap, CompositionRules);
        *stage = (CompositionRules){
            lowering, composition,
            .copies = NEW_ARRAY(lowering->heap, Copy, composition->predicates.count)};
        name_map_put(lowering->heap, &lowering->stages, &composition->keys, sizeof(Value), stage);
    }
    return stage;
}

bool has_column(const RuleSite *query, size_t argument) {
    int role = query->arguments.items[argument];
    for (size_t i = 0; role >= 0 && i < argument; i++)
        if (query->arguments.items[i] == role)
            return false;
    return role != ARGUMENT_ANY;
}

/* It takes an input even if it needs no sets, so that it too runs in a nested session. */
static LoweredPredicate *write_query(CompositionRules *stage, const RuleSite *query) {
    Lowering *lowering = stage->lowering;
    Heap *heap = lowering->heap;
    const ValuePredicate *predicate = composition_find(stage->composition, query->predicate);
    Translation work =
        translation_create(stage, input_sets(heap, stage->composition, predicate), query->position);
    work.input = work.input ? work.input : fresh_variable(&work);
    LoweredPredicate *procedure = create_over_sets(lowering, predicate, "infer");
    procedure->declaration.helper = true;
    TermList variables = {0};
    TermList head = {0};
    TermList arguments = {0};
    for (size_t i = 0; i < query->arguments.count; i++) {
        int role = query->arguments.items[i];
        bool is_column = has_column(query, i);
        Term *argument = is_column   ? fresh_variable(&work)
                         : role >= 0 ? variables.items[role]
                                     : wildcard_term(&work.path);
        VECTOR_PUSH(heap, arguments, argument);
        if (!is_column)
            continue;
        if (role >= 0)
            VECTOR_PUSH(heap, variables, argument);
        VECTOR_PUSH(heap, head, argument);
        bool input = predicate->declaration && predicate->declaration->columns.items[i].input;
        procedure_add_column(&lowering->rules, procedure, NULL, input, false);
    }
    Clause *clause = start_clause(&work, head);
    Formula *atom = make_atom(&work, predicate->name, arguments);
    translate_atom(&work, atom, &clause->body);
    atom->fixed = atom->lattice;
    add_clause(&work, procedure, clause);
    while (stage->unwritten.count > 0)
        write_predicate(stage, stage->unwritten.items[--stage->unwritten.count]);
    return procedure;
}

LoweredPredicate *query_procedure(Lowering *lowering, const Composition *composition,
                                  const RuleSite *query) {
    CompositionRules *stage = find_stage(lowering, composition);
    Text key = text_create(lowering->heap);
    for (size_t i = 0; i < query->arguments.count; i++)
        text_format(&key, "%d,", query->arguments.items[i]);
    text_format(&key, " %s", query->predicate);
    LoweredPredicate *procedure = name_map_get(&stage->queries, key.bytes, key.length);
    if (!procedure) {
        procedure = write_query(stage, query);
        name_map_put(lowering->heap, &stage->queries, key.bytes, key.length, procedure);
    }
    return procedure;
}

bool is_query_procedure(const LoweredPredicate *procedure) {
    const Declaration *declaration = &procedure->declaration;
    return declaration->columns.count > 0 && declaration->columns.items[0].steady;
}

static void write_summary(Lowering *lowering, LoweredPredicate *procedure, const Goal *answers,
                          ooddl_aggregate kind) {
    Heap *heap = lowering->heap;
    Translation work = {.path = path_create(&lowering->rules, "", procedure->declaration.position)};
    TermList arguments = fresh_variables(&work, answers->formula.arguments.count);
    TermList head = {0};
    TermList variables = {0};
    assert(arguments.count > 0);
    work.input = arguments.items[0];
    for (size_t i = 1; i < arguments.count; i++) {
        bool given = answers->formula.arguments.items[i] != NULL;
        VECTOR_PUSH(heap, *(given ? &head : &variables), arguments.items[i]);
        if (given)
            procedure_add_column(&lowering->rules, procedure, NULL, true, false);
    }
    Term *aggregate = term_create(heap, TERM_AGGREGATE, work.path.position);
    aggregate->aggregate = kind;
    if (kind != OODDL_COUNT)
        aggregate->arguments = variables.count == 1
                                   ? variables
                                   : TERMS(&work.path, compound_term(&work.path, "", variables));
    VECTOR_PUSH(heap, aggregate->body, make_atom(&work, answers->formula.name, arguments));
    Term *result = fresh_variable(&work);
    VECTOR_PUSH(heap, head, result);
    add_columns(lowering, procedure, NULL, 1);
    Clause *clause = start_clause(&work, head);
    VECTOR_PUSH(heap, clause->body, make_equality(&work, result, aggregate));
    add_clause(&work, procedure, clause);
}

LoweredPredicate *summary_procedure(Lowering *lowering, const Goal *answers,
                                    ooddl_aggregate aggregate) {
    const Declaration *query = &answers->callee->declaration;
    const char *key = heap_format(lowering->heap, "%s %s", aggregate_name(aggregate), query->name);
    LoweredPredicate *procedure = name_map_get(&lowering->set_rows, key, strlen(key));
    if (procedure)
        return procedure;
    ValuePredicate asked = {query->label, .position = query->position};
    procedure = create_over_sets(lowering, &asked, aggregate_name(aggregate));
    procedure->declaration.helper = true;
    name_map_put(lowering->heap, &lowering->set_rows, key, strlen(key), procedure);
    write_summary(lowering, procedure, answers, aggregate);
    return procedure;
}

const Composition *shared_composition(Lowering *lowering, const Composition *composition) {
    return find_stage(lowering, composition)->composition;
}
