#include "plan/leads.h"

#include <math.h>
#include <string.h>

#include "plan/links.h"

enum {
    LONGEST_SURVEYED = 64 /* a longer body is cut, and its joins are ordered one by one */
};

typedef struct {
    const Literal *atom;
    Links links;
} Lead;

struct Leads {
    VECTOR(Lead) atoms;
    Literals body;
    const Argument *head;
    uint32_t arity, variable_count;
    bool *reached; /* scratch, by variable */
};

static bool computes(const Conjunct *conjuncts, uint32_t count) {
    for (uint32_t i = 0; i < count; i++)
        if (conjuncts[i].literal->kind == OODDL_FUNCTION ||
            conjuncts[i].literal->kind == OODDL_TERM)
            return true;
    return false;
}

Leads *leads_survey(Heap *heap, const Rule *rule, const Conjunct *conjuncts, uint32_t count,
                    const Argument *head, uint32_t arity) {
    if (count > LONGEST_SURVEYED || rule->predicate->ordered || !computes(conjuncts, count))
        return NULL;
    Leads leads = {.head = head, .arity = arity, .variable_count = rule->variable_count};
    for (uint32_t i = 0; i < count; i++) {
        const Literal *literal = conjuncts[i].literal;
        VECTOR_PUSH(heap, leads.body, literal);
        if (i == 0 || literal->kind != OODDL_ATOM)
            continue;
        Links links =
            links_possible(heap, &(Linking){rule, literal, NULL, conjuncts, .count = count});
        if (links.keys.count || links.bounds.count)
            VECTOR_PUSH(heap, leads.atoms, (Lead){literal, links});
    }
    leads.reached = NEW_ARRAY(heap, bool, rule->variable_count);
    return leads.atoms.count ? heap_copy(heap, &leads, sizeof leads) : NULL;
}

/* Marks the literal's free variables, if it is the start or has one that is marked. Whether any
 * was new. */
static bool spread(const Leads *leads, const Literal *literal, const bool *bound, bool starts) {
    bool touches = starts;
    for (uint32_t i = 0; i <= literal->argument_count; i++) {
        Argument part = literal_part(literal, i);
        touches |= part.kind == OODDL_VARIABLE && leads->reached[part.value];
    }
    bool grew = false;
    for (uint32_t i = 0; touches && i <= literal->argument_count; i++) {
        Argument part = literal_part(literal, i);
        if (part.kind == OODDL_VARIABLE && !bound[part.value] && !leads->reached[part.value])
            grew = leads->reached[part.value] = true;
    }
    return grew;
}

/* Whether nothing that the atom binds leads to the head, so that one tuple of it will do. */
static bool is_witness(const Leads *leads, const Literal *atom, const bool *bound) {
    memset(leads->reached, false, leads->variable_count);
    for (bool grew = spread(leads, atom, bound, true); grew;) {
        for (uint32_t i = 0; i < leads->arity; i++)
            if (leads->head[i].kind == OODDL_VARIABLE && leads->reached[leads->head[i].value])
                return false;
        grew = false;
        for (size_t i = 0; i < leads->body.count; i++)
            grew |= spread(leads, leads->body.items[i], bound, false);
    }
    return true;
}

static int count_sides(const Links *links, const bool *bound) {
    bool sides[2] = {false, false};
    for (size_t i = 0; i < links->bounds.count; i++) {
        const Bound *lead = &links->bounds.items[i];
        sides[lead->side > 0] |=
            !bound[lead->variable] && argument_is_bound(lead->limit, bound) &&
            (lead->offset.kind == OODDL_WILDCARD || argument_is_bound(lead->offset, bound));
    }
    return sides[0] + sides[1];
}

/* A key that follows from bound columns of the atom says nothing more of it. */
static bool has_key(const Lead *lead, const bool *bound) {
    for (size_t i = 0; i < lead->links.keys.count; i++)
        if (bound[lead->links.keys.items[i]] && !bound[lead->links.origins.items[i]])
            return true;
    return false;
}

/* Nothing is known of the values. A key or a closed range is taken to leave the square root. */
double leads_narrow(Leads *leads, const Literal *atom, const bool *bound, double matches) {
    for (size_t i = 0; leads && matches > 1 && i < leads->atoms.count; i++) {
        const Lead *lead = &leads->atoms.items[i];
        if (lead->atom != atom)
            continue;
        int sides = has_key(lead, bound) ? 2 : count_sides(&lead->links, bound);
        if (sides > 0 && leads->head && is_witness(leads, atom, bound))
            return 1;
        return sides == 2 ? sqrt(matches) : sides == 1 ? fmax(matches / 2, 1) : matches;
    }
    return matches;
}
