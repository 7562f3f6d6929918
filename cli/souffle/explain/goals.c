/* A variable gains a capital V, and each question mark in it becomes "Q_"; so that this can be
 * undone, each Q becomes "QQ". */
#include "cli/souffle/explain/goals.h"

#include <ctype.h>
#include <string.h>

static bool is_in_name(char byte) {
    return isalnum((unsigned char)byte) || byte == '_' || byte == '?' || byte == '.';
}

/* Of the string, name, number or single character that starts there. */
static size_t token_length(const char *text) {
    size_t length = 1;
    if (*text == '"') {
        while (text[length] && text[length] != '"')
            length += 1 + (text[length] == '\\' && text[length + 1]);
        return length + (text[length] != '\0');
    }
    while ((is_in_name(*text) || *text == '$') && is_in_name(text[length]))
        length++;
    return length;
}

size_t goals_first_length(const char *text) {
    size_t length = 0;
    for (int depth = 0; text[length] && (depth > 0 || text[length] != ',');) {
        depth += (strchr("([", text[length]) != NULL) - (strchr(")]", text[length]) != NULL);
        length += token_length(text + length);
    }
    return length;
}

static void add_variable(Buffer *query, const char *name, size_t length) {
    buffer_add(query, "V");
    for (size_t i = 0; i < length; i++) {
        if (name[i] == '?' || name[i] == 'Q')
            buffer_add(query, name[i] == '?' ? "Q_" : "QQ");
        else
            buffer_append(query, &name[i], 1);
    }
}

void goals_restore_variable(Buffer *buffer, const char *variable) {
    for (const char *at = variable + 1; *at; at++) {
        if (*at == 'Q' && *++at == '_')
            buffer_add(buffer, "?");
        else
            buffer_append(buffer, at, 1);
    }
}

static void add_quoted(Buffer *query, const char *name, size_t length) {
    buffer_add(query, "\"");
    buffer_append(query, name, length);
    buffer_add(query, "\"");
}

static bool is_constant(const char *token, size_t length) {
    return !(isalpha((unsigned char)*token) || *token == '_' || *token == '?') ||
           (length == 1 && *token == '_') || (length == 3 && strncmp(token, "nil", length) == 0);
}

/* A tuple of one part needs a comma after it. */
static void close_record(Buffer *query) {
    size_t depth = 0;
    bool has_comma = false, quoted = false;
    size_t at = query->length;
    for (; at > 0 && (quoted || depth > 0 || query->bytes[at - 1] != '('); at--) {
        char byte = query->bytes[at - 1];
        size_t slashes = 0;
        while (slashes + 1 < at && query->bytes[at - 2 - slashes] == '\\')
            slashes++;
        quoted ^= byte == '"' && slashes % 2 == 0;
        depth += quoted ? 0 : (byte == ')') - (byte == '(');
        has_comma |= !quoted && depth == 0 && byte == ',';
    }
    bool is_empty = at + strspn(buffer_string(query) + at, " ") == query->length;
    buffer_add(query, has_comma || is_empty ? ")" : ",)");
}

void goals_translate(Buffer *query, const char *text, size_t length) {
    for (const char *at = text, *next; at < text + length; at = next) {
        size_t size = token_length(at);
        next = at + size;
        bool is_applied = next[strspn(next, " \t")] == '(';
        if (*at == '$') {
            add_quoted(query, at + 1, size - 1);
            buffer_add(query, is_applied ? "" : "()");
        } else if (*at == '[') {
            buffer_add(query, "(");
        } else if (*at == ']') {
            close_record(query);
        } else if (is_constant(at, size)) {
            buffer_append(query, at, size);
        } else if (is_applied) {
            add_quoted(query, at, size);
        } else {
            add_variable(query, at, size);
        }
    }
}
