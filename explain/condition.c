#include "explain/condition.h"

#include <string.h>

#include "base/value/text.h"
#include "datalog/print/printer.h"

enum {
    FIELD_NAME = 4 /* among the arguments of oodl_read and oodl_write */
};

static bool applies(const Literal *literal, const char *name) {
    return literal->kind == OODDL_FUNCTION && strcmp(literal->function->name, name) == 0;
}

static const char internal_prefix[] = "oodl_";

static bool is_internal(const Literal *literal) {
    return literal->kind == OODDL_FUNCTION &&
           strncmp(literal->function->name, internal_prefix, strlen(internal_prefix)) == 0;
}

static bool is_in_hidden_column(const Predicate *predicate, const Argument *arguments,
                                Argument argument) {
    for (uint32_t i = 0; i < predicate->arity; i++)
        if (predicate->columns[i]->hidden && same_variable(arguments[i], argument))
            return true;
    return false;
}

static bool is_object_functor(ValueStore *values, Value functor) {
    return value_to_string(values, functor).bytes[0] == '#';
}

bool is_state(ValueStore *values, const Rule *rule, Argument argument) {
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        const Literal *literal = rule->body[i];
        if (literal->predicate &&
            is_in_hidden_column(literal->predicate, literal->arguments, argument))
            return true;
        if (literal->kind == OODDL_TERM && literal->argument_count > 0 &&
            same_variable(literal->arguments[0], argument) &&
            is_object_functor(values, literal->functor))
            return true;
    }
    return is_in_hidden_column(rule->predicate, rule->head, argument);
}

static bool is_class_number(const Rule *rule, Argument argument) {
    for (uint32_t i = 0; i < rule->literal_count; i++)
        if (applies(rule->body[i], "oodl_class") && same_variable(rule->body[i]->result, argument))
            return true;
    return false;
}

/* The object that an access is to, or NO_VALUE. A mono is the first part of its key. */
static Value accessed_object(ValueStore *values, const Literal *literal, const Value *variables) {
    Value target = argument_value(literal->arguments[1], variables);
    if (target == NO_VALUE || value_kind(values, target) != OODDL_COMPOUND)
        return NO_VALUE;
    if (!applies(literal, "oodl_get"))
        return target;
    return strcmp(value_to_string(values, value_functor(values, target)).bytes, "At") == 0
               ? value_parts(values, target).items[0]
               : NO_VALUE;
}

/* In place of its object, a global has a negative number, and a field being initialised the number
 * of the object to be. */
static bool is_global(const Literal *literal) {
    Argument target = literal->arguments[1];
    return target.kind == OODDL_CONSTANT && value_is_small(target.value) &&
           small_number(target.value) < 0;
}

bool condition_is_access(const Literal *literal) {
    return applies(literal, "oodl_read") || applies(literal, "oodl_write") ||
           applies(literal, "oodl_get");
}

bool condition_is_shown(const Inquiry *inquiry, const Rule *rule, const Literal *literal,
                        const Value *variables) {
    if (literal->kind != OODDL_FUNCTION)
        return literal->kind != OODDL_EQUAL && literal->kind != OODDL_TERM;
    if (condition_is_access(literal))
        return is_global(literal) ||
               accessed_object(inquiry->values, literal, variables) != NO_VALUE;
    if (literal->argument_count > 0 && (is_state(inquiry->values, rule, literal->arguments[0]) ||
                                        is_class_number(rule, literal->arguments[0])))
        return false;
    /* This is how the second branch of an `if` begins. */
    if (applies(literal, "!="))
        return literal->arguments[1].kind != OODDL_CONSTANT ||
               !is_boolean(inquiry->values, literal->arguments[1].value, true);
    if (is_internal(literal))
        return applies(literal, "oodl_less") || applies(literal, "oodl_equal");
    return !applies(literal, "set_of");
}

/* The keys that follow the mono in At(mono, keys...). */
static void add_keys(Text *text, ValueStore *values, Value place) {
    uint32_t count = value_parts(values, place).count;
    for (uint32_t i = 1; i < count; i++) {
        text_add(text, i == 1 ? "(" : ", ");
        text_add_value(text, values, value_parts(values, place).items[i], STYLE_ANSWER);
    }
    text_add(text, count > 1 ? ")" : "");
}

static void add_access(Text *text, ValueStore *values, const Literal *literal,
                       const Value *variables) {
    bool writes = applies(literal, "oodl_write");
    Argument moved = writes ? literal->arguments[literal->argument_count - 1] : literal->result;
    text_add(text, writes ? "write " : "read ");
    text_add_value(text, values, argument_value(moved, variables), STYLE_ANSWER);
    text_add(text, writes ? " to " : " from ");
    if (!is_global(literal))
        text_add_value(text, values, accessed_object(values, literal, variables), STYLE_ANSWER);
    if (applies(literal, "oodl_get")) {
        add_keys(text, values, argument_value(literal->arguments[1], variables));
        return;
    }
    text_add(text, is_global(literal) ? "" : ".");
    text_add_value(text, values, argument_value(literal->arguments[FIELD_NAME], variables),
                   STYLE_CELL);
}

/* A comparison whose result is a Boolean is shown as the one that held. */
static void add_comparison(Text *text, const Inquiry *inquiry, const Literal *literal,
                           const Value *variables) {
    static const char *const signs[2][2] = {{" != ", " == "}, {" >= ", " < "}};
    bool held = is_boolean(inquiry->values, argument_value(literal->result, variables), true);
    for (uint32_t i = 0; i < 2; i++) {
        text_add(text, i ? signs[applies(literal, "oodl_less")][held] : "");
        text_add_value(text, inquiry->values, argument_value(literal->arguments[i], variables),
                       STYLE_ANSWER);
    }
}

/* Shown only when it fails, by its name without the prefix. */
static void add_internal(Text *text, ValueStore *values, const Rule *rule, const Literal *literal,
                         const Value *variables) {
    Function function = *literal_function(literal);
    Literal renamed = *literal;
    function.public.name += strlen(internal_prefix);
    renamed.function = &function.public;

    print_literal(text, values, rule, &renamed, variables);
}

void text_add_condition(Text *text, const Inquiry *inquiry, const Rule *rule,
                        const Literal *literal, const Value *variables) {
    Literal bare = *literal;
    bare.result = wildcard_argument();
    bool lacks_result =
        literal->result.kind == OODDL_VARIABLE && variables[literal->result.value] == NO_VALUE;
    if (lacks_result && !is_named(rule, literal->result.value))
        literal = &bare;
    if (condition_is_access(literal) && !lacks_result &&
        condition_is_shown(inquiry, rule, literal, variables)) {
        add_access(text, inquiry->values, literal, variables);
    } else if (applies(literal, "oodl_less") || applies(literal, "oodl_equal")) {
        add_comparison(text, inquiry, literal, variables);
    } else if (applies(literal, "oodl_not_null")) {
        text_add(text, "the receiver is not null");
    } else if (is_internal(literal)) {
        add_internal(text, inquiry->values, rule, literal, variables);
    } else if (literal->kind == OODDL_AGGREGATE && aggregate_collects(literal->aggregate) &&
               rule->predicate->ordered) {
        text_add(text, "the set ");
        print_argument(text, inquiry->values, rule, literal->result, variables);
    } else {
        print_literal(text, inquiry->values, rule, literal, variables);
    }
}

bool is_part_of(const Predicate *predicate, const Predicate *user) {
    return predicate->helper || (!user->query && predicate->component != user->component &&
                                 strcmp(predicate->label, user->label) == 0);
}

bool is_bookkeeping(const Predicate *predicate) {
    for (uint32_t i = 0; i < predicate->arity && predicate->helper; i++)
        if (!predicate->columns[i]->hidden)
            return false;
    return predicate->helper && predicate->arity > 0;
}

bool is_mere_wait(const Predicate *predicate) {
    for (uint32_t i = 0; i < predicate->arity; i++)
        if (predicate->columns[i]->hidden && !predicate->columns[i]->input)
            return false;
    return strstr(predicate->name, "#done") && strcmp(predicate->name, predicate->label) != 0;
}

bool is_boolean(const ValueStore *values, Value value, bool truth) {
    if (value == NO_VALUE || value_kind(values, value) != OODDL_COMPOUND ||
        value_parts(values, value).count > 0)
        return false;
    const char *name = value_to_string(values, value_functor(values, value)).bytes;
    return strcmp(name, truth ? "#true" : "#false") == 0;
}
