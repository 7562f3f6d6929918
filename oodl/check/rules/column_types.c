/* The types of columns. Rules hand values on without looking at them, so a type parameter may stand
 * for anything, and so may the result of a function that is not listed here. */
#include <string.h>

#include "oodl/check/rules/internal.h"

static bool is_open(const Type *type) {
    return type->kind == TYPE_NOTHING || type->kind == TYPE_ANY || type->kind == TYPE_UNKNOWN ||
           type->kind == TYPE_PARAMETER;
}

static bool is_object(const Type *type) {
    return type->kind == TYPE_CLASS || type->kind == TYPE_NULL;
}

bool types_overlap(const Type *left, const Type *right) {
    if (is_open(left) || is_open(right) || (is_object(left) && is_object(right)))
        return true;
    if (left->kind != right->kind || left->arguments.count != right->arguments.count)
        return false;
    for (size_t i = 0; i < left->arguments.count; i++)
        if (!types_overlap(left->arguments.items[i], right->arguments.items[i]))
            return false;
    return true;
}

Type *join_column_types(Checker *checker, Type *left, Type *right) {
    if (left == right || right->kind == TYPE_NOTHING || left->kind == TYPE_ANY)
        return left;
    if (left->kind == TYPE_NOTHING || right->kind == TYPE_ANY)
        return right;
    if (is_open(left) || is_open(right))
        return plain_type(checker, TYPE_UNKNOWN);
    if (is_object(left) || !types_overlap(left, right))
        return is_subtype(checker, right, left) ? left : common_type(checker, left, right);
    TypeList parts = {0};
    bool grew = false;
    for (size_t i = 0; i < left->arguments.count; i++) {
        Type *part =
            join_column_types(checker, left->arguments.items[i], right->arguments.items[i]);
        grew |= part != left->arguments.items[i];
        VECTOR_PUSH(checker->heap, parts, part);
    }
    return grew ? type_create(checker, left->kind, NULL, parts) : left;
}

Type *erase_parameters(Checker *checker, Type *type, TypeList kept) {
    for (size_t i = 0; i < kept.count; i++)
        if (kept.items[i] == type)
            return type;
    if (type->kind == TYPE_PARAMETER)
        return plain_type(checker, TYPE_UNKNOWN);
    TypeList arguments = {0};
    for (size_t i = 0; i < type->arguments.count; i++)
        VECTOR_PUSH(checker->heap, arguments,
                    erase_parameters(checker, type->arguments.items[i], kept));
    return arguments.count ? type_create(checker, type->kind, type->class, arguments) : type;
}

Type *row_type(Checker *checker, TypeList columns) {
    return columns.count == 1 ? columns.items[0] : type_create(checker, TYPE_TUPLE, NULL, columns);
}

static bool is_listed(Checker *checker, const char *name, const char *names) {
    return strstr(names, heap_format(checker->heap, " %s ", name)) != NULL;
}

/* An Int and a Double give a Double. */
static Type *arithmetic_type(Checker *checker, TypeList operands) {
    Type *first = operands.items[0];
    Type *last = operands.items[operands.count - 1];
    if (first->kind == TYPE_INT && last->kind == TYPE_DOUBLE)
        return last;
    bool mixed = first->kind == TYPE_DOUBLE && last->kind == TYPE_INT;
    return first == last || mixed ? first : plain_type(checker, TYPE_UNKNOWN);
}

Type *function_type(Checker *checker, const char *name, TypeList arguments) {
    static const struct {
        const char *names;
        TypeKind result;
    } fixed[] = {
        {" sign floor ceil round gcd bit_and bit_or bit_xor bit_not shift_left shift_right to_int "
         "length index_of set_size set_rank range ",
         TYPE_INT},
        {" sqrt exp log log2 sin cos tan to_float inf nan ", TYPE_DOUBLE},
        {" to_string concat substring split_part replace upper lower trim ", TYPE_STRING}};
    for (size_t i = 0; i < COUNT_OF(fixed); i++)
        if (is_listed(checker, name, fixed[i].names))
            return plain_type(checker, fixed[i].result);
    Type *unknown = plain_type(checker, TYPE_UNKNOWN);
    for (size_t i = 0; i < arguments.count; i++)
        if (arguments.items[i]->kind == TYPE_NOTHING)
            return arguments.items[i];
    if (arguments.count == 0)
        return unknown;
    Type *first = arguments.items[0];
    Type *last = arguments.items[arguments.count - 1];
    if (is_listed(checker, name, " + - * / mod rem pow abs "))
        return arithmetic_type(checker, arguments);
    if (is_listed(checker, name, " min max set_union set_intersection set_difference "))
        return types_overlap(first, last) ? join_column_types(checker, first, last) : unknown;
    if (is_listed(checker, name, " element set_at ") && first->kind == TYPE_SET)
        return first->arguments.items[0];
    return strcmp(name, "set_of") == 0 ? set_type(checker, first) : unknown;
}
