/* A Soufflé program: first as written, in blocks, and then as one flat model.
 *
 * read/ parses the blocks, and instantiates their components into the model. lower/ turns its
 * clauses into rules. run/ reads and writes its files.
 */
#ifndef OODDL_SOUFFLE_MODEL_H
#define OODDL_SOUFFLE_MODEL_H

#include "datalog/foreign/linker.h"
#include "datalog/syntax.h"
#include "souffle/node.h"
#include "souffle/runtime/words.h"

typedef struct {
    const char *name;
    Position position;
} Mention;

typedef VECTOR(Mention) Mentions;

typedef struct SouffleType SouffleType;
typedef struct Declared Declared;
typedef struct ComponentInstance ComponentInstance;
typedef struct FunctorState FunctorState;

typedef struct {
    Mention name, type_name;
    const SouffleType *type;
    bool is_lattice; /* its type is followed by <> */
} Attribute;

typedef VECTOR(Attribute) Attributes;

typedef struct {
    Mention type_name;
    Node *bottom, *lub, *glb; /* each may be null */
} DeclaredLattice;

/* A type, or one branch of an algebraic data type. */
struct SouffleType {
    Mention name;
    const ComponentInstance *instance;
    const char *argument_name; /* in full, if it is named after a parameter; or null */
    Mentions bases;            /* a subtype's one, or the members of a union */
    bool is_subtype;
    Attributes fields; /* of a record or a branch */
    VECTOR(SouffleType *) branches;
    const SouffleType *owner; /* of a branch */
    Value functor;            /* of a branch or a record */

    uint8_t sort;            /* zero until it is known */
    const SouffleType *root; /* the primitive, record or algebraic type that it is drawn from */
    VECTOR(const SouffleType *) resolved_bases;
    const DeclaredLattice *lattice; /* or null */
};

typedef enum {
    TRANSFER_INPUT,
    TRANSFER_OUTPUT,
    TRANSFER_SIZE,
    TRANSFER_LIMIT
} TransferKind;

typedef enum {
    MEDIUM_CELLS, /* lines with a delimiter */
    MEDIUM_JSON,
    MEDIUM_SQLITE
} Medium;

/* .input, .output, .printsize or .limitsize, for one relation. */
typedef struct {
    TransferKind kind;
    Mention name;
    Declared *relation;
    Medium medium;
    bool standard;                                     /* it uses standard input or output */
    const char *file, *database, *delimiter, *columns; /* null unless given */
    const char *label; /* in place of the relation's name; or null */
    bool headers, rfc4180, compress;
    bool names_fields; /* JSON is written as objects */
    uint64_t limit;
} Transfer;

typedef VECTOR(const Transfer *) Transfers;

typedef struct {
    Node *head;
    Node *body; /* a conjunction; null in a fact */
    /* The body starts with the head and the atom that subsumes it. */
    bool subsumptive;
    uint16_t plan_length; /* how many atoms its .plan orders, or zero */
    Audience audience;
} Sentence;

typedef VECTOR(Sentence) Sentences;

#define FAULTY_PLAN "a plan must name each atom of its rule once"

typedef enum {
    INLINING_UNKNOWN,
    INLINING_DECIDING,
    INLINING_NONE,
    INLINING_NEEDED /* it is safe only where it is used */
} Inlining;

/* A relation. */
struct Declared {
    Mention name;
    const ComponentInstance *instance;
    Attributes attributes;
    bool is_inline, is_equivalence, overridable;
    const char *structure; /* btree, brie and the like, or null */
    Retention retention;   /* it has a leader if it is evaluated in rounds */

    uint32_t index;
    Sentences sentences;
    Transfers inputs;
    const char *origin; /* of its supplied rows, for people; null until needed */
    bool limited, is_output;

    Inlining inlining;
    bool subsumes, counts, reads_round; /* some sentence of it does */
    const char *lattice;  /* "min" or "max" if that is all that its subsumption does; or null */
    const char *pairs;    /* of an eqrel whose closure is left to the engine, or null */
    Declared *base;       /* the companion that has taken over its facts, or null */
    Declared *outcome_of; /* the relation whose rounds give this one its facts, or null */
};

typedef struct ComponentBody ComponentBody;

/* NAME<ARGUMENTS> */
typedef struct {
    Mention name;
    Mentions arguments;
} BlockUse;

typedef struct {
    Mention name;
    BlockUse use;
} Initialisation;

/* The program, or a component. */
struct ComponentBody {
    BlockUse heading;
    const ComponentBody *outer;
    VECTOR(BlockUse) bases;
    NameMap components;
    VECTOR(Initialisation) initialisations;
    VECTOR(SouffleType *) types;
    VECTOR(Declared *) relations;
    Sentences sentences;
    VECTOR(Transfer) transfers;
    Mentions overrides;
    VECTOR(DeclaredLattice) lattices;
};

typedef struct {
    Mention name;
    Attributes parameters;
    Attribute result;
    bool stateful;
    const Function *function; /* null if a type is wrong */
} DeclaredFunctor;

typedef struct {
    Heap *heap;
    Heap *trees; /* holds nodes and sentences, until they are lowered */
    Context *context;
    ValueStore *values;
    unsigned word_size; /* in bits */
    ComponentBody program;
    VECTOR(const ComponentBody *) components; /* at any depth */
    VECTOR(DeclaredFunctor *) functors;
    NameMap functors_by_name;
    FunctorState *functor_state; /* null unless one is stateful */
    Position unprintable_call;   /* of one that the rule language cannot declare, if any */

    NameMap pragmas; /* to their values */
    Linker linker;   /* with the libraries that they name */

    NameMap types, branches, relations_by_name;
    NameMap renamed_types; /* those that are named after a parameter, by that name */
    VECTOR(Declared *) relations;
    Transfers outputs;
    VECTOR(Value) symbols; /* the program's, in the order written */
    bool uses_ordinals;
    bool is_legacy; /* it was written for a Soufflé that did not check subtypes */
    size_t fresh_count;
    NameMap objections; /* the positions that have had one */
} Model;

/* The name is copied into the value store, so equal names share their bytes. */
static inline const char *model_name(const Model *model, const char *bytes, size_t length) {
    return value_to_string(model->values, value_string(model->values, bytes, length)).bytes;
}

/* Empty if it has no value, and null if the program does not have it. */
static inline const char *model_pragma(const Model *model, const char *name) {
    return name_map_get(&model->pragmas, name, strlen(name));
}

static inline Value model_nil(const Model *model) {
    return value_string(model->values, "nil", strlen("nil"));
}

static inline const SouffleType *type_unaliased(const SouffleType *type) {
    while (!type->is_subtype && type->resolved_bases.count == 1)
        type = type->resolved_bases.items[0];
    return type;
}

/* Of a numeric sort. */
static inline WordType model_word(const Model *model, uint8_t sort) {
    WordKind kind = sort == SORT_SIGNED     ? WORD_SIGNED
                    : sort == SORT_UNSIGNED ? WORD_UNSIGNED
                                            : WORD_FLOAT;
    return (WordType){kind, model->word_size};
}

/* What to add to a message about a value that the sort lacks; it is empty unless 64 bits help. */
const char *model_word_advice(const Model *model, uint8_t sort, Value value);
/* Fails if the name is taken. */
void model_add_relation(Model *model, Declared *relation);
/* A variable's name that is in no clause yet, and that messages do not mention. */
const char *model_fresh_name(Model *model);
/* Warns of what Soufflé refuses but has a meaning here. A place warns once, however many instances
 * and alternatives it is copied into. */
void model_object(Model *model, Position position, const char *format, ...) PRINTF_LIKE(3);

#endif
