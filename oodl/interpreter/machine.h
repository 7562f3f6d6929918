/* What the parts of the interpreter share.
 *
 * The machine keeps its own stacks, so a program may recurse as deep as memory allows. A Task is an
 * expression under evaluation; when it ends, one value replaces all that it had put on the stack.
 * That value is NO_VALUE if it has no result.
 */
#ifndef OODDL_OODL_INTERPRETER_MACHINE_H
#define OODDL_OODL_INTERPRETER_MACHINE_H

#include "datalog/compile/compile.h"
#include "oodl/interpreter/host.h"

/* OODL's heap. It is a value: equal heaps are equal words. */
typedef struct {
    Value cells;
    uint32_t allocated;
} Objects;

typedef struct MonoState MonoState;

typedef struct {
    MonoState *state;
    Value input;
} MonoAddition;

typedef enum {
    CALL_DUE,     /* not yet run in this iteration */
    CALL_RUNNING, /* to make it now is to meet it */
    CALL_WAITING, /* it has run, but rests on a call that is still running */
    CALL_COMPLETE
} CallPhase;

/* A recursive method with its arguments and heap. */
typedef struct TabledCall TabledCall;
typedef VECTOR(TabledCall *) CallList;
struct TabledCall {
    const Method *method;
    CallPhase phase;
    Value result; /* so far */
    Objects before, after;
    size_t place;  /* among the open calls */
    size_t lowest; /* the least place that it has led to */
    size_t steady; /* the place of its first caller since which the heap has been the same */
    bool cyclic;
    bool grew; /* in this iteration, it or an open call that it made */
    TabledCall *caller;

    /* What it did when it last ran, while monos are being solved. */
    VECTOR(MonoAddition) additions;
    CallList callees;
    Value times; /* how often it counts as run */
};

typedef struct {
    const Expr *expr; /* null for the end of a frame */
    size_t step;
    size_t base; /* the height of the stack when it began */
} Task;

typedef struct {
    const Method *method;
    size_t slots;     /* where its variables start on the stack */
    size_t task;      /* the one that ends it */
    TabledCall *call; /* null unless the method is recursive */
} StackFrame;

#define NO_LEVEL UINT32_MAX

typedef struct {
    const InterpreterHost *host;
    const Tree *tree;
    Context *context;
    ValueStore *values;
    Heap *heap;
    NameMap classes;   /* by functor */
    NameMap relations; /* as sets, by the relation's address and its inputs */
    bool *recursive;   /* by the index of a method's original */
    Value tuple_functor, empty_set, unset;

    VECTOR(Value) stack;
    VECTOR(Task) tasks;
    VECTOR(StackFrame) frames;
    Objects objects;
    uint64_t steps;
    uint32_t rule_depth; /* rules that are being evaluated, which may call functions */

    bool reports; /* else errors and warnings just have no result */
    Evaluator *quiet_evaluator;
    void (*on_warning)(void *listener, const char *message); /* the context's own */

    /* One run of the program. */
    Heap *run_heap;
    NameMap calls;
    TabledCall *root, *current;
    const TabledCall *returned; /* the call that has just given its value, if it is tabled */
    CallList open, complete;

    NameMap foreseen; /* the `val` fields that earlier runs have set, by object and number */
    NameMap monos;    /* states, by mono and keys */
    VECTOR(MonoState *) unsolved; /* those of the level that is being solved */
    uint32_t level;               /* of the monos whose additions are being recorded */
} Machine;

/* evaluate.c */

/* Runs a method to its end, from the machine's present heap. */
Value machine_call(Machine *machine, const Method *method, const Value *arguments, size_t count);

/* operations.c */

void machine_set_reporting(Machine *machine, bool reports);
Evaluator *machine_evaluator(const Machine *machine);
/* Null unless the value is an instance of a class. */
const Class *machine_class_of(const Machine *machine, Value value);
Value machine_apply_builtin(Machine *machine, const char *name, Position position,
                            const Value *arguments, uint32_t count);
/* Warns of a receiver that is null, or else of the wrong class, and gives NO_VALUE. */
Value machine_refuse_receiver(Machine *machine, const Expr *expr, Value receiver);
/* The value of an expression that needs only the values of its operands. */
Value machine_operate(Machine *machine, const Expr *expr, const Value *operands);

/* objects.c */

Value objects_allocate(Machine *machine, const Class *class);
/* `number` is a field's; or a global's, if the object is NO_VALUE. NO_VALUE if it was never set. */
Value objects_read(const Machine *machine, Value object, uint32_t number);
void objects_write(Machine *machine, Value object, uint32_t number, Value value);
/* A mono may show an object before the run has made it. Its `val` fields can be read even then. */
void objects_initialize(Machine *machine, Value object, const Field *field, Value value);
Value objects_read_field(const Machine *machine, Value object, const Field *field);

/* fixpoint.c */

/* Forgets all calls, and empties the heap. */
void fixpoint_begin_run(Machine *machine);
/* The call of the method on the top `count` values of the stack. */
TabledCall *fixpoint_find(Machine *machine, const Method *method, size_t count);
/* Whether the call must run now. If not, it has a `result`, and the heap is as it leaves it. */
bool fixpoint_enter(Machine *machine, TabledCall *call, Value *result);
/* Takes the outcome of the frame's body. False if that must run again. */
bool fixpoint_leave(Machine *machine, const StackFrame *frame, Value outcome);
/* What the caller makes of the outcome of a call that has just returned. */
Value fixpoint_receive(Machine *machine, const Method *caller, const Expr *call, Value outcome);

/* monos.c */

void monos_add(Machine *machine, const Expr *expr, const Value *operands);
/* NO_VALUE for the state of a user's mono that nothing was added to. */
Value monos_read(const Machine *machine, const Expr *expr, const Value *operands);
/* Finds the final state of every mono that this call makes. */
void monos_solve(Machine *machine, const Method *entry, const Value *arguments);

/* rule_sets.c */

/* An `infer` or a `solve`. It may move the stack. */
Value rule_sets_evaluate(Machine *machine, const Expr *expr, const Value *operands);

/* columns.c */

/* Between OODL's values and those of rules, which write a Boolean as a string. */
Value column_from_value(const Machine *machine, const Type *type, Value value);
Value column_to_value(const Machine *machine, const Type *type, Value column);
Value columns_read_relation(Machine *machine, const Expr *expr, const Value *inputs);

static inline Value machine_boolean(const Machine *machine, bool truth) {
    return truth ? machine->tree->true_value : machine->tree->false_value;
}

static inline bool machine_is_set(const Machine *machine, Value value) {
    return value != NO_VALUE && value_kind(machine->values, value) == OODDL_SET;
}

/* The parts of a tuple of this width, or null for any other value. */
static inline const Value *machine_tuple_parts(const Machine *machine, Value value, size_t width) {
    return value_match(machine->values, value, machine->tuple_functor, (uint32_t)width);
}

#endif
