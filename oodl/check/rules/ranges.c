/* From a range of parts to its checked compositions, and on to the parts of their solutions. */
#include "oodl/check/rules/internal.h"

enum {
    MOST_CASES = 256 /* of one range */
};

Composition *check_range(Checker *checker, PartRange range, Position position, bool complete) {
    Composition *composition = compose_parts(checker, range.parts, range.certain, complete);
    infer_columns(checker, composition, stratify(checker, composition, position));
    return composition;
}

static bool any_certain(const Composition *composition, RuleParts parts) {
    for (size_t i = 0; i < parts.count; i++)
        if (parts_include(composition->certain, parts.items[i]))
            return true;
    return false;
}

typedef struct {
    Checker *checker;
    Position position;
    Compositions compositions;
    NameMap seen; /* their keys */
} Cases;

static void add_without(Cases *cases, const Composition *composition, RuleParts absent) {
    Checker *checker = cases->checker;
    PartRange range = {.certain = composition->certain};
    for (size_t i = 0; i < composition->parts.count; i++)
        if (!parts_include(absent, composition->parts.items[i]))
            VECTOR_PUSH(checker->heap, range.parts, composition->parts.items[i]);
    Value keys = keys_of_parts(checker->heap, checker->tree->values, range.parts);
    if (name_map_get(&cases->seen, &keys, sizeof keys))
        return;
    name_map_put(checker->heap, &cases->seen, &keys, sizeof keys, cases);
    if (cases->compositions.count == MOST_CASES)
        CHECK_FAIL(checker, cases->position,
                   "these rules can mean more than %d things, by which of their parts are present\n"
                   "rename the predicates that are named like a set in scope",
                   MOST_CASES);
    Composition *narrower = check_range(checker, range, cases->position, true);
    VECTOR_PUSH(checker->heap, cases->compositions, narrower);
}

/* A part that reads a relation in place has no rows whose absence would do. */
static void add_without_relations(Cases *cases, const Composition *composition) {
    for (size_t i = 0; i < composition->parts.count; i++) {
        const RulePart *part = composition->parts.items[i];
        if (!part->relation || parts_include(composition->certain, part))
            continue;
        RuleParts absent = {0};
        for (size_t j = 0; j < composition->parts.count; j++) {
            const RulePart *other = composition->parts.items[j];
            if (other == part || (part->literal && other->literal == part->literal))
                VECTOR_PUSH(cases->checker->heap, absent, other);
        }
        add_without(cases, composition, absent);
    }
}

/* Most parts that are absent just add no rows. But where their absence gives a predicate another
 * meaning, the values without them get a composition of their own. */
Compositions check_cases(Checker *checker, PartRange range, Position position) {
    Cases cases = {checker, .position = position};
    Composition *general = check_range(checker, range, position, true);
    VECTOR_PUSH(checker->heap, cases.compositions, general);
    for (size_t i = 0; i < cases.compositions.count; i++) {
        const Composition *composition = cases.compositions.items[i];
        add_without_relations(&cases, composition);
        for (size_t j = 0; j < composition->predicates.count; j++) {
            const ValuePredicate *predicate = composition->predicates.items[j];
            if (predicate->givers.count > 0 && !any_certain(composition, predicate->givers) &&
                has_default(checker, predicate))
                add_without(&cases, composition, predicate->givers);
            if (predicate->givers.count == 0 && predicate->sets.count > 0 &&
                !any_certain(composition, predicate->sets) && is_in_program(checker, predicate))
                add_without(&cases, composition, predicate->sets);
            if (predicate->joiners.count > 0 && !any_certain(composition, predicate->joiners))
                add_without(&cases, composition, predicate->joiners);
        }
    }
    return cases.compositions;
}

static const RulePart *solved_part(Checker *checker, Position position,
                                   const ValuePredicate *predicate) {
    LatticeName lattice = predicate->lattice;
    bool is_open = predicate->arity == OPEN_ARITY;
    RulePart part = {
        PART_FACTS,
        .key = facts_key(checker->tree->values, predicate->name, predicate->arity, lattice),
        .position = position,
        .predicate = predicate->name,
        .arity = predicate->arity,
        .row = is_open ? predicate->sets.items[0]->row : row_type(checker, predicate->columns),
        .lattice = lattice};
    if (part.row->size > MAX_NESTING / 4) /* a loop may feed a solution back, and nest it */
        CHECK_FAIL(checker, position, "the type of %s grows without end here", predicate->name);
    const char *description =
        heap_format(checker->heap, "%p %u %u %u %s", (const void *)position.source, position.offset,
                    part.key, part.arity, type_text(checker->heap, part.row));
    RulePart *known = find_name(&checker->solved_parts, description);
    if (!known) {
        known = rule_part_create(checker, part);
        put_name(checker, &checker->solved_parts, description, known);
    }
    return known;
}

PartRange solved_range(Checker *checker, const Expr *solve, const Composition *composition) {
    PartRange range = {0};
    for (size_t i = 0; i < composition->predicates.count; i++) {
        const ValuePredicate *predicate = composition->predicates.items[i];
        if (!site_keeps(solve->rule_site, predicate))
            continue;
        const RulePart *part = solved_part(checker, solve->position, predicate);
        VECTOR_PUSH(checker->heap, range.parts, part);
        if (any_certain(composition, predicate->mentions))
            VECTOR_PUSH(checker->heap, range.certain, part);
    }
    return range;
}
