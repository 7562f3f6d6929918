/* Rules as source text. A front end may use any names, so what the parser would read differently
 * is quoted, or for a variable respelled. */
#include "datalog/print/printer.h"

#include <ctype.h>
#include <string.h>

#include "base/value/text.h"
#include "datalog/parse/lexer.h"

typedef struct {
    Text *text;
    const Syntax *syntax;
    Heap *heap;        /* for one clause */
    NameMap spellings; /* of its variables, by name */
    NameMap taken;
} RulePrinter;

static void print_term(RulePrinter *printer, const Term *term, Precedence context);
static void print_body(RulePrinter *printer, FormulaList body);

static void add(RulePrinter *printer, const char *string) {
    text_add(printer->text, string);
}

static void print_quoted(RulePrinter *printer, const char *name) {
    ValueStore *values = printer->syntax->values;
    text_add_value(printer->text, values, value_string(values, name, strlen(name)), STYLE_OODL);
}

static void print_name(RulePrinter *printer, const char *name, bool may_be_capital) {
    static const char *const keywords[] = {"not",   "tnot", "true", "fail",
                                           "false", "is",   "mod",  "rem"};
    TokenKind kind = token_kind_of(name);
    bool bare = kind == TOKEN_WORD || (may_be_capital && kind == TOKEN_VARIABLE);
    for (size_t i = 0; i < COUNT_OF(keywords); i++)
        bare = bare && strcmp(name, keywords[i]) != 0;
    if (bare)
        add(printer, name);
    else
        print_quoted(printer, name);
}

static void assign_spelling(RulePrinter *printer, const char *name, const char *spelling) {
    name_map_put(printer->heap, &printer->spellings, name, strlen(name), (void *)spelling);
    name_map_put(printer->heap, &printer->taken, spelling, strlen(spelling), printer);
}

static void keep_spelling(void *data, const Term *variable) {
    if (variable->kind == TERM_VARIABLE && token_kind_of(variable->name) == TOKEN_VARIABLE &&
        strcmp(variable->name, "_") != 0)
        assign_spelling(data, variable->name, variable->name);
}

/* Keeps a leading '_', which has a meaning under `not` and in a query. */
static const char *spell_variable(RulePrinter *printer, const char *name) {
    const char *known = name_map_get(&printer->spellings, name, strlen(name));
    if (known)
        return known;
    Text stem = text_create(printer->heap);
    if (name[0] != '_' && !(isascii(name[0]) && isalpha(name[0])))
        text_add(&stem, "V");
    for (const char *at = name; *at; at++)
        text_append(&stem, isascii(*at) && isalnum(*at) ? at : "_", 1);
    stem.bytes[0] = (char)toupper(stem.bytes[0]);
    const char *spelling = text_string(&stem);
    for (size_t number = 2;
         strcmp(spelling, "_") == 0 || name_map_get(&printer->taken, spelling, strlen(spelling));
         number++)
        spelling = heap_format(printer->heap, "%s_%zu", stem.bytes, number);
    assign_spelling(printer, name, spelling);
    return spelling;
}

static void print_terms(RulePrinter *printer, Term *const *terms, size_t count) {
    for (size_t i = 0; i < count; i++) {
        add(printer, i ? ", " : "");
        print_term(printer, terms[i], PRECEDENCE_NONE);
    }
}

static void print_enclosed(RulePrinter *printer, const char *open, TermList terms,
                           const char *close) {
    add(printer, open);
    print_terms(printer, terms.items, terms.count);
    add(printer, close);
}

static void print_compound(RulePrinter *printer, const Term *term) {
    TokenKind kind = token_kind_of(term->name);
    bool tuple = term->name[0] == '\0';
    if (tuple || kind == TOKEN_VARIABLE || kind == TOKEN_OBJECT)
        add(printer, term->name);
    else
        print_quoted(printer, term->name);
    print_enclosed(printer, "(", term->arguments, tuple && term->arguments.count == 1 ? ",)" : ")");
}

static void print_function(RulePrinter *printer, const Term *term, Precedence context) {
    Term *const *operands = term->arguments.items;
    Precedence precedence = operator_precedence(term->name, term->arguments.count);
    if (precedence == PRECEDENCE_NONE) {
        add(printer, term->name);
        print_enclosed(printer, "(", term->arguments, ")");
        return;
    }
    add(printer, precedence < context ? "(" : "");
    if (precedence == PRECEDENCE_SIGN) {
        add(printer, term->name);
        print_term(printer, operands[0], precedence);
    } else {
        print_term(printer, operands[0], precedence);
        text_format(printer->text, " %s ", term->name);
        print_term(printer, operands[1], precedence + 1);
    }
    add(printer, precedence < context ? ")" : "");
}

static void print_aggregate(RulePrinter *printer, const Term *term) {
    add(printer, term->tentative ? TENTATIVE_COUNT : aggregate_name(term->aggregate));
    if (term->arguments.count > 0) {
        TermKind kind = term->arguments.items[0]->kind;
        bool simple = kind != TERM_FUNCTION && kind != TERM_AGGREGATE;
        print_enclosed(printer, simple ? " " : " (", term->arguments, simple ? "" : ")");
    }
    add(printer, " : { ");
    print_body(printer, term->body);
    add(printer, " }");
}

static void print_term(RulePrinter *printer, const Term *term, Precedence context) {
    switch (term->kind) {
    case TERM_CONSTANT:
        text_add_value(printer->text, printer->syntax->values, term->value, STYLE_SOURCE);
        break;
    case TERM_VARIABLE:
        add(printer, spell_variable(printer, term->name));
        break;
    case TERM_WILDCARD:
        add(printer, "_");
        break;
    case TERM_COMPOUND:
        print_compound(printer, term);
        break;
    case TERM_SET:
        print_enclosed(printer, "{", term->arguments, "}");
        break;
    case TERM_FUNCTION:
        print_function(printer, term, context);
        break;
    case TERM_AGGREGATE:
        print_aggregate(printer, term);
        break;
    }
}

/* What stands before argument `index` of `count`. A lattice without a name is only marked. */
static void print_separator(RulePrinter *printer, size_t index, size_t count,
                            const LatticeName *lattice) {
    if (!lattice || index + 1 < count) {
        add(printer, index ? ", " : "");
        return;
    }
    add(printer, "; ");
    if (!lattice->name)
        return;
    if (lattice_kind_named(lattice->name) == OODDL_LATTICE_USER)
        print_quoted(printer, lattice->name);
    else
        add(printer, lattice->name);
    if (lattice->bound)
        text_format(printer->text, "(%u)", lattice->bound);
    add(printer, " ");
}

static void print_atom(RulePrinter *printer, const Formula *atom, const LatticeName *lattice) {
    size_t count = atom->arguments.count;
    add(printer, atom->fixed ? "fix " : "");
    print_name(printer, atom->name, true);
    add(printer, count ? "(" : "");
    for (size_t i = 0; i < count; i++) {
        print_separator(printer, i, count, lattice);
        print_term(printer, atom->arguments.items[i], PRECEDENCE_NONE);
    }
    add(printer, count ? ")" : "");
}

static void print_comparison(RulePrinter *printer, const Formula *formula, const char *name) {
    if (token_kind_of(name) != TOKEN_COMPARISON) {
        text_format(printer->text, "%s%s", syntax_find(printer->syntax, name) ? "#" : "", name);
        print_enclosed(printer, "(", formula->arguments, ")");
        return;
    }
    print_term(printer, formula->arguments.items[0], PRECEDENCE_NONE);
    text_format(printer->text, " %s ", name);
    print_term(printer, formula->arguments.items[1], PRECEDENCE_NONE);
}

static void print_formula(RulePrinter *printer, const Formula *formula) {
    if (formula->kind == FORMULA_ATOM) {
        print_atom(printer, formula, formula->lattice ? &(LatticeName){0} : NULL);
    } else if (formula->kind == FORMULA_NEGATION) {
        bool atom = formula->body.count == 1 && formula->body.items[0]->kind == FORMULA_ATOM;
        add(printer, atom ? "not " : "not (");
        print_body(printer, formula->body);
        add(printer, atom ? "" : ")");
    } else {
        bool by_value = formula->name && strcmp(formula->name, "=:=") == 0;
        print_comparison(printer, formula,
                         formula->kind == FORMULA_EQUAL && !by_value ? "=" : formula->name);
    }
}

static void print_body(RulePrinter *printer, FormulaList body) {
    add(printer, body.count ? "" : "true");
    for (size_t i = 0; i < body.count; i++) {
        add(printer, i ? ", " : "");
        print_formula(printer, body.items[i]);
    }
}

static void print_column(RulePrinter *printer, const Declaration *declaration, size_t index) {
    const ColumnDeclaration *column = &declaration->columns.items[index];
    print_separator(printer, index, declaration->columns.count,
                    declaration->lattice.name ? &declaration->lattice : NULL);
    add(printer, column->input ? "+" : "");
    if (column->name)
        print_name(printer, column->name, column->type != NULL);
    else
        add(printer, "_");
    if (column->type)
        text_format(printer->text, ": %s", column->type);
    add(printer, column->hidden ? " hidden" : "");
    add(printer, column->steady ? " steady" : "");
}

static void print_declaration(RulePrinter *printer, const Declaration *declaration) {
    add(printer, "relation ");
    print_name(printer, declaration->name, true);
    add(printer, "(");
    for (size_t i = 0; i < declaration->columns.count; i++)
        print_column(printer, declaration, i);
    add(printer, ")");
    const char *attributes[] = {
        declaration->ordered ? "ordered" : NULL, declaration->guarded ? "guarded" : NULL,
        declaration->closed && !declaration->supplied ? "closed" : NULL,
        declaration->helper ? "helper" : NULL, declaration->label ? "label " : NULL};
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(attributes); i++)
        if (attributes[i])
            text_format(printer->text, "%s%s", count++ ? ", " : " [", attributes[i]);
    if (declaration->label)
        print_quoted(printer, declaration->label);
    add(printer, count ? "]\n" : "\n");
}

static const LatticeName *lattice_of(const Definition *definition) {
    return definition->lattice.name ? &definition->lattice : NULL;
}

static void print_fact(RulePrinter *printer, const Definition *definition, size_t row) {
    uint32_t arity = definition->arity;
    print_name(printer, definition->name, true);
    add(printer, arity ? "(" : "");
    for (uint32_t i = 0; i < arity; i++) {
        print_separator(printer, i, arity, lattice_of(definition));
        text_add_value(printer->text, printer->syntax->values,
                       definition->facts.items[row * arity + i], STYLE_SOURCE);
    }
    add(printer, arity ? ").\n" : ".\n");
}

static RulePrinter open_clause(const RulePrinter *outer) {
    return (RulePrinter){
        .text = outer->text, .syntax = outer->syntax, .heap = heap_create_child(outer->text->heap)};
}

static void print_clause(const RulePrinter *outer, const Definition *definition,
                         const Clause *clause) {
    RulePrinter printer = open_clause(outer);
    VariableWalk walk = {keep_spelling, &printer, true};
    walk_formula(&walk, clause->head);
    walk_body(&walk, clause->body);
    print_atom(&printer, clause->head, lattice_of(definition));
    if (clause->body.count > 0) {
        add(&printer, " :- ");
        print_body(&printer, clause->body);
    }
    add(&printer, ".\n");
    heap_destroy(printer.heap);
}

static void print_query(const RulePrinter *outer, const Query *query) {
    RulePrinter printer = open_clause(outer);
    add(&printer, query->is_main ? "?- [main] " : query->is_oodl ? "?- [oodl] " : "?- ");
    walk_query(&(VariableWalk){keep_spelling, &printer, true}, query);
    for (const Query *branch = query; branch; branch = branch->alternative) {
        print_body(&printer, branch->body);
        add(&printer, branch->alternative ? " ; " : ".\n");
    }
    heap_destroy(printer.heap);
}

static void print_definition(RulePrinter *printer, const Definition *definition) {
    if (definition->declaration) {
        print_declaration(printer, definition->declaration);
    } else if (definition->clauses.count == 0 && definition->fact_positions.count == 0) {
        add(printer, ":- dynamic ");
        print_name(printer, definition->name, true);
        text_format(printer->text, "/%u.\n", definition->arity);
    }
    for (size_t row = 0; row < definition->fact_positions.count; row++)
        print_fact(printer, definition, row);
    for (size_t i = 0; i < definition->clauses.count; i++)
        if (definition->clauses.items[i]->audience != AUDIENCE_NATIVE)
            print_clause(printer, definition, definition->clauses.items[i]);
}

void print_functors(Text *text, const Syntax *syntax) {
    size_t start = text->length;
    for (size_t i = 0; syntax->functors && i < syntax->functors->declared.count; i++) {
        const UserFunctor *functor = syntax->functors->declared.items[i];
        if (!user_functor_is_plain(functor))
            continue;
        CSignature signature = functor->signature;
        text_format(text, "functor %s(", functor->function.public.name + 1);
        for (size_t j = 0; j < signature.parameters.count; j++)
            text_format(text, "%s%s", j ? ", " : "", c_type_name(signature.parameters.items[j]));
        text_format(text, "): %s\n", c_type_name(signature.result));
    }
    text_add(text, text->length > start ? "\n" : "");
}

void print_syntax(Text *text, const Syntax *syntax) {
    print_functors(text, syntax);
    RulePrinter printer = {.text = text, .syntax = syntax};
    for (size_t i = 0; i < syntax->definitions.count; i++) {
        add(&printer, i ? "\n" : "");
        print_definition(&printer, syntax->definitions.items[i]);
    }
    add(&printer, syntax->definitions.count && syntax->queries.count ? "\n" : "");
    for (size_t i = 0; i < syntax->queries.count; i++)
        print_query(&printer, syntax->queries.items[i]);
}
