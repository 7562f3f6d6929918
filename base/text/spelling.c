#include "base/text/spelling.h"

#include <ctype.h>
#include <string.h>

#include "base/text/text.h"

enum {
    LONGEST_COMPARED_NAME = 100,
    SHORTEST_SUSPECT_NAME = 4
};

static size_t smaller(size_t left, size_t right) {
    return left < right ? left : right;
}

/* Insertions, deletions and replacements, ignoring case, within a prefix of each name. */
static size_t edit_distance(const char *left, const char *right) {
    size_t row[LONGEST_COMPARED_NAME + 1];
    size_t length = strnlen(right, LONGEST_COMPARED_NAME);
    for (size_t j = 0; j <= length; j++)
        row[j] = j;
    for (size_t i = 0; i < LONGEST_COMPARED_NAME && left[i]; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            bool same = tolower((unsigned char)left[i]) == tolower((unsigned char)right[j - 1]);
            size_t best = smaller(diagonal + !same, smaller(row[j], row[j - 1]) + 1);
            diagonal = row[j];
            row[j] = best;
        }
    }
    return row[length];
}

Suggestion suggestion_create(const char *unknown) {
    return (Suggestion){unknown, NULL, strlen(unknown) / 2 + 2};
}

void suggestion_consider(Suggestion *suggestion, const char *name) {
    size_t distance = edit_distance(suggestion->unknown, name);
    if (distance < suggestion->distance) {
        suggestion->distance = distance;
        suggestion->nearest = name;
    }
}

static bool differ_by_a_swap(const char *left, const char *right) {
    for (; *left && *left == *right; left++)
        right++;
    return left[0] && left[1] && right[0] && left[0] == right[1] && left[1] == right[0] &&
           strcmp(left + 2, right + 2) == 0;
}

bool suggestion_is_compelling(const Suggestion *suggestion) {
    if (!suggestion->nearest || suggestion->distance == 0)
        return suggestion->nearest != NULL;
    const char *name = suggestion->unknown;
    size_t length = strlen(name);
    return length >= SHORTEST_SUSPECT_NAME && !isdigit((unsigned char)name[length - 1]) &&
           (suggestion->distance == 1 || differ_by_a_swap(name, suggestion->nearest));
}

const char *suggestion_text(Heap *heap, const Suggestion *suggestion) {
    return suggestion->nearest ? heap_format(heap, "; did you mean %s?", suggestion->nearest) : "";
}
