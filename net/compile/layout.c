/* A join runs a set at a time when a variable only passes from an atom's set column to the head's,
 * filtered at most. It is slow when rows must be found by an element. So each use of a relation
 * votes on its columns; then the votes are taken again with the neighbours' choices known, so that
 * the two ends of a join agree. */
#include "net/compile/layout.h"

#include "net/work.h"
#include <math.h>

enum {
    SWEEPS = 3,
    FEW_VALUES = 2,
    WIDEST_VOTING = 64 /* votes take time cubic in the width, and wide rows make poor sets anyway */
};

#define PASSING_VOTE 2.0
#define AGREEING_VOTE 3.0
#define FASTEST_VOTE 0.5
#define SEARCHED_VOTE (-1.5)
#define CONSTANT_VOTE (-2.0) /* for each use of a column that seems to have one value */
#define RECURSIVE_WEIGHT 4.0
#define NO_CONJUNCT UINT32_MAX

/* A join's head, or one of its conjuncts. */
typedef struct {
    const Join *join;
    uint32_t conjunct;
} Voter;

typedef VECTOR(Voter) Voters;

static uint32_t count_variable(const Argument *arguments, uint32_t count, uint32_t variable) {
    uint32_t found = 0;
    for (uint32_t i = 0; i < count; i++)
        found += arguments[i].kind == OODDL_VARIABLE && arguments[i].value == variable;
    return found;
}

/* Whether conjuncts other than this one have the variable, triggering ones only if so asked. */
static bool is_shared(const Join *join, uint32_t conjunct, uint32_t variable, bool triggering) {
    for (uint32_t i = 0; i < join->conjunct_count; i++)
        if (i != conjunct && (!triggering || join->conjuncts[i].triggers) &&
            literal_mentions(join->conjuncts[i].literal, variable_argument(variable)))
            return true;
    return false;
}

/* How many of the conjunct's other variables the rest of the join shares, and does not. */
typedef struct {
    uint32_t shared, own;
} Neighbours;

static Neighbours count_neighbours(const Join *join, uint32_t conjunct, uint32_t variable) {
    const Literal *literal = join->conjuncts[conjunct].literal;
    Neighbours links = {0, 0};
    for (uint32_t i = 0; i < literal->argument_count; i++) {
        Argument argument = literal->arguments[i];
        if (argument.kind == OODDL_VARIABLE && argument.value != variable)
            ++*(is_shared(join, conjunct, argument.value, false) ? &links.shared : &links.own);
    }
    return links;
}

/* Whether the conjunct's rows can be found without the variable, and then intersected with it. */
static bool filters(const Join *join, uint32_t conjunct, uint32_t variable) {
    const Conjunct *filter = &join->conjuncts[conjunct];
    if (filter->literal->kind != OODDL_ATOM && filter->literal->kind != OODDL_NEGATION)
        return false;
    Neighbours links = count_neighbours(join, conjunct, variable);
    return links.own == 0 || (links.shared > 0 && filter->relation &&
                              count_variable(join->head_arguments, join->head->arity, variable));
}

/* Whether the variable can stay a set all the way to the head. */
static bool passes(const Join *join, uint32_t variable) {
    if (count_variable(join->head_arguments, join->head->arity, variable) != 1)
        return false;
    uint32_t sources = 0;
    for (uint32_t i = 0; i < join->conjunct_count; i++) {
        const Literal *literal = join->conjuncts[i].literal;
        if (literal_mentions(literal, variable_argument(variable)) && !filters(join, i, variable))
            sources += literal->kind == OODDL_ATOM ? 1 : 2;
    }
    return sources <= 1;
}

/* Whether a pair's other column seems to determine this one, so that its sets hold one value. */
static bool is_determined(const Relation *relation, uint32_t column) {
    const Estimate *estimate = &relation->estimate;
    return relation->arity == 2 && relation->partial && relation->procedure->equation->eager &&
           estimate->size < 1.5 * estimate->domains[1 - column] &&
           estimate->size > 1.5 * estimate->domains[column];
}

static bool carries(const Relation *relation, const Argument *arguments, uint32_t variable) {
    return relation->set_column != NO_COLUMN && !is_determined(relation, relation->set_column) &&
           count_variable(&arguments[relation->set_column], 1, variable);
}

/* How many other relations of the join have already chosen the variable. */
static uint32_t count_agreeing(Voter use, uint32_t variable) {
    const Join *join = use.join;
    uint32_t count =
        use.conjunct != NO_CONJUNCT && carries(join->head, join->head_arguments, variable);
    for (uint32_t i = 0; i < join->conjunct_count; i++) {
        const Conjunct *conjunct = &join->conjuncts[i];
        count += i != use.conjunct && conjunct->relation &&
                 carries(conjunct->relation, conjunct->literal->arguments, variable);
    }
    return count;
}

static bool is_searched_by(Voter use, Argument argument) {
    const Join *join = use.join;
    if (use.conjunct == NO_CONJUNCT || argument.kind == OODDL_WILDCARD)
        return false;
    if (argument.kind == OODDL_CONSTANT)
        return true;
    bool later = !join->conjuncts[use.conjunct].triggers && use.conjunct > 1;
    return is_shared(join, use.conjunct, argument.value, !later) &&
           !filters(join, use.conjunct, argument.value);
}

/* Whether the join's innermost loop binds the variable, and so fills one row of the head at a time.
 */
static bool varies_fastest(const Join *join, uint32_t variable) {
    uint32_t last = join->conjunct_count - 1;
    return literal_mentions(join->conjuncts[last].literal, variable_argument(variable)) &&
           !is_shared(join, last, variable, false);
}

static double weight(const Join *join) {
    for (uint32_t i = 0; i < join->conjunct_count; i++) {
        const Conjunct *conjunct = &join->conjuncts[i];
        if (conjunct->triggers && conjunct->relation != conjunct->relation->procedure->calls)
            return RECURSIVE_WEIGHT;
    }
    return 1;
}

static double vote(Voter use, const Relation *relation, uint32_t column) {
    const Join *join = use.join;
    Argument argument = use.conjunct == NO_CONJUNCT
                            ? join->head_arguments[column]
                            : join->conjuncts[use.conjunct].literal->arguments[column];
    double score = 0;
    bool feeds_calls = join->head == join->head->procedure->calls && join->head != relation;
    if (is_searched_by(use, argument))
        score = SEARCHED_VOTE;
    else if (argument.kind == OODDL_VARIABLE && !feeds_calls && passes(join, argument.value))
        score = PASSING_VOTE + AGREEING_VOTE * count_agreeing(use, argument.value);
    if (use.conjunct == NO_CONJUNCT && argument.kind == OODDL_VARIABLE &&
        varies_fastest(join, argument.value))
        score += FASTEST_VOTE;
    return score * weight(join);
}

static bool in_key(const Argument *key, uint32_t count, uint32_t column) {
    return key && count_variable(key, count, column);
}

static bool must_be_key(const Relation *relation, uint32_t column) {
    const Procedure *procedure = relation->procedure;
    const Partial *partial = relation->partial;
    bool tracked = relation->stratum->block->tracked;
    if (relation == procedure->calls)
        return tracked;
    if (!partial) /* the few calls of a procedure would make for small sets */
        return procedure->equation->public.bound[column] &&
               (tracked || procedure->equation->bound_count < relation->arity);
    if (in_key(partial->caller_key, procedure->equation->bound_count, column))
        return tracked;
    return tracked && partial->callee && partial->callee->stratum == relation->stratum &&
           in_key(partial->callee_key, partial->callee->equation->bound_count, column);
}

/* A block that is solved whole is compiled before there are equations that read it. */
static double later_votes(const Relation *relation, uint32_t column) {
    const Procedure *procedure = relation->procedure;
    const ColumnUse *uses = procedure->equation->later_uses;
    if (!uses || relation != procedure->answers || !procedure->equation->eager ||
        relation->stratum->block->public.recursive)
        return 0;
    return PASSING_VOTE * uses[column].passed + SEARCHED_VOTE * uses[column].searched;
}

static uint32_t elect(const Relation *relation, const Voters *uses) {
    if (relation->lattice)
        return relation->arity - 1;
    const Procedure *procedure = relation->procedure;
    if (relation == procedure->answers && procedure->equation->set_column != NO_COLUMN)
        return procedure->equation->set_column;
    uint32_t best = NO_COLUMN;
    double best_score = 0;
    for (uint32_t column = 0; column < relation->arity && !relation->three_valued; column++) {
        if (must_be_key(relation, column))
            continue;
        /* A column with a handful of values makes poor sets. Ties go to the last column. */
        double score = log2(fmin(fmax(relation->estimate.domains[column], 1), 64));
        score += later_votes(relation, column);
        for (size_t i = 0; i < uses->count; i++)
            score += vote(uses->items[i], relation, column);
        if (relation->procedure->equation->eager && relation->estimate.domains[column] < FEW_VALUES)
            score = fmin(score, 0) + CONSTANT_VOTE * (double)uses->count;
        if (best == NO_COLUMN || score >= best_score) {
            best = column;
            best_score = score;
        }
    }
    return best;
}

static bool is_narrow(const Join *join) {
    for (uint32_t i = 0; i < join->conjunct_count; i++)
        if (join->conjuncts[i].literal->argument_count > WIDEST_VOTING)
            return false;
    return join->head->arity <= WIDEST_VOTING;
}

void choose_layouts(Net *net, size_t first_relation, size_t first_join) {
    Heap *scratch = heap_create_child(net->heap);
    Relation **relations = net->relations.items + first_relation;
    size_t count = net->relations.count - first_relation;
    Voters *uses = NEW_ARRAY(scratch, Voters, count);
    for (size_t i = first_join; i < net->joins.count; i++) {
        const Join *join = net->joins.items[i];
        if (!is_narrow(join))
            continue;
        for (uint32_t j = 0; j <= join->conjunct_count; j++) {
            bool head = j == join->conjunct_count;
            const Relation *used = head ? join->head : join->conjuncts[j].relation;
            if (used && used->number >= first_relation)
                VECTOR_PUSH(scratch, uses[used->number - first_relation],
                            (Voter){join, head ? NO_CONJUNCT : j});
        }
    }

    for (int sweep = 0; sweep < SWEEPS; sweep++)
        for (size_t i = 0; i < count; i++) {
            relations[i]->set_column = elect(relations[i], &uses[i]);
            net_spend(net, uses[i].count * relations[i]->arity);
        }
    heap_destroy(scratch);
}
