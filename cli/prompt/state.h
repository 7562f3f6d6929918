/* What a prompt keeps between inputs. The functions that are given it report their own failures. */
#ifndef OODDL_CLI_PROMPT_STATE_H
#define OODDL_CLI_PROMPT_STATE_H

#include "cli/options/options.h"
#include "cli/prompt/reply.h"

/* A watch, or a rule that was typed. */
typedef struct PromptEntry PromptEntry;
struct PromptEntry {
    PromptEntry *next;
    uint64_t number;
    ooddl_query *query; /* of a watch */
    char text[];
};

/* Numbers start at 1, and none is used twice. */
typedef struct {
    PromptEntry *first;
    PromptEntry **end; /* the last one's link, if there is one */
    uint64_t last_number;
} Entries;

typedef struct {
    ooddl_engine *engine;
    Options options; /* those of the command line, with the strategy now in use */
    Entries watches, rules;
    bool has_printed_table;
    bool has_hinted; /* that a fact needs a + */
    bool has_quit;
    Reply reply;
} Prompt;

/* It has the next number, but is not in the list yet. Null if memory is short. */
PromptEntry *entry_create(const Entries *entries, const char *text);
void entry_free(PromptEntry *entry);
void entries_append(Entries *entries, PromptEntry *entry);
/* The link to the entry that has this number or text, or null. */
PromptEntry **entries_find(Entries *entries, const char *key);
void entries_remove(Entries *entries, PromptEntry **link);
void entries_clear(Entries *entries);
/* As lines, or in JSON as an array of objects, with these names for it and their two fields. */
ooddl_status entries_print(Reply *reply, const Entries *entries, const char *array,
                           const char *number, const char *text);

#endif
