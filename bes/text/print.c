#include "bes/text/print.h"

#include <ctype.h>
#include <string.h>

#include "base/value/text.h"
#include "bes/equations/equation.h"
#include "datalog/parse/lexer.h"
#include "datalog/print/printer.h"

#define WORD_CHARACTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_"

typedef struct {
    Text *text;
    ValueStore *values;
    /* For one equation: */
    Heap *heap;
    NameMap taken;
    const char **names; /* by variable */
} EquationPrinter;

static void add(EquationPrinter *printer, const char *string) {
    text_add(printer->text, string);
}

/* Names */

static void add_quoted(EquationPrinter *printer, const char *name) {
    text_add_value(printer->text, printer->values,
                   value_string(printer->values, name, strlen(name)), STYLE_OODL);
}

static bool is_keyword(const char *name) {
    static const char *const keywords[] = {"not", "tnot", "true", "fail",   "false",
                                           "is",  "mod",  "rem",  "exists", "forall"};
    for (size_t i = 0; i < COUNT_OF(keywords); i++)
        if (strcmp(name, keywords[i]) == 0)
            return true;
    return false;
}

static void add_name(EquationPrinter *printer, const char *name) {
    const char *end = name + strspn(name, WORD_CHARACTERS);
    if (*end == '^')
        end += 1 + strspn(end + 1, WORD_CHARACTERS "/");
    if (!*end && isalpha((unsigned char)name[0]) && !is_keyword(name))
        add(printer, name);
    else
        add_quoted(printer, name);
}

/* A capitalised word like `wish`, which may be null, that the equation does not have yet. */
static const char *claim(EquationPrinter *printer, const char *wish) {
    Text name = text_create(printer->heap);
    for (wish = wish ? wish + strspn(wish, "_?$") : ""; *wish; wish++)
        text_append(&name, strchr(WORD_CHARACTERS, *wish) ? wish : "_", 1);
    const char *stem = text_string(&name);
    if (!isalpha((unsigned char)stem[0]))
        stem = heap_format(printer->heap, "T%s", stem);
    *(char *)stem = (char)toupper(stem[0]);
    size_t *uses = name_map_get(&printer->taken, stem, strlen(stem));
    const char *claimed = stem;
    while (name_map_get(&printer->taken, claimed, strlen(claimed)))
        claimed = heap_format(printer->heap, "%s%zu", stem, ++*uses + 1);
    name_map_put(printer->heap, &printer->taken, claimed, strlen(claimed),
                 NEW(printer->heap, size_t));
    return claimed;
}

/* Whether it is a variable that had no name. */
static bool name_variable(EquationPrinter *printer, const Equation *conjunction, Argument argument,
                          const char *fallback) {
    if (argument.kind != OODDL_VARIABLE || printer->names[argument.value])
        return false;
    const char *name = conjunction->variable_names[argument.value];
    printer->names[argument.value] = claim(printer, name ? name : fallback);
    return true;
}

/* Literals */

static void add_argument(EquationPrinter *printer, Argument argument) {
    if (argument.kind == OODDL_CONSTANT)
        text_add_value(printer->text, printer->values, argument.value, STYLE_SOURCE);
    else
        add(printer, argument.kind == OODDL_VARIABLE ? printer->names[argument.value] : "_");
}

static void add_lattice(EquationPrinter *printer, const Equation *equation) {
    const Lattice *lattice = equation->lattice;
    if (lattice->join)
        add_quoted(printer, equation->join->name);
    else
        add(printer, lattice_kind_name(lattice->kind));
    if (lattice->bound)
        text_format(printer->text, "(%u)", lattice->bound);
    add(printer, " ");
}

/* In a head, it marks the bound parameters and names the lattice. */
static void add_variable(EquationPrinter *printer, const Equation *variable,
                         const Argument *arguments, bool is_head) {
    add_name(printer, variable->name);
    for (uint32_t i = 0; i < variable->arity; i++) {
        bool is_lattice = variable->lattice && i + 1 == variable->arity;
        add(printer, i == 0 ? "(" : "");
        add(printer, is_lattice ? "; " : i ? ", " : "");
        if (is_head && is_lattice)
            add_lattice(printer, variable);
        add(printer, is_head && variable->bound[i] ? "+" : "");
        add_argument(printer, arguments[i]);
    }
    add(printer, variable->arity ? ")" : "");
}

static void add_application(EquationPrinter *printer, const Literal *literal, const char *close) {
    add(printer, "(");
    for (uint32_t i = 0; i < literal->argument_count; i++) {
        add(printer, i ? ", " : "");
        add_argument(printer, literal->arguments[i]);
    }
    add(printer, close);
}

static void add_term(EquationPrinter *printer, const Literal *literal) {
    const char *functor = value_to_string(printer->values, literal->functor).bytes;
    TokenKind kind = token_kind_of(functor);
    if (!*functor || kind == TOKEN_VARIABLE || kind == TOKEN_OBJECT)
        add(printer, functor);
    else
        add_quoted(printer, functor);
    add_application(printer, literal, !*functor && literal->argument_count == 1 ? ",)" : ")");
}

static void add_function(EquationPrinter *printer, const Literal *literal) {
    const char *name = literal->function->name;
    Precedence precedence = operator_precedence(name, literal->argument_count);
    if (precedence == PRECEDENCE_SIGN ||
        (precedence == PRECEDENCE_NONE && token_kind_of(name) != TOKEN_COMPARISON)) {
        text_format(printer->text, "%s%s",
                    literal->function->kind == OODDL_FUNCTION_TEST ? "#" : "", name);
        add_application(printer, literal, ")");
        return;
    }
    add_argument(printer, literal->arguments[0]);
    text_format(printer->text, " %s ", name);
    add_argument(printer, literal->arguments[1]);
}

/* `each` is a spare variable, for the operand. */
static void add_aggregate(EquationPrinter *printer, const Literal *literal,
                          const Equation *variable, uint32_t each) {
    Argument *arguments =
        heap_copy(printer->heap, literal->arguments, literal->argument_count * sizeof(Argument));
    text_format(printer->text, "%s ",
                literal->tentative ? TENTATIVE_COUNT : aggregate_name(literal->aggregate));
    if (literal->aggregate != OODDL_COUNT) {
        if (arguments[literal->operand].kind == OODDL_WILDCARD) {
            arguments[literal->operand] = variable_argument(each);
            printer->names[each] = claim(printer, "E");
        }
        bool is_constant = arguments[literal->operand].kind == OODDL_CONSTANT;
        add(printer, is_constant ? "(" : "");
        add_argument(printer, arguments[literal->operand]);
        add(printer, is_constant ? ") " : " ");
    }
    add(printer, ": { ");
    add_variable(printer, variable, arguments, false);
    add(printer, " }");
}

static void add_literal(EquationPrinter *printer, const Equation *conjunction, uint32_t place) {
    const Literal *literal = conjunction->literals[place];
    bool tests = literal->kind == OODDL_FUNCTION && literal->function->kind == OODDL_FUNCTION_TEST;
    if (literal->kind != OODDL_ATOM && literal->kind != OODDL_NEGATION && !tests) {
        add_argument(printer, literal->result);
        add(printer, " = ");
    }
    add(printer, literal->kind == OODDL_NEGATION ? "¬" : "");
    switch (literal->kind) {
    case OODDL_ATOM:
    case OODDL_NEGATION:
        add_variable(printer, conjunction->operands[place], literal->arguments, false);
        break;
    case OODDL_AGGREGATE:
        add_aggregate(printer, literal, conjunction->operands[place], conjunction->variable_count);
        break;
    case OODDL_EQUAL:
        add_argument(printer, literal->arguments[0]);
        break;
    case OODDL_TERM:
        add_term(printer, literal);
        break;
    case OODDL_FUNCTION:
        add_function(printer, literal);
        break;
    }
}

/* Equations */

static void add_head(EquationPrinter *printer, const Equation *equation,
                     const Argument *arguments) {
    assert(equation->block); /* only facts have none */
    add_variable(printer, equation, arguments, true);
    add(printer, equation->ordered ? " [ordered]" : "");
    add(printer, equation->block->sign == OODDL_WELL_FOUNDED ? " wf= " : " µ= ");
}

static void add_quantifier(EquationPrinter *printer, const Equation *conjunction) {
    size_t count = 0;
    for (uint32_t i = 0; i < conjunction->operand_count; i++) {
        const Literal *literal = conjunction->literals[i];
        for (uint32_t j = 0; j <= literal->argument_count; j++) {
            if (!name_variable(printer, conjunction, literal_part(literal, j), NULL))
                continue;
            add(printer, count++ ? ", " : "∃");
            add_argument(printer, literal_part(literal, j));
        }
    }
    add(printer, count ? " . " : "");
}

/* As the first operand that has a named variable there calls it, or else as its column is named. */
static const char *parameter_name(const Equation *disjunction, uint32_t place) {
    for (uint32_t i = 0; i < disjunction->operand_count; i++) {
        const Equation *operand = disjunction->operands[i];
        Argument argument = operand->head[place];
        if (argument.kind == OODDL_VARIABLE && operand->variable_names[argument.value])
            return operand->variable_names[argument.value];
    }
    const char *column = as_disjunction(disjunction)->columns[place]->name;
    return column ? column : "X";
}

static void add_conjunction(EquationPrinter *printer, const Equation *conjunction) {
    printer->names = NEW_ARRAY(printer->heap, const char *, conjunction->variable_count + 1);
    const Conjunction *link = as_conjunction(conjunction);
    for (uint32_t i = 0; i < conjunction->arity; i++)
        name_variable(printer, conjunction, conjunction->head[i],
                      link->is_partial ? NULL : parameter_name(&link->owner->public, i));
    add(printer, "  ");
    add_head(printer, conjunction, conjunction->head);
    add_quantifier(printer, conjunction);
    for (uint32_t i = 0; i < conjunction->operand_count; i++) {
        add(printer, i ? " ∧ " : "");
        add_literal(printer, conjunction, i);
    }
    add(printer, conjunction->operand_count ? ".\n" : "true.\n");
}

static void add_disjunction(EquationPrinter *printer, const Equation *disjunction) {
    Argument parameters[OODDL_MAX_ARITY];
    printer->names = NEW_ARRAY(printer->heap, const char *, disjunction->arity);
    for (uint32_t i = 0; i < disjunction->arity; i++) {
        parameters[i] = variable_argument(i);
        printer->names[i] = claim(printer, parameter_name(disjunction, i));
    }
    add_head(printer, disjunction, parameters);
    for (uint32_t i = 0; i < disjunction->operand_count; i++) {
        add(printer, i ? " ∨ " : "");
        add_variable(printer, disjunction->operands[i], parameters, false);
    }
    add(printer, disjunction->operand_count ? ".\n" : "false.\n");
}

static void add_goal(EquationPrinter *printer, const Equation *root, PrintedGoal goal) {
    const CompiledQuery *query = &goal.query;
    Argument arguments[OODDL_MAX_ARITY];
    for (uint32_t i = 0; i < root->arity; i++)
        arguments[i] = constant_argument(query->arguments[i]);
    printer->names = NEW_ARRAY(printer->heap, const char *, query->variable_count);
    for (uint32_t i = 0; i < query->variable_count; i++) {
        const char *name = query->variable_names[i];
        arguments[query->columns[i]] = variable_argument(i);
        printer->names[i] = token_kind_of(name) == TOKEN_VARIABLE ? name : claim(printer, name);
    }
    add(printer, goal.parsed && goal.parsed->is_main ? "?- [main] "
                 : goal.calls_main                   ? "?- [oodl] "
                                                     : "?- ");
    add_variable(printer, root, arguments, false);
    add(printer, ".\n");
}

/* Facts */

/* Only what reading a file needs to know of them. */
static Declaration *declare_columns(Heap *heap, const Equation *leaf, const Declaration *original) {
    Declaration *declaration = NEW(heap, Declaration);
    declaration->name = leaf->name;
    declaration->closed = original && original->closed && !original->supplied;
    for (uint32_t i = 0; i < leaf->arity; i++) {
        ColumnDeclaration column = original ? original->columns.items[i] : (ColumnDeclaration){0};
        VECTOR_PUSH(heap, declaration->columns,
                    (ColumnDeclaration){.name = column.name, .type = column.type});
    }
    return declaration;
}

static Definition define_facts(Heap *heap, const Printout *printout, uint32_t index) {
    const Equation *leaf = printout->system->equations[index];
    Definition definition = {.name = leaf->name, .arity = leaf->arity};
    if (printout->spelled_out[index]) {
        definition.declaration = declare_columns(heap, leaf, NULL);
        definition.declaration->closed = true;
        definition.facts.items = (Value *)leaf->rows.values;
        definition.fact_positions.count = leaf->rows.count;
        return definition;
    }
    const Definition *original = syntax_find(printout->syntax, leaf->predicate->name);
    definition.declaration = declare_columns(heap, leaf, original ? original->declaration : NULL);
    if (original) {
        definition.facts = original->facts;
        definition.fact_positions = original->fact_positions;
    }
    return definition;
}

static void add_facts(EquationPrinter *printer, const Printout *printout, uint32_t index) {
    Definition definition = define_facts(printer->heap, printout, index);
    Syntax syntax = {.heap = printer->heap, .values = printer->values};
    VECTOR_PUSH(printer->heap, syntax.definitions, &definition);
    if (as_leaf(printout->system->equations[index])->is_solution)
        add(printer, "% No equation says which tuples this table keeps. It kept these, given the "
                     "facts as they were.\n");
    print_syntax(printer->text, &syntax);
}

static EquationPrinter open_printer(Text *text, const Printout *printout) {
    context_poll(text->heap->context);
    return (EquationPrinter){text, printout->syntax->values, .heap = heap_create_child(text->heap)};
}

void pbes_print(Text *text, const Printout *printout) {
    const ooddl_system *system = printout->system;
    print_functors(text, printout->syntax);
    for (uint32_t i = 0; i < system->goal_count; i++) {
        EquationPrinter printer = open_printer(text, printout);
        add_goal(&printer, system->goals[i], printout->goals[i]);
        heap_destroy(printer.heap);
    }
    uint32_t block_count = 0;
    for (uint32_t i = 0; i < system->equation_count; i++) {
        EquationPrinter printer = open_printer(text, printout);
        const Equation *equation = system->equations[i];
        const ooddl_block *last = i ? system->equations[i - 1]->block : NULL;
        if (equation->block && (!last || last->index != equation->block->index))
            text_format(text, "\n%% Block %u\n", ++block_count);
        if (equation->kind == OODDL_FACTS) {
            add(&printer, i ? "" : "\n");
            add_facts(&printer, printout, i);
        } else {
            (equation->kind == OODDL_DISJUNCTION ? add_disjunction : add_conjunction)(&printer,
                                                                                      equation);
        }
        heap_destroy(printer.heap);
    }
}
