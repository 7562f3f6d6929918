#include "bes/text/print.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

#include "base/utf8.h"
#include "datalog/print/printer.h"
#include "datalog/reach.h"

typedef struct {
    Heap *heap;
    const PbesRequest *request;
    Text *output;
} Printer;

/* Names */

typedef struct {
    Heap *heap;
    NameMap taken;
} Names;

/* With as many primes as it takes to be new. */
static const char *claim(Names *names, const char *name) {
    while (name_map_get(&names->taken, name, strlen(name)))
        name = heap_format(names->heap, "%s'", name);
    name_map_put(names->heap, &names->taken, name, strlen(name), names);
    return name;
}

static const char *variable_name(const Rule *rule, uint32_t variable) {
    const char *name = rule->variable_names[variable];
    return name && strcmp(name, "_") != 0 ? name : NULL;
}

/* Capitalised, since a name in lower case would read as a string. */
static const char *claim_variable(Names *names, const char *name, const char *stem,
                                  uint32_t number) {
    if (!name)
        return claim(names, heap_format(names->heap, "%s%" PRIu32, stem, number));
    char *capitalised = heap_string(names->heap, name, strlen(name));
    if (isascii(name[0]))
        capitalised[0] = (char)toupper(name[0]);
    return claim(names, capitalised);
}

/* As the first rule that has a variable there calls it, or else as the column is declared. */
static const char **name_parameters(Heap *heap, const Predicate *predicate) {
    Names names = {.heap = heap};
    const char **parameters = NEW_ARRAY(heap, const char *, predicate->arity);
    for (uint32_t i = 0; i < predicate->arity; i++) {
        const char *name = NULL;
        for (uint32_t j = 0; j < predicate->rule_count && !name; j++) {
            const Rule *rule = predicate->rules[j];
            if (rule->head[i].kind == OODDL_VARIABLE)
                name = variable_name(rule, rule->head[i].value);
        }
        parameters[i] =
            claim_variable(&names, name ? name : predicate->columns[i]->name, "X", i + 1);
    }
    return parameters;
}

/* Formulas */

/* `operand`, if not null, stands for the column that the literal aggregates. */
static void add_variable(Printer *printer, const Rule *rule, const Literal *literal,
                         const char *operand) {
    text_format(printer->output, "x_%s", literal->predicate->name);
    for (uint32_t i = 0; i < literal->argument_count; i++) {
        text_add(printer->output, i ? ", " : "(");
        if (operand && i == literal->operand && literal->arguments[i].kind == OODDL_WILDCARD)
            text_add(printer->output, operand);
        else
            print_argument(printer->output, printer->request->values, rule, literal->arguments[i],
                           NULL);
    }
    text_add(printer->output, literal->argument_count ? ")" : "");
}

static void add_aggregate(Printer *printer, const Rule *rule, const Literal *literal,
                          Names *names) {
    Text *output = printer->output;
    const char *operand = NULL;
    print_argument(output, printer->request->values, rule, literal->result, NULL);
    text_format(output, " = %s { ", aggregate_name(literal->aggregate));
    if (literal->aggregate != OODDL_COUNT) {
        Argument argument = literal->arguments[literal->operand];
        if (argument.kind == OODDL_WILDCARD)
            text_add(output, operand = claim(names, "E"));
        else
            print_argument(output, printer->request->values, rule, argument, NULL);
        text_add(output, " | ");
    }
    add_variable(printer, rule, literal, operand);
    text_add(output, " }");
}

static void add_literal(Printer *printer, const Rule *rule, const Literal *literal, Names *names) {
    if (literal->kind == OODDL_AGGREGATE) {
        add_aggregate(printer, rule, literal, names);
    } else if (literal->predicate) {
        text_add(printer->output, literal->kind == OODDL_NEGATION ? "¬" : "");
        add_variable(printer, rule, literal, NULL);
    } else {
        print_literal(printer->output, printer->request->values, rule, literal, NULL);
    }
}

/* Names and writes the variables that are not parameters; false if there are none. */
static bool add_quantifier(Printer *printer, const Rule *rule, Names *names, const char **named) {
    bool *used = NEW_ARRAY(names->heap, bool, rule->variable_count);
    for (uint32_t i = 0; i < rule->literal_count; i++)
        literal_bind(rule->body[i], used);
    uint32_t count = 0;
    for (uint32_t i = 0; i < rule->variable_count; i++) {
        if (!used[i] || named[i])
            continue;
        named[i] = claim_variable(names, variable_name(rule, i), "T", count + 1);
        text_format(printer->output, "%s%s", count++ ? ", " : "∃", named[i]);
    }
    text_add(printer->output, count ? " . " : "");
    return count > 0;
}

/* A constant or a repeated variable in the head becomes an equality with the parameter. */
static void add_disjunct(Printer *printer, const Rule *original, const char *const *parameters,
                         uint32_t arity) {
    Text *output = printer->output;
    Names names = {.heap = heap_create_child(printer->heap)};
    const char **named = NEW_ARRAY(names.heap, const char *, original->variable_count);
    uint32_t conjuncts = original->literal_count;
    for (uint32_t i = 0; i < arity; i++) {
        Argument argument = original->head[i];
        claim(&names, parameters[i]);
        if (argument.kind == OODDL_VARIABLE && !named[argument.value])
            named[argument.value] = parameters[i];
        else
            conjuncts++;
    }
    bool quantified = add_quantifier(printer, original, &names, named);
    bool enclosed = conjuncts > 1 && (quantified || original->predicate->rule_count > 1);
    Rule rule = *original;
    rule.variable_names = named;
    const char *separator = enclosed ? "(" : "";
    for (uint32_t i = 0; i < arity; i++) {
        if (rule.head[i].kind == OODDL_VARIABLE && named[rule.head[i].value] == parameters[i])
            continue;
        text_format(output, "%s%s = ", separator, parameters[i]);
        print_argument(output, printer->request->values, &rule, rule.head[i], NULL);
        separator = " ∧ ";
    }
    for (uint32_t i = 0; i < rule.literal_count; i++, separator = " ∧ ") {
        text_add(output, separator);
        add_literal(printer, &rule, rule.body[i], &names);
    }
    text_format(output, "%s%s\n", conjuncts ? "" : "true", enclosed ? ")" : "");
    heap_destroy(names.heap);
}

/* Equations */

static void add_equation(Printer *printer, const Predicate *predicate) {
    Text *output = printer->output;
    size_t start = output->length;
    uint32_t arity = predicate->query ? 0 : predicate->arity;
    const char **parameters = name_parameters(printer->heap, predicate);
    text_format(output, predicate->query ? "x0" : "x_%s", predicate->name);
    for (uint32_t i = 0; i < arity; i++)
        text_format(output, "%s%s%s", i ? ", " : "(", parameters[i], i + 1 < arity ? "" : ")");
    int width = 0;
    for (size_t i = start; i < output->length; i++)
        width += !utf8_continues(output->bytes[i]);
    text_add(output, predicate->rule_count ? " µ= " : " µ= false\n");
    for (uint32_t i = 0; i < predicate->rule_count; i++) {
        if (i > 0)
            text_format(output, "%*s  ∨ ", width, "");
        add_disjunct(printer, predicate->rules[i], parameters, arity);
    }
}

/* `values` has NO_VALUE where the query has a variable. */
static void add_instance(Printer *printer, const Predicate *predicate, const Value *values,
                         const Rule *rule, const uint32_t *variables) {
    Argument arguments[OODDL_MAX_ARITY];
    for (uint32_t i = 0; i < predicate->arity; i++)
        arguments[i] =
            values[i] == NO_VALUE ? variable_argument(variables[i]) : constant_argument(values[i]);
    Literal atom = {
        .predicate = predicate, .argument_count = predicate->arity, .arguments = arguments};
    add_variable(printer, rule, &atom, NULL);
}

static void add_query(Printer *printer, const CompiledQuery *query) {
    if (query->predicate->query) {
        add_equation(printer, query->predicate);
        return;
    }
    uint32_t variables[OODDL_MAX_ARITY] = {0};
    text_add(printer->output, "x0 µ= ");
    for (uint32_t i = 0; i < query->variable_count; i++) {
        variables[query->columns[i]] = i;
        text_format(printer->output, "%s%s%s", i ? ", " : "∃", query->variable_names[i],
                    i + 1 < query->variable_count ? "" : " . ");
    }
    Rule scope = {.variable_names = query->variable_names};
    add_instance(printer, query->predicate, query->arguments, &scope, variables);
    text_add(printer->output, "\n");
}

static void add_predicate(Printer *printer, const Predicate *predicate) {
    const PbesRequest *request = printer->request;
    Text *output = printer->output;
    const Definition *definition = compilation_definition(request->compilation, predicate);
    const char *file = request->fact_file ? request->fact_file(request->data, predicate) : NULL;
    static const uint32_t no_variables[OODDL_MAX_ARITY];
    size_t fact_count = definition ? definition->fact_positions.count : 0;
    context_poll(printer->heap->context);
    if (predicate->lattice)
        text_format(output, "%% x_%s holds only for the join of its last parameter's values\n",
                    predicate->name);
    for (size_t row = 0; row < fact_count; row++) {
        const Value *values =
            predicate->arity ? &definition->facts.items[row * predicate->arity] : NULL;
        add_instance(printer, predicate, values, &(Rule){0}, no_variables);
        text_add(output, " µ= true\n");
    }
    if (file)
        text_format(output, "x_%s(…) µ= true  for each row of %s\n", predicate->name, file);
    if (predicate->rule_count > 0 || (fact_count == 0 && !file))
        add_equation(printer, predicate);
}

static void add_block(Printer *printer, const ReachedPredicates *reach, const bool *reached,
                      uint32_t stratum) {
    const Program *program = compilation_program(printer->request->compilation);
    bool begun = false;
    for (uint32_t i = 0; i < program->component_count; i++) {
        const Component *component = program->components[i];
        if (reach->strata[i] != stratum || !reached[i])
            continue;
        if (!begun)
            text_format(printer->output, "%s%% stratum %" PRIu32 "\n",
                        printer->output->length ? "\n" : "", stratum);
        begun = true;
        if (component->negative_cycle)
            text_add(printer->output, "% a cycle through ¬ follows: it has the well-founded "
                                      "solution, which may be undefined\n");
        for (uint32_t j = 0; j < component->predicate_count; j++)
            add_predicate(printer, component->predicates[j]);
    }
}

void pbes_print(Heap *heap, const PbesRequest *request, Text *output) {
    Printer printer = {heap_create_child(heap), request, output};
    const Program *program = compilation_program(request->compilation);
    ReachedPredicates reach =
        reach_from(printer.heap, program, request->query ? request->query->predicate : NULL);
    bool *reached = NEW_ARRAY(printer.heap, bool, program->component_count);
    for (size_t i = 0; i < reach.predicates.count; i++)
        reached[reach.predicates.items[i]->component->index] = !reach.predicates.items[i]->query;
    if (request->query)
        add_query(&printer, request->query);
    for (uint32_t stratum = 0; stratum < reach.stratum_count; stratum++)
        add_block(&printer, &reach, reached, stratum);
    heap_destroy(printer.heap);
}
