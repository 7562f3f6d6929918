/* ooddl as a library: open an engine, load a program, prepare queries, and read their answers.
 *
 * Nothing here prints or exits. A call that can fail returns a status, and ooddl_error says why;
 * the engine then holds what it held before, and still answers. Engines are independent of each
 * other; one engine serves one thread at a time. A struct that the library hands out by pointer may
 * gain fields at its end.
 */
#ifndef OODDL_H
#define OODDL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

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

typedef struct {
    const char *file;
    size_t line, column; /* from 1; a column counts characters */
} ooddl_place;

/* Null unless the last failure points into a program, a query or the text of an edit. */
const ooddl_place *ooddl_error_place(const ooddl_engine *engine);

/* A callback may call ooddl_interrupt, and nothing else of this header. */
void ooddl_on_warning(ooddl_engine *engine, void (*warn)(void *data, const char *message),
                      void *data);
/* Called many times a second during long work. `predicate` is the one being solved, or null. */
void ooddl_on_progress(ooddl_engine *engine,
                       void (*report)(void *data, const char *predicate, size_t memory),
                       void *data);

/* The first limit is for each call by itself, the second for all calls together, counted from now.
 * For all three, zero lifts the limit. */
void ooddl_limit_call_time(ooddl_engine *engine, double seconds);
void ooddl_limit_time(ooddl_engine *engine, double seconds);
void ooddl_limit_memory(ooddl_engine *engine, size_t bytes);
/* The bytes that this process could have at most: the least of the machine's memory, the limits of
 * its control groups, and its own limit on address space. */
size_t ooddl_machine_memory(void);
/* How many threads a call may use, the caller's included. Zero, as at first, is one for each core
 * that the process may use. Results do not depend on it, and callbacks come on the caller's thread.
 * A child made by fork must not use an engine that it inherited. */
void ooddl_limit_threads(ooddl_engine *engine, uint64_t threads);
/* Ends the call that is running, or else the next. Safe in a signal handler or another thread. */
void ooddl_interrupt(ooddl_engine *engine);
/* Takes back an interrupt that has ended no call yet. */
void ooddl_clear_interrupt(ooddl_engine *engine);

/* Strategies */

typedef struct {
    const char *name;
    const char *description;
    const char *features; /* what it runs, as a list for people to read */
} ooddl_strategy_info;

ooddl_status ooddl_load_plugin(ooddl_engine *engine, const char *path);
/* Loads every plug-in on the search path, so that ooddl_strategy_at lists them. */
ooddl_status ooddl_find_plugins(ooddl_engine *engine);
/* For the queries that follow; a name that is not yet known is looked for among those plug-ins. An
 * engine starts with "auto". */
ooddl_status ooddl_use_strategy(ooddl_engine *engine, const char *name);
/* Null past the last one. */
const ooddl_strategy_info *ooddl_strategy_at(const ooddl_engine *engine, size_t index);

/* Programs: add parts, then compile. Both may be done again at any time, to extend the program. */

enum {
    OODDL_STRATIFIED = 1 << 0,           /* a cycle through negation is an error */
    OODDL_WARN_NEGATIVE_CYCLES = 1 << 1, /* or a warning */
    OODDL_PROFILE = 1 << 2,   /* evaluation, a little slower, keeps what ooddl_profile needs */
    OODDL_INTERPRET = 1 << 3, /* answers come from OODL's interpreter, not from a strategy */
    OODDL_EDITABLE = 1 << 4,  /* prepare for edits from the first query on, not the first commit */
    OODDL_NO_RULES = 1 << 5,  /* leave out the rules and facts that are in Soufflé's language */
    OODDL_NO_INPUTS = 1 << 6  /* read nothing for its `.input` directives */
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
    /* A name that ends in ".pl" or ".P" holds rules, one in ".oodl" OODL, and one in ".pbes"
     * equations. Any other holds Soufflé if it uses Soufflé's directives; if not, ".dl" holds
     * rules, and the rest OODL. */
    OODDL_DIALECT_AUTO,
    OODDL_DIALECT_RULES,
    OODDL_DIALECT_OODL, /* with rules among it */
    OODDL_DIALECT_SOUFFLE,
    OODDL_DIALECT_PBES /* equations */
} ooddl_dialect;

/* These three bear on the parts that are added after them, the last two only on Soufflé's. The
 * definitions are NAME or NAME=TEXT, with spaces between. */
void ooddl_use_dialect(ooddl_engine *engine, ooddl_dialect dialect);
ooddl_status ooddl_add_include_directory(ooddl_engine *engine, const char *directory);
ooddl_status ooddl_define_macros(ooddl_engine *engine, const char *definitions);
/* The bits of Soufflé's number, unsigned and float: 32, as at first, or 64. It cannot change once a
 * program is compiled. */
ooddl_status ooddl_use_word_size(ooddl_engine *engine, unsigned bits);

/* The path "-" is standard input. A file that an earlier ooddl_compile took in is replaced. */
ooddl_status ooddl_add_file(ooddl_engine *engine, const char *path);
ooddl_status ooddl_add_text(ooddl_engine *engine, const char *name, const char *text);
/* Predicate p gains the rows of DIRECTORY/p.facts, .tsv or .csv, read when first needed. The
 * path may also be of an SQLite file, and then p gains the rows of its table or view p. */
ooddl_status ooddl_add_facts(ooddl_engine *engine, const char *directory);
/* A pack is one string that holds the compiled program's files and texts, its macros, and all that
 * it includes, but no fact files or edits. Any engine can take it in, after those files are gone.
 */
ooddl_status ooddl_pack(ooddl_engine *engine, ooddl_text *pack);
ooddl_status ooddl_add_pack(ooddl_engine *engine, const char *name, const char *pack);
/* Takes out the file, text, pack or fact directory that was added under this name. */
ooddl_status ooddl_remove_part(ooddl_engine *engine, const char *name);
/* Takes in the parts added since it was last called, of which there may be none. If it fails, they
 * are dropped. Edits and prepared queries outlast it; solved tables do not. */
ooddl_status ooddl_compile(ooddl_engine *engine, unsigned flags);
/* ooddl_compile with the same flags as before, but it reads all program and fact files afresh. */
ooddl_status ooddl_reload(ooddl_engine *engine);
/* Reads now the fact files of all predicates that the program and its prepared queries name. */
ooddl_status ooddl_read_facts(ooddl_engine *engine);

typedef struct {
    const char *name;
    int arity;                  /* -1 for a fact file that nothing has used yet */
    const char *const *columns; /* their names; an entry is null if it has none */
} ooddl_predicate_info;

/* Those that a query may name, in order of name. Valid until this is next called. */
ooddl_status ooddl_list_predicates(ooddl_engine *engine, size_t *count,
                                   const ooddl_predicate_info *const **predicates);

/* Values */

typedef enum {
    OODDL_KIND_INTEGER,
    OODDL_KIND_FLOAT,
    OODDL_KIND_STRING,
    OODDL_KIND_SOURCE, /* only in a datum: any constant as a rule writes it, such as Pair(1, {a}) */
    OODDL_KIND_TERM,   /* these two only in answers; a tuple is a term with an empty name */
    OODDL_KIND_SET
} ooddl_kind;

/* A value on its way into the engine, which copies it. Make one with the functions below. */
typedef struct {
    ooddl_kind kind;
    int64_t integer;
    double real;
    const char *bytes;
    size_t length;
} ooddl_datum;

ooddl_datum ooddl_integer(int64_t number);
ooddl_datum ooddl_float(double number);
ooddl_datum ooddl_string(const char *string);
ooddl_datum ooddl_bytes(const char *bytes, size_t length); /* a string that may hold zero bytes */
ooddl_datum ooddl_constant(const char *source);

/* Functors: rules call the functor f as `@f(X)`. It must give the same result for the same
 * arguments, and runs only on the thread that called the engine. Its code is sought at its first
 * call: among what the last two functions here have given, and then in the libraries in order. */

/* The library NAME is libNAME.so, in one of the directories or else where the system looks; a name
 * with a slash is a path. With none, there is "functors", and the current directory. */
ooddl_status ooddl_add_library(ooddl_engine *engine, const char *name);
ooddl_status ooddl_add_library_directory(ooddl_engine *engine, const char *directory);
/* A C function of the type that the program declares for it. */
ooddl_status ooddl_link_functor(ooddl_engine *engine, const char *name, void (*function)(void));

/* Returns whether there is a result. A term, a set or an integer beyond 64 bits comes as its
 * source. The result's bytes must outlast the return. Of this header it may call only
 * ooddl_interrupt and the functions that make a datum. */
typedef bool ooddl_functor(void *data, const ooddl_datum *arguments, ooddl_datum *result);
/* Rules need no declaration to call it. A name can be given only once. */
ooddl_status ooddl_define_functor(ooddl_engine *engine, const char *name, size_t arity,
                                  ooddl_functor *function, void *data);

/* Edits: a commit makes all of a transaction's edits, or none. Until then queries see none of them.
 *
 * Inserting a fact that is present, or deleting one that is absent, changes nothing. Inserting into
 * an unknown predicate defines it. A call that fails adds nothing, and leaves the transaction open.
 */

ooddl_status ooddl_begin(ooddl_engine *engine);
ooddl_status ooddl_insert(ooddl_engine *engine, const char *predicate, const ooddl_datum *arguments,
                          size_t count);
ooddl_status ooddl_delete(ooddl_engine *engine, const char *predicate, const ooddl_datum *arguments,
                          size_t count);
/* Any number of facts, as in "edge(a, 1). edge(b, 2)." The last full stop may be left out. */
ooddl_status ooddl_insert_text(ooddl_engine *engine, const char *facts);
ooddl_status ooddl_delete_text(ooddl_engine *engine, const char *facts);
/* Ends the transaction, even if it fails. It counts the facts that really came and went; either
 * pointer may be null. A limit or an interrupt that strikes while solved tables are brought up to
 * date costs only those tables: the commit stands, and succeeds. */
ooddl_status ooddl_commit(ooddl_engine *engine, size_t *inserted, size_t *deleted);
void ooddl_rollback(ooddl_engine *engine);

/* Queries: they share their engine's facts and solved tables, and follow its edits and its program.
 * A parameter, as in "vP($v, H)", stands for the constant that was last bound to it. */

ooddl_status ooddl_prepare(ooddl_engine *engine, const char *text, ooddl_query **query);
/* Adds a query for each line of the file that holds more than a comment. They keep to the strategy
 * that "auto" picks for the first of them, so that they share its tables. */
ooddl_status ooddl_prepare_file(ooddl_engine *engine, const char *path, size_t *count,
                                ooddl_query *const **queries);
/* The program's own `?-` queries and `@main`. */
ooddl_status ooddl_prepare_own(ooddl_engine *engine, size_t *count, ooddl_query *const **queries);
/* The name is the parameter's, without the `$`. */
ooddl_status ooddl_bind(ooddl_query *query, const char *name, ooddl_datum value);
/* With its answers. It accepts null. */
void ooddl_free_query(ooddl_query *query);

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
    size_t parameter_count;
    const char *const *parameters;
} ooddl_query_info;

/* It lives as long as the query, and tells of the program as it was when that was last asked. */
const ooddl_query_info *ooddl_describe(const ooddl_query *query);

/* Distinct and sorted. A cell is the rank of its value among the `value_count` that occur, so work
 * on a value, such as writing it out, need be done only once. */
typedef struct {
    size_t count;
    /* A row has a cell for each variable; then, if three-valued, 1 for undefined or 0 for true. */
    size_t width;
    const uint32_t *cells;
    size_t value_count;
} ooddl_answers;

/* Says that all the query's answers will be asked for, so that it is planned together with the
 * queries before it. It changes no answer, and lasts until the tables are dropped. */
ooddl_status ooddl_expect(ooddl_query *query);
/* A `limit` of zero asks for all answers. The count is of the true ones, and stores none. */
ooddl_status ooddl_count(ooddl_query *query, uint64_t limit, uint64_t *count);
/* The answers are valid until this query is next solved or freed, whatever is edited or loaded. */
ooddl_status ooddl_solve(ooddl_query *query, uint64_t limit, const ooddl_answers **answers);
/* The answers that have come and gone since this was last called on the query; the first time, all
 * have come. Both are valid until it is next called on the query. */
ooddl_status ooddl_watch(ooddl_query *query, const ooddl_answers **gained,
                         const ooddl_answers **lost);
/* Frees the answers of ooddl_solve before their time. */
void ooddl_free_answers(ooddl_query *query);
/* For a query that has just given no answer. It warns if the query runs an OODL function that has
 * no result, and says why; or if it has a word that is in no fact or rule, and may be meant for a
 * variable. Only an interrupt makes it fail. */
ooddl_status ooddl_diagnose(ooddl_query *query);

typedef struct {
    ooddl_kind kind;
    int64_t integer;
    bool is_big;       /* an integer that `integer` cannot hold; `bytes` has its digits */
    double real;       /* of a float, or the nearest to an integer */
    const char *bytes; /* a string, or the name of a term; a zero byte follows */
    size_t length;
    size_t part_count;
    const uint32_t *parts; /* cells of the same answers: a term's arguments, or a set in order */
} ooddl_value_info;

/* The value of a cell. It is valid as long as the answers are. */
ooddl_status ooddl_inspect(const ooddl_answers *answers, uint32_t cell,
                           const ooddl_value_info **value);
ooddl_status ooddl_value_text(const ooddl_answers *answers, uint32_t cell, ooddl_style style,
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
    bool is_database;   /* its file is SQLite's, for ooddl_store_output */
} ooddl_output;

/* Whether any part of the program is in Soufflé's language. */
bool ooddl_has_souffle(const ooddl_engine *engine);
/* The value of a `.pragma`, until the program next changes: empty if it has none, and null if there
 * is no such pragma. It is for the caller to follow "output-dir" and "jobs". */
const char *ooddl_pragma(const ooddl_engine *engine, const char *name);
/* Null past the last one. It lives as long as its query. */
ooddl_status ooddl_prepare_output(ooddl_engine *engine, size_t index, const ooddl_output **output);
/* Solves it, and hands its bytes to `write` piece by piece. `as_table` asks for the form that
 * Soufflé prints under `-D -`, whatever the file. */
ooddl_status ooddl_write_output(const ooddl_output *output, bool as_table,
                                void (*write)(void *data, const char *bytes, size_t length),
                                void *data);
/* Solves it, and replaces its rows in the SQLite file at `path`, which is made if missing. A
 * failure leaves the file as it was. */
ooddl_status ooddl_store_output(const ooddl_output *output, const char *path);

/* The relations of a Soufflé program */

typedef struct ooddl_type ooddl_type;
struct ooddl_type {
    const char *name;
    /* i, u, f or s for a primitive; r for a record, + for an algebraic type, | for its branch */
    char sort;
    size_t part_count;
    const ooddl_type *const *parts; /* its fields, or else its branches in order of name */
};

typedef struct {
    const char *name;
    size_t arity;
    const char *const *columns;
    const ooddl_type *const *types;
    bool is_input, is_output;
    bool is_needed; /* it is an output, or one depends on it and it is not inline */
} ooddl_relation_info;

typedef struct {
    size_t relation_count;
    const ooddl_relation_info *const *relations;
    size_t functor_count;
    const char *const *functors; /* the names of those that outputs depend on */
} ooddl_schema;

/* As it was written, whatever the flags. Valid until the next call on the engine. */
ooddl_status ooddl_describe_souffle(ooddl_engine *engine, const ooddl_schema **schema);

/* Rows whose cells are indexes into `values`. A record is a tuple, nil is the string "nil", and a
 * branch is a term. The parts of a value stand before it, and a term serves only one type. */
typedef struct {
    size_t count, width;
    const uint32_t *cells;
    size_t value_count;
    const ooddl_value_info *values;
} ooddl_table;

/* Copies them, as a part of the program that has the relation's name. That is far cheaper than a
 * transaction. ooddl_compile checks their types. */
ooddl_status ooddl_add_tuples(ooddl_engine *engine, const char *relation, const ooddl_table *table);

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
    OODDL_SHOW_PLAN,
    OODDL_SHOW_WHY_NOT, /* these three need a query without variables */
    OODDL_SHOW_WHY_NOT_JSON,
    OODDL_SHOW_WHY_NOT_GRAPH
} ooddl_view;

/* Where proofs and graphs are cut; zero for nowhere. */
void ooddl_limit_nodes(ooddl_engine *engine, uint64_t nodes);
/* Graphs are DOT. Proofs cover at most `limit` answers, or all for zero. */
ooddl_status ooddl_show(ooddl_engine *engine, ooddl_query *query, ooddl_view view, uint64_t limit,
                        ooddl_text *text);
/* ooddl_show for one row of some answers, under the facts as they are now. */
ooddl_status ooddl_explain(const ooddl_answers *answers, size_t row, ooddl_view view,
                           ooddl_text *text);

/* A step of a proof, for a program to lay out. Steps may be shared, but form no cycle. */
typedef struct ooddl_step ooddl_step;
struct ooddl_step {
    const char *text;      /* a tuple or a condition, with every string in quotes */
    const char *predicate; /* of a tuple; else null */
    size_t rule;           /* that gives the tuple, counted from 1 for each predicate; or zero */
    bool holds;
    size_t child_count;
    const ooddl_step *const *children; /* the body of that rule */
};

/* A proof of the first answer: a step whose children are the query's goals. Null if there is no
 * answer. It lasts until it is freed, or the engine is closed. */
ooddl_status ooddl_prove(ooddl_query *query, const ooddl_step **proof);
/* How near one rule comes to giving the tuple that the query names. Null if its head does not
 * match, or none of its goals can fail. `choose` is asked for each variable that only an atom of
 * the body binds. It gives a constant as a rule writes it, or null for the one that comes nearest.
 */
ooddl_status ooddl_try_rule(ooddl_query *query, size_t rule,
                            const char *(*choose)(void *data, const char *variable), void *data,
                            const ooddl_step **attempt);
/* Takes what either of those gave, which may be null. */
void ooddl_free_steps(const ooddl_step *first);
/* The rule as it is run, with a line for each goal. Empty past the last one. */
ooddl_status ooddl_rule_text(ooddl_engine *engine, const char *predicate, size_t rule,
                             ooddl_text *text);

/* Statistics */

typedef struct {
    const char *name; /* as the user knows it; its helpers are counted with it */
    uint64_t facts;   /* read so far */
    uint64_t calls;
    uint64_t tuples;
    uint64_t intermediate;     /* partial results of its rules */
    uint64_t variables, edges; /* of the boolean equation system, as far as it was instantiated */
    const char
        *remark; /* if it was not solved as the strategy's name says: how, and why. Or null. */
} ooddl_work;

typedef struct {
    const char *strategies; /* those that have run, with commas between */
    double compile_seconds, load_seconds, solve_seconds, sort_seconds;
    size_t peak_memory;
    const ooddl_work *total;
    size_t predicate_count;
    const ooddl_work *const *predicates; /* most tuples first */
    size_t memory;                       /* held now */
    uint64_t work; /* of the built-in strategies, in roughly rows touched; tables dropped count */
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

#ifdef __cplusplus
}
#endif

#endif
