/* What the parts of the lowering share.
 *
 * A method becomes predicates whose inputs are its parameters and the state that its effects need:
 * the heap, the number of the next object. Which predicates, its callers decide, by purpose, flavor
 * and the stage of the monos. Lowering one of them is a Unit.
 */
#ifndef OODDL_OODL_LOWER_UNIT_H
#define OODDL_OODL_LOWER_UNIT_H

#include "base/text/text.h"
#include "oodl/lower/rules.h"
#include "oodl/tree.h"

typedef enum {
    /* Its result, a tuple unpacked over columns, and the state that it leaves. For a set, only
     * whether there is a result, and the state. */
    PURPOSE_VALUE,
    PURPOSE_ROWS,  /* the elements of its set, one a row, so that recursion is a least fixpoint */
    PURPOSE_WHOLE, /* its set as one value; there is none on a cycle */
    PURPOSE_REACH  /* the calls of it that a run makes on its way to additions of one stage */
} Purpose;

typedef enum {
    FLAVOR_FINAL, /* reports errors and warnings */
    FLAVOR_TRIAL, /* does not, as the monos that it reads may not be final */
    FLAVOR_LIVE   /* likewise, and it reads the sets and lattices of its rounds as they grow */
} Flavor;

typedef struct MonoStage MonoStage;
typedef struct MonoRun MonoRun;

typedef struct {
    Purpose purpose;
    Flavor flavor;
    MonoStage *stage; /* of a reach, or of what reads a mono; else null */
} Variant;

/* Something to call: a method, or the choice among several by the receiver's class. */
typedef struct {
    const Method *method; /* for a choice, the one that it overrides */
    TargetList targets;   /* of a choice; else empty */
    Effects effects;
    bool tracks_calls; /* it may meet itself after changing the heap: see calls.c */
    /* If its rows are those of booleans.c: itself, or a target in the recursion of its callers. */
    const Method *lattice;
    NameMap procedures; /* by Variant */
} Routine;

typedef struct {
    const Tree *tree;
    Heap *heap;
    RuleSet rules;
    Routine **routines; /* by method */
    NameMap choices;
    bool *tracking; /* by component */
    LoweredPredicate *booleans;
    NameMap stages, set_rows; /* see rule_sets.c */
} Lowering;

/* A part of a set that has not been made a value. */
typedef struct {
    enum {
        STRAND_ELEMENT, /* term */
        STRAND_SET,     /* the elements of term */
        STRAND_ROWS,    /* the rows of `atom`, whose `width` outputs are null */
        STRAND_BODY     /* term, for each solution of `body`; usable once in a rule */
    } kind;
    Term *term;
    const Goal *atom;
    size_t width;
    FormulaList body;
    /* If the rows are those of a method that extends a set: the call for PURPOSE_WHOLE. */
    const Goal *whole;
    bool may_lack_whole;
} Strand;

/* What an expression gives: a term, or for a set perhaps the union of some strands. A term is a
 * constant, a variable, or a tuple of those. */
typedef struct {
    Term *term;
    bool is_stream;
    VECTOR(Strand) strands;
    size_t width; /* of an element, in columns */
} LoweredValue;

/* An object whose term is not made until something needs it. */
typedef struct {
    const Class *class;
    TermList parts;
    Term *object;
} Construction;

/* A method whose body is being lowered: the unit's, or one that is inlined. */
typedef struct {
    const Method *method;
    size_t base; /* of its slots */
    Construction *construction;
    uint32_t depth;
} Activation;

/* The state is held like two more mutable variables. */
enum {
    SLOT_HEAP,
    SLOT_COUNTER,
    FIRST_SLOT
};

typedef struct {
    size_t slot;
    LoweredValue operand;
} Assignment;

typedef VECTOR(Assignment) Assignments;

typedef struct {
    Lowering *lowering;
    const Tree *tree;
    Heap *heap;
    Path path;
    Variant variant;
    LoweredPredicate *procedure;
    const Routine *routine;
    const Type *shape;   /* of the result, as its columns hold it; null for one whole value */
    VECTOR(size_t) kept; /* the slots of the locals that are */
    bool public;         /* its columns are for rules: no state, and their Booleans */

    Activation activation;
    VECTOR(LoweredValue) slots;
    Assignments trail; /* what the slots held before */
    Term *view;        /* of the monos that are solved in rounds, within those */
    Term *active, *entry_state[FIRST_SLOT]; /* the calls under way, and the state they began in */
    Term *node;                             /* this call, for counting executions */
    TermList iteration; /* what tells apart the turns of the loops around this point */
    size_t exit_count;  /* of paths that have returned */
} Unit;

typedef struct {
    PathMark path;
    size_t trail;
} Mark;

/* One way through some code. */
typedef struct {
    FormulaList goals;
    LoweredValue value;
    Assignments changes;
} Branch;

/* Where the value of an expression in tail position goes, once for each way through it. */
typedef struct {
    enum {
        SINK_RESULT,
        SINK_BRANCHES,
        SINK_STRANDS
    } kind;
    Mark start;
    uint32_t depth;
    VECTOR(Branch) branches;
    LoweredValue stream;
} Sink;

static inline LoweredValue term_operand(Term *term) {
    return (LoweredValue){.term = term};
}

/* unit.c */
Unit unit_create(Lowering *lowering, const Method *method, Variant variant);
Term *unit_constant(const Unit *unit, Value value);
Term *unit_term(const Unit *unit); /* () */
Mark unit_mark(const Unit *unit);
void unit_rewind(Unit *unit, Mark mark);
void unit_undo(Unit *unit, size_t trail);
void unit_assign(Unit *unit, size_t slot, LoweredValue operand);
/* The last values of the slots that were assigned since the mark, and had been set before it. */
Assignments unit_changes(Unit *unit, Mark mark);
/* Returns the activation to restore. */
Activation unit_activate(Unit *unit, const Method *method, Construction *construction);
/* Assigns the operand, in a form that can be used any number of times. */
void unit_store(Unit *unit, size_t slot, LoweredValue operand);
/* For a parameter or local of the current activation. */
void unit_define(Unit *unit, const Local *variable, LoweredValue operand);
/* How many columns hold a value of this type: a tuple's parts, else one. */
size_t type_width(const Type *type);
TermList unpack_columns(Unit *unit, Term *term, size_t width);
Term *gather_columns(const Unit *unit, TermList columns);
/* Its rows pair each Boolean of rules with OODL's. */
LoweredPredicate *boolean_table(Lowering *lowering);
/* Relates OODL's Booleans to those of rules, and returns the one that was not given. */
Term *convert_boolean(Unit *unit, Term *term, bool to_rules);

/* expressions.c */
LoweredValue lower_expr(Unit *unit, const Expr *expr);
Term *lower_value(Unit *unit, const Expr *expr);
TermList lower_values(Unit *unit, ExprList exprs);
/* All of a block but its last expression, which is returned. */
const Expr *lower_statements(Unit *unit, const Expr *block);

/* objects.c */
void check_not_null(Unit *unit, const Expr *receiver, Term *term);
/* The set of the classes, as value_class() gives them, of the values of a type. */
Term *type_classes(Unit *unit, const Type *type);
Term *classes_term(Unit *unit, ClassList classes);
Term *lower_cast(Unit *unit, const Expr *cast);
Term *lower_new(Unit *unit, const Expr *expr);
/* Allocates an object and runs its constructors in line. */
Term *construct_object(Unit *unit, const Class *class, TermList arguments);
void run_constructor(Unit *unit, const Method *constructor, Construction *construction,
                     TermList arguments);
Term *lower_read(Unit *unit, const Expr *read);
void lower_write(Unit *unit, const Expr *write);

/* sets.c */
LoweredValue as_stream(const Unit *unit, LoweredValue operand);
LoweredValue rows_operand(const Unit *unit, const Goal *atom, size_t width);
bool is_lazy(LoweredValue operand);
unsigned operand_marks(LoweredValue operand);
Term *to_value(Unit *unit, LoweredValue operand);
/* For the result of PURPOSE_WHOLE, which waits for the recursive calls that it unites. */
Term *to_whole(Unit *unit, LoweredValue operand);
/* Whether it is lazy, but better made a value than listed, as it extends one that may be large. */
bool extends_value(LoweredValue operand);
/* The operand as one STRAND_ROWS. */
Strand to_rows(Unit *unit, LoweredValue operand);
/* Continues the path once for each element, which is returned. */
Term *iterate_set(Unit *unit, LoweredValue operand);
/* An element of the empty set: the path ends here, but its rule is kept. */
Term *no_element(Unit *unit);
/* Calls `visit` with each way of getting an element, rewinding after each. */
void for_each_strand(Unit *unit, LoweredValue operand, void (*visit)(Unit *, Term *, void *),
                     void *data);
/* Adds to `stream` the operand's elements, under the goals since the mark. */
void add_strands(Unit *unit, LoweredValue *stream, PathMark start, LoweredValue operand);
/* The operand in a form that can be used any number of times, or never. */
LoweredValue settle_operand(Unit *unit, LoweredValue operand);
/* The same, for one that is sure to be used. */
LoweredValue reusable_operand(Unit *unit, LoweredValue operand);
/* Runs a set that nobody reads, if it may report. */
void drop_operand(Unit *unit, LoweredValue operand);
/* Runs the goals for what they report, without waiting for them. */
void detach_goals(Unit *unit, PathAlternatives alternatives);
LoweredValue lower_set(Unit *unit, const Expr *expr);

/* inference.c. An `infer` or a `solve`. */
LoweredValue lower_rule_site(Unit *unit, const Expr *expr);
/* The size of a set that is the answers to one query, or null if it is any other. */
Term *count_answers(Unit *unit, LoweredValue set);

/* indexing.c. The goals since `start` begin a comprehension, and end in a guard. */
void index_scan(Path *path, PathMark start);

/* conditions.c */

/* A condition whose operands have been evaluated. */
typedef struct {
    const char *name; /* a comparison, or "element" for `left` in `right`; null for an atom */
    Term *left, *right;
    Goal *atom;
    bool negated;
    bool rises; /* the atom may yet come to hold, so it is taken for false without a negation */
    Goal *otherwise; /* if not null, it must hold too for the atom to be taken for false */
} Test;

Term *truth_term(const Unit *unit, bool truth);
Test lower_test(Unit *unit, const Expr *condition);
Test membership_test(Unit *unit, LoweredValue set, Term *element, bool monotone);
void assume_test(Unit *unit, Test test, bool truth);
Term *test_value(Unit *unit, Test test);
/* Whether the operands of an `if` are `a || b`, of which either side may be tried whatever the
 * other gives. */
bool is_plain_disjunction(const Unit *unit, Expr *const *parts);
/* Continues the path only if so many rows match the atom. */
void require_count(Unit *unit, Goal *atom, int count, bool tentative);
/* Continues the path only if the condition holds. Unlike a test, this never negates a set, so
 * recursion may pass through it. */
void require_condition(Unit *unit, const Expr *condition);

/* booleans.c */

bool routine_lists_false(const Routine *routine);
/* The call's output is null. `site` is null in a choice. */
Test lattice_test(Unit *unit, const Routine *routine, const Goal *call, const Expr *site);
/* For a membership whose growth is GROWTH_RISING; `element` is null to ask for any. */
Test growing_membership(Unit *unit, LoweredValue set, Term *element);
/* For an IS_EMPTY whose growth is GROWTH_UNIVERSAL. */
Test emptiness_test(Unit *unit, const Expr *set);
/* Whether the unit's result is a recursive Boolean, and one that needs no row for `false`. */
bool gives_lattice(const Unit *unit);
bool gives_only_true(const Unit *unit);
void conclude_condition(Unit *unit, const Expr *condition);
/* Concludes a choice with the result of one target. */
void pass_on_lattice(Unit *unit, const Routine *target, const Goal *call);

/* control.c */
void lower_tail(Unit *unit, const Expr *expr, Sink *sink);
LoweredValue lower_if(Unit *unit, const Expr *expr);
void lower_while(Unit *unit, const Expr *loop);

/* calls.c */
Routine *method_routine(Lowering *lowering, const Method *method);
LoweredPredicate *routine_procedure(Lowering *lowering, Routine *routine, Variant variant);
/* Concludes that the routine is called from the current state. `node` is null unless it counts. */
void conclude_reach(Unit *unit, Routine *routine, Term *node, TermList arguments);
LoweredValue lower_call(Unit *unit, const Expr *call, TermList arguments);
bool calls_lattice(Unit *unit, const Expr *expr);
Test lower_lattice_call(Unit *unit, const Expr *call, TermList arguments);
/* A call of a function that the compiler can see through, with a set that may still be growing. */
bool can_inline(const Unit *unit, const Expr *call);
/* Concludes the unit's rule, or rules, with this result. */
void conclude_result(Unit *unit, LoweredValue result);
void write_procedure(Lowering *lowering, void *job);

/* monos/stages.c */

/* Whether a run of the routine may add to a mono of the stage, or read one that can be live. */
bool routine_adds(const Routine *routine, const MonoStage *stage);
bool routine_reads_live(const Routine *routine, const MonoStage *stage);
/* The last stage, if the routine reads the same there; null if it reads no mono. */
MonoStage *stage_seen_by(const Routine *routine, MonoStage *stage);
bool takes_view(const Routine *routine, Variant variant);
/* Whether the variant's reaches carry a node. */
bool counts_executions(Variant variant);

/* monos/accesses.c */

/* Returns the node of what the unit executes at this site. */
Term *record_call(Unit *unit, const Expr *site, TermList arguments);
void lower_addition(Unit *unit, const Expr *addition);
LoweredValue lower_mono_read(Unit *unit, const Expr *read);

#endif
