#include "bes/translate/translate.h"

#include "bes/translate/adorn.h"
#include "bes/translate/fuse.h"
#include "bes/translate/invert.h"
#include "bes/translate/lookups.h"
#include "bes/translate/split/split.h"

enum {
    MOST_DRAFTS = 4
};

static void expand(Translator *translator, Disjunction *equation) {
    const Entry *entry = equation->entry;
    if (block_of(&equation->public)->is_nested) {
        equation->specialization = specialize(translator->specializer, equation->public.predicate);
        return;
    }
    const Equation **operands =
        NEW_ARRAY(block_of(&equation->public)->heap, const Equation *, entry->rules.count);
    for (size_t i = 0; i < entry->rules.count; i++) {
        const Rule *rule = invert_head(translator, equation, entry->rules.items[i]);
        rule = make_lookups(translator, equation, rule);
        operands[i] =
            &split_rule(translator, equation, fuse_rule(translator, equation, rule))->public;
    }
    equation->public.operands = operands;
    equation->public.operand_count = (uint32_t)entry->rules.count;
    const Lattice *lattice = equation->public.lattice;
    if (lattice && lattice->join) {
        static const bool bound[] = {true, true, false};
        CallSite site = {NULL, catalog_entry(translator->catalog, lattice->join), bound, 1, false};
        equation->public.join = &adorn(translator, &site)->public;
    }
    context_poll(translator->heap->context);
}

static Disjunction *call_goal(Translator *translator, const ooddl_goal *goal) {
    bool bound[OODDL_MAX_ARITY];
    for (uint32_t i = 0; i < goal->predicate->arity; i++)
        bound[i] = goal->arguments[i] != NO_VALUE;
    CallSite site = {NULL, catalog_entry(translator->catalog, goal->predicate), bound, 1, false};
    return adorn(translator, &site);
}

static void call_whole(Translator *translator, const Component *component) {
    static const bool nothing[OODDL_MAX_ARITY];
    for (uint32_t i = 0; i < component->predicate_count; i++) {
        Entry *entry = fused_or_plain(catalog_entry(translator->catalog, component->predicates[i]));
        if (!entry->has_inputs && !entry->facts)
            adorn(translator, &(CallSite){NULL, entry, nothing, 1, false});
    }
}

static Disjunction *draft(Translator *translator, const Question *question) {
    for (size_t i = 0; i < question->whole_count; i++)
        call_whole(translator, question->whole[i]);
    Disjunction *answer = question->goal ? call_goal(translator, question->goal) : NULL;
    const Block *called = NULL;
    for (size_t i = 0; i < translator->fresh.count; i++) {
        const Equation *next = translator->fresh.items[i];
        if (next->kind != OODDL_DISJUNCTION)
            continue;
        if (block_of(next)->in_rounds && block_of(next) != called)
            call_whole(translator, (called = block_of(next))->component);
        expand(translator, as_disjunction(next));
    }
    return answer;
}

/* Finds predicates that the draft computes both whole and in part. Whether there were any. */
static bool subsume(Translator *translator) {
    bool found = false;
    for (size_t i = 0; i < translator->fresh.count; i++) {
        const Equation *equation = translator->fresh.items[i];
        Entry *entry = catalog_entry(translator->catalog, equation->predicate);
        if (equation->kind == OODDL_DISJUNCTION && !as_disjunction(equation)->eager &&
            !entry->prefer_general && entry_general(entry) &&
            !entry->predicate->component->aggregate_cycle)
            found = entry->prefer_general = true;
    }
    return found;
}

Disjunction *translate(Translator *translator, const Question *question) {
    assert(translator->fresh.count == 0);
    Disjunction *answer = draft(translator, question);
    for (int drafts = 1; drafts < MOST_DRAFTS && subsume(translator); drafts++) {
        translator_discard_fresh(translator);
        answer = draft(translator, question);
    }
    return answer;
}

const Equation *translate_to_show(Translator *translator, const Predicate *predicate) {
    Value arguments[OODDL_MAX_ARITY];
    for (uint32_t i = 0; i < predicate->arity; i++)
        arguments[i] = NO_VALUE;
    const Disjunction *whole =
        translate(translator, &(Question){.goal = &(ooddl_goal){predicate, arguments, 0}});
    translator_discard_fresh(translator);
    return &whole->public;
}
