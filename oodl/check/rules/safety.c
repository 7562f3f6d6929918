/* Each literal is compiled once by itself, whether or not anything solves it, so that an unsafe
 * rule or a misused lattice gets the error that it would get in a program. What only other parts
 * know is filled in with whatever asks least. */
#include "oodl/check/rules/internal.h"

static void define_atom(void *data, const Formula *atom, const char *word) {
    (void)word;
    Definition *definition = syntax_define(data, atom->name, atom->arguments.count, atom->position);
    if (atom->lattice && !definition->lattice.name)
        definition->lattice = (LatticeName){"min", 0, atom->position};
}

static void declare_join(Checker *checker, Syntax *syntax, LatticeName lattice) {
    if (!lattice.name || lattice_kind_named(lattice.name) != OODDL_LATTICE_USER)
        return;
    if (find_name(&checker->functions, lattice.name) || syntax_find(checker->syntax, lattice.name))
        syntax_define(syntax, lattice.name, 3, lattice.position);
    else if (syntax_find(syntax, lattice.name))
        CHECK_FAIL(checker, lattice.position,
                   "the join %s must be a top-level function or predicate", lattice.name);
}

void check_literal_safety(Checker *checker, const RulePart *literal) {
    RuleBlock block = literal->block;
    Heap *scratch = heap_create_child(checker->heap);
    Syntax *syntax = syntax_create(scratch, checker->tree->values, checker->tree->extensions);
    for (size_t i = 0; i < block.declarations.count; i++)
        syntax_add_declaration(syntax, block.declarations.items[i]);
    for (size_t i = 0; i < block.clauses.count; i++)
        syntax_add_clause(syntax, block.clauses.items[i]);
    for (size_t i = 0, count = syntax->definitions.count; i < count; i++)
        declare_join(checker, syntax, syntax->definitions.items[i]->lattice);
    for (size_t i = 0; i < block.clauses.count; i++) {
        define_atom(syntax, block.clauses.items[i]->head, NULL);
        walk_atoms(&(AtomWalk){define_atom, syntax}, block.clauses.items[i]);
    }
    compile_program(syntax, (CompileOptions){0});
    heap_destroy(scratch);
}
