#include "souffle/functors/declared.h"

#include "base/text/spelling.h"
#include "datalog/functions/table.h"
#include "souffle/functors/codec.h"
#include "souffle/runtime/words.h"

/* Shared by the stateful functors of a program. */
struct FunctorState {
    FunctorTables *tables;
    Codec *codec;
};

typedef struct {
    UserFunctor functor;
    const DeclaredFunctor *declared;
    const FunctorState *state;
} SouffleFunctor;

typedef struct {
    Function function;
    UserFunctor *step;
    VECTOR(Value) tuples, spare; /* scratch space */
} Fold;

/* Conventions */

static Value call_with_tables(UserFunctor *user, const Application *application) {
    const SouffleFunctor *functor = (const SouffleFunctor *)user;
    const DeclaredFunctor *declared = functor->declared;
    const FunctorState *state = functor->state;
    Evaluator *evaluator = application->evaluator;
    tables_begin(state->tables, declared->name.name, evaluator, application->literal->position);
    RamWord words[OODDL_MAX_ARITY];
    for (size_t i = 0; i < declared->parameters.count; i++) {
        const SouffleType *type = declared->parameters.items[i].type;
        if (!codec_encode(state->codec, evaluator, type, application->arguments[i], &words[i]))
            return application_refuse(application, "'@%s' needs a value of type %s, not %s",
                                      declared->name.name, type->name.name,
                                      evaluator_describe(evaluator, application->arguments[i]));
    }
    RamWord result = tables_call(state->tables, user->code, words, declared->parameters.count);
    return codec_decode(state->codec, evaluator, declared->result.type, result);
}

static Value fit_to_type(UserFunctor *user, Evaluator *evaluator, Value result) {
    const SouffleFunctor *functor = (const SouffleFunctor *)user;
    const SouffleType *type = functor->declared->result.type;
    RamWord word;
    return codec_encode(functor->state->codec, evaluator, type, result, &word)
               ? codec_decode(functor->state->codec, evaluator, type, word)
               : NO_VALUE;
}

static const Convention stateful_convention = {call_with_tables, fit_to_type};

/* As souffle/runtime/words.h holds a float. */
static Value shorten(ValueStore *values, Value number) {
    return number == NO_VALUE ? NO_VALUE
                              : word_float(values, NARROW_WORD, value_to_float(values, number));
}

static Value call_for_float32(UserFunctor *functor, const Application *application) {
    return shorten(application_values(application), plain_convention.call(functor, application));
}

static Value fit_to_float32(UserFunctor *functor, Evaluator *evaluator, Value result) {
    return shorten(evaluator->values, plain_convention.fit(functor, evaluator, result));
}

static const Convention float32_convention = {call_for_float32, fit_to_float32};

/* Folds */

static bool comes_before(Evaluator *evaluator, Value left, Value right) {
    Values lefts = value_parts(evaluator->values, left);
    Values rights = value_parts(evaluator->values, right);
    for (uint32_t i = 0; i < lefts.count && i < rights.count; i++)
        if (lefts.items[i] != rights.items[i])
            return evaluator_compare(evaluator, lefts.items[i], rights.items[i]) < 0;
    return lefts.count < rights.count;
}

static void sort_tuples(Evaluator *evaluator, Value *tuples, Value *spare, size_t count) {
    if (count < 2)
        return;
    size_t half = count / 2;
    sort_tuples(evaluator, tuples, spare, half);
    sort_tuples(evaluator, tuples + half, spare, count - half);
    memcpy(spare, tuples, half * sizeof *tuples);
    for (size_t left = 0, right = half; left < half;) {
        Value *place = &tuples[left + right - half];
        bool takes_right = right < count && comes_before(evaluator, tuples[right], spare[left]);
        *place = takes_right ? tuples[right++] : spare[left++];
    }
}

static Value apply_fold(const Application *application) {
    Fold *fold = (Fold *)application->literal->function;
    ValueStore *values = application_values(application);
    Value set = application->arguments[1];
    if (value_kind(values, set) != OODDL_SET)
        return application_refuse_value(application, "a set", set);
    Values tuples = value_parts(values, set);
    VECTOR_RESERVE(fold->step->heap, fold->tuples, tuples.count);
    VECTOR_RESERVE(fold->step->heap, fold->spare, tuples.count);
    for (uint32_t i = 0; i < tuples.count; i++) {
        Value tuple = fold->tuples.items[i] = tuples.items[i];
        if (value_kind(values, tuple) != OODDL_COMPOUND || !value_parts(values, tuple).count)
            return application_refuse_value(application, "a set of tuples", set);
    }
    sort_tuples(application->evaluator, fold->tuples.items, fold->spare.items, tuples.count);
    Value result = application->arguments[0];
    for (uint32_t i = 0; i < tuples.count && result != NO_VALUE; i++) {
        Values parts = value_parts(values, fold->tuples.items[i]);
        Value pair[] = {result, parts.items[parts.count - 1]};
        result = user_functor_apply(
            fold->step, &(Application){application->evaluator, application->literal, pair});
    }
    return result;
}

static void add_fold(UserFunctors *functors, UserFunctor *step) {
    Fold *fold = NEW(functors->heap, Fold);
    const char *name = heap_format(functors->heap, "@%s", step->function.public.name);
    *fold = (Fold){VALUE_FUNCTION(name, 2, apply_fold, .impure = true), .step = step};
    user_functors_add_function(functors, &fold->function);
}

/* Declaring */

static const FunctorState *state_of(Model *model) {
    if (model->functor_state)
        return model->functor_state;
    /* In a heap of its own, as it is no part of the program's weight. */
    Heap *heap = heap_create_child(model->heap);
    FunctorState *state = NEW(heap, FunctorState);
    state->tables = tables_create(heap, model->word_size);
    state->codec = codec_create(heap, state->tables, model);
    return model->functor_state = state;
}

/* False, with an objection, if the functor cannot take or give it. */
static bool resolve(Model *model, const DeclaredFunctor *declared, Attribute *attribute) {
    Mention name = attribute->type_name;
    const SouffleType *type = attribute->type =
        name_map_get(&model->types, name.name, strlen(name.name));
    if (!type)
        model_object(model, name.position, "type %s is not declared", name.name);
    else if (!declared->stateful && !(type->sort & SORT_PRIMITIVE))
        model_object(model, name.position,
                     "only a stateful functor can take or give a record or an algebraic type");
    return type && (declared->stateful || (type->sort & SORT_PRIMITIVE));
}

static CType passed_as(const Model *model, const DeclaredFunctor *declared, Attribute attribute) {
    uint8_t sort = declared->stateful ? SORT_SIGNED : attribute.type->sort;
    bool is_wide = model->word_size == WIDE_WORD;
    return sort == SORT_SIGNED     ? (is_wide ? C_INT64 : C_INT32)
           : sort == SORT_UNSIGNED ? (is_wide ? C_UINT64 : C_UINT32)
           : sort == SORT_FLOAT    ? (is_wide ? C_FLOAT64 : C_FLOAT32)
                                   : C_STRING;
}

static void declare_functor(Model *model, Syntax *syntax, DeclaredFunctor *declared) {
    SouffleFunctor *functor = NEW(model->heap, SouffleFunctor);
    UserFunctor *user = &functor->functor;
    CSignature *signature = &user->signature;
    for (int i = 0; declared->stateful && i < 2; i++)
        VECTOR_PUSH(model->heap, signature->parameters, C_STRING);
    for (size_t i = 0; i < declared->parameters.count; i++)
        VECTOR_PUSH(model->heap, signature->parameters,
                    passed_as(model, declared, declared->parameters.items[i]));
    signature->result = passed_as(model, declared, declared->result);
    user->position = declared->name.position;
    user->word_size = model->word_size;
    user->convention = declared->stateful               ? &stateful_convention
                       : signature->result == C_FLOAT32 ? &float32_convention
                                                        : &plain_convention;
    functor->declared = declared;
    functor->state = declared->stateful ? state_of(model) : NULL;
    user_functors_declare(syntax->functors, user, declared->name.name, declared->parameters.count);
    declared->function = &user->function;
    if (declared->parameters.count == 2)
        add_fold(syntax->functors, user);
}

void declare_functors(Model *model, Syntax *syntax) {
    for (size_t i = 0; i < model->functors.count; i++) {
        DeclaredFunctor *declared = model->functors.items[i];
        bool is_sound = true;
        for (size_t j = 0; j < declared->parameters.count; j++)
            is_sound &= resolve(model, declared, &declared->parameters.items[j]);
        if (resolve(model, declared, &declared->result) && is_sound)
            declare_functor(model, syntax, declared);
    }
}

const DeclaredFunctor *functor_called(const Model *model, const Node *call) {
    const char *name = call->name + strspn(call->name, "@");
    const DeclaredFunctor *declared = name_map_get(&model->functors_by_name, name, strlen(name));
    if (!declared) {
        Suggestion suggestion = suggestion_create(name);
        for (size_t i = 0; i < model->functors.count; i++)
            suggestion_consider(&suggestion, model->functors.items[i]->name.name);
        fail_at(model->context, call->position, "functor %s is not declared%s", name,
                suggestion_text(model->trees, &suggestion));
    }
    if (!declared->function)
        fail_at(model->context, call->position,
                "functor %s cannot be called, as a type in its declaration is wrong", name);
    if (call->parts.count != declared->parameters.count)
        fail_on_arity(model->context, name, call->parts.count, call->position,
                      declared->parameters.count, declared->name.position);
    return declared;
}

void close_functors(const Model *model) {
    if (model->functor_state)
        tables_close(model->functor_state->tables);
}
