/* Facts as equations: one for each combination of bound values, which Maude finds by an index. */
#include "theory.h"

enum {
    /* Maude compiles an equation in quadratic time, so a larger union is made of named parts. */
    LARGEST_UNION = 32
};

typedef struct {
    Theory *theory;
    const Operation *procedure;
    ooddl_rows rows;
    const char *name;
    size_t part_count;
    Terms terms; /* room for one row's */
} FactEquations;

static ooddl_value cell(const FactEquations *facts, size_t row, uint32_t column) {
    return facts->rows.values[row * facts->procedure->predicate->arity + column];
}

static int compare_keys(const void *data, size_t left, size_t right) {
    const FactEquations *facts = data;
    for (uint32_t i = 0; i < facts->procedure->predicate->arity; i++)
        if (facts->procedure->bound[i] && cell(facts, left, i) != cell(facts, right, i))
            return cell(facts, left, i) < cell(facts, right, i) ? -1 : 1;
    return 0;
}

/* The bound columns of a row, or the free ones. Valid until the next call. */
static Terms columns_of(const FactEquations *facts, size_t row, bool bound) {
    Terms terms = facts->terms;
    for (uint32_t i = 0; i < facts->procedure->predicate->arity; i++)
        if (facts->procedure->bound[i] == bound)
            terms.names[terms.count++] = name_of_value(&facts->theory->names, cell(facts, row, i));
    return terms;
}

/* Defines `name(arguments)` as the union of these rows. */
static void write_union(FactEquations *facts, const char *name, Terms arguments, const size_t *rows,
                        size_t count) {
    Arena *arena = facts->theory->arena;
    ArenaText *text = &facts->theory->facts;
    arena->host->poll(arena->host, facts->procedure->predicate);
    size_t size = 1;
    while (size * LARGEST_UNION < count)
        size *= LARGEST_UNION;
    const char *parts[LARGEST_UNION] = {0};
    text_add(text, "  eq ");
    write_term(text, name, arguments);
    for (size_t i = 0; i * size < count; i++) {
        text_add(text, i ? "\n    ; " : " = ");
        if (size == 1) {
            write_row(facts->theory, text, columns_of(facts, rows[i], false));
        } else {
            ArenaText part = text_create(arena);
            text_format(&part, "%s-part-%zu", facts->name, ++facts->part_count);
            parts[i] = part.bytes;
            text_add(text, part.bytes);
        }
    }
    text_add(text, " .\n");
    for (size_t i = 0; i < LARGEST_UNION && parts[i]; i++) {
        size_t left = count - i * size;
        write_operator(text, parts[i], 0, "Set");
        write_union(facts, parts[i], (Terms){0}, rows + i * size, left < size ? left : size);
    }
}

void write_facts(Theory *theory, const Operation *procedure, const char *name) {
    Arena *arena = theory->arena;
    ArenaText *text = &theory->facts;
    FactEquations facts = {.theory = theory,
                           .procedure = procedure,
                           .rows = arena->host->facts(arena->host, procedure->predicate),
                           .name = name,
                           .terms = terms_create(arena, procedure->predicate->arity)};
    size_t count = facts.rows.count;
    const size_t *order = sorted_indexes(arena, count, compare_keys, &facts);
    text_add(text, "\n");
    write_operator(text, name, procedure->bound_count, "Set [memo]");
    for (size_t start = 0, end = 0; start < count; start = end) {
        while (end < count && compare_keys(&facts, order[start], order[end]) == 0)
            end++;
        write_union(&facts, name, columns_of(&facts, order[start], true), order + start,
                    end - start);
    }
    if (procedure->bound_count > 0 || count == 0)
        write_otherwise(theory, text, procedure, name);
}
