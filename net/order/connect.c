/* A depth-first search through shared variables, which keeps few of them in use at once. */
#include "net/order/connect.h"

#include <string.h>

typedef VECTOR(uint32_t) Places;

typedef struct {
    Heap *heap;
    const Ordering *ordering;
    Prefix prefix;
    Places *users; /* by variable */
    bool *taken;
    Places filters, neighbours;
    Conjunct *sorted;
    uint32_t sorted_count;
} Connecting;

static void list_users(Connecting *connecting) {
    for (uint32_t place = connecting->ordering->count; place-- > 0;) {
        const Literal *literal = connecting->ordering->conjuncts[place].literal;
        for (uint32_t i = 0; i <= literal->argument_count; i++)
            if (literal_part(literal, i).kind == OODDL_VARIABLE)
                VECTOR_PUSH(connecting->heap, connecting->users[literal_part(literal, i).value],
                            place);
    }
}

static void offer(Connecting *connecting, uint32_t place) {
    const Conjunct *conjunct = &connecting->ordering->conjuncts[place];
    if (connecting->taken[place] || conjunct->last ||
        !prefix_is_ready(&connecting->prefix, conjunct))
        return;
    Places *list = prefix_lacks(&connecting->prefix, conjunct->literal) ? &connecting->neighbours
                                                                        : &connecting->filters;
    VECTOR_PUSH(connecting->heap, *list, place);
}

static void take(Connecting *connecting, uint32_t place) {
    if (connecting->taken[place])
        return;
    const Conjunct *conjunct = &connecting->ordering->conjuncts[place];
    connecting->taken[place] = true;
    connecting->sorted[connecting->sorted_count++] = *conjunct;
    literal_bind(conjunct->literal, connecting->prefix.bound);
    for (uint32_t i = 0; i <= conjunct->literal->argument_count; i++) {
        Argument argument = literal_part(conjunct->literal, i);
        if (argument.kind != OODDL_VARIABLE)
            continue;
        Places *users = &connecting->users[argument.value];
        for (size_t j = 0; j < users->count; j++)
            offer(connecting, users->items[j]);
        users->count = 0;
    }
}

static void take_offered(Connecting *connecting) {
    while (connecting->filters.count || connecting->neighbours.count) {
        Places *list = connecting->filters.count ? &connecting->filters : &connecting->neighbours;
        take(connecting, list->items[--list->count]);
    }
}

void connect_conjuncts(Heap *heap, const Ordering *ordering) {
    Connecting connecting = {heap,
                             ordering,
                             prefix_create(heap, ordering),
                             NEW_ARRAY(heap, Places, ordering->variable_count),
                             .taken = NEW_ARRAY(heap, bool, ordering->count),
                             .sorted = NEW_ARRAY(heap, Conjunct, ordering->count)};
    list_users(&connecting);
    for (uint32_t place = 0; place < ordering->fixed; place++)
        take(&connecting, place);
    take_offered(&connecting);
    for (uint32_t place = ordering->fixed; place < ordering->count; place++) {
        offer(&connecting, place);
        take_offered(&connecting);
    }
    for (uint32_t place = ordering->fixed; place < ordering->count; place++)
        take(&connecting, place);
    memcpy(ordering->conjuncts, connecting.sorted, ordering->count * sizeof(Conjunct));
}
