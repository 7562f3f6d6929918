#include "cli/prompt/state.h"

#include <stdlib.h>

#include "cli/prompt/reading/scanner.h"

PromptEntry *entry_create(const Entries *entries, const char *text) {
    size_t size = strlen(text) + 1;
    PromptEntry *entry = calloc(1, sizeof *entry + size);
    if (entry) {
        entry->number = entries->last_number + 1;
        memcpy(entry->text, text, size);
    }
    return entry;
}

void entry_free(PromptEntry *entry) {
    ooddl_free_query(entry->query);
    free(entry);
}

void entries_append(Entries *entries, PromptEntry *entry) {
    *(entries->first ? entries->end : &entries->first) = entry;
    entries->end = &entry->next;
    entries->last_number = entry->number;
}

/* Blanks and full stops count only within quotes. */
static bool is_same_text(const char *left, const char *right) {
    InputScanner scanners[] = {{.at = left}, {.at = right}};
    for (;;) {
        Piece pieces[2];
        for (size_t i = 0; i < 2; i++)
            do
                pieces[i] = scanner_next(&scanners[i]);
            while (pieces[i].kind == PIECE_STOP);
        size_t length = piece_length(pieces[0]);
        if (length != piece_length(pieces[1]) ||
            memcmp(pieces[0].start, pieces[1].start, length) != 0)
            return false;
        if (pieces[0].kind == PIECE_END)
            return true;
    }
}

PromptEntry **entries_find(Entries *entries, const char *key) {
    bool is_number = !key[strspn(key, "0123456789")];
    for (PromptEntry **link = &entries->first; *link; link = &(*link)->next)
        if (is_number ? (*link)->number == strtoull(key, NULL, 10)
                      : is_same_text((*link)->text, key))
            return link;
    return NULL;
}

void entries_remove(Entries *entries, PromptEntry **link) {
    PromptEntry *entry = *link;
    if (!entry->next)
        entries->end = link;
    *link = entry->next;
    entry_free(entry);
}

void entries_clear(Entries *entries) {
    while (entries->first)
        entries_remove(entries, &entries->first);
}

ooddl_status entries_print(Reply *reply, const Entries *entries, const char *array,
                           const char *number, const char *text) {
    if (!entries->first)
        reply_note(reply, "no %s", array);
    ooddl_status status = OODDL_OK;
    reply_open(reply, array, "[");
    for (const PromptEntry *entry = entries->first; entry && !status; entry = entry->next) {
        reply_open(reply, NULL, "{");
        reply_number(reply, number, entry->number);
        status = reply_string(reply, text, entry->text);
        reply_close(reply, "}");
        if (reply->is_json)
            continue;
        output_add_number(&reply->output, entry->number);
        output_add(&reply->output, ": ");
        output_add(&reply->output, entry->text);
        output_add(&reply->output, "\n");
    }
    reply_close(reply, "]");
    return status;
}
