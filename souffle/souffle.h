/* The front end for programs in Soufflé's language.
 *
 * Add every source, then finish: that adds declarations and rules to the syntax. A declaration is
 * marked `supplied` if its predicate has rows from `.input` files, which souffle_rows gives, or
 * holds the outcome of another: see datalog/retention.h.
 */
#ifndef OODDL_SOUFFLE_SOUFFLE_H
#define OODDL_SOUFFLE_SOUFFLE_H

#include "base/text/source.h"
#include "datalog/syntax.h"
#include "ooddl.h"
#include "souffle/run/host.h"

typedef struct Souffle Souffle;

/* Whether the text uses a directive of Soufflé or of the C preprocessor. */
bool souffle_recognises(const Source *source);

/* Lives in the syntax's heap. Its numbers have 32 or 64 bits. */
Souffle *souffle_create(Syntax *syntax, unsigned word_size);
/* These two bear on the sources that are added after them. */
void souffle_add_include_directory(Souffle *souffle, const char *directory);
void souffle_define_macros(Souffle *souffle, const char *definitions);
void souffle_add_source(Souffle *souffle, const Source *source);
/* The flags are those of ooddl_compile. */
void souffle_finish(Souffle *souffle, unsigned flags);
const ooddl_schema *souffle_schema(const Souffle *souffle);
/* Adds facts to the syntax, once it is finished. The relation exists. */
void souffle_add_tuples(Souffle *souffle, const char *name, const ooddl_table *table);
/* Frees what it holds outside the heap. */
void souffle_close(const Souffle *souffle);

/* Rounds the numbers that the query gives for floats, as the program's own are. */
void souffle_adapt_query(Souffle *souffle, const Query *query);
/* The predicate that holds the facts of the relation of this name; null if there is no relation. */
const char *souffle_fact_holder(const Souffle *souffle, const char *name);
/* Rounds the floats among a fact's constants, and fails on one that its column's type lacks. */
void souffle_fit_fact(const Souffle *souffle, Heap *heap, const Formula *fact);
/* Warns of each relation whose rows the printed syntax would not give. */
void souffle_warn_of_unprintable(const Souffle *souffle);

/* Call it before any goal is solved. If results depend on the order in which symbols appear, it
 * reads every input file that a rule or an output uses. */
void souffle_start(Souffle *souffle, const SouffleHost *host);
/* Of a predicate with `.input` files. The rows live as long as the syntax. */
ooddl_rows souffle_rows(Souffle *souffle, const SouffleHost *host, const Predicate *predicate);
/* The name of the predicate whose outcome this one holds, or null. */
const char *souffle_outcome_of(const Souffle *souffle, const Predicate *predicate);
/* Where a supplied predicate's rows come from, for people. */
const char *souffle_origin(const Souffle *souffle, const SouffleHost *host,
                           const Predicate *predicate);

/* An `.output` or `.printsize`. */
typedef struct {
    Query *query;     /* for all of the relation */
    const char *file; /* null for standard output */
    bool is_database;
} SouffleOutput;

/* As model_pragma. */
const char *souffle_pragma(const Souffle *souffle, const char *name);

size_t souffle_output_count(const Souffle *souffle);
SouffleOutput souffle_output(Souffle *souffle, size_t index);
bool souffle_output_is_size(const Souffle *souffle, size_t index);

void souffle_write(const Souffle *souffle, Heap *heap, size_t index, const SouffleWriting *writing);

#endif
