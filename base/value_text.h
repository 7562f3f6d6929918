/* Values as text. */
#ifndef OODDL_BASE_VALUE_TEXT_H
#define OODDL_BASE_VALUE_TEXT_H

#include "base/text.h"
#include "base/value.h"

/* In every style a set lists its elements sorted. Only STYLE_SOURCE shows inside an object. */
typedef enum {
    STYLE_ANSWER, /* as in a query: a string is bare if a rule could write it so, else quoted */
    STYLE_CELL,   /* a string is its bytes; strings inside other values are as in STYLE_ANSWER */
    STYLE_OODL,   /* as OODL writes it: every string quoted */
    STYLE_SOURCE  /* the rule parser reads it back as the same value */
} ValueStyle;

void text_add_value(Text *text, ValueStore *store, Value value, ValueStyle style);

#endif
