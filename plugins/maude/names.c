#include "names.h"

#include <string.h>

#define CAPITALS "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define ALPHANUMERIC CAPITALS "abcdefghijklmnopqrstuvwxyz0123456789"

static bool is_alphanumeric(const char *name) {
    return name[strspn(name, ALPHANUMERIC)] == '\0';
}

/* An underscore would mark an operator's argument, a colon a variable's sort, and a last full stop
 * the end of a statement. Underscores are common, so they get a short form. */
static void add_escaped(ArenaText *text, const char *string) {
    for (const char *next = string; *next; next++) {
        size_t plain = strspn(next, ALPHANUMERIC "-+/$<>@");
        text_append(text, next, plain);
        next += plain;
        if (!*next)
            break;
        if (*next == '.' && next[1])
            text_add(text, ".");
        else if (*next == '_' || *next == '"')
            text_add(text, *next == '_' ? "~" : "|");
        else
            text_format(text, "%%%02X", (unsigned char)*next);
    }
}

const char *name_of_value(MaudeNames *names, ooddl_value value) {
    Arena *arena = names->arena;
    MapEntry *entry = map_enter(arena, &names->by_value, &value, sizeof value);
    if (!entry->item) {
        ArenaText name = text_create(arena);
        text_add(&name, "'");
        add_escaped(&name, arena->host->text(arena->host, value));
        /* Nothing promises that different values are written differently. */
        if (map_find(&names->by_name, name.bytes, name.length))
            text_format(&name, "#%u", value);
        Constant *constant = arena_allocate(arena, 1, sizeof *constant);
        *constant = (Constant){name.bytes, value};
        entry->item = map_enter(arena, &names->by_name, name.bytes, name.length)->item = constant;
    }
    return ((const Constant *)entry->item)->name;
}

ooddl_value value_of_name(const MaudeNames *names, const char *name, size_t length) {
    const MapEntry *entry = map_find(&names->by_name, name, length);
    return entry ? ((const Constant *)entry->item)->value : OODDL_NO_VALUE;
}

const char *name_of_variable(MaudeNames *names, const char *wanted, uint32_t number) {
    ArenaText name = text_create(names->arena);
    if (wanted && strspn(wanted, CAPITALS) > 0 && is_alphanumeric(wanted))
        text_add(&name, wanted);
    else
        text_format(&name, "V#%u", number);
    return map_enter(names->arena, &names->variables, name.bytes, name.length)->key;
}

ArenaText name_of_call(Arena *arena, const ooddl_predicate *predicate, const bool *bound) {
    ArenaText name = text_create(arena);
    /* Hyphens at the start of a token could begin a comment. */
    if (strspn(predicate->name, ALPHANUMERIC) == 0)
        text_add(&name, "#");
    add_escaped(&name, predicate->name);
    text_add(&name, "^");
    for (uint32_t i = 0; i < predicate->arity; i++)
        text_add(&name, bound[i] ? "b" : "f");
    return name;
}
