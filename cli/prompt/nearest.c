#include "cli/prompt/nearest.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>

static bool is_same_letter(char left, char right) {
    return tolower((unsigned char)left) == tolower((unsigned char)right);
}

/* Tries each kind of slip at the first difference, so it suits only a few slips. */
static bool is_within(const char *typed, size_t length, const char *name, size_t slips) {
    for (; length && *name && is_same_letter(*typed, *name); length--) {
        typed++;
        name++;
    }
    if (!length || !*name)
        return length + strlen(name) <= slips;
    if (slips-- == 0)
        return false;
    bool swapped =
        length > 1 && is_same_letter(typed[0], name[1]) && is_same_letter(typed[1], name[0]);
    return (swapped && is_within(typed + 2, length - 2, name + 2, slips)) ||
           is_within(typed + 1, length - 1, name + 1, slips) ||
           is_within(typed + 1, length - 1, name, slips) ||
           is_within(typed, length, name + 1, slips);
}

void nearest_consider(Nearest *nearest, const char *name) {
    while (nearest->slips && is_within(nearest->typed, nearest->length, name, nearest->slips - 1)) {
        nearest->slips--;
        nearest->name = name;
    }
}
