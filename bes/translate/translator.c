#include "bes/translate/translator.h"

#include "datalog/retention.h"

static bool is_monotone(const Component *component) {
    for (uint32_t i = 0; i < component->predicate_count; i++)
        if (component->predicates[i]->lattice)
            return false;
    return !component->three_valued && !component->aggregate_cycle;
}

Block *translator_find_block(const Translator *translator, const Component *component) {
    return component->index < translator->blocks.count ? translator->blocks.items[component->index]
                                                       : NULL;
}

/* Proofs and traces need every call. */
static bool can_nest(const Translator *translator, const Component *component) {
    if (!translator->specializer || translator->host->explaining || translator->host->tracing)
        return false;
    for (uint32_t i = 0; i < component->predicate_count; i++)
        if (!specialize(translator->specializer, component->predicates[i]))
            return false;
    return true;
}

static Block *create_block(const Translator *translator, Heap *heap, const Component *component) {
    Block *block = NEW(heap, Block);
    bool in_rounds = component_is_in_rounds(component);
    bool is_nested = can_nest(translator, component);
    *block = (Block){
        .public = {component->index, component->negative_cycle ? OODDL_WELL_FOUNDED : OODDL_LEAST,
                   component->recursive, component->three_valued},
        .component = component,
        .heap = heap,
        .tracked =
            !in_rounds && !is_nested && (component->aggregate_cycle || translator->tracks_all),
        .monotone = !is_nested && is_monotone(component),
        .is_nested = is_nested,
        .in_rounds = in_rounds,
        .retracts = component_retracts(component),
        .is_settled = catalog_entry(translator->catalog, component->predicates[0])->facts != NULL};
    return block;
}

Block *translator_block(Translator *translator, const Component *component, bool separate) {
    while (translator->blocks.count <= component->index)
        VECTOR_PUSH(translator->heap, translator->blocks, NULL);
    Block **block = &translator->blocks.items[component->index];
    if (!*block) {
        bool owns_heap = separate || translator->host->editable;
        *block = create_block(translator,
                              owns_heap ? heap_create_child(translator->heap) : translator->heap,
                              component);
    }
    return *block;
}

void translator_forget(Translator *translator, Disjunction *disjunction) {
    Entry *origin = catalog_entry(translator->catalog, disjunction->public.predicate);
    VECTOR_FILTER(disjunction->entry->equations, 0, other, other != disjunction);
    VECTOR_FILTER(origin->equations, 0, other, other != disjunction);
    block_of(&disjunction->public)->operand_count = 0;
}

void translator_discard_fresh(Translator *translator) {
    while (translator->fresh.count) {
        const Equation *equation = translator->fresh.items[--translator->fresh.count];
        if (equation->kind == OODDL_DISJUNCTION)
            translator_forget(translator, as_disjunction(equation));
    }
}
