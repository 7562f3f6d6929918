/* The plug-in interface: a strategy answers goals over a program.
 *
 * A shared object defines one function, ooddl_plugin, and links against nothing of ooddl: all that
 * it needs comes through ooddl_host.
 *
 * Any host call, and any call of a sink, may end the run (a limit, an interrupt, an error) by a
 * long jump out of the strategy. The host then calls `close` and frees what `allocate` gave out, so
 * a strategy that takes its memory from the host has nothing to clean up. In C++, hold no object
 * with a destructor on the stack across such a call, and let no exception out.
 */
#ifndef OODDL_STRATEGY_H
#define OODDL_STRATEGY_H

#include "ooddl_equations.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Grows when a struct here gains fields. A host runs plug-ins of its own and earlier versions. */
#define OODDL_STRATEGY_VERSION 2

/* What a strategy can run beyond rules with stratified negation and comparisons. The host refuses
 * a goal that reaches anything else, but gives some of OODL's recursive Booleans to a built-in one.
 */
enum {
    OODDL_CAN_FUNCTIONS = 1 << 0, /* arithmetic, other built-in functions, terms */
    OODDL_CAN_INPUTS = 1 << 1,    /* input columns and ordered predicates, as OODL compiles to */
    OODDL_CAN_AGGREGATES = 1 << 2,
    OODDL_CAN_AGGREGATE_CYCLES = 1 << 3,
    OODDL_CAN_NEGATIVE_CYCLES = 1 << 4,
    OODDL_CAN_LATTICES = 1 << 5
};

typedef enum {
    OODDL_INTEGER,
    OODDL_FLOAT,
    OODDL_STRING,
    OODDL_COMPOUND, /* a tuple or a constructor term */
    OODDL_SET
} ooddl_value_kind;

typedef enum {
    OODDL_FALSE,
    OODDL_TRUE,
    OODDL_UNDEFINED
} ooddl_truth;

/* What the facts of one predicate have gained and lost. An added row was not among them before, a
 * removed one was and is no more, and no row is listed twice. */
typedef struct {
    const ooddl_predicate *predicate;
    ooddl_rows added, removed;
} ooddl_change;

typedef struct {
    const ooddl_predicate *predicate;
    const ooddl_value *arguments; /* OODDL_NO_VALUE where free; input columns never are */
    /* The strategy may stop once it has this many true answers. Zero asks for all. */
    uint64_t limit;
} ooddl_goal;

typedef struct ooddl_host ooddl_host;
struct ooddl_host {
    uint32_t version;
    const ooddl_program *program;
    /* The session serves a proof or a graph: many related goals will follow, and they should share
     * tables for the user's own predicates rather than be rewritten one by one. */
    bool explaining;
    bool tracing;   /* visit_calls will be called */
    bool profiling; /* visit_profile will be called */
    bool editable;  /* facts are expected to change, so it may pay to prepare for `update` */

    /* Zeroed memory that counts toward the limit and lives until `release` or the session's end. */
    void *(*allocate)(ooddl_host *host, size_t size);
    void (*release)(ooddl_host *host, void *block, size_t size);
    /* Call in inner loops: checks interrupts, and now and then the time. Messages name `growing`,
     * which may be null. */
    void (*poll)(ooddl_host *host, const ooddl_predicate *growing);
    /* Ends the run with an error, and does not return. The position may be all zeros. */
    void (*fail)(ooddl_host *host, ooddl_position position, const char *message);

    /* Read from their file at the first call. Valid until the next `update` that names them. */
    ooddl_rows (*facts)(ooddl_host *host, const ooddl_predicate *predicate);

    /* Result number `index` of a function literal, or OODDL_NO_VALUE if it has no more. A test that
     * holds has one result, of no meaning. */
    ooddl_value (*apply)(ooddl_host *host, const ooddl_literal *literal,
                         const ooddl_value *arguments, size_t index);
    /* An aggregate literal's result from one operand a tuple, or OODDL_NO_VALUE. */
    ooddl_value (*aggregate)(ooddl_host *host, const ooddl_literal *literal,
                             const ooddl_value *operands, size_t count);
    /* The join of a predicate's built-in lattice. `old` is OODDL_NO_VALUE for a key's first. */
    ooddl_value (*join)(ooddl_host *host, const ooddl_predicate *predicate, ooddl_value old,
                        ooddl_value added);

    ooddl_value_kind (*kind)(ooddl_host *host, ooddl_value value);
    ooddl_value (*make_term)(ooddl_host *host, ooddl_value functor, const ooddl_value *parts,
                             uint32_t count);
    /* The parts of `value` if it is a term with this functor and count, else null. */
    const ooddl_value *(*match_term)(ooddl_host *host, ooddl_value value, ooddl_value functor,
                                     uint32_t count);
    /* The value as a rule would write it, valid until the next call. */
    const char *(*text)(ooddl_host *host, ooddl_value value);
    /* Negative, zero or positive, by the order of `<`. It is zero for 1 and 1.0 too. */
    int (*compare)(ooddl_host *host, ooddl_value left, ooddl_value right);

    /* `poll` for work that goes on elsewhere, as in a child process. It reads the clock at every
     * call, and counts the `memory` bytes which that work now holds toward the limit. */
    void (*poll_outside)(ooddl_host *host, const ooddl_predicate *growing, size_t memory);

    /* Since version 2. The equations that the built-in strategies start with for this goal, made
     * from the facts as they are. It reads those that the goal reaches. Valid until the next call.
     */
    const ooddl_system *(*equations)(ooddl_host *host, const ooddl_goal *goal);
};

typedef struct ooddl_sink ooddl_sink;
struct ooddl_sink {
    /* Takes each matching tuple once, whole, in any order. It must not solve another goal. */
    void (*answer)(ooddl_sink *sink, const ooddl_value *tuple, ooddl_truth truth);
    /* Not null if only the number of true answers is wanted: it may then be told of `count` more
     * of them in place of as many calls of `answer`. */
    void (*count)(ooddl_sink *sink, uint64_t count);
    /* May be null. Takes `count` true answers at once: the tuple with each of the values in turn in
     * one column. */
    void (*answers)(ooddl_sink *sink, const ooddl_value *tuple, uint32_t column,
                    const ooddl_value *values, size_t count);
};

/* The work held in a session's tables for one predicate. */
typedef struct {
    uint64_t calls;
    uint64_t tuples;       /* answers */
    uint64_t intermediate; /* partial results of its rules */
    /* Since version 2. Of the boolean equation system, as far as it was instantiated. */
    uint64_t variables, edges;
    /* If it was not solved as the strategy's name says: how, and why. The text must last. */
    const char *remark;
} ooddl_statistics;

/* One call of a predicate: OODDL_NO_VALUE marks a free column. */
typedef struct {
    const ooddl_predicate *predicate;
    const ooddl_value *arguments;
} ooddl_call;

/* While solving `caller` by `rule`, the strategy reached `literal` and called `callee`. */
typedef struct {
    ooddl_call caller;
    const ooddl_rule *rule;
    const ooddl_literal *literal;
    ooddl_call callee;
    const ooddl_value *variables; /* the rule's; OODDL_NO_VALUE where unbound or no longer known */
} ooddl_call_edge;

typedef struct ooddl_call_visitor ooddl_call_visitor;
struct ooddl_call_visitor {
    void (*call)(ooddl_call_visitor *visitor, const ooddl_call *call);
    void (*edge)(ooddl_call_visitor *visitor, const ooddl_call_edge *edge);
};

/* What one way of running part of a rule has cost. A rule may have several. */
typedef struct {
    const ooddl_predicate *predicate;
    ooddl_position position; /* of the rule */
    const char *order;       /* the join as it ran, valid during the visit */
    double seconds;
    uint64_t produced; /* tuples, with repeats */
    uint64_t added;    /* those that were new */
    bool partial;      /* they are calls or partial results, not tuples of the predicate */
} ooddl_join_profile;

typedef struct ooddl_profile_visitor ooddl_profile_visitor;
struct ooddl_profile_visitor {
    void (*join)(ooddl_profile_visitor *visitor, const ooddl_join_profile *profile);
};

typedef struct {
    uint32_t version; /* OODDL_STRATEGY_VERSION */
    const char *name;
    const char *description;
    uint32_t capabilities;

    /* A session answers any number of goals, and may keep tables between them. */
    void *(*open)(ooddl_host *host);
    void (*solve)(void *session, const ooddl_goal *goal, ooddl_sink *sink);

    /* The rest may be null. */
    void (*close)(void *session);
    /* Frees the tables of answers, but keeps whatever depends on the facts alone. */
    void (*forget)(void *session);
    /* Facts have changed, and `facts` already gives the new ones. Each predicate is named once, and
     * has `has_facts`. If this is null, the host closes the session and later opens another. */
    void (*update)(void *session, const ooddl_change *const *changes, size_t count);
    /* These two go together, and spare the host solving a goal again to see what edits have done.
     * `watch` comes straight after the goal has been solved with no limit, in an editable session,
     * and returns a number other than zero. `changes` gives the answers gained and lost since it or
     * `watch` was last called, or gives none and returns false if it has lost track. That ends the
     * watch, and so do null sinks. */
    uint64_t (*watch)(void *session, const ooddl_goal *goal);
    bool (*changes)(void *session, uint64_t watch, ooddl_sink *gained, ooddl_sink *lost);
    /* Adds to statistics[i] for each predicate i of the program. */
    void (*statistics)(void *session, ooddl_statistics *const *statistics);
    /* Reports the calls made so far, and who made them. */
    void (*visit_calls)(void *session, ooddl_call_visitor *visitor);
    /* How the goal would be solved, as text that is valid until the session is next called. */
    const char *(*describe_plan)(void *session, const ooddl_goal *goal);
    void (*visit_profile)(void *session, ooddl_profile_visitor *visitor);
    /* Since version 2. All of this predicate will be asked for, perhaps after other goals. */
    void (*expect)(void *session, const ooddl_predicate *predicate);
} ooddl_strategy;

/* Defined by the plug-in. The strategy must stay valid for as long as the plug-in is loaded. */
#pragma GCC visibility push(default)
const ooddl_strategy *ooddl_plugin(void);
#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
