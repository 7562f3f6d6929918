#include "explain/place.h"

#include <string.h>

#include "base/text/source.h"

typedef VECTOR(size_t) Offsets;

static const Offsets *line_starts(SourceLines *places, const Source *source) {
    Offsets *starts = name_map_get(&places->line_starts, &source, sizeof source);
    if (starts)
        return starts;
    starts = NEW(places->heap, Offsets);
    VECTOR_PUSH(places->heap, *starts, 0);
    for (size_t i = 0; i < source->length; i++)
        if (source->text[i] == '\n')
            VECTOR_PUSH(places->heap, *starts, i + 1);
    VECTOR_PUSH(places->heap, *starts, source->length + 1);
    name_map_put(places->heap, &places->line_starts, &source, sizeof source, starts);
    return starts;
}

Place place_of(SourceLines *places, Position position) {
    const Source *source = position.source;
    if (!source)
        return (Place){0};
    const Offsets *starts = line_starts(places, source);
    size_t line = 0;
    for (size_t beyond = starts->count - 1; line + 1 < beyond;) {
        size_t middle = (line + beyond) / 2;
        *(starts->items[middle] <= position.offset ? &line : &beyond) = middle;
    }
    const char *start = source->text + starts->items[line];
    const char *end = source->text + starts->items[line + 1] - 1;
    start += strspn(start, " \t");
    while (end > start && (end[-1] == '\r' || end[-1] == ' '))
        end--;
    return (Place){.file = source->name,
                   .line = source->lines_before + line + 1,
                   .source = {start, (size_t)(end - start)}};
}

/* The program's own facts come first. */
Place place_of_fact(SourceLines *places, const ExplainRequest *request, const Predicate *predicate,
                    size_t row) {
    if (request->original_row)
        row = request->original_row(request->data, predicate, row);
    if (row == SIZE_MAX)
        return (Place){.file = "added by an edit", .is_edit = true};
    const Definition *definition = compilation_definition(request->compilation, predicate);
    size_t written = definition ? definition->fact_positions.count : 0;
    if (row < written)
        return place_of(places, definition->fact_positions.items[row]);
    return (Place){.file =
                       request->fact_file ? request->fact_file(request->data, predicate) : NULL};
}

void text_add_place(Text *text, Place place, bool whole) {
    const char *slash = whole ? NULL : strrchr(place.file, '/');
    text_add(text, slash ? slash + 1 : place.file);
    if (place.line)
        text_format(text, ":%zu", place.line);
}
