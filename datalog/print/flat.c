/* Flat rules for people. The helper of a negation or an aggregate is shown as the body that the
 * user wrote, in the variables of the literal that uses it. */
#include "base/value/text.h"
#include "datalog/compile/internal.h"
#include "datalog/functions/functions.h"
#include "datalog/parse/lexer.h"
#include "datalog/print/printer.h"

typedef struct RuleView RuleView;
struct RuleView {
    Text *text;
    ValueStore *values;
    const Rule *rule;
    const Value *variables;
    ValueStyle style;
    /* For a helper's rule: the literal that uses it, and that literal's view. */
    const Literal *use;
    const RuleView *outer;
    uint32_t first_number; /* keeps unnamed variables apart from those of outer rules */
};

static void show_literal(const RuleView *view, const Literal *literal);

/* The first column through which a helper shares the variable, or the helper's arity. */
static uint32_t shared_column(const RuleView *view, uint32_t variable) {
    for (uint32_t i = 0; i < view->use->argument_count; i++)
        if (view->rule->head[i].kind == OODDL_VARIABLE && view->rule->head[i].value == variable &&
            view->use->arguments[i].kind != OODDL_WILDCARD)
            return i;
    return view->use->argument_count;
}

static void show_argument(const RuleView *view, Argument argument) {
    if (argument.kind == OODDL_WILDCARD) {
        text_add(view->text, "_");
        return;
    }
    if (argument.kind == OODDL_CONSTANT) {
        text_add_value(view->text, view->values, argument.value, view->style);
        return;
    }
    uint32_t variable = argument.value;
    uint32_t column = view->use ? shared_column(view, variable) : 0;
    const char *const *names = view->rule->variable_names;
    if (view->use && column < view->use->argument_count)
        show_argument(view->outer, view->use->arguments[column]);
    else if (view->variables && view->variables[variable] != NO_VALUE)
        show_argument(view, constant_argument(view->variables[variable]));
    else if (names && names[variable])
        text_add(view->text, names[variable]);
    else
        text_format(view->text, "_%u", view->first_number + variable);
}

/* Column `marked`, if there is one, is shown as the operand of an aggregate. */
static void show_atom(const RuleView *view, const Predicate *predicate, const Argument *arguments,
                      uint32_t marked) {
    text_add(view->text, predicate->label);
    bool open = false;
    for (uint32_t i = 0; i < predicate->arity; i++) {
        if (predicate->columns[i]->hidden)
            continue;
        text_add(view->text, open ? "" : "(");
        if (predicate->lattice && i + 1 == predicate->arity)
            text_add(view->text, "; ");
        else if (open)
            text_add(view->text, ", ");
        open = true;
        if (i == marked)
            text_add(view->text, "_Each");
        else
            show_argument(view, arguments[i]);
    }
    text_add(view->text, open ? ")" : "");
}

static void show_application(const RuleView *view, const char *name, const Literal *literal) {
    text_format(view->text, "%s(", name);
    for (uint32_t i = 0; i < literal->argument_count; i++) {
        text_add(view->text, i ? ", " : "");
        show_argument(view, literal->arguments[i]);
    }
    text_add(view->text, !*name && literal->argument_count == 1 ? ",)" : ")");
}

static void show_function(const RuleView *view, const Literal *literal) {
    const char *sign = literal_function(literal)->sign;
    const char *name = sign ? sign : literal->function->name;
    Precedence precedence = operator_precedence(name, literal->argument_count);
    if (precedence == PRECEDENCE_SIGN) {
        text_add(view->text, name);
        show_argument(view, literal->arguments[0]);
    } else if (sign || precedence != PRECEDENCE_NONE || token_kind_of(name) == TOKEN_COMPARISON) {
        show_argument(view, literal->arguments[0]);
        text_format(view->text, " %s ", name);
        show_argument(view, literal->arguments[1]);
    } else {
        show_application(view, name, literal);
    }
}

/* Flattening may have merged a shared variable with a constant, or with another. */
static void show_helper_body(const RuleView *view) {
    const Rule *rule = view->rule;
    size_t count = 0;
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        text_add(view->text, count++ ? ", " : "");
        show_literal(view, rule->body[i]);
    }
    for (uint32_t i = 0; i < view->use->argument_count; i++) {
        Argument column = rule->head[i];
        if (view->use->arguments[i].kind == OODDL_WILDCARD ||
            (column.kind == OODDL_VARIABLE && shared_column(view, column.value) == i))
            continue;
        text_add(view->text, count++ ? ", " : "");
        show_argument(view->outer, view->use->arguments[i]);
        text_add(view->text, " = ");
        show_argument(view, column);
    }
    text_add(view->text, count ? "" : "true");
}

static bool is_nested(const Predicate *predicate) {
    return predicate->helper && entry_of(predicate)->nested;
}

static RuleView enter_helper(const RuleView *view, const Literal *use) {
    return (RuleView){.text = view->text,
                      .values = view->values,
                      .rule = use->predicate->rules[0],
                      .style = view->style,
                      .use = use,
                      .outer = view,
                      .first_number = view->first_number + view->rule->variable_count};
}

static void show_goal(const RuleView *view, const Literal *literal, uint32_t marked) {
    if (is_nested(literal->predicate)) {
        RuleView inner = enter_helper(view, literal);
        show_helper_body(&inner);
        return;
    }
    text_add(view->text, literal->fixed ? "fix " : "");
    show_atom(view, literal->predicate, literal->arguments, marked);
}

static void show_aggregate(const RuleView *view, const Literal *literal) {
    bool counts = literal->aggregate == OODDL_COUNT;
    text_format(view->text, "%s%s",
                literal->tentative ? TENTATIVE_COUNT : aggregate_name(literal->aggregate),
                counts ? "" : " ");
    if (collects_rows(literal)) {
        text_add(view->text, "_Row");
    } else if (!counts && is_nested(literal->predicate)) {
        RuleView inner = enter_helper(view, literal);
        show_argument(&inner, inner.rule->head[literal->operand]);
    } else if (!counts) {
        text_add(view->text, "_Each");
    }
    text_add(view->text, " : { ");
    show_goal(view, literal, counts ? UINT32_MAX : literal->operand);
    text_add(view->text, " }");
}

static void show_literal(const RuleView *view, const Literal *literal) {
    if (literal->result.kind != OODDL_WILDCARD) {
        show_argument(view, literal->result);
        text_add(view->text, " = ");
    }
    switch (literal->kind) {
    case OODDL_ATOM:
        show_goal(view, literal, UINT32_MAX);
        break;
    case OODDL_NEGATION:
        text_add(view->text, is_nested(literal->predicate) ? "not (" : "not ");
        show_goal(view, literal, UINT32_MAX);
        text_add(view->text, is_nested(literal->predicate) ? ")" : "");
        break;
    case OODDL_AGGREGATE:
        show_aggregate(view, literal);
        break;
    case OODDL_EQUAL:
        show_argument(view, literal->arguments[0]);
        break;
    case OODDL_TERM:
        show_application(view, value_to_string(view->values, literal->functor).bytes, literal);
        break;
    case OODDL_FUNCTION:
        show_function(view, literal);
        break;
    }
}

void print_argument(Text *text, ValueStore *values, const Rule *rule, Argument argument,
                    const Value *variables) {
    show_argument(&(RuleView){.text = text, .values = values, .rule = rule, .variables = variables},
                  argument);
}

void print_literal(Text *text, ValueStore *values, const Rule *rule, const Literal *literal,
                   const Value *variables) {
    show_literal(&(RuleView){.text = text, .values = values, .rule = rule, .variables = variables},
                 literal);
}

void print_quoted_literal(Text *text, ValueStore *values, const Rule *rule, const Literal *literal,
                          const Value *variables) {
    show_literal(&(RuleView){text, values, rule, variables, .style = STYLE_OODL}, literal);
}

void print_head(Text *text, ValueStore *values, const Rule *rule, const Value *variables) {
    show_atom(&(RuleView){.text = text, .values = values, .rule = rule, .variables = variables},
              rule->predicate, rule->head, UINT32_MAX);
}

void print_call(Text *text, ValueStore *values, const Predicate *predicate,
                const Value *arguments) {
    Argument shown[OODDL_MAX_ARITY];
    for (uint32_t i = 0; i < predicate->arity; i++)
        shown[i] = arguments && arguments[i] != NO_VALUE ? constant_argument(arguments[i])
                                                         : wildcard_argument();
    show_atom(&(RuleView){.text = text, .values = values}, predicate, shown, UINT32_MAX);
}
