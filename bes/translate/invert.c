#include "bes/translate/invert.h"

#include "bes/translate/domain.h"

typedef struct {
    const Translator *translator;
    Heap *heap, *scratch;
    const Rule *rule;
    bool *known;               /* from the call alone */
    const Literal **wrappings; /* by variable: what wraps it around into a known one */
    VECTOR(const Literal *) added;
    uint32_t variable_count;
} Inversion;

static void add(Inversion *inversion, const Literal *source, const Function *function,
                const Argument *arguments, Argument result) {
    Literal *literal = atom_create(inversion->heap, NULL, arguments, function->public.arity);
    literal->kind = OODDL_FUNCTION;
    literal->position = source->position;
    literal->function = &function->public;
    literal->result = result;
    VECTOR_PUSH(inversion->scratch, inversion->added, literal);
}

/* `wrapping`, if not null, makes the known value from the literal's result. */
static void invert(Inversion *inversion, const Literal *literal, const Literal *wrapping) {
    uint32_t side = literal->arguments[0].kind == OODDL_CONSTANT;
    Argument operand = literal->arguments[side];
    Argument constant = literal->arguments[1 - side];
    int64_t number = 0;
    if (argument_is_bound(operand, inversion->known) || constant.kind != OODDL_CONSTANT ||
        !value_to_int64(inversion->translator->values, constant.value, &number))
        return;
    Inverse inverse = function_inverse(literal_function(literal), side, number);
    if (wrapping)
        inverse.domain = (Domain){DOMAIN_UNSIGNED, literal_function(wrapping)->word_size};
    if (!inverse.function || (wrapping && !inverse.wraps) ||
        !stays_in_domain(inversion->translator, inversion->rule, operand, inverse.domain))
        return;
    Argument result = (wrapping ? wrapping : literal)->result;
    Argument arguments[] = {result, constant, result};
    Argument target = wrapping ? variable_argument(inversion->variable_count++) : operand;
    add(inversion, literal, inverse_guard(), &result, wildcard_argument());
    add(inversion, literal, inverse.function, arguments + inverse.constant_first, target);
    if (wrapping)
        add(inversion, wrapping, literal_function(wrapping), &target, operand);
    inversion->known[operand.value] = true;
}

static void consider(Inversion *inversion, const Literal *literal) {
    if (literal->result.kind != OODDL_VARIABLE)
        return;
    bool known = inversion->known[literal->result.value];
    const Literal *wrapping = known ? NULL : inversion->wrappings[literal->result.value];
    if (literal->kind == OODDL_TERM && known)
        literal_bind(literal, inversion->known);
    if (literal->kind != OODDL_FUNCTION)
        return;
    if (literal->argument_count == 2 && (known || wrapping))
        invert(inversion, literal, wrapping);
    else if (known && function_wraps(literal_function(literal)) &&
             literal->arguments[0].kind == OODDL_VARIABLE)
        inversion->wrappings[literal->arguments[0].value] = literal;
}

static const Rule *extend(const Inversion *inversion) {
    Heap *heap = inversion->heap;
    const Rule *old = inversion->rule;
    Rule *rule = heap_copy(heap, old, sizeof *old);
    rule->literal_count += (uint32_t)inversion->added.count;
    rule->variable_count = inversion->variable_count;
    const Literal **body = NEW_ARRAY(heap, const Literal *, rule->literal_count);
    const char **names = NEW_ARRAY(heap, const char *, rule->variable_count);
    for (uint32_t i = 0; i < rule->literal_count; i++)
        body[i] = i < inversion->added.count ? inversion->added.items[i]
                                             : old->body[i - inversion->added.count];
    for (uint32_t i = 0; i < old->variable_count; i++)
        names[i] = old->variable_names[i];
    rule->body = body;
    rule->variable_names = names;
    return rule;
}

static bool computes(const Rule *rule) {
    for (uint32_t i = 0; i < rule->literal_count; i++)
        if (rule->body[i]->kind == OODDL_FUNCTION && rule->body[i]->result.kind == OODDL_VARIABLE)
            return true;
    return false;
}

/* An edit may bring values for which an inverse is not exact, and a proof shows a rule as it is. */
const Rule *invert_head(const Translator *translator, const Disjunction *equation,
                        const Rule *rule) {
    const ooddl_host *host = translator->host;
    if (!equation->bound_count || rule->predicate->ordered || host->editable || host->explaining ||
        host->tracing || !computes(rule))
        return rule;
    Heap *scratch = heap_create_child(translator->heap);
    Inversion inversion = {translator,
                           block_of(&equation->public)->heap,
                           scratch,
                           rule,
                           NEW_ARRAY(scratch, bool, rule->variable_count),
                           NEW_ARRAY(scratch, const Literal *, rule->variable_count),
                           .variable_count = rule->variable_count};
    for (uint32_t i = 0; i < rule->predicate->arity; i++)
        if (equation->public.bound[i] && rule->head[i].kind == OODDL_VARIABLE)
            inversion.known[rule->head[i].value] = true;
    for (uint32_t i = rule->literal_count; i-- > 0;)
        consider(&inversion, rule->body[i]);
    const Rule *result = inversion.added.count ? extend(&inversion) : rule;
    heap_destroy(scratch);
    return result;
}
