/* The declarations that bring in the user's own code: .functor and .lattice. */
#include "souffle/read/cursor.h"

/* Its name may be left out. */
static Attribute read_parameter(Cursor *cursor) {
    Mention first = cursor_take_name(cursor, "a type");
    return (Attribute){.type_name =
                           cursor_accept(cursor, ":") ? cursor_take_name(cursor, "a type") : first};
}

void read_functor(Cursor *cursor) {
    Model *model = cursor->model;
    DeclaredFunctor *functor = NEW(model->heap, DeclaredFunctor);
    Mention name = functor->name = cursor_take_word(cursor, "a functor's name");
    cursor_expect(cursor, "(");
    for (bool more = !cursor_sees(cursor, ")"); more; more = cursor_accept(cursor, ",")) {
        Attribute parameter = read_parameter(cursor);
        VECTOR_PUSH(model->heap, functor->parameters, parameter);
        check_arity_limit(model->context, name.name, functor->parameters.count, name.position);
    }
    cursor_expect(cursor, ")");
    cursor_expect(cursor, ":");
    functor->result.type_name = cursor_take_name(cursor, "a type");
    functor->stateful = cursor_accept(cursor, "stateful");
    if (name_map_get(&model->functors_by_name, name.name, strlen(name.name))) {
        model_object(model, name.position, "functor %s is declared twice", name.name);
        return;
    }
    name_map_put(model->heap, &model->functors_by_name, name.name, strlen(name.name), functor);
    VECTOR_PUSH(model->heap, model->functors, functor);
}

static void read_operation(Cursor *cursor, DeclaredLattice *lattice) {
    Context *context = cursor->model->context;
    Mention name = cursor_take_word(cursor, "Bottom, Top, Lub or Glb");
    Node *unused = NULL;
    Node **place = strcmp(name.name, "Bottom") == 0 ? &lattice->bottom
                   : strcmp(name.name, "Lub") == 0  ? &lattice->lub
                   : strcmp(name.name, "Glb") == 0  ? &lattice->glb
                                                    : &unused;
    if (place == &unused && strcmp(name.name, "Top") != 0 && strcmp(name.name, "Leq") != 0)
        fail_at(context, name.position, "a lattice has Bottom, Top, Lub and Glb, but no %s",
                name.name);
    if (*place)
        fail_at(context, name.position, "this lattice has %s twice", name.name);
    cursor_expect(cursor, "-");
    cursor_expect(cursor, ">");
    const Node *node = *place = read_whole_argument(cursor);
    if ((place == &lattice->lub || place == &lattice->glb) &&
        (!node_calls_user(node) || node->name[1] == '@' || node->parts.count != 2))
        fail_at(context, node->position, "%s must be a functor of two arguments, as in @f(_, _)",
                name.name);
    if (place == &lattice->bottom &&
        (node_holds(node, NODE_VARIABLE, NULL) || node_holds(node, NODE_WILDCARD, NULL) ||
         node_holds(node, NODE_AGGREGATE, NULL)))
        fail_at(context, node->position, "Bottom must be a constant");
}

/* .lattice TYPE<> { Bottom -> 0, Lub -> @f(_, _), ... } */
void read_lattice(Cursor *cursor, ComponentBody *block) {
    DeclaredLattice lattice = {.type_name = cursor_take_name(cursor, "a type")};
    cursor_expect(cursor, "<");
    cursor_expect(cursor, ">");
    cursor_expect(cursor, "{");
    do
        read_operation(cursor, &lattice);
    while (cursor_accept(cursor, ","));
    cursor_expect(cursor, "}");
    VECTOR_PUSH(cursor->model->heap, block->lattices, lattice);
}
