#include "net/order/cost.h"

#include <math.h>
#include <string.h>

#include "net/order/leads.h"
#include "net/order/measure.h"

enum {
    GENERATOR_FAN_OUT = 100,
    GUESSED_WIDTH = 8, /* of the sets of a table that cannot be measured */
    LEAST_WIDTH = 2,   /* sets that are small so far may yet grow */
    /* Costs, against reading a row: */
    DERIVING_COST = 4,
    INDEXING_COST = 2,
    INTERNING_COST = 8,
    LOST_DEMAND_COST = 1000
};

#define FILTER_FAN_OUT 0.5
#define BACKWARD_COST 1.25
#define TESTING_COST 0.25 /* of looking for an element in a row's set */

Prefix prefix_create(Heap *heap, const Ordering *ordering) {
    uint32_t variables = ordering->variable_count;
    const Join *join = ordering->join;
    Leads *leads = ordering->owner->public.ordered
                       ? NULL
                       : leads_survey(heap, variables, ordering->conjuncts, ordering->count,
                                      join ? join->head_arguments : ordering->head,
                                      join ? join->head->arity : ordering->owner->public.arity);
    return (Prefix){.ordering = ordering,
                    .leads = leads,
                    .bound = NEW_ARRAY(heap, bool, variables),
                    .guesses = NEW_ARRAY(heap, Guess, variables)};
}

/* In an equation, an atom of pairs only builds a pair or takes one apart. Pairs trigger nothing, so
 * in a recursion no cut may even store a number that was looked up among them. */
static bool pair_is_ready(const Prefix *prefix, const Literal *pair) {
    return argument_is_bound(pair->arguments[2], prefix->bound) ||
           (!prefix->ordering->owner->public.block->recursive &&
            argument_is_bound(pair->arguments[0], prefix->bound) &&
            argument_is_bound(pair->arguments[1], prefix->bound));
}

bool prefix_is_ready(const Prefix *prefix, const Conjunct *conjunct) {
    if (conjunct->pairs && conjunct->estimate && !prefix->ordering->join)
        return pair_is_ready(prefix, conjunct->literal);
    bool already_called = conjunct->relation && conjunct->literal->kind == OODDL_ATOM;
    return already_called || literal_is_ready(conjunct->literal, prefix->bound);
}

static bool is_free(const Prefix *prefix, Argument argument) {
    return argument.kind == OODDL_VARIABLE && !prefix->bound[argument.value];
}

/* Null unless the argument is a bound variable. */
static Guess *guess_of(const Prefix *prefix, Argument argument) {
    return argument.kind == OODDL_VARIABLE && prefix->bound[argument.value]
               ? &prefix->guesses[argument.value]
               : NULL;
}

static double width_of(const Prefix *prefix, Argument argument) {
    const Guess *guess = guess_of(prefix, argument);
    return guess ? guess->width : 0;
}

static bool is_connected(const Prefix *prefix, const Literal *atom) {
    for (uint32_t i = steady_count(atom->predicate); i < atom->argument_count; i++)
        if (argument_is_bound(atom->arguments[i], prefix->bound))
            return true;
    return false;
}

bool prefix_lacks(const Prefix *prefix, const Literal *literal) {
    for (uint32_t i = 0; i < literal->argument_count; i++)
        if (is_free(prefix, literal->arguments[i]))
            return true;
    return is_free(prefix, literal->result);
}

static uint64_t column_bit(uint32_t column) {
    return column < 64 ? UINT64_C(1) << column : 0;
}

static uint64_t bound_columns(const Prefix *prefix, const Literal *literal) {
    uint64_t columns = 0;
    for (uint32_t i = 0; i <= literal->argument_count; i++)
        columns |= argument_is_bound(literal_part(literal, i), prefix->bound) ? column_bit(i) : 0;
    return columns;
}

static uint32_t set_column(const Conjunct *conjunct) {
    return conjunct->relation ? conjunct->relation->set_column : NO_COLUMN;
}

static double table_rows(const Conjunct *conjunct) {
    const Estimate *estimate = conjunct->estimate;
    if (estimate->sample)
        return sample_rows(estimate->sample);
    return set_column(conjunct) == NO_COLUMN ? estimate->size : estimate->size / GUESSED_WIDTH;
}

/* The rows that agree with a binding, but for their set column. Bindings favour common values,
 * though less than the table's own rows do. A join whose counts are being watched can afford to
 * hope that they do not. */
static double rows_found(const Prefix *prefix, const Conjunct *conjunct) {
    const Literal *atom = conjunct->literal;
    double rows = table_rows(conjunct);
    uint64_t columns = 0;
    for (uint32_t i = 0; i < atom->argument_count; i++) {
        if (i != set_column(conjunct) && argument_is_bound(atom->arguments[i], prefix->bound)) {
            rows /= fmax(conjunct->estimate->domains[i], 1);
            columns |= column_bit(i);
        }
    }
    if (!conjunct->estimate->sample || !columns || prefix->ordering->observed.count)
        return rows;
    rows = fmax(rows, 1);
    return sqrt(rows * fmax(rows, sample_group(conjunct->estimate->sample, columns)));
}

static double table_width(const Conjunct *conjunct) {
    return conjunct->estimate->size > 0 ? conjunct->estimate->size / table_rows(conjunct) : 1;
}

/* The chance that a binding finds any match, times the matches that it then finds. Columns are too
 * often correlated to multiply their chances, or to believe in less than one match. */
static double atom_fan_out(const Prefix *prefix, const Conjunct *conjunct) {
    const Literal *atom = conjunct->literal;
    double combinations = 1;
    double chance = 1;
    double share = 1; /* of a row's elements */
    for (uint32_t i = 0; i < atom->argument_count; i++) {
        Argument argument = atom->arguments[i];
        double domain = fmax(conjunct->estimate->domains[i], 1);
        if (is_free(prefix, argument))
            combinations = fmin(combinations * domain, LARGEST_ESTIMATE);
        else if (argument.kind != OODDL_WILDCARD && i == set_column(conjunct))
            share = 1 / domain;
        if (guess_of(prefix, argument))
            chance = fmin(chance, domain / guess_of(prefix, argument)->domain);
    }
    if (!prefix_lacks(prefix, atom))
        return chance * FILTER_FAN_OUT;
    double matches = rows_found(prefix, conjunct) * table_width(conjunct) * share;
    matches = fmax(1, fmin(matches, combinations));
    return chance * leads_narrow(prefix->leads, atom, prefix->bound, matches);
}

/* A generator that takes apart a bounded set gives few values. */
static double generated(const Ordering *ordering, const Literal *generator) {
    for (uint32_t i = 0; generator->argument_count == 1 && i < ordering->count; i++) {
        const Literal *atom = ordering->conjuncts[i].literal;
        const Lattice *lattice =
            atom->kind == OODDL_ATOM && atom->predicate ? atom->predicate->lattice : NULL;
        if (lattice && lattice->kind == OODDL_LATTICE_BOUNDED_SET &&
            same_argument(atom->arguments[atom->argument_count - 1], generator->arguments[0]))
            return fmin(sqrt(lattice->bound), GENERATOR_FAN_OUT);
    }
    return GENERATOR_FAN_OUT;
}

static const Observation *find_observation(const Prefix *prefix, const Literal *literal) {
    const Observations *observed = &prefix->ordering->observed;
    for (size_t i = observed->count; i-- > 0;)
        if (observed->items[i].literal == literal &&
            observed->items[i].linked == leads_apply(prefix->leads, literal, prefix->bound) &&
            observed->items[i].bound_columns == bound_columns(prefix, literal))
            return &observed->items[i];
    return NULL;
}

static double fan_out(const Prefix *prefix, const Conjunct *conjunct) {
    const Literal *literal = conjunct->literal;
    const Observation *observation = find_observation(prefix, literal);
    if (observation)
        return observation->fan_out;
    if (literal->kind == OODDL_ATOM)
        return atom_fan_out(prefix, conjunct);
    if (literal->kind == OODDL_TERM && argument_is_bound(literal->result, prefix->bound) &&
        !is_connected(prefix, literal))
        return 1;
    if (!is_free(prefix, literal->result))
        return FILTER_FAN_OUT;
    bool generates =
        literal->kind == OODDL_FUNCTION && literal->function->kind == OODDL_FUNCTION_GENERATOR;
    return generates ? generated(prefix->ordering, literal) : 1;
}

/* Updates come again and again, so they may count on an index by element, if it is affordable. A
 * lattice's values are no use for that, since most rows may share one. */
static bool may_invert(const Prefix *prefix, const Conjunct *conjunct) {
    const Predicate *predicate = conjunct->literal->predicate;
    return conjunct->estimate->size < prefix->ordering->invertible &&
           !(predicate && predicate->lattice);
}

/* Whether a variable leads straight to the atom's rows. */
static bool is_keyed(const Prefix *prefix, const Conjunct *conjunct) {
    const Literal *atom = conjunct->literal;
    for (uint32_t i = steady_count(atom->predicate); i < atom->argument_count; i++)
        if (guess_of(prefix, atom->arguments[i]) &&
            (set_column(conjunct) != i || may_invert(prefix, conjunct)))
            return true;
    return !prefix_lacks(prefix, atom) && is_connected(prefix, atom);
}

/* Until a join runs, the sizes of what it calls are guesses, and no reason to prefer a cross
 * product. */
static bool has_demand(const Prefix *prefix) {
    const Ordering *ordering = prefix->ordering;
    uint32_t steady = ordering->owner->steady_count;
    return ordering->conjuncts[0].literal->argument_count > steady ||
           (!ordering->join && !steady && prefix->newest.kind == OODDL_VARIABLE);
}

/* Whether the atom's tuples are at hand, and an index of their links would find few of them. */
static bool is_linked(const Prefix *prefix, const Conjunct *conjunct) {
    double size = conjunct->estimate->size;
    return !conjunct->unsolved &&
           leads_narrow(prefix->leads, conjunct->literal, prefix->bound, size) < size / 2;
}

/* An atom that shares nothing with what is bound throws away the demand that came with it. */
static bool loses_demand(const Prefix *prefix, const Conjunct *conjunct) {
    return has_demand(prefix) && conjunct->literal->kind == OODDL_ATOM &&
           (conjunct->unsolved || conjunct->triggers || conjunct->estimate->size > 2) &&
           !(prefix->ordering->narrow ? is_keyed(prefix, conjunct)
                                      : is_connected(prefix, conjunct->literal)) &&
           !is_linked(prefix, conjunct);
}

static bool is_carried(const Prefix *prefix, Argument argument) {
    const Join *join = prefix->ordering->join;
    return join && join->head->set_column != NO_COLUMN &&
           same_argument(join->head_arguments[join->head->set_column], argument);
}

/* The column that the conjunct reads as a set. Facts are laid out for a free one, or else for one
 * that is held as a set, and of those for the one that the head carries. */
static uint32_t element_column(const Prefix *prefix, const Conjunct *conjunct) {
    if (!conjunct->facts || conjunct->literal->kind == OODDL_AGGREGATE)
        return set_column(conjunct);
    const Literal *atom = conjunct->literal;
    uint32_t element = NO_COLUMN;
    uint32_t free_count = 0;
    bool is_settled = false;
    for (uint32_t i = 0; i < atom->argument_count; i++) {
        bool free = is_free(prefix, atom->arguments[i]);
        if (free || (!is_settled && width_of(prefix, atom->arguments[i]) > 0)) {
            element = i;
            is_settled = free || is_carried(prefix, atom->arguments[i]);
        }
        free_count += free;
    }
    return free_count > 1 ? NO_COLUMN : element;
}

/* Whether the conjunct needs the values of a set one at a time. Rows must be found by some other
 * variable before their sets can be intersected. */
static bool unfolds(const Prefix *prefix, const Conjunct *conjunct, uint32_t column) {
    const Literal *literal = conjunct->literal;
    if (width_of(prefix, literal_part(literal, column)) == 0)
        return false;
    if (column != element_column(prefix, conjunct))
        return true;
    for (uint32_t i = 0; i < literal->argument_count; i++)
        if (i != column && guess_of(prefix, literal->arguments[i]))
            return false;
    return prefix_lacks(prefix, literal);
}

/* Among equal fan-outs, what costs less or cannot warn goes first. */
double prefix_rank(const Prefix *prefix, const Conjunct *conjunct) {
    const Literal *literal = conjunct->literal;
    bool reads = literal->predicate || conjunct->relation;
    bool computes =
        literal->kind == OODDL_FUNCTION && literal->function->kind != OODDL_FUNCTION_TEST;
    double score = fan_out(prefix, conjunct);
    if (computes)
        score = fmax(score, 1) * 0.95;
    else if (!reads)
        score *= 0.2;
    if (conjunct->unsolved || literal->kind == OODDL_AGGREGATE)
        score *= 1.5;
    for (uint32_t i = 0; (reads || conjunct->pairs) && i <= literal->argument_count; i++) {
        const Guess *guess = guess_of(prefix, literal_part(literal, i));
        if (guess && guess->of_table && unfolds(prefix, conjunct, i))
            score = fmax(score, FILTER_FAN_OUT) * fmin(guess->width, GUESSED_WIDTH);
    }
    if (loses_demand(prefix, conjunct))
        score *= conjunct->unsolved ? LOST_DEMAND_COST * LOST_DEMAND_COST : LOST_DEMAND_COST;
    return conjunct->last ? score * LARGEST_ESTIMATE * LARGEST_ESTIMATE : score;
}

static uint64_t index_columns(const Conjunct *conjunct) {
    return conjunct->bound_columns & ~column_bit(set_column(conjunct));
}

void cost_note_index(const Conjunct *conjunct) {
    if (conjunct->estimate && conjunct->estimate->sample)
        *sample_indexed(conjunct->estimate->sample, index_columns(conjunct)) = true;
}

/* A table finds a row by its whole key with no index. An index of facts will serve some of their
 * other readers too, though none of them alone may find it worth building. */
static double indexing_cost(const Prefix *prefix, const Conjunct *conjunct) {
    Sample *sample = conjunct->estimate->sample;
    uint64_t columns = index_columns(conjunct);
    if (!prefix->ordering->join || !sample || !columns ||
        (conjunct->relation &&
         (uint32_t)__builtin_popcountll(columns) == relation_key_width(conjunct->relation)))
        return 0;
    double sharers = conjunct->facts ? sqrt(fmax(conjunct->facts->reader_count, 1)) : 1;
    return *sample_indexed(sample, columns) ? 0 : INDEXING_COST * sample_rows(sample) / sharers;
}

/* Facts tend to lie in the order of their first columns. Reading them all that way is faster, lets
 * atoms share an index, and settles ties without regard to how the rule is written. */
static bool reads_backward(const Prefix *prefix, const Conjunct *conjunct) {
    const Literal *atom = conjunct->literal;
    if (!conjunct->facts || atom->argument_count < 2)
        return false;
    Argument first = atom->arguments[0];
    return prefix_lacks(prefix, atom) ? is_free(prefix, first) && is_connected(prefix, atom)
                                      : same_argument(first, prefix->newest);
}

/* What one binding comes to in a conjunct. */
typedef struct {
    double bindings, cost;
    double width; /* of the set in the element column afterwards */
} Outcome;

static Outcome read_table(const Prefix *prefix, const Conjunct *conjunct, uint32_t column) {
    double tuples = conjunct->fan_out;
    if (column == NO_COLUMN || conjunct->literal->arguments[column].kind == OODDL_WILDCARD)
        return (Outcome){tuples, 1 + tuples, 0};
    Argument element = conjunct->literal->arguments[column];
    if (is_free(prefix, element)) {
        double width = conjunct->facts ? tuples : fmin(table_width(conjunct), tuples);
        width = fmax(width, 1);
        /* A sieve goes through the whole set, before anything else can narrow it. */
        return (Outcome){tuples / width, 1 + (conjunct->sieve ? tuples : tuples / width), width};
    }
    double rows = conjunct->facts ? 1 : fmax(1, rows_found(prefix, conjunct));
    double width = width_of(prefix, element);
    if (width > 0) {
        double bindings = fmin(rows, width * tuples);
        return (Outcome){bindings, rows * (1 + width / ELEMENTS_PER_ROW) + bindings,
                         width * tuples / bindings};
    }
    /* Rows are tested for the element, until an index of every tuple would have been cheaper. */
    double inverting = may_invert(prefix, conjunct)
                           ? 0
                           : DERIVING_COST * conjunct->estimate->size / prefix->bindings;
    return (Outcome){tuples, 1 + tuples + fmin(rows * TESTING_COST, inverting), 0};
}

static double computing_cost(const Prefix *prefix, const Literal *literal) {
    bool interns = literal->kind == OODDL_TERM
                       ? is_free(prefix, literal->result)
                       : literal->kind == OODDL_FUNCTION &&
                             literal_function(literal)->shortcut == OPERATOR_NONE;
    return interns ? INTERNING_COST : TESTING_COST;
}

static bool calls_recursion(const Prefix *prefix, const Conjunct *conjunct) {
    return conjunct->unsolved &&
           conjunct->literal->predicate->component ==
               prefix->ordering->owner->public.predicate->component &&
           is_connected(prefix, conjunct->literal);
}

/* A recursive call leads to others, and any one may reach most of it, however few answers it
 * has itself. So the order that makes the fewest such calls is the best bet. */
static double solving_cost(const Prefix *prefix, const Conjunct *conjunct) {
    double size = conjunct->estimate->size;
    if (!is_connected(prefix, conjunct->literal))
        return DERIVING_COST * size;
    if (calls_recursion(prefix, conjunct))
        return DERIVING_COST * prefix->bindings * sqrt(size);
    return DERIVING_COST * fmin(size, prefix->bindings * conjunct->fan_out);
}

static void unfold(Prefix *prefix, const Conjunct *conjunct) {
    bool unfolded[OODDL_MAX_ARITY + 1];
    uint32_t count = conjunct->literal->argument_count;
    count = count < OODDL_MAX_ARITY ? count : OODDL_MAX_ARITY;
    for (uint32_t i = 0; i <= count; i++)
        unfolded[i] = unfolds(prefix, conjunct, i);
    for (uint32_t i = 0; i <= count; i++) {
        Guess *guess = guess_of(prefix, literal_part(conjunct->literal, i));
        if (unfolded[i] && guess->width > 0) {
            prefix->bindings *= guess->width;
            guess->width = 0;
        }
    }
}

static void unfold_links(Prefix *prefix, const Literal *atom) {
    for (uint32_t i = 0; prefix->leads && i < prefix->ordering->variable_count; i++) {
        Guess *guess = guess_of(prefix, variable_argument(i));
        if (guess && guess->width > 0 && leads_use(prefix->leads, atom, prefix->bound, i)) {
            prefix->bindings *= guess->width;
            guess->width = 0;
        }
    }
}

static void bind(Prefix *prefix, const Conjunct *conjunct, uint32_t element, double width) {
    const Literal *literal = conjunct->literal;
    for (uint32_t i = 0; i <= literal->argument_count; i++) {
        Argument argument = literal_part(literal, i);
        if (argument.kind != OODDL_VARIABLE)
            continue;
        Guess *guess = &prefix->guesses[argument.value];
        double domain = literal->kind == OODDL_ATOM ? fmax(conjunct->estimate->domains[i], 1) : 1;
        if (!prefix->bound[argument.value]) {
            *guess =
                (Guess){.domain = domain, .of_table = conjunct->relation || conjunct->triggers};
            prefix->newest = literal->kind == OODDL_ATOM ? argument : prefix->newest;
        } else if (literal->kind == OODDL_ATOM) {
            guess->domain = fmin(guess->domain, domain);
        }
        if (i == element)
            guess->width = width;
    }
    literal_bind(literal, prefix->bound);
}

void prefix_extend(Prefix *prefix, Conjunct *conjunct) {
    const Literal *literal = conjunct->literal;
    conjunct->fan_out = fan_out(prefix, conjunct);
    conjunct->bound_columns = bound_columns(prefix, literal);
    unfold_links(prefix, literal);
    unfold(prefix, conjunct);
    uint32_t element = element_column(prefix, conjunct);
    Outcome outcome = {conjunct->fan_out, computing_cost(prefix, literal), 0};
    if (conjunct->estimate)
        outcome = read_table(prefix, conjunct, element);
    /* Demand is planned for calls that stay small, since it is given up if they do not. */
    if (calls_recursion(prefix, conjunct) && outcome.bindings > 1)
        outcome = (Outcome){sqrt(outcome.bindings), sqrt(outcome.cost), outcome.width};
    double cost = prefix->bindings * outcome.cost;
    if (conjunct->estimate)
        cost +=
            conjunct->unsolved ? solving_cost(prefix, conjunct) : indexing_cost(prefix, conjunct);
    if (conjunct->estimate && !conjunct->bound_columns && is_linked(prefix, conjunct))
        cost += INDEXING_COST * conjunct->estimate->size;
    cost *= reads_backward(prefix, conjunct) ? BACKWARD_COST : 1;
    bool is_measured = prefix->ordering->join && conjunct->estimate && conjunct->estimate->sample;
    prefix->cost += !is_measured && loses_demand(prefix, conjunct) ? cost * LOST_DEMAND_COST : cost;
    prefix->bindings =
        fmax(fmin(prefix->bindings * outcome.bindings, LARGEST_ESTIMATE), 1 / LARGEST_ESTIMATE);
    bind(prefix, conjunct, element, outcome.width);
}

void prefix_reset(Prefix *prefix) {
    const Ordering *ordering = prefix->ordering;
    *prefix =
        (Prefix){ordering, prefix->bound, prefix->guesses, wildcard_argument(), ordering->rows,
                 0,        prefix->leads};
    memset(prefix->bound, false, ordering->variable_count);
    for (uint32_t i = 0; i < ordering->fixed; i++) {
        const Conjunct *conjunct = &ordering->conjuncts[i];
        double width = i == 0 && ordering->width > 0 ? ordering->width
                                                     : fmax(table_width(conjunct), LEAST_WIDTH);
        bind(prefix, conjunct, set_column(conjunct), width);
    }
}

double prefix_finish(const Prefix *prefix) {
    const Join *join = prefix->ordering->join;
    double writes = prefix->bindings;
    for (uint32_t i = 0; join && i < join->head->arity; i++) {
        double width = fmax(width_of(prefix, join->head_arguments[i]), 1);
        writes *= i == join->head->set_column ? 1 + width / ELEMENTS_PER_ROW : width;
    }
    return prefix->cost + (join ? DERIVING_COST * writes : 0);
}
