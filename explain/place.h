/* Where a rule or a fact was written. */
#ifndef OODDL_EXPLAIN_PLACE_H
#define OODDL_EXPLAIN_PLACE_H

#include "explain/request.h"

typedef struct {
    const char *file; /* null if there is no such place */
    size_t line;      /* zero if not known */
    String source;    /* the line without its indentation; empty in a fact file */
    bool is_edit;     /* `file` says so, and names no file */
} Place;

/* Indexes the lines of each source once, since a proof may quote a million facts from one. */
typedef struct {
    Heap *heap;
    NameMap line_starts;
} SourceLines;

Place place_of(SourceLines *places, Position position);
/* Of row number `row` of the session's facts. */
Place place_of_fact(SourceLines *places, const ExplainRequest *request, const Predicate *predicate,
                    size_t row);
/* "file:line", with the folders if `whole`. */
void text_add_place(Text *text, Place place, bool whole);

#endif
