#include "base/value/text.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text/ascii.h"
#include "base/utf8.h"
#include "base/value/number.h"
#include "base/value/pieces.h"

enum {
    PARTS_PER_POLL = 1 << 16,
    SMALLEST_PLAIN_EXPONENT = -4,
    LARGEST_PLAIN_EXPONENT = 15
};

/* Floats lie twice as far apart above a power of two as below it, so where the nearest decimal
 * falls short of one, the next may still read back; `printed` then becomes that. */
static bool reads_back(char *printed, double number) {
    double read = strtod(printed, NULL);
    char *last_digit = strchr(printed, 'e') - 1;
    int exponent;
    if (read < number && frexp(number, &exponent) == 0.5 && *last_digit != '9') {
        ++*last_digit;
        read = strtod(printed, NULL);
    }
    return read == number;
}

/* The fewest digits that read back as `number`, which is finite and not negative. Returns the power
 * of ten of the first. The locale's decimal point never reaches them. */
static int shortest_digits(double number, char *digits) {
    char printed[40];
    for (int count = number < DBL_MIN ? 1 : DBL_DIG; count <= DBL_DECIMAL_DIG; count++) {
        snprintf(printed, sizeof printed, "%.*e", count - 1, number);
        if (reads_back(printed, number))
            break;
    }
    size_t length = 0;
    const char *cursor = printed;
    for (; *cursor != 'e'; cursor++)
        if (is_digit(*cursor))
            digits[length++] = *cursor;
    while (length > 1 && digits[length - 1] == '0')
        length--;
    digits[length] = '\0';
    return (int)strtol(cursor + 1, NULL, 10);
}

static void add_float(Text *text, double number, ValueStyle style) {
    static const char zeros[] = "000000000000000";
    if (number < 0)
        text_add(text, "-");
    if (!isfinite(number)) {
        text_format(text, "%s%s", isnan(number) ? "nan" : "inf", style == STYLE_CELL ? "" : "()");
        return;
    }
    char digits[DBL_DECIMAL_DIG + 1] = "";
    int exponent = shortest_digits(fabs(number), digits);
    int length = (int)strlen(digits);
    if (exponent < SMALLEST_PLAIN_EXPONENT || exponent > LARGEST_PLAIN_EXPONENT)
        text_format(text, "%c.%se%d", digits[0], length > 1 ? digits + 1 : "0", exponent);
    else if (exponent < 0)
        text_format(text, "0.%.*s%s", -exponent - 1, zeros, digits);
    else if (length > exponent + 1)
        text_format(text, "%.*s.%s", exponent + 1, digits, digits + exponent + 1);
    else
        text_format(text, "%s%.*s.0", digits, exponent + 1 - length, zeros);
}

static bool is_upper(char byte) {
    return byte >= 'A' && byte <= 'Z';
}

static bool is_word(String string) {
    for (size_t i = 0; i < string.length; i++) {
        char byte = string.bytes[i];
        if (!is_lower(byte) && !is_upper(byte) && !is_digit(byte) && byte != '_')
            return false;
    }
    return true;
}

static bool is_keyword(String string) {
    static const char *const keywords[] = {"collect", "count", "false", "fix", "is",  "max", "mean",
                                           "min",     "mod",   "not",   "rem", "sum", "true"};
    for (size_t i = 0; i < COUNT_OF(keywords); i++)
        if (strcmp(string.bytes, keywords[i]) == 0)
            return true;
    return false;
}

static void add_quoted(Text *text, String string) {
    static const char escaped[] = "\\\"\n\t\r";
    static const char letters[] = "\\\"ntr";
    text_add(text, "\"");
    size_t written = 0;
    for (size_t i = 0; i < string.length; i++) {
        unsigned char byte = (unsigned char)string.bytes[i];
        if (byte >= ' ' && byte != '"' && byte != '\\' && byte != 0x7F)
            continue;
        text_append(text, string.bytes + written, i - written);
        written = i + 1;
        const char *escape = byte ? strchr(escaped, byte) : NULL;
        if (escape)
            text_format(text, "\\%c", letters[escape - escaped]);
        else
            text_format(text, "\\x%02X", byte);
    }
    text_append(text, string.bytes + written, string.length - written);
    text_add(text, "\"");
}

static void add_string(Text *text, const ValueStore *store, Value value, ValueStyle style) {
    if (style == STYLE_CELL) {
        text_add_pieces(text, value_to_pieces(store, value));
        return;
    }
    Text buffer = text_create(text->heap);
    String string = value_read_string(store, value, &buffer);
    if (style != STYLE_OODL && is_lower(string.bytes[0]) && is_word(string) &&
        !(style == STYLE_SOURCE && is_keyword(string)))
        text_append(text, string.bytes, string.length);
    else
        add_quoted(text, string);
    text_release(&buffer);
}

static void add_scalar(Text *text, ValueStore *store, Value value, ValueStyle style) {
    ValueKind kind = value_kind(store, value);
    if (kind == OODDL_INTEGER)
        text_add_integer(text, store, value);
    else if (kind == OODDL_FLOAT)
        add_float(text, value_to_float(store, value), style);
    else
        add_string(text, store, value, style);
}

static bool is_oodl_functor(String functor) {
    return functor.bytes[0] == '#' && functor.length > 1 && !is_digit(functor.bytes[1]) &&
           is_word((String){functor.bytes + 1, functor.length - 1});
}

/* In source, a bare lower-case name could be taken for a function. */
static void add_functor(Text *text, String functor, ValueStyle style) {
    char first = functor.bytes[0];
    bool name = is_upper(first) || (style != STYLE_SOURCE && (is_lower(first) || first == '_'));
    if (functor.length == 0 || (name && is_word(functor)) || is_oodl_functor(functor))
        text_append(text, functor.bytes, functor.length);
    else
        add_quoted(text, functor);
}

/* Writes `null` for #null() and `Succ#7` for #Succ(7, ...); false for any other term. */
static bool add_object(Text *text, ValueStore *store, String functor, Values parts) {
    if (!is_oodl_functor(functor) ||
        (parts.count > 0 && value_kind(store, parts.items[0]) != OODDL_INTEGER))
        return false;
    text_append(text, functor.bytes + 1, functor.length - 1);
    if (parts.count > 0) {
        text_add(text, "#");
        text_add_integer(text, store, parts.items[0]);
    }
    return true;
}

/* A term or a set whose opening bracket has been written. */
typedef struct {
    Values parts;
    uint32_t written;
    const char *closing; /* null if the value is complete */
    ValueVector listed;  /* holds the parts of a list or a map */
    bool paired;         /* they are keys and values in turn */
} OpenValue;

static bool is_term(const ValueStore *store, Value value, const char *functor, uint32_t arity) {
    return value_kind(store, value) == OODDL_COMPOUND && value_parts(store, value).count >= arity &&
           strcmp(value_to_string(store, value_functor(store, value)).bytes, functor) == 0;
}

static void list_elements(Heap *heap, const ValueStore *store, Value list, ValueVector *elements) {
    for (; is_term(store, list, LIST_CELL_FUNCTOR, 2); list = value_parts(store, list).items[1])
        VECTOR_PUSH(heap, *elements, value_parts(store, list).items[0]);
}

static void list_entries(Heap *heap, const ValueStore *store, Value map, ValueVector *entries) {
    ValueVector above = {0};
    for (;;) {
        for (; is_term(store, map, MAP_NODE_FUNCTOR, 4); map = value_parts(store, map).items[2])
            VECTOR_PUSH(heap, above, map);
        if (above.count == 0)
            break;
        const Value *parts = value_parts(store, above.items[--above.count]).items;
        VECTOR_PUSH(heap, *entries, parts[0]);
        VECTOR_PUSH(heap, *entries, parts[1]);
        map = parts[3];
    }
    if (above.items)
        VECTOR_RELEASE(heap, above);
}

CollectionKind value_list_collection(Heap *heap, const ValueStore *store, Value term,
                                     ValueVector *parts) {
    if (is_term(store, term, EMPTY_LIST_FUNCTOR, 0) || is_term(store, term, LIST_CELL_FUNCTOR, 2)) {
        list_elements(heap, store, term, parts);
        return COLLECTION_LIST;
    }
    if (!is_term(store, term, EMPTY_MAP_FUNCTOR, 0) && !is_term(store, term, MAP_NODE_FUNCTOR, 4))
        return COLLECTION_NONE;
    list_entries(heap, store, term, parts);
    return COLLECTION_MAP;
}

/* Has no closing bracket unless the term is a list or a map. */
static OpenValue open_collection(Text *text, const ValueStore *store, Value term) {
    OpenValue open = {0};
    CollectionKind kind = value_list_collection(text->heap, store, term, &open.listed);
    if (kind == COLLECTION_NONE)
        return open;
    open.paired = kind == COLLECTION_MAP;
    text_add(text, open.paired ? "Map(" : "List(");
    open.parts = (Values){open.listed.items, (uint32_t)open.listed.count};
    open.closing = ")";
    return open;
}

static OpenValue open_value(Text *text, ValueStore *store, Value value, ValueStyle style) {
    ValueKind kind = value_kind(store, value);
    if (kind < OODDL_COMPOUND) {
        add_scalar(text, store, value, style);
        return (OpenValue){0};
    }
    Values parts = value_sorted_parts(store, value);
    if (kind == OODDL_SET) {
        text_add(text, "{");
        return (OpenValue){parts, .closing = "}"};
    }
    String functor = value_to_string(store, value_functor(store, value));
    bool special = style != STYLE_SOURCE && functor.bytes[0] == '#' && functor.bytes[1] == '_';
    OpenValue collection = special ? open_collection(text, store, value) : (OpenValue){0};
    if (collection.closing)
        return collection;
    if (style != STYLE_SOURCE && add_object(text, store, functor, parts))
        return (OpenValue){0};
    add_functor(text, functor, style);
    text_add(text, "(");
    return (OpenValue){parts, .closing = functor.length == 0 && parts.count == 1 ? ",)" : ")"};
}

static void release_parts(Heap *heap, OpenValue *open) {
    if (open->listed.items)
        VECTOR_RELEASE(heap, open->listed);
}

/* Stops soon after the text is longer than `end`. */
static void add_value(Text *text, ValueStore *store, Value value, ValueStyle style, size_t end) {
    OpenValue current = open_value(text, store, value, style);
    if (style == STYLE_CELL)
        style = STYLE_ANSWER;
    VECTOR(OpenValue) outer = {0};
    for (size_t step = 1; current.closing && text->length <= end; step++) {
        if (step % PARTS_PER_POLL == 0)
            context_poll(text->heap->context);
        if (current.written == current.parts.count) {
            text_add(text, current.closing);
            release_parts(text->heap, &current);
            current = outer.count ? outer.items[--outer.count] : (OpenValue){0};
            continue;
        }
        if (current.written > 0)
            text_add(text, current.paired && current.written % 2 ? " -> " : ", ");
        OpenValue part = open_value(text, store, current.parts.items[current.written++], style);
        if (part.closing) {
            VECTOR_PUSH(text->heap, outer, current);
            current = part;
        }
    }
    release_parts(text->heap, &current);
    for (size_t i = 0; i < outer.count; i++)
        release_parts(text->heap, &outer.items[i]);
    if (outer.items)
        VECTOR_RELEASE(text->heap, outer);
}

void text_add_value(Text *text, ValueStore *store, Value value, ValueStyle style) {
    add_value(text, store, value, style, SIZE_MAX);
}

void text_add_value_briefly(Text *text, ValueStore *store, Value value, ValueStyle style,
                            size_t limit) {
    size_t start = text->length;
    add_value(text, store, value, style, start + limit);
    if (text->length <= start + limit)
        return;
    text->length = start + limit;
    while (text->length > start && utf8_continues(text->bytes[text->length]))
        text->length--;
    text_add(text, "...");
}
