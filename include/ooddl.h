/* ooddl as a library: open an engine, load a program, prepare queries, and read their answers.
 *
 * Nothing here prints or exits. A call that can fail returns a status, and ooddl_error says why.
 * Engines are independent of each other; one engine serves one thread at a time.
 */
#ifndef OODDL_H
#define OODDL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define OODDL_VERSION "0.1.0"

typedef struct ooddl_engine ooddl_engine;
typedef struct ooddl_query ooddl_query;

typedef enum {
    OODDL_OK,
    OODDL_ERROR, /* in the program or the data */
    OODDL_USAGE, /* a wrong call */
    OODDL_LIMIT, /* out of time or memory */
    OODDL_INTERRUPTED
} ooddl_status;

/* Followed by a zero byte, and may hold some. Valid until the next call on the engine. */
typedef struct {
    const char *bytes;
    size_t length;
} ooddl_text;

/* Engines */

/* Null if memory is short. */
ooddl_engine *ooddl_open(void);
/* Frees the engine and its queries. */
void ooddl_close(ooddl_engine *engine);
/* The message of the last failure: its place, its cause and the source line. */
const char *ooddl_error(const ooddl_engine *engine);

/* A callback may call ooddl_interrupt, and nothing else of this header. */
void ooddl_on_warning(ooddl_engine *engine, void (*warn)(void *data, const char *message),
                      void *data);
/* Called many times a second during long work. `predicate` is the one being solved, or null. */
void ooddl_on_progress(ooddl_engine *engine,
                       void (*report)(void *data, const char *predicate, size_t memory),
                       void *data);

/* Calls fail once this many seconds have passed from now. For both, zero lifts the limit. */
void ooddl_limit_time(ooddl_engine *engine, double seconds);
void ooddl_limit_memory(ooddl_engine *engine, size_t bytes);
/* How many threads a call may use, the caller's included. Zero, as at first, is one for each core
 * that the process may use. Results do not depend on it, and callbacks come on the caller's thread.
 * A child made by fork must not use an engine that it inherited. */
void ooddl_limit_threads(ooddl_engine *engine, uint64_t threads);
/* Ends the call that is running, or else the next. Safe in a signal handler or another thread. */
void ooddl_interrupt(ooddl_engine *engine);

/* Strategies */

typedef struct {
    const char *name;
    const char *description;
    const char *features; /* what it runs, as a list for people to read */
} ooddl_strategy_info;

ooddl_status ooddl_load_plugin(ooddl_engine *engine, const char *path);
/* For the queries that follow. An engine starts with "auto". */
ooddl_status ooddl_use_strategy(ooddl_engine *engine, const char *name);
/* Null past the last one. */
const ooddl_strategy_info *ooddl_strategy_at(const ooddl_engine *engine, size_t index);

/* Programs: add every part, then compile once. If a part or the whole is refused, only close. */

enum {
    OODDL_STRATIFIED = 1 << 0,           /* a cycle through negation is an error */
    OODDL_WARN_NEGATIVE_CYCLES = 1 << 1, /* or a warning */
    OODDL_PROFILE = 1 << 2,  /* evaluation, a little slower, keeps what ooddl_profile needs */
    OODDL_INTERPRET = 1 << 3 /* answers come from OODL's interpreter, not from a strategy */
};

/* For the files that are read from now on, unless they have a byte-order mark: a name that iconv
 * knows, or "bytes". Without it, a line that is not UTF-8 is taken for Windows-1252. */
ooddl_status ooddl_use_encoding(ooddl_engine *engine, const char *name);

typedef enum {
    OODDL_QUOTES_AUTO,
    OODDL_QUOTES_YES,
    OODDL_QUOTES_NO
} ooddl_quotes;

/* What is left zero is told from each file's name and first rows. */
typedef struct {
    char delimiter; /* a tab, a space, or ASCII punctuation other than a quote */
    ooddl_quotes quotes;
    bool has_header_lines;
    uint64_t header_lines; /* stand before the data */
    bool keeps_formulas;   /* an apostrophe in a CSV file is never a guard */
} ooddl_fact_format;

/* For the fact files that are read from now on. */
ooddl_status ooddl_use_fact_format(ooddl_engine *engine, const ooddl_fact_format *format);

/* Whether a string in a CSV file gets an apostrophe before it, which reading takes off again. It
 * does if a spreadsheet would run it as a formula, or would but for apostrophes. */
static inline bool ooddl_needs_guard(const char *bytes, size_t length) {
    size_t i = 0;
    while (i < length && bytes[i] == '\'')
        i++;
    return i < length && (bytes[i] == '=' || bytes[i] == '+' || bytes[i] == '-' ||
                          bytes[i] == '@' || bytes[i] == '\t' || bytes[i] == '\r');
}

typedef enum {
    /* A name that ends in ".pl" or ".P" holds rules, and one in ".oodl" OODL. Any other holds
     * Soufflé if it uses Soufflé's directives; if not, ".dl" holds rules, and the rest OODL. */
    OODDL_DIALECT_AUTO,
    OODDL_DIALECT_RULES,
    OODDL_DIALECT_OODL, /* with rules among it */
    OODDL_DIALECT_SOUFFLE
} ooddl_dialect;

/* These three bear on the parts that are added after them, the last two only on Soufflé's. The
 * definitions are NAME or NAME=TEXT, with spaces between. */
void ooddl_use_dialect(ooddl_engine *engine, ooddl_dialect dialect);
ooddl_status ooddl_add_include_directory(ooddl_engine *engine, const char *directory);
ooddl_status ooddl_define_macros(ooddl_engine *engine, const char *definitions);

/* The path "-" is standard input. */
ooddl_status ooddl_add_file(ooddl_engine *engine, const char *path);
ooddl_status ooddl_add_text(ooddl_engine *engine, const char *name, const char *text);
/* Predicate p gains the rows of DIRECTORY/p.facts, .tsv or .csv, read when first needed. */
ooddl_status ooddl_add_facts(ooddl_engine *engine, const char *directory);
ooddl_status ooddl_compile(ooddl_engine *engine, unsigned flags);
/* Reads now the fact files of all predicates that the program and its prepared queries name. */
ooddl_status ooddl_read_facts(ooddl_engine *engine);

/* Queries: they live as long as their engine, and share its facts and solved tables. */

ooddl_status ooddl_prepare(ooddl_engine *engine, const char *text, ooddl_query **query);
/* Adds a query for each line of the file that holds more than a comment. They keep to the strategy
 * that "auto" picks for the first of them, so that they share its tables. */
ooddl_status ooddl_prepare_file(ooddl_engine *engine, const char *path, size_t *count,
                                ooddl_query *const **queries);
/* The program's own `?-` queries and `@main`. */
ooddl_status ooddl_prepare_own(ooddl_engine *engine, size_t *count, ooddl_query *const **queries);

typedef enum {
    OODDL_STYLE_RULE, /* as a query would write it */
    OODDL_STYLE_CELL, /* the same, but a string is just its bytes */
    OODDL_STYLE_OODL,
    OODDL_STYLE_JSON
} ooddl_style;

typedef struct {
    const char *text;
    size_t variable_count;
    const char *const *variables;
    bool three_valued; /* an answer may be undefined */
    bool is_main;      /* it runs the program's `@main`, and its one variable is the value */
    ooddl_style style; /* how people expect its values: OODL's way if it calls a `@main` */
} ooddl_query_info;

const ooddl_query_info *ooddl_describe(const ooddl_query *query);

/* Distinct and sorted. A cell is the rank of its value among the `value_count` that occur, so work
 * on a value, such as writing it out, need be done only once. */
typedef struct {
    size_t count;
    /* Cells in a row: one a variable, then for a three-valued query 1 if undefined and 0 if true.
     */
    size_t width;
    const uint32_t *cells;
    size_t value_count;
} ooddl_answers;

/* A `limit` of zero asks for all answers. The count is of the true ones, and stores none. */
ooddl_status ooddl_count(ooddl_query *query, uint64_t limit, uint64_t *count);
/* The answers are valid until the engine next solves a query. */
ooddl_status ooddl_solve(ooddl_query *query, uint64_t limit, const ooddl_answers **answers);
/* The value of a cell of the latest answers. */
ooddl_status ooddl_value_text(ooddl_engine *engine, uint32_t cell, ooddl_style style,
                              ooddl_text *text);
/* Any string, as a value would be written. */
ooddl_status ooddl_string_text(ooddl_engine *engine, const char *string, ooddl_style style,
                               ooddl_text *text);

/* Drops the solved tables, but keeps the loaded facts and their indexes. */
ooddl_status ooddl_forget(ooddl_engine *engine);

/* The `.output` and `.printsize` directives of a Soufflé program */

typedef struct {
    ooddl_query *query; /* for all of the relation */
    const char *file;   /* absolute, or within the output directory; null for standard output */
} ooddl_output;

/* Whether any part of the program is in Soufflé's language. */
bool ooddl_has_souffle(const ooddl_engine *engine);
/* Null past the last one. It lives as long as the engine. */
ooddl_status ooddl_prepare_output(ooddl_engine *engine, size_t index, const ooddl_output **output);
/* Solves it, and hands its bytes to `write` piece by piece. `as_table` asks for the form that
 * Soufflé prints under `-D -`, whatever the file. */
ooddl_status ooddl_write_output(const ooddl_output *output, bool as_table,
                                void (*write)(void *data, const char *bytes, size_t length),
                                void *data);

/* Explanations */

typedef enum {
    OODDL_SHOW_WHY,
    OODDL_SHOW_WHY_JSON,
    OODDL_SHOW_PROOF_GRAPH,
    OODDL_SHOW_DEPS_GRAPH, /* needs no query */
    OODDL_SHOW_CALLS_GRAPH,
    OODDL_SHOW_BES_GRAPH,
    OODDL_SHOW_DATALOG, /* needs no query */
    OODDL_SHOW_PBES,    /* needs no query */
    OODDL_SHOW_PLAN
} ooddl_view;

/* Where proofs and graphs are cut; zero for nowhere. */
void ooddl_limit_nodes(ooddl_engine *engine, uint64_t nodes);
/* Graphs are DOT. Proofs cover at most `limit` answers, or all for zero. */
ooddl_status ooddl_show(ooddl_engine *engine, ooddl_query *query, ooddl_view view, uint64_t limit,
                        ooddl_text *text);

/* Statistics */

typedef struct {
    const char *name; /* as the user knows it; its helpers are counted with it */
    uint64_t facts;   /* read so far */
    uint64_t calls;
    uint64_t tuples;
    uint64_t intermediate; /* partial results of its rules */
} ooddl_work;

typedef struct {
    const char *strategies; /* those that have run, with commas between */
    double compile_seconds, load_seconds, solve_seconds, sort_seconds;
    size_t peak_memory;
    const ooddl_work *total;
    size_t predicate_count;
    const ooddl_work *const *predicates; /* most tuples first */
} ooddl_report;

/* The parts of the total are source rules, and the parts of a rule are its joins as they ran. */
typedef struct ooddl_cost ooddl_cost;
struct ooddl_cost {
    const char *name;
    double seconds;
    uint64_t produced; /* tuples, calls and partial results, with repeats */
    uint64_t added;    /* those that were new */
    size_t part_count;
    const ooddl_cost *const *parts; /* dearest first */
};

/* Both tell of the tables that the engine holds. A result is valid until either is called again. */
ooddl_status ooddl_measure(ooddl_engine *engine, const ooddl_report **report);
ooddl_status ooddl_profile(ooddl_engine *engine, const ooddl_cost **total);

#endif
