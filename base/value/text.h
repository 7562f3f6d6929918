/* Values as text. */
#ifndef OODDL_BASE_VALUE_TEXT_H
#define OODDL_BASE_VALUE_TEXT_H

#include "base/text/text.h"
#include "base/value/value.h"

/* In every style a set lists its elements sorted. Only STYLE_SOURCE shows inside an object. */
typedef enum {
    STYLE_ANSWER, /* as in a query: a string is bare if a rule could write it so, else quoted */
    STYLE_CELL,   /* a string is its bytes; strings inside other values are as in STYLE_ANSWER */
    STYLE_OODL,   /* as OODL writes it: every string quoted */
    STYLE_SOURCE  /* the rule parser reads it back as the same value */
} ValueStyle;

/* OODL's lists and maps, which only STYLE_SOURCE shows as the terms that they are. A cell has an
 * element and a list. A node has a key, a value, the maps before and after it, and more. */
#define EMPTY_LIST_FUNCTOR "#_List"
#define LIST_CELL_FUNCTOR "#_ListCell"
#define EMPTY_MAP_FUNCTOR "#_Map"
#define MAP_NODE_FUNCTOR "#_MapNode"

typedef enum {
    COLLECTION_NONE,
    COLLECTION_LIST,
    COLLECTION_MAP
} CollectionKind;

typedef VECTOR(Value) ValueVector;

/* Appends a list's elements, or a map's keys and values in turn. */
CollectionKind value_list_collection(Heap *heap, const ValueStore *store, Value term,
                                     ValueVector *parts);

void text_add_value(Text *text, ValueStore *store, Value value, ValueStyle style);
/* For messages: what goes past `limit` bytes becomes "...", and may cost nothing. */
void text_add_value_briefly(Text *text, ValueStore *store, Value value, ValueStyle style,
                            size_t limit);

/* All of the text as a number, whatever the locale, or NO_VALUE. An integer is decimal digits after
 * an optional sign. A float may also have a point and an exponent, or be `inf` or `nan`; one that
 * is too large for a double is refused. */
Value value_parse_integer(ValueStore *store, const char *bytes, size_t length);
Value value_parse_float(ValueStore *store, const char *bytes, size_t length);

#endif
