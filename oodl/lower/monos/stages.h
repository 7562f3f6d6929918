/* How the monos of one run are held, and in which order they are filled.
 *
 * An addition does nothing where it stands. Instead each method that leads to one has a reach: the
 * calls of it that the run makes, derived from the reach of its callers. What is added follows from
 * the reaches. Each stage has its own, in which the monos of earlier levels are final, and those
 * that cannot affect the stage are empty.
 */
#ifndef OODDL_OODL_LOWER_MONOS_STAGES_H
#define OODDL_OODL_LOWER_MONOS_STAGES_H

#include "oodl/lower/unit.h"

typedef enum {
    STAGE_RELATIONS, /* sets and lattices */
    STAGE_TOTALS,    /* counts and sums, as aggregates over their executions */
    STAGE_ROUNDS,    /* all others, in a view: a map from At(mono, keys...) to states */
    STAGE_KINDS
} StageKind;

/* The monos of a view that have one kind of state. */
typedef struct {
    const Class *class; /* the user's; null for the sets */
    const char *name;   /* that its predicates' names start with */
    /* (+view, key, input), in a trial and live; the second only if the stage can be live. */
    LoweredPredicate *added[2];
} MonoFamily;

struct MonoStage {
    MonoRun *run;
    uint32_t level;
    StageKind kind;
    uint8_t *traits; /* by component of methods */

    /* Of rounds: */
    const char *name; /* that its predicates' names start with */
    Position position;
    bool feedback, steered;
    bool has_sums;
    bool can_be_live;
    VECTOR(MonoFamily) families;
    /* (+view, caller, site, callee), if executions are counted; else null */
    LoweredPredicate *calls;
};

struct MonoRun {
    Lowering *lowering;
    const Method *entry;
    LoweredPredicate *seed; /* the entry's arguments */
    StageKind *kinds;       /* by group */
    MonoStage **stages;     /* by level and kind; null until needed */
    MonoStage last;         /* in which all monos are final */
    NameMap relations;
};

static inline bool is_total(const Expr *access) {
    MonoKind kind = access->class->mono;
    return access->kind != EXPR_MONO_KEYS && (kind == MONO_COUNT || kind == MONO_SUM);
}

/* lower.c. Gives the unit the empty heap, and converts the arguments of a query. */
TermList begin_entry(Unit *unit, const Method *entry, TermList given);

/* stages.c */
/* `in_rounds` says, by group, which have turned out not to be stratified. */
MonoRun *mono_run_create(Lowering *lowering, const Method *entry, const bool *in_rounds);
/* The first request for a stage writes the rules that start it. */
MonoStage *home_stage(MonoRun *run, const MonoGroup *group);
bool is_home_stage(const MonoStage *stage, const MonoGroup *group);

/* relations.c. The operands are the mono and its keys, and for an addition the input. */
void add_to_relation(Unit *unit, const Expr *addition, TermList operands);
LoweredValue read_relation(Unit *unit, const Expr *read, TermList operands, bool final);

/* views.c */
bool can_read_live(const MonoStage *stage, const Expr *read);
void survey_view_access(MonoStage *stage, const Expr *access);
void define_view(MonoStage *stage);
/* Stands for a call, from the current state. */
Term *execution_node(const Unit *unit, Term *name, TermList arguments);
Term *record_view_call(Unit *unit, const Expr *site, TermList arguments);
void add_to_view(Unit *unit, const Expr *addition, TermList operands);
LoweredValue read_view(Unit *unit, const Expr *read, TermList operands, const MonoStage *home);

/* accesses.c */
Term *empty_state(Unit *unit, const Expr *read, Term *mono);
/* Calls `start` or `step` of a user's mono. */
Term *call_mono_method(Unit *unit, const Method *method, TermList arguments);
/* Tells apart the executions of a site, within one call. */
Term *site_term(const Unit *unit, const Expr *site);

/* rounds.c. Defines NAME#final(view); and if the stage can be live, FAMILY#live(+view, +key,
 * x), where x is an element of a set, or else the lattice column Held(mono, state, last input). */
void write_mono_rules(Lowering *lowering, const MonoStage *stage);

#endif
