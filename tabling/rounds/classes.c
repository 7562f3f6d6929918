#include "tabling/rounds/classes.h"

#include "datalog/retention.h"
#include "tabling/rounds/batch.h"
#include "tabling/tables/relation.h"

#define NONE UINT32_MAX

typedef struct {
    uint32_t root;
    uint32_t next;  /* in a ring of its class */
    uint32_t size;  /* of a root's class */
    uint32_t shown; /* the root that the table has for it, or NONE */
} Element;

typedef struct {
    Value tuple[2];
} Labelling;

/* The union-find behind one table of classes. */
typedef struct {
    Relation *table;
    KeyMap values; /* numbers the elements */
    VECTOR(Element) elements;
    VECTOR(uint32_t) moved;     /* those that the table does not show as they are */
    VECTOR(Labelling) outdated; /* in the table, beside their successors */
} Partition;

/* The members that one value of the shared variables has had. Until both sides have one, nothing is
 * linked and they wait in a list. After that, any one of them stands for all. */
typedef struct {
    uint32_t last; /* place among the feeder's members */
    Value side;    /* of those that wait, or NO_VALUE once they are linked */
} Hub;

typedef struct {
    Value value;
    uint32_t previous;
} Member;

/* The schedule of a relation of links or of sides. */
typedef struct {
    Relation *relation;
    Partition *partition;
    PendingRows rows;
    KeyMap keys;
    VECTOR(Hub) hubs;
    VECTOR(Member) members;
} Feeder;

typedef struct {
    Agenda agenda;
    Agenda *rest;
    Net *net;
    Heap *heap;
    VECTOR(Partition *) partitions;
    VECTOR(Feeder *) waiting;
} Classes;

static uint32_t element_of(Partition *partition, Value value) {
    Heap *heap = partition->table->table.heap;
    uint32_t number = key_map_add(heap, &partition->values, &value);
    if (number == partition->elements.count) {
        VECTOR_PUSH(heap, partition->elements, (Element){number, number, 1, NONE});
        VECTOR_PUSH(heap, partition->moved, number);
    }
    return number;
}

static void unite(Partition *partition, Value first, Value second) {
    uint32_t one = element_of(partition, first);
    uint32_t other = element_of(partition, second);
    Element *elements = partition->elements.items;
    one = elements[one].root;
    other = elements[other].root;
    if (one == other)
        return;
    uint32_t larger = elements[one].size >= elements[other].size ? one : other;
    uint32_t smaller = larger == one ? other : one;
    for (uint32_t i = smaller; elements[i].root == smaller; i = elements[i].next) {
        if (elements[i].shown == smaller)
            VECTOR_PUSH(partition->table->table.heap, partition->moved, i);
        elements[i].root = larger;
    }
    net_spend(partition->table->net, elements[smaller].size);
    elements[larger].size += elements[smaller].size;
    uint32_t next = elements[larger].next;
    elements[larger].next = elements[smaller].next;
    elements[smaller].next = next;
}

static void take_link(void *data, const Value *tuple) {
    unite(((Feeder *)data)->partition, tuple[0], tuple[1]);
}

/* The tuple is the shared variables, a side and a member. */
static void take_member(void *data, const Value *tuple) {
    Feeder *feeder = data;
    Heap *heap = feeder->relation->table.heap;
    Value side = tuple[feeder->keys.width];
    Value value = tuple[feeder->keys.width + 1];
    uint32_t number = key_map_add(heap, &feeder->keys, tuple);
    if (number == feeder->hubs.count)
        VECTOR_PUSH(heap, feeder->hubs, (Hub){NONE, side});
    Hub *hub = &feeder->hubs.items[number];
    if (hub->side == side) {
        VECTOR_PUSH(heap, feeder->members, (Member){value, hub->last});
        hub->last = (uint32_t)feeder->members.count - 1;
        return;
    }
    bool irreflexive = relation_role(feeder->relation)->irreflexive;
    for (uint32_t i = hub->last; i != NONE; i = feeder->members.items[i].previous)
        if (!irreflexive || value != feeder->members.items[i].value)
            unite(feeder->partition, value, feeder->members.items[i].value);
    feeder->members.items[hub->last].previous = NONE;
    hub->side = NO_VALUE;
}

static void show_moves(Partition *partition) {
    Relation *table = partition->table;
    const Value *values = partition->values.keys.items;
    net_spend(table->net, partition->moved.count);
    for (size_t i = 0; i < partition->moved.count; i++) {
        uint32_t number = partition->moved.items[i];
        Element *element = &partition->elements.items[number];
        if (element->shown != NONE)
            VECTOR_PUSH(table->table.heap, partition->outdated,
                        (Labelling){{values[number], values[element->shown]}});
        element->shown = element->root;
        relation_add_tuple(table, (Value[]){values[number], values[element->root]});
    }
    partition->moved.count = 0;
}

static void remove_outdated(Partition *partition) {
    Relation *relation = partition->table;
    for (size_t i = 0; i < partition->outdated.count; i++) {
        Value key[2];
        Set old =
            set_of_one(relation_split_tuple(relation, partition->outdated.items[i].tuple, key));
        table_remove(&relation->table, key_map_find(&relation->table.keys, key), &old);
    }
    partition->outdated.count = 0;
}

static const Role *role_of_feeder(const Relation *relation) {
    const Role *role = relation_role(relation);
    return role && role->kind != ROLE_CLASSES ? role : NULL;
}

static Partition *partition_of(Classes *classes, const Predicate *predicate) {
    Relation *table = role_table(classes->net, predicate);
    for (size_t i = 0; i < classes->partitions.count; i++)
        if (classes->partitions.items[i]->table == table)
            return classes->partitions.items[i];
    Partition *partition = NEW(classes->heap, Partition);
    *partition = (Partition){table, .values.width = 1};
    VECTOR_PUSH(classes->heap, classes->partitions, partition);
    return partition;
}

static void add(Agenda *agenda, Event event) {
    Classes *classes = (Classes *)agenda;
    Relation *relation = event.relation;
    const Role *role = role_of_feeder(relation);
    if (!role) {
        classes->rest->add(classes->rest, event);
        return;
    }
    Feeder *feeder = relation->schedule;
    if (!feeder) {
        feeder = relation->schedule = NEW(classes->heap, Feeder);
        *feeder = (Feeder){relation, partition_of(classes, role->target),
                           .keys.width = relation->arity - 2};
    }
    if (feeder->rows.count == 0)
        VECTOR_PUSH(classes->heap, classes->waiting, feeder);
    VECTOR_PUSH(classes->heap, feeder->rows, event.row);
}

static void merge_classes(Classes *classes) {
    for (size_t i = 0; i < classes->waiting.count; i++) {
        Feeder *feeder = classes->waiting.items[i];
        bool links = relation_role(feeder->relation)->kind == ROLE_LINKS;
        drain(feeder->relation, &feeder->rows, links ? take_link : take_member, feeder);
    }
    for (size_t i = 0; i < classes->waiting.count; i++)
        show_moves(classes->waiting.items[i]->partition);
    classes->waiting.count = 0;
}

static bool run(Agenda *agenda) {
    Classes *classes = (Classes *)agenda;
    while (classes->rest->run(classes->rest)) {
        for (size_t i = 0; i < classes->partitions.count; i++)
            remove_outdated(classes->partitions.items[i]);
        if (classes->waiting.count == 0)
            return true;
        merge_classes(classes);
    }
    return false;
}

Agenda *classes_create(Net *net, Stratum *stratum, Agenda *rest) {
    Classes *classes = NEW(stratum->heap, Classes);
    *classes = (Classes){{add, run}, rest, net, .heap = stratum->heap};
    return &classes->agenda;
}
