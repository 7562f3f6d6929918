/* What declarations and lattices ask of the atoms that use them. */
#include <string.h>

#include "base/value/text.h"
#include "datalog/compile/internal.h"

enum {
    LONGEST_VALUE_SHOWN = 60
};

/* False for a type that only OODL knows, which admits any constant. */
static bool kind_of_type(const char *type, ValueKind *kind) {
    if (strcmp(type, "Int") == 0)
        *kind = OODDL_INTEGER;
    else if (strcmp(type, "String") == 0)
        *kind = OODDL_STRING;
    else if (strcmp(type, "Float") == 0 || strcmp(type, "Double") == 0)
        *kind = OODDL_FLOAT;
    else if (strncmp(type, "Set[", 4) == 0)
        *kind = OODDL_SET;
    else if (type[0] == '(' && strchr(type, ','))
        *kind = OODDL_COMPOUND;
    else
        return false;
    return true;
}

/* Other lattices hold values of their own making, such as Top(). */
static bool column_kind(const PredicateEntry *entry, uint32_t column, ValueKind *kind) {
    const Declaration *declaration = entry->definition ? entry->definition->declaration : NULL;
    const Lattice *lattice = entry->predicate.lattice;
    if (!declaration || !declaration->columns.items[column].type)
        return false;
    if (lattice && column + 1 == entry->predicate.arity && lattice->kind != OODDL_LATTICE_MIN &&
        lattice->kind != OODDL_LATTICE_MAX)
        return false;
    return kind_of_type(declaration->columns.items[column].type, kind);
}

static void check_kind(const Compilation *compilation, const PredicateEntry *entry, uint32_t column,
                       ValueKind expected, Value value, Position position) {
    static const char *const kinds[] = {[OODDL_INTEGER] = "an integer",
                                        [OODDL_FLOAT] = "a float",
                                        [OODDL_STRING] = "a string",
                                        [OODDL_COMPOUND] = "a term",
                                        [OODDL_SET] = "a set"};
    ValueStore *values = compilation->syntax->values;
    ValueKind kind = value_kind(values, value);
    if (kind == expected)
        return;
    const ColumnDeclaration *declared = &entry->definition->declaration->columns.items[column];
    Text text = text_create(compilation_message_heap(compilation));
    text_add_value_briefly(&text, values, value, STYLE_OODL, LONGEST_VALUE_SHOWN);
    fail_at(compilation->context, position, "type error: column %s of %s has type %s, but %s is %s",
            declared->name ? declared->name : heap_format(text.heap, "%u", column + 1),
            entry->predicate.label, declared->type, text_string(&text), kinds[kind]);
}

/* These would silently mean a class, and so any value. */
static const char *intended_type(const char *type) {
    static const char *const spellings[][2] = {
        {"int", "Int"},       {"integer", "Int"}, {"number", "Int"},  {"string", "String"},
        {"symbol", "String"}, {"str", "String"},  {"float", "Float"}, {"double", "Float"}};
    for (size_t i = 0; i < COUNT_OF(spellings); i++)
        if (strcmp(type, spellings[i][0]) == 0)
            return spellings[i][1];
    return NULL;
}

void check_declaration(const Compilation *compilation, const PredicateEntry *entry) {
    const Declaration *declaration = entry->definition->declaration;
    for (size_t i = 0; declaration && !declaration->closed && i < declaration->columns.count; i++) {
        const ColumnDeclaration *column = &declaration->columns.items[i];
        const char *intended = column->type ? intended_type(column->type) : NULL;
        if (intended)
            fail_at(compilation->context, column->position, "unknown type %s; did you mean %s?",
                    column->type, intended);
        for (size_t j = 0; column->name && j < i; j++)
            if (entry->columns[j].name && strcmp(entry->columns[j].name, column->name) == 0)
                fail_at(compilation->context, column->position, "%s has two columns named %s",
                        entry->predicate.label, column->name);
    }
}

static _Noreturn void fail_on_semicolon(const Compilation *compilation, const PredicateEntry *entry,
                                        Position position) {
    fail_at(compilation->context, position,
            "%s has no lattice column\nwrite `,` for the `;`, or name a lattice in a head, as in "
            "`%s(Key; min Value)`",
            entry->predicate.label, entry->predicate.label);
}

void check_facts(const Compilation *compilation, const PredicateEntry *entry) {
    const Definition *definition = entry->definition;
    if (definition->lattice_fact.source && !entry->predicate.lattice)
        fail_on_semicolon(compilation, entry, definition->lattice_fact);
    for (uint32_t column = 0; column < definition->arity; column++) {
        ValueKind kind;
        if (entry_is_closed(entry) || !column_kind(entry, column, &kind))
            continue;
        for (size_t row = 0; row < definition->fact_positions.count; row++)
            check_kind(compilation, entry, column, kind,
                       definition->facts.items[row * definition->arity + column],
                       definition->fact_positions.items[row]);
    }
}

void check_atom(const Compilation *compilation, const PredicateEntry *user,
                const PredicateEntry *entry, const Formula *atom) {
    if (user && entry_is_closed(user))
        return;
    if (atom->lattice && !entry->predicate.lattice)
        fail_on_semicolon(compilation, entry, atom->position);
    if (!atom->lattice && entry->predicate.lattice && user && !user->predicate.query)
        fail_at(compilation->context, atom->position,
                "the last column of %s is a lattice: write `;` before that argument",
                entry->predicate.label);
    for (uint32_t i = 0; i < entry->predicate.arity; i++) {
        const Term *term = atom->arguments.items[i];
        ValueKind kind;
        if (term->kind == TERM_CONSTANT && column_kind(entry, i, &kind))
            check_kind(compilation, entry, i, kind, term->value, term->position);
    }
}

void check_constants(const Compilation *compilation, const Predicate *predicate,
                     const Formula *atom) {
    if (atom->arguments.count != predicate->arity)
        fail_on_arity(compilation->context, predicate->label, atom->arguments.count, atom->position,
                      predicate->arity, predicate->position);
    check_atom(compilation, NULL, entry_of(predicate), atom);
}

/* The lattice range restriction. A variable that reads a lattice column without `fix` may hold a
 * value that is not final, so it must not become a key. One exception admits analyses written in
 * the style of LADDDER: the relations of a user's lattice's own recursion, where no `fix` can
 * stand, may carry it back. */
typedef struct {
    const Compilation *compilation;
    NameMap readers; /* a lattice variable's name, to the atom that reads it */
    const Predicate *head;
    const Predicate *keyed; /* whose key is being walked */
} RangeCheck;

static void check_key_variable(void *data, const Term *variable) {
    const RangeCheck *check = data;
    if (variable->kind != TERM_VARIABLE)
        return;
    const Formula *reader = name_map_get(&check->readers, variable->name, strlen(variable->name));
    if (!reader)
        return;
    Context *context = check->compilation->context;
    const Predicate *lattice = &entry_find(check->compilation, reader->name)->predicate;
    if (lattice->component != check->head->component)
        fail_at(context, reader->position,
                "lattice variable %s is used as a key of %s, so this atom needs `fix`\nwrite "
                "`fix %s(...)` to read only the final value",
                variable->name, check->keyed->label, lattice->label);
    if (!lattice->lattice->join || check->keyed->lattice ||
        check->keyed->component != lattice->component)
        fail_at(context, reader->position,
                "lattice variable %s is used as a key of %s, so this atom needs `fix`\nbut %s is "
                "not final here, as it depends on %s: keep the value in a lattice column, or move "
                "this use out of the recursion",
                variable->name, check->keyed->label, lattice->label, check->head->label);
}

/* An input of a goal is a function's argument, not a key. */
static void check_keys(RangeCheck *check, const Formula *formula, bool is_head) {
    for (size_t i = 0; i < formula->body.count; i++)
        check_keys(check, formula->body.items[i], false);
    const PredicateEntry *entry =
        formula->kind == FORMULA_ATOM ? entry_find(check->compilation, formula->name) : NULL;
    if (!entry)
        return;
    check->keyed = &entry->predicate;
    for (uint32_t i = 0; i < entry->predicate.arity - (entry->predicate.lattice != NULL); i++)
        if (is_head || !entry->columns[i].input)
            walk_term(&(VariableWalk){check_key_variable, check, false},
                      formula->arguments.items[i]);
}

void check_lattice_range(Compilation *compilation, PredicateEntry *entry, const Clause *clause) {
    RangeCheck check = {.compilation = compilation, .head = &entry->predicate};
    for (size_t i = 0; i < clause->body.count && !entry_is_closed(entry); i++) {
        Formula *atom = clause->body.items[i];
        if (atom->kind != FORMULA_ATOM || !atom->lattice || atom->fixed)
            continue;
        const Term *value = atom->arguments.items[atom->arguments.count - 1];
        if (value->kind == TERM_VARIABLE)
            name_map_put(compilation->scratch, &check.readers, value->name, strlen(value->name),
                         atom);
    }
    if (!check.readers.entries)
        return;
    check_keys(&check, clause->head, true);
    for (size_t i = 0; i < clause->body.count; i++)
        check_keys(&check, clause->body.items[i], false);
}
