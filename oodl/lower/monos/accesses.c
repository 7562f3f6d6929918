/* Adding to monos and reading them, wherever they are held. */
#include "oodl/lower/monos/stages.h"

Term *site_term(const Unit *unit, const Expr *site) {
    TermList parts = TERMS(&unit->path, integer_term(&unit->path, site->site));
    terms_append(unit->heap, &parts, unit->iteration);
    return gather_columns(unit, parts);
}

Term *record_call(Unit *unit, const Expr *site, TermList arguments) {
    if (unit->view)
        return record_view_call(unit, site, arguments);
    Path *path = &unit->path;
    TermList parts = TERMS(path, unit->node);
    terms_append(unit->heap, &parts, unit->iteration);
    return compound_term(path, heap_format(unit->heap, "At%u", site->site), parts);
}

Term *call_mono_method(Unit *unit, const Method *method, TermList arguments) {
    Lowering *lowering = unit->lowering;
    Path *path = &unit->path;
    LoweredPredicate *procedure = routine_procedure(lowering, method_routine(lowering, method),
                                                    (Variant){PURPOSE_VALUE, FLAVOR_FINAL, NULL});
    Term *state = path_variable(path, NULL);
    arguments = terms_from(unit->heap, arguments.items, arguments.count);
    VECTOR_PUSH(unit->heap, arguments, state);
    path_push(path, call_goal(path, procedure, arguments));
    return state;
}

Term *empty_state(Unit *unit, const Expr *read, Term *mono) {
    if (read->kind != EXPR_MONO_KEYS && read->class->mono == MONO_USER)
        return call_mono_method(unit, read->class->start, TERMS(&unit->path, mono));
    return is_total(read) ? integer_term(&unit->path, 0)
                          : to_value(unit, (LoweredValue){.is_stream = true});
}

static TermList lower_access(Unit *unit, const Expr *access) {
    TermList operands = lower_values(unit, access->operands);
    unit->path.position = access->position;
    check_not_null(unit, access->operands.items[0], operands.items[0]);
    return operands;
}

void lower_addition(Unit *unit, const Expr *addition) {
    TermList operands = lower_access(unit, addition);
    const MonoStage *stage = unit->variant.stage;
    if (unit->variant.purpose == PURPOSE_REACH && is_home_stage(stage, addition->group))
        (stage->kind == STAGE_ROUNDS ? add_to_view : add_to_relation)(unit, addition, operands);
}

LoweredValue lower_mono_read(Unit *unit, const Expr *read) {
    TermList operands = lower_access(unit, read);
    MonoStage *stage = unit->variant.stage;
    bool final = read->group->level < stage->level;
    bool in_rounds = stage->run->kinds[read->group->index] == STAGE_ROUNDS;
    if (!final && !(is_home_stage(stage, read->group) && (in_rounds || read->feeds_back)))
        return term_operand(empty_state(unit, read, operands.items[0]));
    const MonoStage *home = home_stage(stage->run, read->group);
    return in_rounds ? read_view(unit, read, operands, home)
                     : read_relation(unit, read, operands, final);
}
