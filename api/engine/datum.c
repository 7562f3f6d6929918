/* Values on their way in. */
#include "api/engine/datum.h"

#include <string.h>

#include "datalog/parse/constants.h"

ooddl_datum ooddl_integer(int64_t number) {
    return (ooddl_datum){.kind = OODDL_KIND_INTEGER, .integer = number};
}

ooddl_datum ooddl_float(double number) {
    return (ooddl_datum){.kind = OODDL_KIND_FLOAT, .real = number};
}

ooddl_datum ooddl_bytes(const char *bytes, size_t length) {
    return (ooddl_datum){.kind = OODDL_KIND_STRING, .bytes = bytes, .length = length};
}

ooddl_datum ooddl_string(const char *string) {
    return ooddl_bytes(string, strlen(string));
}

ooddl_datum ooddl_constant(const char *source) {
    return (ooddl_datum){.kind = OODDL_KIND_SOURCE, .bytes = source, .length = strlen(source)};
}

Value datum_value_in(ooddl_engine *engine, Heap *scratch, const ooddl_datum *datum) {
    const Build *build = engine->build;
    if (datum->kind == OODDL_KIND_INTEGER)
        return value_integer(build->values, datum->integer);
    if (datum->kind == OODDL_KIND_FLOAT)
        return value_float(build->values, datum->real);
    if (datum->kind == OODDL_KIND_STRING)
        return value_string(build->values, datum->bytes, datum->length);
    if (datum->kind != OODDL_KIND_SOURCE)
        fail(&engine->context, STATUS_USAGE,
             "a datum cannot be of kind %d; give a term or a set by ooddl_constant",
             (int)datum->kind);
    const Source *source = source_create(scratch, "<constant>", datum->bytes, datum->length);
    return parse_constant(build->syntax, scratch, source)->value;
}

Value datum_value(ooddl_engine *engine, const ooddl_datum *datum) {
    Heap *scratch = datum->kind == OODDL_KIND_SOURCE ? engine_scratch(engine) : NULL;
    return datum_value_in(engine, scratch, datum);
}
