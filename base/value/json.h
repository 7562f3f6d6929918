/* Strings and values as JSON. */
#ifndef OODDL_BASE_VALUE_JSON_H
#define OODDL_BASE_VALUE_JSON_H

#include "base/text/text.h"
#include "base/value/value.h"

/* With its quotes. A byte that is not part of valid UTF-8 becomes the lone surrogate U+DC00 + byte,
 * as in Python's "surrogateescape", so that different strings stay different. */
void text_add_json_string(Text *text, const char *bytes, size_t length);

/* Numbers (with every digit), strings, true, false and null are themselves; a tuple is an array.
 * The rest are objects: {"constructor": "Edge", "arguments": [...]}, {"set": [...]},
 * {"object": "Succ#7"} and {"float": "inf"}. */
void text_add_json_value(Text *text, ValueStore *store, Value value);

#endif
