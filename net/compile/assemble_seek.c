/* Compiles the seek of an atom: see net/run/seek.h. */
#include "net/compile/assembler.h"

static bool head_mentions(const Join *join, Argument wanted) {
    return mentions(join->head_arguments, join->head->arity, wanted);
}

static bool is_free(const Assembler *assembler, Argument argument) {
    return argument.kind == OODDL_VARIABLE && !assembler_is_bound(assembler, argument);
}

/* An atom that starts a join which runs once is read once, and no index could cost less. */
static bool may_seek(const Assembler *assembler, uint32_t place) {
    const Join *join = assembler->join;
    const Literal *atom = join->conjuncts[place].literal;
    if (atom->kind != OODDL_ATOM || join->equation->public.ordered ||
        assembler_starts_with(assembler, &join->conjuncts[place]))
        return false;
    bool binds = false;
    for (uint32_t i = 0; i < atom->argument_count; i++)
        binds |= is_free(assembler, atom->arguments[i]) &&
                 !assembler_ignores(assembler, atom->arguments[i]);
    bool computes = false;
    for (uint32_t i = place + 1; i < join->conjunct_count; i++)
        computes |= !join->conjuncts[i].facts && !join->conjuncts[i].relation;
    return binds && computes;
}

/* The first conjunct after which nothing is used that is bound from `place` on; or the count of
 * conjuncts, if the head uses some. */
static uint32_t find_scope(const Assembler *assembler, uint32_t place) {
    const Join *join = assembler->join;
    uint32_t end = place;
    for (uint32_t i = place; i <= end; i++) {
        const Literal *literal = join->conjuncts[i].literal;
        for (uint32_t j = 0; j <= literal->argument_count; j++) {
            Argument part = literal_part(literal, j);
            if (!is_free(assembler, part))
                continue;
            if (head_mentions(join, part))
                return join->conjunct_count;
            for (uint32_t later = end + 1; later < join->conjunct_count; later++)
                if (literal_mentions(join->conjuncts[later].literal, part))
                    end = later;
        }
    }
    return end;
}

static bool only_computes(const Join *join, uint32_t first, uint32_t last) {
    for (uint32_t i = first; i <= last; i++)
        if (join->conjuncts[i].facts || join->conjuncts[i].relation)
            return false;
    return true;
}

/* The aggregate that alone reads the head, if its group is bound by now; else null. */
static const Literal *find_reducer(const Assembler *assembler) {
    const Join *join = assembler->join;
    const Procedure *procedure = join->head->procedure;
    const Literal *reducer = procedure->equation->reducer;
    if (!reducer || join->head->number != procedure->answers->number)
        return NULL;
    for (uint32_t i = 0; i < reducer->argument_count; i++)
        if (reducer->arguments[i].kind != OODDL_WILDCARD &&
            !assembler_is_bound(assembler, join->head_arguments[i]))
            return NULL;
    return reducer;
}

static int count_sides(const Links *links, uint32_t variable) {
    bool sides[2] = {false, false};
    for (size_t i = 0; i < links->bounds.count; i++)
        sides[links->bounds.items[i].side > 0] |= links->bounds.items[i].variable == variable;
    return sides[0] + sides[1];
}

/* The place is the variable with most sides bounded, and the height any other with a bound. */
static void choose_axes(Seek *seek) {
    const Links *links = &seek->links;
    int best = 0;
    for (size_t i = 0; i < links->bounds.count; i++) {
        uint32_t variable = links->bounds.items[i].variable;
        int score =
            2 * count_sides(links, variable) + (links->proxy_sign && links->proxy == variable);
        if (score > best) {
            best = score;
            seek->place = variable;
        }
    }
    for (size_t i = 0; i < links->bounds.count && !seek->upward; i++) {
        if (links->bounds.items[i].variable != seek->place) {
            seek->height = links->bounds.items[i].variable;
            seek->upward = links->bounds.items[i].side;
        }
    }
}

static void aim_at_extreme(Seek *seek, Aim aim) {
    int upward = aim == AIM_LEAST ? -1 : 1;
    uint32_t operand = seek->links.proxy;
    if (seek->place == NO_VARIABLE || seek->place == operand) {
        seek->place = operand;
        seek->search.order = aim == AIM_LEAST ? VISIT_ASCENDING : VISIT_DESCENDING;
    } else if (!seek->upward || (seek->height == operand && seek->upward == upward)) {
        seek->height = operand;
        seek->upward = upward;
        seek->search.order = VISIT_BEST_FIRST;
    } else {
        return;
    }
    seek->aim = aim;
}

/* Whether the head has the variable, or all the parts that the inner side takes it into. */
static bool head_fixes(const Join *join, const Links *links, size_t first, Argument argument) {
    bool fixed = argument.kind == OODDL_CONSTANT || head_mentions(join, argument);
    for (size_t i = first; !fixed && i < links->inner.count; i++) {
        const Literal *term = links->inner.items[i];
        fixed = term->kind == OODDL_TERM && same_argument(term->result, argument);
        for (uint32_t j = 0; fixed && j < term->argument_count; j++)
            fixed = head_fixes(join, links, i + 1, term->arguments[j]);
    }
    return fixed;
}

/* Whether the index gives just the tuples that pass, and each makes a tuple of the head. */
static bool is_exact(const Assembler *assembler, const Seek *seek, const Literal *atom) {
    for (size_t i = 0; i < seek->links.bounds.count; i++)
        if (seek->links.bounds.items[i].offset.kind != OODDL_WILDCARD)
            return false;
    for (uint32_t i = 0; i < atom->argument_count; i++)
        if (!assembler_is_bound(assembler, atom->arguments[i]) &&
            !head_fixes(assembler->join, &seek->links, 0, atom->arguments[i]))
            return false;
    return seek->links.complete && seek->place != NO_VARIABLE && !seek->upward;
}

/* Without this, a search for a witness would try all tuples that have the one value. */
static void choose_exclusion(Seek *seek) {
    const Links *links = &seek->links;
    for (size_t i = 0; i < links->exclusions.count && seek->height == NO_VARIABLE; i++) {
        seek->height = links->exclusions.items[i].variable;
        seek->excluded = links->exclusions.items[i].limit;
    }
}

static void choose_aim(const Assembler *assembler, Seek *seek, uint32_t place,
                       const Literal *reducer) {
    const Join *join = assembler->join;
    const Links *links = &seek->links;
    uint32_t scope = find_scope(assembler, place);
    if (scope < join->conjunct_count) {
        bool linked = links->keys.count || links->bounds.count;
        if (!join->head->three_valued && (linked || only_computes(join, place + 1, scope))) {
            seek->aim = AIM_ANY;
            seek->end = scope;
            choose_exclusion(seek);
        }
        return;
    }
    if (!reducer)
        return;
    bool has_proxy = links->proxy_sign && is_free(assembler, seek->operand);
    bool is_inner = has_proxy && links->proxy == seek->operand.value;
    if (reducer->aggregate != OODDL_SUM && has_proxy) {
        bool least = (reducer->aggregate == OODDL_MIN) == (links->proxy_sign > 0);
        aim_at_extreme(seek, least ? AIM_LEAST : AIM_GREATEST);
    } else if (reducer->aggregate == OODDL_SUM &&
               (is_inner || join->head->procedure->equation->weighs_one) &&
               is_exact(assembler, seek, join->conjuncts[place].literal)) {
        seek->aim = AIM_TOTAL;
        seek->height = is_inner ? seek->operand.value : NO_VARIABLE;
    }
    if (seek->aim != AIM_ALL)
        seek->end = join->conjunct_count - 1;
}

static void add_input(Assembler *assembler, Seek *seek, Argument argument) {
    if (argument.kind != OODDL_VARIABLE || !assembler_is_bound(assembler, argument))
        return;
    for (size_t i = 0; i < seek->inputs.count; i++)
        if (seek->inputs.items[i].variable == argument.value)
            return;
    Input input = {argument.value, assembler_read(assembler, argument)};
    VECTOR_PUSH(assembler->heap, seek->inputs, input);
}

static void add_inputs(Assembler *assembler, Seek *seek) {
    const Links *links = &seek->links;
    for (size_t i = 0; i < links->outer.count; i++)
        for (uint32_t j = 0; j <= links->outer.items[i]->argument_count; j++)
            add_input(assembler, seek, literal_part(links->outer.items[i], j));
    for (size_t i = 0; i < links->keys.count; i++)
        add_input(assembler, seek, variable_argument(links->keys.items[i]));
    for (size_t i = 0; i < links->bounds.count; i++) {
        add_input(assembler, seek, links->bounds.items[i].limit);
        add_input(assembler, seek, links->bounds.items[i].offset);
    }
    add_input(assembler, seek, seek->excluded);
}

/* A tuple that passes for one value of a set must not end the search for the others. */
static void unfold_scope(Assembler *assembler, uint32_t first, uint32_t last) {
    for (uint32_t i = first; i <= last; i++) {
        const Literal *literal = assembler->join->conjuncts[i].literal;
        for (uint32_t j = 0; j <= literal->argument_count; j++)
            if (literal_part(literal, j).kind == OODDL_VARIABLE)
                assembler_read(assembler, literal_part(literal, j));
    }
}

static Links find_links(const Assembler *assembler, uint32_t place, Argument wanted) {
    const Join *join = assembler->join;
    bool *bound = NEW_ARRAY(assembler->scratch, bool, join->equation->public.variable_count);
    for (uint32_t i = 0; i < join->equation->public.variable_count; i++)
        bound[i] = assembler_is_bound(assembler, variable_argument(i));
    Linking linking = {
        join->equation->public.variable_count, join->conjuncts[place].literal,   bound,
        join->conjuncts + place + 1,           join->conjunct_count - place - 1, wanted};
    return links_find(assembler->scratch, &linking);
}

#define KEEP(heap, vector)                                                                         \
    ((vector).items =                                                                              \
         heap_copy(heap, (vector).items, (vector).count * sizeof(__typeof__(*(vector).items))))

static Seek *keep(Heap *heap, const Seek *draft) {
    Seek *seek = heap_copy(heap, draft, sizeof *draft);
    KEEP(heap, seek->links.inner);
    KEEP(heap, seek->links.outer);
    KEEP(heap, seek->links.keys);
    KEEP(heap, seek->links.bounds);
    return seek;
}

Seek *seek_prepare(Assembler *assembler, const Conjunct *conjunct) {
    uint32_t place = (uint32_t)(conjunct - assembler->join->conjuncts);
    if (!may_seek(assembler, place))
        return NULL;
    const Literal *reducer = find_reducer(assembler);
    Seek draft = {.operand = reducer ? assembler->join->head_arguments[reducer->operand]
                                     : wildcard_argument(),
                  .place = NO_VARIABLE,
                  .height = NO_VARIABLE,
                  .excluded = wildcard_argument(),
                  .total = NO_VALUE};
    draft.links = find_links(assembler, place, draft.operand);
    draft.end = place + draft.links.count;
    choose_axes(&draft);
    choose_aim(assembler, &draft, place, reducer);
    const Links *links = &draft.links;
    if (draft.aim == AIM_ALL && !links->keys.count && !links->bounds.count && !links->filters)
        return NULL;
    Seek *seek = keep(assembler->heap, &draft);
    if (!assembler->net->slice_count) {
        if (conjunct->seek)
            seek_succeed(seek, conjunct->seek);
        assembler->pipeline->arranged.conjuncts[place].seek = seek;
    }
    seek->original = conjunct->seek;
    add_inputs(assembler, seek);
    if (seek->aim != AIM_ALL)
        unfold_scope(assembler, place, seek->end);
    return seek;
}

/* Whether the index must tell a row's elements apart. */
static bool reads_element(const Assembler *assembler, const Seek *seek, Argument element) {
    const Links *links = &seek->links;
    if (element.kind != OODDL_VARIABLE || assembler_ignores(assembler, element))
        return false;
    bool reads =
        seek->aim != AIM_ALL || element.value == seek->place || element.value == seek->height;
    for (size_t i = 0; i < links->keys.count; i++)
        reads |= links->keys.items[i] == element.value;
    for (size_t i = 0; i < links->inner.count; i++)
        reads |= literal_mentions(links->inner.items[i], element);
    return reads;
}

static Step *insert_after(Assembler *assembler, Step *before, StepFunction *run, Seek *seek) {
    Pipeline *pipeline = assembler->pipeline;
    Step *last = pipeline->last;
    Step *step = assembler_add(assembler, run);
    step->seek = seek;
    if (before != last) {
        pipeline->last = last;
        last->next = NULL;
        step->next = before->next;
        before->next = step;
    }
    return step;
}

void seek_attach(Assembler *assembler, Seek *seek, const Finder *finder) {
    Heap *heap = assembler->heap;
    uint32_t width = finder->width;
    seek->finder = *finder;
    seek->finder.columns = heap_copy(heap, finder->columns, (width + 1) * sizeof(Argument));
    seek->finder.bound = heap_copy(heap, finder->bound, width + 1);
    if (finder->facts)
        seek->finder.layout.columns =
            heap_copy(heap, finder->layout.columns, width * sizeof(uint32_t));
    seek->by_element =
        finder->bound[width] || reads_element(assembler, seek, finder->columns[width]);
    seek->registers = NEW_ARRAY(heap, Value, assembler->join->equation->public.variable_count);
    seek->key = NEW_ARRAY(heap, Value, width + 1 + seek->links.keys.count);

    Step *before = assembler->pipeline->first;
    while (before->next != finder->first)
        before = before->next;
    seek->step = insert_after(assembler, before, step_seek, seek);
    seek->step->barrier = true;
    Step *offered = insert_after(assembler, finder->reader, step_offered, seek);
    if (seek->by_element && !finder->bound[width])
        offered->source = &finder->reader->set;
    /* Threads that give up leave their tuples behind, which a total would count again. */
    assembler->pipeline->first->barrier |= seek->aim == AIM_TOTAL;
    assembler->awaited_seeks += seek->aim != AIM_ALL;
    VECTOR_PUSH(assembler->scratch, assembler->seeks, seek);
}

void seek_close(Assembler *assembler, uint32_t place) {
    const Join *join = assembler->join;
    for (size_t i = assembler->seeks.count; i-- > 0;) {
        Seek *seek = assembler->seeks.items[i];
        if (seek->end != place)
            continue;
        const Argument *weight = &join->head_arguments[join->head->arity - 1];
        Gather input = assembler_gather(assembler, weight, seek->aim == AIM_TOTAL);
        Step *step = assembler_add(assembler, step_passed);
        step->seek = seek;
        step->input = input;
        if (seek->aim == AIM_TOTAL)
            step->value = assembler_binding(assembler, *weight)->value =
                NEW(assembler->heap, Value);
        assembler->awaited_seeks -= seek->aim != AIM_ALL;
    }
}
