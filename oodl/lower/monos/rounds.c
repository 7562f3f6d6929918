/* The rounds of MonoGroup, as rules, for the monos that cannot be relations. They are the same for
 * every program, so they are written as text, in which `$x` names a predicate of the stage, `@x`
 * one of a family and `&x` a user's method, and `^` is MONO_CLEANING_ROUNDS.
 *
 * Plain rounds carry a change one step each, which would be quadratic for a data-flow analysis. So
 * where a stage has feedback, a live pass goes before each round: its reads of sets and lattices
 * wait on the additions themselves. That pass only saves rounds; they alone decide when to stop.
 */
#include "oodl/lower/monos/stages.h"

#include <string.h>

#include "datalog/parse/parser.h"

/* A line that starts with '=' declares a predicate. `$exact` has the states that a round's own
 * additions make, and `$renewed` those that they make together with the old ones. */
static const char level_rules[] =
    "=$exact(+_, _, _)\n"
    "=$afresh(+_, +_, _)\n"
    "$afresh(Start, V, W) :- States = collect (K, S) : { $exact(V, K, S) },\n"
    "    W = oodl_put_all(States, Start).\n"
    "=$renewed(+_, _, _)\n"
    "=$solved(+_, _)\n"
    "=$final(_)\n"
    "$final(V) :- $solved((), V).\n";

static const char single_round_rules[] = "$solved(V, W) :- $afresh(V, V, W).\n";

static const char feedback_rules[] =
    "=$next(+_, _)\n"
    "$next(V, W) :- States = collect (K, S) : { $renewed(V, K, S) },\n"
    "    W = oodl_put_all(States, V).\n"
    "=$grown(+_, _, _)\n"
    "=$hastened(+_, _)\n"
    "$hastened(V, W) :- States = collect (K, S) : { $grown(V, K, S) },\n"
    "    W = oodl_put_all(States, V).\n"
    "=$round(+_, _)\n"
    "$round(Start, V) :- $hastened(Start, V).\n"
    "$round(Start, W) :- $round(Start, U), $next(U, V), V != U, $hastened(V, W).\n"
    "=$stable(+_, _)\n"
    "$stable(Start, V) :- $round(Start, V), $next(V, W), W = V.\n"
    "=$cleaning(+_, _, _)\n"
    "$cleaning(Start, 1, V) :- $stable(Start, V).\n"
    "$cleaning(Start, N + 1, W) :- $cleaning(Start, N, V), N < ^, $afresh(Start, V, W), W != V.\n"
    "=$clean(+_, _)\n"
    "$clean(Start, V) :- $cleaning(Start, _, V), $afresh(Start, V, W), W = V.\n"
    "$solved(Start, V) :- $clean(Start, V).\n"
    "$solved(Start, V) :- not $clean(Start, _), $stable(Start, V).\n"
    "$solved(Start, Start) :- not $stable(Start, _),\n"
    "    #fail_with(\"this mono never settles: what is read from it makes it grow and shrink\").\n";

static const char execution_rules[] =
    "=$executed(+_, _, _, _, _)\n"
    "=$leaves(+_, _)\n"
    "$leaves(V, Leaves) :- Calls = collect (A, Site, B) : { $calls(V, A, Site, B) },\n"
    "    Leaves = oodl_executions(Calls).\n"
    "$executed(V, sum, K, X, N) :- $leaves(V, Leaves), (Sum(K, X), N) = element(Leaves).\n"
    "$executed(V, fold, K, X, N) :- $leaves(V, Leaves), (Fold(K, X), N) = element(Leaves).\n";

static const char sum_rules[] =
    "=$share(+_, _, _, _)\n"
    "$share(V, K, X, Share) :- $executed(V, sum, K, X, N), Share = X * N.\n"
    "=$summed(+_, _)\n"
    "$summed(V, K) :- $share(V, K, _, _).\n"
    "$exact(V, K, S) :- $summed(V, K), S = sum Share : { $share(V, K, _, Share) }.\n"
    "$renewed(V, K, S) :- $summed(V, K), New = sum Share : { $share(V, K, _, Share) },\n"
    "    Old = oodl_get(V, K, 0), S = oodl_choose(oodl_less(abs(New), abs(Old)), Old, New).\n";

static const char family_rules[] = "=@touched(+_, _)\n"
                                   "@touched(V, K) :- @added(V, K, _).\n";

static const char set_rules[] =
    "$exact(V, K, S) :- @touched(V, K), S = collect X : { @added(V, K, X) }.\n"
    "$renewed(V, K, S) :- @touched(V, K), New = collect X : { @added(V, K, X) },\n"
    "    S = set_union(oodl_get(V, K, {}), New).\n";

/* A bag is a set of (input, times). An addition that has no result is lost. */
static const char user_rules[] =
    "=@step(+_, +_, +_, _)\n"
    "@step(M, S, X, Next) :- &step(M, S, X, Next).\n"
    "@step(M, S, X, S) :- not &step(M, S, X, _).\n"
    "=@folding(+_, +_, +_, +_, _, _, _)\n"
    "@folding(M, Start, Pairs, Size, 0, 0, Start).\n"
    "@folding(M, Start, Pairs, Size, I2, J2, S2) :- @folding(M, Start, Pairs, Size, I, J, S),\n"
    "    I < Size, (X, N) = oodl_part(Pairs, I), @step(M, S, X, S2),\n"
    "    Last = oodl_equal(oodl_choose(oodl_equal(S2, S), N, J + 1), N),\n"
    "    I2 = oodl_choose(Last, I + 1, I), J2 = oodl_choose(Last, 0, J + 1).\n"
    "=@fold(+_, +_, +_, _)\n"
    "@fold(M, Start, Bag, S) :- Size = set_size(Bag),\n"
    "    @folding(M, Start, oodl_sorted(Bag), Size, Size, _, S).\n"
    "=@accumulates(+_, +_)\n"
    "@accumulates(M, Bag) :- &start(M, Empty), @fold(M, Empty, Bag, S),\n"
    "    (X, _) = element(Bag), @step(M, S, X, Again), Again != S.\n"
    "=@once(+_, _, _)\n"
    "@once(V, K, (X, 1)) :- @added(V, K, X).\n"
    "=@inputs(+_, _, _, _, _)\n"
    "@inputs(V, K, M, Empty, Bag) :- @touched(V, K), M = oodl_part(K, 0), &start(M, Empty),\n"
    "    Bag = collect Pair : { @once(V, K, Pair) }.\n"
    "$exact(V, K, S) :- @inputs(V, K, M, Empty, Bag), not @accumulates(M, Bag),\n"
    "    @fold(M, Empty, Bag, S).\n"
    "$renewed(V, K, S) :- @inputs(V, K, M, Empty, Bag), not @accumulates(M, Bag),\n"
    "    @fold(M, oodl_get(V, K, Empty), Bag, S).\n"
    "=@counted(+_, _, _)\n"
    "@counted(V, K, (X, N)) :- $executed(V, fold, K, X, N).\n"
    "=@total(+_, _, _)\n"
    "@total(V, K, S) :- @inputs(V, K, M, Empty, Bag), @accumulates(M, Bag),\n"
    "    Counted = collect Pair : { @counted(V, K, Pair) }, @fold(M, Empty, Counted, S).\n"
    "$exact(V, K, S) :- @total(V, K, S).\n"
    "$renewed(V, K, S) :- @total(V, K, S).\n";

static const char live_family_rules[] = "=@changed(+_, _)\n"
                                        "@changed(V, K) :- @offered(V, K, _).\n";

static const char live_set_rules[] =
    "=@live(+_, +_, _)\n"
    "@live(V, K, X) :- X = element(oodl_get(V, K, {})).\n"
    "@live(V, K, X) :- @offered(V, K, X).\n"
    "$grown(V, K, S) :- @changed(V, K), New = collect X : { @offered(V, K, X) },\n"
    "    S = set_union(oodl_get(V, K, {}), New).\n";

/* An input is absorbed only if a second time would change nothing; counting is left to rounds. */
static const char live_user_rules[] =
    "=@absorb(+_, +_, +_, _)\n"
    "@absorb(M, S, X, Next) :- &start(M, Empty), @step(M, Empty, X, A), @step(M, A, X, B),\n"
    "    @step(M, S, X, C), @step(M, C, X, D),\n"
    "    Next = oodl_choose(oodl_equal(A, B), oodl_choose(oodl_equal(C, D), C, S), S).\n"
    "=@join(+_, +_, _)\n"
    "@join(Old, New, Old) :- New = Held(_, _, None()).\n"
    "@join(Old, New, Joined) :- New = Held(M, _, Some(X)), Old = Held(_, S, _),\n"
    "    @absorb(M, S, X, Next),\n"
    "    Joined = oodl_choose(oodl_equal(Next, S), Old, Held(M, Next, Some(X))).\n"
    "=@live(+_, +_; @join _)\n"
    "@live(V, K; Held(M, S, None())) :- M = oodl_part(K, 0), &start(M, Empty),\n"
    "    S = oodl_get(V, K, Empty).\n"
    "@live(V, K; Held(M, S, Some(X))) :- M = oodl_part(K, 0), &start(M, Empty),\n"
    "    Old = oodl_get(V, K, Empty), @offered(V, K, X), @absorb(M, Old, X, S).\n"
    "$grown(V, K, S) :- @changed(V, K), fix @live(V, K; Held), Held = Held(_, S, _).\n";

typedef struct {
    Lowering *lowering;
    const MonoStage *stage;
    const MonoFamily *family;
    Text text;
} MonoRuleWriter;

static const char *method_predicate(MonoRuleWriter *writer, const Method *method) {
    Lowering *lowering = writer->lowering;
    LoweredPredicate *procedure = routine_procedure(lowering, method_routine(lowering, method),
                                                    (Variant){PURPOSE_VALUE, FLAVOR_FINAL, NULL});
    return procedure->declaration.name;
}

static void write_rules(MonoRuleWriter *writer, const char *rules) {
    Text *text = &writer->text;
    const MonoFamily *family = writer->family;
    bool declares = false;
    for (const char *at = rules; *at; at++) {
        int length = (int)strspn(at + 1, "abcdefghijklmnopqrstuvwxyz");
        if (*at == '=' && (at == rules || at[-1] == '\n')) {
            declares = true;
            text_add(text, "relation ");
        } else if (*at == '\n' && declares) {
            declares = false;
            text_format(text, " [ordered, closed, helper, label \"%s\"]\n",
                        family && family->class ? family->class->name : "+=");
        } else if (*at == '^') {
            text_format(text, "%d", MONO_CLEANING_ROUNDS);
        } else if (*at == '&' && family && family->class) {
            bool starts = strncmp(at + 1, "start", (size_t)length) == 0;
            text_format(
                text, "\"%s\"",
                method_predicate(writer, starts ? family->class->start : family->class->step));
            at += length;
        } else if (*at == '$' || (*at == '@' && family)) {
            const char *owner = *at == '@' && family ? family->name : writer->stage->name;
            text_format(text, "\"%s#%.*s\"", owner, length, at + 1);
            at += length;
        } else {
            text_append(text, at, 1);
        }
    }
}

/* Messages should point at the user's program, not at this text. */
static void move_goals(FormulaList goals, Position position) {
    for (size_t i = 0; i < goals.count; i++) {
        Formula *goal = goals.items[i];
        goal->position = position;
        move_goals(goal->body, position);
        for (size_t j = 0; j < goal->arguments.count; j++) {
            goal->arguments.items[j]->position = position;
            move_goals(goal->arguments.items[j]->body, position);
        }
    }
}

static void add_declaration(MonoRuleWriter *writer, const Declaration *declaration) {
    RuleSet *rules = &writer->lowering->rules;
    LoweredPredicate *procedure =
        procedure_create(rules, declaration->name, declaration->label, writer->stage->position);
    procedure->role = ROLE_ROWS;
    procedure->declaration.helper = procedure->declaration.ordered = true;
    procedure->declaration.lattice = declaration->lattice;
    if (declaration->lattice.name)
        procedure->join = procedure_find(rules, declaration->lattice.name);
    for (size_t i = 0; i < declaration->columns.count; i++)
        procedure_add_column(rules, procedure, NULL, declaration->columns.items[i].input, true);
}

/* The atom that a goal consists of, negates or aggregates over. */
static const Formula *called_atom(const Formula *goal) {
    if (goal->kind == FORMULA_EQUAL && goal->arguments.items[1]->kind == TERM_AGGREGATE)
        return goal->arguments.items[1]->body.items[0];
    return goal->kind == FORMULA_NEGATION ? goal->body.items[0] : goal;
}

static void add_clause(MonoRuleWriter *writer, const Clause *clause) {
    RuleSet *rules = &writer->lowering->rules;
    move_goals(clause->body, writer->stage->position);
    FormulaList body = {0};
    for (size_t i = 0; i < clause->body.count; i++) {
        const Formula *atom = called_atom(clause->body.items[i]);
        Goal *goal = NEW(rules->heap, Goal);
        *goal = (Goal){*clause->body.items[i], .marks = GOAL_ORDERED};
        goal->callee = atom->kind == FORMULA_ATOM ? procedure_find(rules, atom->name) : NULL;
        goal->marks |=
            atom->kind == FORMULA_TEST && strcmp(atom->name, "fail_with") == 0 ? GOAL_REPORTS : 0;
        VECTOR_PUSH(rules->heap, body, &goal->formula);
    }
    procedure_add_path(rules, procedure_find(rules, clause->head->name), clause->head->arguments,
                       body, writer->stage->position);
}

static void add_to_program(MonoRuleWriter *writer) {
    Syntax *syntax = writer->lowering->rules.syntax;
    const char *text = text_string(&writer->text);
    RuleBlock block = {0};
    parse_rule_block(syntax, source_create(syntax->heap, "<monos>", text, writer->text.length), 0,
                     &block);
    for (size_t i = 0; i < block.declarations.count; i++)
        add_declaration(writer, block.declarations.items[i]);
    for (size_t i = 0; i < block.clauses.count; i++)
        add_clause(writer, block.clauses.items[i]);
}

void write_mono_rules(Lowering *lowering, const MonoStage *stage) {
    MonoRuleWriter writer = {lowering, stage, NULL, text_create(lowering->heap)};
    text_add(&writer.text, "{");
    write_rules(&writer, level_rules);
    write_rules(&writer, stage->feedback ? feedback_rules : single_round_rules);
    if (stage->calls)
        write_rules(&writer, execution_rules);
    if (stage->has_sums)
        write_rules(&writer, sum_rules);
    for (size_t i = 0; i < stage->families.count; i++) {
        writer.family = &stage->families.items[i];
        write_rules(&writer, family_rules);
        write_rules(&writer, writer.family->class ? user_rules : set_rules);
        if (!stage->can_be_live)
            continue;
        write_rules(&writer, live_family_rules);
        write_rules(&writer, writer.family->class ? live_user_rules : live_set_rules);
    }
    text_add(&writer.text, "}");
    add_to_program(&writer);
    text_release(&writer.text);
}
