#include "base/value/json.h"

#include <math.h>
#include <string.h>

#include "base/utf8.h"
#include "base/value/pieces.h"
#include "base/value/text.h"

static bool needs_escape(uint32_t character) {
    bool surrogate = character >= 0xD800 && character <= 0xDFFF;
    return character < ' ' || character == '"' || character == '\\' || surrogate ||
           character >= UTF8_STRAY_BYTE;
}

static void add_escape(Text *text, unsigned char byte) {
    static const char special[] = "\"\\\n\r\t";
    const char *found = byte ? strchr(special, byte) : NULL;
    if (found)
        text_format(text, "\\%c", "\"\\nrt"[found - special]);
    else
        text_format(text, "\\u%04x", byte < 0x80 ? byte : 0xDC00U + byte);
}

void text_add_json_string(Text *text, const char *bytes, size_t length) {
    text_add(text, "\"");
    size_t copied = 0;
    for (size_t next = 0; next < length;) {
        size_t start = next;
        if (!needs_escape(utf8_next(bytes, length, &next)))
            continue;
        text_append(text, bytes + copied, start - copied);
        add_escape(text, (unsigned char)bytes[start]);
        copied = next = start + 1;
    }
    text_append(text, bytes + copied, length - copied);
    text_add(text, "\"");
}

/* An array whose items are being written. */
typedef struct {
    Values items;
    uint32_t next;
    const char *closing;
    ValueVector listed; /* holds the items of a list or a map */
    bool paired;        /* each two of them are an array */
} OpenArray;

typedef struct {
    Text *text;
    ValueStore *store;
    VECTOR(OpenArray) open;
} JsonWriter;

static void add_float(JsonWriter *writer, Value value) {
    double number = value_to_float(writer->store, value);
    if (isfinite(number))
        text_add_value(writer->text, writer->store, value, STYLE_CELL);
    else if (isnan(number))
        text_add(writer->text, "{\"float\":\"nan\"}");
    else
        text_format(writer->text, "{\"float\":\"%sinf\"}", number < 0 ? "-" : "");
}

static void add_oodl_value(JsonWriter *writer, Value value, const char *name) {
    if (strcmp(name, "true") == 0 || strcmp(name, "false") == 0 || strcmp(name, "null") == 0) {
        text_add(writer->text, name);
        return;
    }
    Text shown = text_create(writer->text->heap);
    text_add_value(&shown, writer->store, value, STYLE_OODL);
    text_add(writer->text, "{\"object\":");
    text_add_json_string(writer->text, shown.bytes, shown.length);
    text_add(writer->text, "}");
    text_release(&shown);
}

static bool open_collection(JsonWriter *writer, Value term) {
    OpenArray array = {0};
    CollectionKind kind =
        value_list_collection(writer->text->heap, writer->store, term, &array.listed);
    if (kind == COLLECTION_NONE)
        return false;
    array.items = (Values){array.listed.items, (uint32_t)array.listed.count};
    array.paired = kind == COLLECTION_MAP && array.items.count > 0;
    array.closing = array.paired ? "]]}" : "]}";
    text_format(writer->text, "{\"%s\":[%s", kind == COLLECTION_MAP ? "map" : "list",
                array.paired ? "[" : "");
    VECTOR_PUSH(writer->text->heap, writer->open, array);
    return true;
}

static void open_term(JsonWriter *writer, Value term) {
    String functor = value_to_string(writer->store, value_functor(writer->store, term));
    if (functor.bytes[0] == '#') {
        if (!open_collection(writer, term))
            add_oodl_value(writer, term, functor.bytes + 1);
        return;
    }
    if (functor.length) {
        text_add(writer->text, "{\"constructor\":");
        text_add_json_string(writer->text, functor.bytes, functor.length);
        text_add(writer->text, ",\"arguments\":");
    }
    text_add(writer->text, "[");
    OpenArray array = {value_parts(writer->store, term), .closing = functor.length ? "]}" : "]"};
    VECTOR_PUSH(writer->text->heap, writer->open, array);
}

static void open_set(JsonWriter *writer, Value set) {
    text_add(writer->text, "{\"set\":[");
    OpenArray array = {value_sorted_parts(writer->store, set), .closing = "]}"};
    VECTOR_PUSH(writer->text->heap, writer->open, array);
}

static void begin_value(JsonWriter *writer, Value value) {
    switch (value_kind(writer->store, value)) {
    case OODDL_INTEGER:
        text_add_value(writer->text, writer->store, value, STYLE_CELL);
        break;
    case OODDL_FLOAT:
        add_float(writer, value);
        break;
    case OODDL_STRING: {
        Text buffer = text_create(writer->text->heap);
        String string = value_read_string(writer->store, value, &buffer);
        text_add_json_string(writer->text, string.bytes, string.length);
        text_release(&buffer);
        break;
    }
    case OODDL_COMPOUND:
        open_term(writer, value);
        break;
    case OODDL_SET:
        open_set(writer, value);
        break;
    }
}

void text_add_json_value(Text *text, ValueStore *store, Value value) {
    JsonWriter writer = {text, store, {0}};
    begin_value(&writer, value);
    while (writer.open.count) {
        OpenArray *array = &writer.open.items[writer.open.count - 1];
        if (array->next < array->items.count) {
            if (array->next)
                text_add(text, array->paired && array->next % 2 == 0 ? "],[" : ",");
            begin_value(&writer, array->items.items[array->next++]);
        } else {
            text_add(text, array->closing);
            if (array->listed.items)
                VECTOR_RELEASE(text->heap, array->listed);
            writer.open.count--;
        }
    }
    VECTOR_RELEASE(text->heap, writer.open);
}
