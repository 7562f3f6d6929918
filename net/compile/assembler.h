/* The state of compiling one join: where each variable is, and the steps so far. */
#ifndef OODDL_NET_COMPILE_ASSEMBLER_H
#define OODDL_NET_COMPILE_ASSEMBLER_H

#include "net/run/pipeline.h"
#include "net/run/seek.h"

typedef struct {
    Value *value;  /* its register, or */
    Set *set;      /* the values that it may still take; both null while it is free */
    bool narrowed; /* that set lies in a step's buffer */
    bool of_facts; /* it was first read from facts */
    bool of_trigger;
    uint32_t uses; /* in the conjuncts not yet finished, and the head */
} Binding;

typedef struct Assembler {
    Net *net;
    Heap *heap, *scratch;
    const Join *join;
    Binding *bindings;
    Pipeline *pipeline;
    Stage **next_stage;
    Condition *conditions;
    uint32_t condition_count;
    /* Registers just written, each of which must equal one written earlier. */
    VECTOR(Value *) checks;
    struct Sifting *sifting; /* see net/compile/sift.h */
    VECTOR(Seek *) seeks;
    uint32_t awaited_seeks; /* that must learn at once whether a tuple passes the next steps */
} Assembler;

Step *assembler_add(Assembler *assembler, StepFunction *run);

/* Adds a step that finds the row of `table` whose key is `key`, behind a stage if that may help.
 * `written` is the table's relation if the step will add to it. */
Step *assembler_add_lookup(Assembler *assembler, StepFunction *run, Table *table, Gather key,
                           Relation *written);

/* Null for a constant or a wildcard. */
Binding *assembler_binding(const Assembler *assembler, Argument argument);
bool assembler_is_bound(const Assembler *assembler, Argument argument);
/* Whether nothing but this occurrence cares for the argument's value. */
bool assembler_ignores(const Assembler *assembler, Argument argument);

/* The register of a bound argument. If it is held as a set, adds the loop over that. */
Value *assembler_read(Assembler *assembler, Argument argument);
Gather assembler_gather(Assembler *assembler, const Argument *arguments, uint32_t count);

/* The register for a step to write the argument's value to. If the argument has one already, which
 * must not be a set, then assembler_check compares the two. */
Value *assembler_write(Assembler *assembler, Argument argument);
void assembler_output(Assembler *assembler, Step *step, uint32_t position, Argument argument);
void assembler_check(Assembler *assembler);

/* Steps for conjuncts that read relations or facts: assemble_read.c */
void assemble_trigger(Assembler *assembler, const Conjunct *conjunct);
void assemble_atom(Assembler *assembler, const Conjunct *conjunct);
void assemble_negation(Assembler *assembler, const Conjunct *conjunct);
void assemble_aggregate(Assembler *assembler, const Conjunct *conjunct);

/* Whether the conjunct is the first to be read by a join that runs only once. */
bool assembler_starts_with(const Assembler *assembler, const Conjunct *conjunct);

/* assemble_seek.c. The first comes before an atom's own steps, and gives null if no seek would
 * help; the second comes after them; the third, after each conjunct. */
Seek *seek_prepare(Assembler *assembler, const Conjunct *conjunct);
void seek_attach(Assembler *assembler, Seek *seek, const Finder *finder);
void seek_close(Assembler *assembler, uint32_t place);

/* assemble_pairs.c */
void assemble_pair(Assembler *assembler, const Conjunct *conjunct);

/* assemble_head.c */
void assemble_head(Assembler *assembler);

#endif
