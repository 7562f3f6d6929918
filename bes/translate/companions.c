/* A variable *passes* from an atom of a table to the head if the rest of the body at most filters
 * it. Two columns are companions if they pass together nearly whenever either does, and no column
 * passes more. They are fused if they pass to or from a pair that is fused too. */
#include "bes/translate/companions.h"

#include "bes/translate/fuse.h"
#include "net/tuning.h"

enum {
    WIDEST_FUSED = 12,
    FEW_VALUES = TUNED(8, 2) /* a column with fewer does little to split the sets of the other */
};

#define NEARLY_ALWAYS 0.75

typedef struct FusionCandidate FusionCandidate;
struct FusionCandidate {
    Entry *entry;
    uint32_t passes[WIDEST_FUSED][WIDEST_FUSED];   /* together, and on the diagonal at all */
    uint32_t agreeing[WIDEST_FUSED][WIDEST_FUSED]; /* times that the other end has chosen them */
    uint32_t first, second;                        /* equal if it has no companions */
    FusionCandidate *leader; /* toward the one that has the pairs of all that are linked; or null */
    bool linked;
    Pairs *pairs;
};

typedef struct {
    FusionCandidate *source, *target;
    uint32_t origins[WIDEST_FUSED]; /* for each column of the target; or NO_COLUMN */
} Passage;

typedef struct {
    Heap *scratch;
    Catalog *catalog;
    const Component *component;
    KeyMap numbers; /* of predicates */
    VECTOR(FusionCandidate *) candidates;
    VECTOR(Passage) passages;
} Companions;

/* Null unless it is fused, or of the component and could be. */
static FusionCandidate *candidate_of(Companions *survey, const Predicate *predicate) {
    Entry *entry = catalog_entry(survey->catalog, predicate);
    bool own = predicate->component == survey->component && predicate == entry->origin &&
               !entry->facts && !predicate->role;
    if (!(own || entry->fusion) || predicate->arity < 2 || predicate->arity > WIDEST_FUSED)
        return NULL;
    uint32_t number = key_map_add(survey->scratch, &survey->numbers, &predicate->index);
    if (number == survey->candidates.count) {
        FusionCandidate *candidate = NEW(survey->scratch, FusionCandidate);
        candidate->entry = entry;
        VECTOR_PUSH(survey->scratch, survey->candidates, candidate);
    }
    return survey->candidates.items[number];
}

/* NO_COLUMN unless exactly one has it. */
static uint32_t find_column(const Argument *arguments, uint32_t count, Argument wanted) {
    uint32_t found = NO_COLUMN;
    uint32_t times = 0;
    for (uint32_t i = 0; wanted.kind == OODDL_VARIABLE && i < count; i++) {
        if (same_argument(arguments[i], wanted)) {
            found = i;
            times++;
        }
    }
    return times == 1 ? found : NO_COLUMN;
}

/* Whether another atom joins the variable with some that the head needs and the source lacks. */
static bool is_joined(const Rule *rule, const Literal *source, Argument variable) {
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        const Literal *other = rule->body[i];
        if (other == source || !literal_mentions(other, variable))
            continue;
        for (uint32_t j = 0; j < rule->predicate->arity; j++)
            if (rule->head[j].kind == OODDL_VARIABLE && literal_mentions(other, rule->head[j]) &&
                !literal_mentions(source, rule->head[j]))
                return true;
    }
    return false;
}

static bool is_shared(const Rule *rule, const Literal *source, Argument variable) {
    for (uint32_t i = 0; variable.kind == OODDL_VARIABLE && i < rule->literal_count; i++)
        if (rule->body[i] != source && rule->body[i]->kind == OODDL_ATOM &&
            literal_mentions(rule->body[i], variable))
            return true;
    return false;
}

/* If only variables that seem to pass tie the source to other atoms, they are its key. */
static void exclude_keys(const Rule *rule, const Literal *source, uint32_t *origins) {
    bool passes[WIDEST_FUSED] = {false};
    for (uint32_t i = 0; i < rule->predicate->arity; i++)
        if (origins[i] != NO_COLUMN)
            passes[origins[i]] = true;
    for (uint32_t i = 0; i < source->argument_count; i++)
        if (!passes[i] && is_shared(rule, source, source->arguments[i]))
            return;
    for (uint32_t i = 0; i < rule->predicate->arity; i++)
        if (is_shared(rule, source, rule->head[i]))
            origins[i] = NO_COLUMN;
}

static void count_passage(Companions *survey, const Rule *rule, const Literal *atom,
                          FusionCandidate *target) {
    Passage passage = {atom->kind == OODDL_ATOM ? candidate_of(survey, atom->predicate) : NULL,
                       .target = target};
    if (!passage.source)
        return;
    uint32_t arity = rule->predicate->arity;
    for (uint32_t i = 0; i < arity; i++) {
        bool passes = find_column(rule->head, arity, rule->head[i]) == i &&
                      !is_joined(rule, atom, rule->head[i]);
        passage.origins[i] =
            passes ? find_column(atom->arguments, atom->argument_count, rule->head[i]) : NO_COLUMN;
    }
    exclude_keys(rule, atom, passage.origins);
    for (uint32_t i = 0; i < arity; i++) {
        for (uint32_t j = 0; j < arity; j++) {
            if (passage.origins[i] != NO_COLUMN && passage.origins[j] != NO_COLUMN) {
                target->passes[i][j]++;
                passage.source->passes[passage.origins[i]][passage.origins[j]]++;
            }
        }
    }
    VECTOR_PUSH(survey->scratch, survey->passages, passage);
}

static void survey_predicate(Companions *survey, const Predicate *predicate) {
    FusionCandidate *target = candidate_of(survey, predicate);
    for (size_t i = 0; target && i < target->entry->rules.count; i++) {
        const Rule *rule = target->entry->rules.items[i];
        for (uint32_t j = 0; rule->literal_count < LONGEST_JOIN && j < rule->literal_count; j++)
            count_passage(survey, rule, rule->body[j], target);
    }
}

static void elect(FusionCandidate *candidate) {
    const Entry *entry = candidate->entry;
    uint32_t arity = entry->predicate->arity;
    uint32_t most = 0;
    for (uint32_t i = 0; i < arity; i++)
        if (entry->estimate.domains[i] >= FEW_VALUES && candidate->passes[i][i] > most)
            most = candidate->passes[i][i];
    uint32_t best = 0;
    for (uint32_t i = 0; i < arity; i++) {
        for (uint32_t j = i + 1; j < arity; j++) {
            uint32_t together = candidate->passes[i][j];
            uint32_t score = together + candidate->agreeing[i][j];
            if (score > best && together >= NEARLY_ALWAYS * most &&
                entry->estimate.domains[i] >= FEW_VALUES &&
                entry->estimate.domains[j] >= FEW_VALUES) {
                best = score;
                candidate->first = i;
                candidate->second = j;
            }
        }
    }
}

static void count_agreeing(const Passage *passage) {
    const FusionCandidate *source = passage->source;
    FusionCandidate *target = passage->target;
    uint32_t arity = target->entry->predicate->arity;
    for (uint32_t i = 0; i < arity; i++)
        for (uint32_t j = i + 1; j < arity; j++)
            target->agreeing[i][j] +=
                passage->origins[i] == source->first && passage->origins[j] == source->second;
}

static FusionCandidate *find_leader(FusionCandidate *candidate) {
    while (candidate->leader)
        candidate = candidate->leader;
    return candidate;
}

static void link_ends(const Passage *passage) {
    FusionCandidate *source = passage->source;
    FusionCandidate *target = passage->target;
    if (source->first == source->second || target->first == target->second ||
        passage->origins[target->first] != source->first ||
        passage->origins[target->second] != source->second)
        return;
    source->linked = target->linked = true;
    source = find_leader(source);
    target = find_leader(target);
    if (source != target && !target->pairs)
        target->leader = source;
    else if (source != target && !source->pairs)
        source->leader = target;
}

static void choose(FusionCandidate *candidate) {
    const Fusion *fusion = candidate->entry->fusion;
    if (fusion) {
        candidate->first = fusion->first;
        candidate->second = fusion->second;
        candidate->pairs = fusion->pairs;
    } else if (candidate->entry->predicate->arity > 2) {
        elect(candidate);
    }
}

static void choose_all(const Companions *survey) {
    for (size_t i = 0; i < survey->candidates.count; i++)
        choose(survey->candidates.items[i]);
}

static bool may_fuse(const Translator *translator, const Block *block) {
    const Component *component = block->component;
    for (uint32_t i = 0; i < component->predicate_count; i++)
        if (catalog_entry(translator->catalog, component->predicates[i])->has_inputs ||
            component->predicates[i]->ordered)
            return false;
    return block->monotone && !block->in_rounds && !translator->host->explaining &&
           !translator->catalog->shelf->keeps_values;
}

void fuse_companions(Translator *translator, const Block *block) {
    if (!may_fuse(translator, block))
        return;
    Companions survey = {heap_create_child(translator->heap), translator->catalog, block->component,
                         .numbers.width = 1};
    for (uint32_t i = 0; i < block->component->predicate_count; i++)
        survey_predicate(&survey, block->component->predicates[i]);
    choose_all(&survey);
    for (size_t i = 0; i < survey.passages.count; i++)
        count_agreeing(&survey.passages.items[i]);
    choose_all(&survey);
    for (size_t i = 0; i < survey.passages.count; i++)
        link_ends(&survey.passages.items[i]);
    for (size_t i = 0; i < survey.candidates.count; i++) {
        FusionCandidate *candidate = survey.candidates.items[i];
        if (!candidate->linked || candidate->entry->fusion)
            continue;
        FusionCandidate *leader = find_leader(candidate);
        if (!leader->pairs)
            leader->pairs =
                fuse_create_pairs(block->heap, leader->entry, leader->first, leader->second);
        fuse_entry(block->heap, candidate->entry, candidate->first, candidate->second,
                   leader->pairs);
    }
    heap_destroy(survey.scratch);
}
