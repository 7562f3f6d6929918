/* Equations as people write them, with any nesting of operators and quantifiers, and either sign.
 * Within one equation, different variables have different names. */
#ifndef OODDL_BES_TEXT_FORMULA_H
#define OODDL_BES_TEXT_FORMULA_H

#include "datalog/syntax.h"
#include "ooddl_equations.h"
#include <string.h>

#define SAFETY_HINT                                                                                \
    "give it a domain, as in `S: state`, or test it with facts, as in `forall T . step(S, T) => "  \
    "...`\n"                                                                                       \
    "a parameter may instead be marked `+S`, if every reader gives it a value"

typedef struct Proposition Proposition;
typedef VECTOR(Proposition *) Propositions;

/* `A ⇒ B` is read as `¬A ∨ B`, `∀X . A` as `¬∃X . ¬A`, and a domain as an atom. */
struct Proposition {
    enum {
        PROPOSITION_LITERAL,
        PROPOSITION_NOT,
        PROPOSITION_AND, /* true, if it has no operands */
        PROPOSITION_OR,
        PROPOSITION_EXISTS
    } kind;
    Position position;
    Formula *literal;
    Propositions operands;
    TermList variables; /* that it quantifies */
    TermList mentioned; /* by its literal, less those that an aggregate has for itself */
};

typedef struct {
    Formula *head;
    Declaration *declaration;
    VECTOR(const char *) domains; /* by parameter; null for none */
    ooddl_sign sign;
    Proposition *body;
    uint32_t block; /* the same for those that read each other */
    uint32_t readers;
    size_t helper_count;
} WrittenEquation;

typedef struct {
    Syntax *syntax;
    VECTOR(WrittenEquation *) equations;
    NameMap by_name;
} WrittenSystem;

/* Null for facts, and for a literal that is no atom. */
static inline WrittenEquation *written_equation_of(const WrittenSystem *system,
                                                   const Formula *literal) {
    return literal->kind == FORMULA_ATOM
               ? name_map_get(&system->by_name, literal->name, strlen(literal->name))
               : NULL;
}

static inline Proposition *proposition_create(Heap *heap, int kind, Position position,
                                              Proposition *operand) {
    Proposition *proposition = NEW(heap, Proposition);
    *proposition = (Proposition){.kind = kind, .position = position};
    if (operand)
        VECTOR_PUSH(heap, proposition->operands, operand);
    return proposition;
}

static inline Proposition *proposition_of(Heap *heap, Formula *literal) {
    Proposition *proposition =
        proposition_create(heap, PROPOSITION_LITERAL, literal->position, NULL);
    proposition->literal = literal;
    return proposition;
}

static inline Formula *formula_negation(Heap *heap, Formula *operand) {
    Formula *negation = formula_create(heap, FORMULA_NEGATION, operand->position);
    VECTOR_PUSH(heap, negation->body, operand);
    return negation;
}

static inline Formula *atom_of_terms(Heap *heap, const char *name, Position position,
                                     Term *const *terms, size_t count) {
    Formula *atom = formula_create(heap, FORMULA_ATOM, position);
    atom->name = name;
    for (size_t i = 0; i < count; i++)
        VECTOR_PUSH(heap, atom->arguments, terms[i]);
    return atom;
}

#endif
