#include "souffle/lower/functors.h"

#include <stdlib.h>

#include "base/text/spelling.h"
#include "base/text/text.h"

#define ALIKE(expansion)                                                                           \
    { expansion, expansion, expansion, expansion }
#define TRUTH(operand) "abs(sign(" operand "))"

static const Functor FUNCTORS[] = {
    {"ord", 1, SORT_ANY, SORT_SIGNED, 0, ALIKE(NULL)},
    {"+",
     2,
     SORT_PRIMITIVE,
     0,
     0,
     {"int#_add($0,$1)", "uint#(+($0,$1))", "float#_add($0,$1)", "concat($0,$1)"}},
    {"-",
     2,
     SORT_NUMERIC,
     0,
     0,
     {"int#_subtract($0,$1)", "uint#(-($0,$1))", "float#_subtract($0,$1)"}},
    {CLAMPED_SUM, 2, SORT_INTEGRAL, 0, 0, {"int#_add($0,$1,1)", "uint#(+($0,$1),1)"}},
    {CLAMPED_DIFFERENCE, 2, SORT_INTEGRAL, 0, 0, {"int#_subtract($0,$1,1)", "uint#(-($0,$1),1)"}},
    {"*",
     2,
     SORT_NUMERIC,
     0,
     0,
     {"int#_multiply($0,$1)", "uint#(int#_multiply($0,$1))", "float#_multiply($0,$1)"}},
    {"/", 2, SORT_NUMERIC, 0, 0, {"int#(/($0,$1))", "/($0,$1)", "float#_divide($0,$1)"}},
    {"%", 2, SORT_INTEGRAL, 0, 0, ALIKE("rem($0,$1)")},
    {"^",
     2,
     SORT_NUMERIC,
     0,
     0,
     {"int#_power($0,$1)", "uint#_power($0,$1)", "float#_power($0,$1)"}},
    {"-", 1, SORT_NUMERIC, 0, 0, {"int#(-($0))", "uint#(-($0))", "-($0)"}},
    {"band", 2, SORT_INTEGRAL, 0, 0, ALIKE("bit_and($0,$1)")},
    {"bor", 2, SORT_INTEGRAL, 0, 0, ALIKE("bit_or($0,$1)")},
    {"bxor", 2, SORT_INTEGRAL, 0, 0, ALIKE("bit_xor($0,$1)")},
    {"bnot", 1, SORT_INTEGRAL, 0, 0, {"bit_not($0)", "uint#(bit_not($0))"}},
    {"bshl",
     2,
     SORT_INTEGRAL,
     0,
     0,
     {"int#(shift_left($0,bit_and($1,~)))", "uint#(shift_left($0,bit_and($1,~)))"}},
    {"bshr", 2, SORT_INTEGRAL, 0, 0, ALIKE("shift_right($0,bit_and($1,~))")},
    {"bshru",
     2,
     SORT_INTEGRAL,
     0,
     0,
     {"int#(shift_right(uint#($0),bit_and($1,~)))", "shift_right($0,bit_and($1,~))"}},
    {"land", 2, SORT_INTEGRAL, 0, 0, ALIKE("bit_and(" TRUTH("$0") "," TRUTH("$1") ")")},
    {"lor", 2, SORT_INTEGRAL, 0, 0, ALIKE("bit_or(" TRUTH("$0") "," TRUTH("$1") ")")},
    {"lxor", 2, SORT_INTEGRAL, 0, 0, ALIKE("bit_xor(" TRUTH("$0") "," TRUTH("$1") ")")},
    {"lnot", 1, SORT_INTEGRAL, 0, 0, ALIKE("-(1," TRUTH("$0") ")")},
    {"min", FUNCTOR_FOLDS, SORT_PRIMITIVE, 0, 0, ALIKE("min($0,$1)")},
    {"max", FUNCTOR_FOLDS, SORT_PRIMITIVE, 0, 0, ALIKE("max($0,$1)")},
    {"cat", FUNCTOR_FOLDS, SORT_SYMBOL, 0, 0, ALIKE("concat($0,$1)")},
    {"strlen", 1, SORT_SYMBOL, SORT_SIGNED, 0, ALIKE("byte_length($0)")},
    {"substr", 3, SORT_SYMBOL, 0, SORT_SIGNED, ALIKE("byte_substring($0,$1,$2)")},
    {"to_number", 1, SORT_PRIMITIVE, SORT_SIGNED, 0, {"$0", "int#($0)", "int#($0)", "int#($0)"}},
    {"to_unsigned", 1, SORT_PRIMITIVE, SORT_UNSIGNED, 0, ALIKE("uint#($0)")},
    {"to_float", 1, SORT_PRIMITIVE, SORT_FLOAT, 0, ALIKE("float#($0)")},
    {"to_string",
     1,
     SORT_PRIMITIVE,
     SORT_SYMBOL,
     0,
     {"to_string($0)", "to_string($0)", "float#_to_string($0)", "$0"}},
    {"range", 2, SORT_NUMERIC, 0, 0, ALIKE("stride($0,$1)")},
    {"range", 3, SORT_NUMERIC, 0, 0, ALIKE("stride($0,$1,$2)")},
    {"autoinc", 0, SORT_SIGNED, 0, 0, ALIKE(NULL)},
    {"recursive_iteration_cnt", 0, SORT_UNSIGNED, 0, 0, ALIKE(NULL)},
};

const Functor *functor_find(const Model *model, const Node *call) {
    const Functor *namesake = NULL;
    for (const Functor *functor = FUNCTORS; functor < FUNCTORS + COUNT_OF(FUNCTORS); functor++) {
        if (strcmp(functor->name, call->name) != 0)
            continue;
        namesake = functor;
        if (functor->arity == FUNCTOR_FOLDS ? call->parts.count || functor->sorts == SORT_SYMBOL
                                            : (size_t)functor->arity == call->parts.count)
            return functor;
    }
    if (namesake)
        fail_on_arity(model->context, call->name, call->parts.count, call->position,
                      namesake->arity == FUNCTOR_FOLDS ? 2 : (size_t)namesake->arity, NO_POSITION);
    Suggestion suggestion = suggestion_create(call->name);
    for (size_t i = 0; i < COUNT_OF(FUNCTORS); i++)
        suggestion_consider(&suggestion, FUNCTORS[i].name);
    fail_at(model->context, call->position, "unknown functor %s%s", call->name,
            suggestion_text(model->trees, &suggestion));
}

static Term *follow(Heap *heap, const Model *model, const char **expansion, Term *const *operands,
                    Position position) {
    const char *start = *expansion;
    size_t length = strcspn(start, "(,)");
    *expansion += length;
    if (*start == '$')
        return operands[start[1] - '0'];
    Term *term = term_create(heap, **expansion == '(' ? TERM_FUNCTION : TERM_CONSTANT, position);
    if (term->kind == TERM_CONSTANT) {
        term->value = small_value(*start == '~' ? model->word_size - 1 : strtol(start, NULL, 10));
        return term;
    }
    size_t stem = strcspn(start, "#(");
    term->name = stem == length
                     ? heap_string(heap, start, length)
                     : heap_format(heap, "%.*s%u%.*s", (int)stem, start, model->word_size,
                                   (int)(length - stem - 1), start + stem + 1);
    while (*(*expansion)++ != ')')
        VECTOR_PUSH(heap, term->arguments, follow(heap, model, expansion, operands, position));
    return term;
}

Term *functor_follow(Heap *heap, const Model *model, const char *expansion, Term *const *operands,
                     Position position) {
    return follow(heap, model, &expansion, operands, position);
}

static size_t sort_index(uint8_t sort) {
    return sort == SORT_SIGNED ? 0 : sort == SORT_UNSIGNED ? 1 : sort == SORT_FLOAT ? 2 : 3;
}

Term *functor_apply(Heap *heap, const Model *model, const Node *call, TermList operands) {
    const Functor *functor = functor_find(model, call);
    if (operands.count == 0) {
        Term *empty = term_create(heap, TERM_CONSTANT, call->position);
        empty->value = value_string(model->values, "", 0);
        return empty;
    }
    const char *expansion = functor->expansions[sort_index(call->parts.items[0]->sorts)];
    if (functor->arity != FUNCTOR_FOLDS)
        return functor_follow(heap, model, expansion, operands.items, call->position);
    Term *result = operands.items[0];
    for (size_t i = 1; i < operands.count; i++)
        result = functor_follow(heap, model, expansion, (Term *[]){result, operands.items[i]},
                                call->position);
    return result;
}

Term *functor_reinterpret(Heap *heap, const Model *model, Term *operand, uint8_t from, uint8_t to) {
    static const char *const to_signed[] = {"$0", "int#($0)", "float#_bits($0)", "ordinal($0)"};
    static const char *const from_signed[] = {"$0", "uint#($0)", "float#_from_bits($0)",
                                              "from_ordinal($0)"};
    if (from == to)
        return operand;
    Term *bits =
        functor_follow(heap, model, to_signed[sort_index(from)], &operand, operand->position);
    return functor_follow(heap, model, from_signed[sort_index(to)], &bits, operand->position);
}
