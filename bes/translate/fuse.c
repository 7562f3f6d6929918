#include "bes/translate/fuse.h"

#include "net/tuning.h"
#include <string.h>

/* A pair that a rule has, as the arguments of an atom of its pairs. */
typedef struct {
    const Pairs *pairs;
    Argument arguments[3];
    bool is_read; /* by the body; if not, the head makes it */
} PairUse;

typedef struct {
    Heap *heap, *scratch;
    Rule rule;
    VECTOR(PairUse) uses;
    VECTOR(const Literal *) body;
    uint32_t *occurrences; /* of the rule's first variables, outside the pairs */
} Fusing;

static void narrow(const Fusion *fusion, const Argument *wide, uint32_t count, Argument number,
                   Argument *fused) {
    for (uint32_t i = 0; i < count; i++)
        if (i != fusion->first)
            *fused++ = i == fusion->second ? number : wide[i];
}

void fusion_unpack(const Fusion *fusion, const Value *fused, Value *tuple) {
    const Value *fields = pairs_fields(fusion->pairs, fused[fusion->second - 1]);
    for (uint32_t i = 0; i < fusion->fused->predicate->arity; i++)
        tuple[i + (i >= fusion->first)] = fused[i];
    tuple[fusion->first] = fields[0];
    tuple[fusion->second] = fields[1];
}

/* p(X, Y, ...) :- fused(N, ...), pair(X, Y, N). */
static const Rule *splitting_rule(Heap *heap, const Predicate *predicate, const Fusion *fusion) {
    uint32_t arity = predicate->arity;
    Argument *head = NEW_ARRAY(heap, Argument, arity);
    for (uint32_t i = 0; i < arity; i++)
        head[i] = variable_argument(i);
    Argument pair[] = {head[fusion->first], head[fusion->second], variable_argument(arity)};
    Argument fused[OODDL_MAX_ARITY];
    narrow(fusion, head, arity, pair[2], fused);
    const Literal **body = NEW_ARRAY(heap, const Literal *, 2);
    body[0] = atom_create(heap, fusion->fused->predicate, fused, arity - 1);
    body[1] = pairs_atom(heap, fusion->pairs, pair);
    Rule rule = {predicate,
                 predicate->position,
                 head,
                 2,
                 body,
                 arity + 1,
                 NEW_ARRAY(heap, const char *, arity + 1)};
    return heap_copy(heap, &rule, sizeof rule);
}

Pairs *fuse_create_pairs(Heap *heap, const Entry *like, uint32_t first, uint32_t second) {
    Entry *entry = catalog_invent(heap, like, (uint32_t[]){first, second, second}, 3, NULL);
    Predicate *predicate = (Predicate *)entry->predicate;
    predicate->name = predicate->label = "pair";
    entry->facts = leaf_create(heap, predicate, NULL);
    entry->facts->pairs = pairs_create(heap, predicate, &entry->estimate);
    return entry->facts->pairs;
}

void fuse_entry(Heap *heap, Entry *entry, uint32_t first, uint32_t second, Pairs *pairs) {
    uint32_t columns[OODDL_MAX_ARITY];
    uint32_t arity = entry->predicate->arity - 1;
    for (uint32_t i = 0; i < arity; i++)
        columns[i] = i + (i >= first);
    Entry *fused = catalog_invent(heap, entry, columns, arity, NULL);
    fused->estimate.domains[second - 1] = pairs->estimate->size;
    fused->solvable = entry->solvable;
    fused->prefer_general = true;
    for (size_t i = 0; i < entry->rules.count; i++)
        VECTOR_PUSH(heap, fused->rules, entry->rules.items[i]);
    Fusion fusion = {first, second, pairs, fused};
    entry->fusion = fused->fusion = heap_copy(heap, &fusion, sizeof fusion);
    entry->rules.count = 0;
    VECTOR_PUSH(entry->heap, entry->rules, splitting_rule(heap, entry->predicate, entry->fusion));
}

/* Marks the variables of the literal, if it has a marked one. Whether any was new. */
static bool mark_linked(const Literal *literal, bool *marked) {
    uint32_t variables = 0;
    uint32_t known = 0;
    for (uint32_t i = 0; i <= literal->argument_count; i++) {
        Argument part = literal_part(literal, i);
        variables += part.kind == OODDL_VARIABLE;
        known += part.kind == OODDL_VARIABLE && marked[part.value];
    }
    if (known)
        literal_bind(literal, marked);
    return known && known < variables;
}

/* An index of links (net/order/links.h) does not see through a pair. */
bool fuse_suits(Heap *scratch, const Rule *rule, const Literal *atom, uint32_t first,
                uint32_t second) {
    const Argument fields[] = {atom->arguments[first], atom->arguments[second]};
    if (collects_rows(atom))
        return false;
    if (fields[0].kind == OODDL_WILDCARD && fields[1].kind == OODDL_WILDCARD)
        return atom->kind != OODDL_AGGREGATE ||
               (atom->operand != first && atom->operand != second) ||
               atom->aggregate == OODDL_COUNT;
    if (atom->kind != OODDL_ATOM || rule->predicate->ordered || rule->literal_count >= LONGEST_JOIN)
        return false;
    bool *marked = NEW_ARRAY(scratch, bool, rule->variable_count);
    literal_bind(
        &(Literal){.argument_count = 2, .arguments = fields, .result = wildcard_argument()},
        marked);
    for (bool grew = true; grew;) {
        grew = false;
        for (uint32_t i = 0; i < rule->literal_count; i++)
            grew |= !rule->body[i]->predicate && mark_linked(rule->body[i], marked);
    }
    for (uint32_t variable = 0; variable < rule->variable_count; variable++) {
        Argument argument = variable_argument(variable);
        if (!marked[variable] || literal_mentions(atom, argument))
            continue;
        for (uint32_t i = 0; i < rule->literal_count; i++)
            if (rule->body[i]->kind == OODDL_ATOM && literal_mentions(rule->body[i], argument))
                return false;
    }
    return true;
}

static Argument number_for(Fusing *fusing, const Fusion *fusion, const Argument *wide, bool reads) {
    PairUse use = {fusion->pairs, {wide[fusion->first], wide[fusion->second]}, reads};
    bool open[] = {use.arguments[0].kind == OODDL_WILDCARD,
                   use.arguments[1].kind == OODDL_WILDCARD};
    if (open[0] && open[1])
        return wildcard_argument();
    for (size_t i = 0; !open[0] && !open[1] && i < fusing->uses.count; i++) {
        const PairUse *other = &fusing->uses.items[i];
        if (other->pairs == use.pairs && same_argument(other->arguments[0], use.arguments[0]) &&
            same_argument(other->arguments[1], use.arguments[1]))
            return other->arguments[2];
    }
    use.arguments[2] = variable_argument(fusing->rule.variable_count++);
    VECTOR_PUSH(fusing->scratch, fusing->uses, use);
    return use.arguments[2];
}

static const Literal *fuse_literal(Fusing *fusing, const Fusion *fusion, const Literal *literal) {
    Literal *fused = heap_copy(fusing->heap, literal, sizeof *literal);
    Argument *arguments = NEW_ARRAY(fusing->heap, Argument, --fused->argument_count);
    narrow(fusion, literal->arguments, literal->argument_count,
           number_for(fusing, fusion, literal->arguments, true), arguments);
    fused->predicate = fusion->fused->predicate;
    fused->arguments = arguments;
    fused->operand -= literal->kind == OODDL_AGGREGATE && literal->operand > fusion->first &&
                      literal->operand < literal->argument_count;
    return fused;
}

static void count_all(Fusing *fusing, const Argument *arguments, uint32_t count) {
    for (uint32_t i = 0; i < count; i++)
        if (arguments[i].kind == OODDL_VARIABLE)
            fusing->occurrences[arguments[i].value]++;
}

static void count_occurrences(Fusing *fusing, uint32_t head_count) {
    fusing->occurrences = NEW_ARRAY(fusing->scratch, uint32_t, fusing->rule.variable_count);
    count_all(fusing, fusing->rule.head, head_count);
    for (size_t i = 0; i < fusing->body.count; i++) {
        count_all(fusing, fusing->body.items[i]->arguments, fusing->body.items[i]->argument_count);
        count_all(fusing, &fusing->body.items[i]->result, 1);
    }
    for (size_t i = 0; i < fusing->uses.count; i++)
        count_all(fusing, fusing->uses.items[i].arguments, 2);
}

/* A pair whose fields nothing needs stays a number. */
static void add_pair(Fusing *fusing, PairUse use) {
    bool needed = false;
    for (uint32_t i = 0; i < 2; i++) {
        Argument *field = &use.arguments[i];
        if (field->kind == OODDL_VARIABLE && fusing->occurrences[field->value] == 1)
            *field = wildcard_argument();
        needed |= field->kind != OODDL_WILDCARD;
    }
    if (needed)
        VECTOR_PUSH(
            fusing->heap, fusing->body,
            (use.is_read ? pairs_atom : pairs_numbering)(fusing->heap, use.pairs, use.arguments));
}

static void name_numbers(Fusing *fusing, const Rule *original) {
    const char **names = NEW_ARRAY(fusing->heap, const char *, fusing->rule.variable_count);
    for (uint32_t i = 0; i < original->variable_count; i++)
        names[i] = original->variable_names[i];
    for (size_t i = 0; i < fusing->uses.count; i++) {
        const char *parts[2];
        for (uint32_t j = 0; j < 2; j++) {
            Argument field = fusing->uses.items[i].arguments[j];
            parts[j] =
                field.kind == OODDL_VARIABLE && names[field.value] ? names[field.value] : "_";
        }
        names[fusing->uses.items[i].arguments[2].value] =
            heap_format(fusing->heap, "%s+%s", parts[0], parts[1]);
    }
    fusing->rule.variable_names = names;
}

static const Fusion *fusion_read(Catalog *catalog, const Literal *literal) {
    const Entry *entry = literal->predicate ? catalog_entry(catalog, literal->predicate) : NULL;
    return entry && !fusion_held(entry) ? entry->fusion : NULL;
}

static void fuse_body(Fusing *fusing, Catalog *catalog, const Rule *rule) {
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        const Literal *literal = rule->body[i];
        const Fusion *fusion = fusion_read(catalog, literal);
        if (fusion && fuse_suits(fusing->scratch, rule, literal, fusion->first, fusion->second))
            literal = fuse_literal(fusing, fusion, literal);
        VECTOR_PUSH(fusing->heap, fusing->body, literal);
    }
}

const Rule *fuse_rule(Translator *translator, const Disjunction *equation, const Rule *rule) {
    const Fusion *own = fusion_held(equation->entry);
    bool reads = false;
    for (uint32_t i = 0; i < rule->literal_count; i++)
        reads |= fusion_read(translator->catalog, rule->body[i]) != NULL;
    if (!own && (!reads || equation->reducer))
        return rule;
    Fusing fusing = {block_of(&equation->public)->heap, heap_create_child(translator->heap),
                     .rule = *rule};
    fuse_body(&fusing, translator->catalog, rule);
    if (own) {
        Argument *head = NEW_ARRAY(fusing.heap, Argument, rule->predicate->arity - 1);
        narrow(own, rule->head, rule->predicate->arity, number_for(&fusing, own, rule->head, false),
               head);
        fusing.rule.head = head;
        fusing.rule.predicate = own->fused->predicate;
    }
    count_occurrences(&fusing, fusing.rule.predicate->arity);
    for (size_t i = 0; i < fusing.uses.count; i++)
        add_pair(&fusing, fusing.uses.items[i]);
    name_numbers(&fusing, rule);
    fusing.rule.body = fusing.body.items;
    fusing.rule.literal_count = (uint32_t)fusing.body.count;
    heap_destroy(fusing.scratch);
    return heap_copy(fusing.heap, &fusing.rule, sizeof fusing.rule);
}
