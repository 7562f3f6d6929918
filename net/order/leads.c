#include "net/order/leads.h"

#include <math.h>
#include <string.h>

#include "net/order/links.h"

enum {
    LONGEST_SURVEYED = 64 /* a longer body is cut, and its joins are ordered one by one */
};

/* Nothing is known of how much a key or a closed range leaves. This guess beats a cross product or
 * a column with a few values, but not a column that is known to select. */
#define CLOSED_EXPONENT 0.75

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

Leads *leads_survey(Heap *heap, uint32_t variable_count, const Conjunct *conjuncts, uint32_t count,
                    const Argument *head, uint32_t arity) {
    if (count > LONGEST_SURVEYED || !computes(conjuncts, count))
        return NULL;
    Leads leads = {.head = head, .arity = arity, .variable_count = variable_count};
    for (uint32_t i = 0; i < count; i++) {
        const Literal *literal = conjuncts[i].literal;
        VECTOR_PUSH(heap, leads.body, literal);
        if (i == 0 || literal->kind != OODDL_ATOM || conjuncts[i].pairs)
            continue;
        Links links = links_possible(
            heap, &(Linking){variable_count, literal, NULL, conjuncts, .count = count});
        if (links.keys.count || links.bounds.count)
            VECTOR_PUSH(heap, leads.atoms, (Lead){literal, links});
    }
    leads.reached = NEW_ARRAY(heap, bool, variable_count);
    return leads.atoms.count ? heap_copy(heap, &leads, sizeof leads) : NULL;
}

/* Marks the literal's free variables, if it is the start or has one that is marked. Whether any
 * was new. */
static bool mark_linked(const Leads *leads, const Literal *literal, const bool *bound,
                        bool starts) {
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
    for (bool grew = mark_linked(leads, atom, bound, true); grew;) {
        for (uint32_t i = 0; i < leads->arity; i++)
            if (leads->head[i].kind == OODDL_VARIABLE && leads->reached[leads->head[i].value])
                return false;
        grew = false;
        for (size_t i = 0; i < leads->body.count; i++)
            grew |= mark_linked(leads, leads->body.items[i], bound, false);
    }
    return true;
}

static bool applies(const Bound *lead, const bool *bound) {
    return !bound[lead->variable] && argument_is_bound(lead->limit, bound) &&
           (lead->offset.kind == OODDL_WILDCARD || argument_is_bound(lead->offset, bound));
}

static int count_sides(const Links *links, const bool *bound) {
    bool sides[2] = {false, false};
    for (size_t i = 0; i < links->bounds.count; i++)
        sides[links->bounds.items[i].side > 0] |= applies(&links->bounds.items[i], bound);
    return sides[0] + sides[1];
}

/* A key that follows from bound columns of the atom says nothing more of it. */
static bool is_key(const Links *links, size_t number, const bool *bound) {
    return bound[links->keys.items[number]] && !bound[links->origins.items[number]];
}

static const Links *find_links(const Leads *leads, const Literal *atom) {
    for (size_t i = 0; leads && i < leads->atoms.count; i++)
        if (leads->atoms.items[i].atom == atom)
            return &leads->atoms.items[i].links;
    return NULL;
}

/* A key counts as two. */
static int count_leads(const Leads *leads, const Literal *atom, const bool *bound) {
    const Links *links = find_links(leads, atom);
    for (size_t i = 0; links && i < links->keys.count; i++)
        if (is_key(links, i, bound))
            return 2;
    return links ? count_sides(links, bound) : 0;
}

bool leads_apply(const Leads *leads, const Literal *atom, const bool *bound) {
    return count_leads(leads, atom, bound) > 0;
}

double leads_narrow(Leads *leads, const Literal *atom, const bool *bound, double matches) {
    int sides = matches > 1 ? count_leads(leads, atom, bound) : 0;
    if (sides > 0 && leads->head && is_witness(leads, atom, bound))
        return 1;
    return sides == 2 ? pow(matches, CLOSED_EXPONENT) : sides == 1 ? fmax(matches / 2, 1) : matches;
}

bool leads_use(const Leads *leads, const Literal *atom, const bool *bound, uint32_t variable) {
    const Links *links = find_links(leads, atom);
    for (size_t i = 0; links && i < links->keys.count; i++)
        if (links->keys.items[i] == variable && is_key(links, i, bound))
            return true;
    for (size_t i = 0; links && i < links->bounds.count; i++) {
        const Bound *lead = &links->bounds.items[i];
        if (applies(lead, bound) && (same_argument(lead->limit, variable_argument(variable)) ||
                                     same_argument(lead->offset, variable_argument(variable))))
            return true;
    }
    return false;
}
