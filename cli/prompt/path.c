#include "cli/prompt/path.h"

#include <stdlib.h>
#include <string.h>

void path_read(Buffer *path, const char *text) {
    text += strspn(text, " \t");
    size_t length = strlen(text);
    if (text[0] == '"' || text[0] == '\'') {
        length -= 1 + (length > 1 && text[length - 1] == text[0]);
        text++;
    }
    const char *home = getenv("HOME");
    size_t replaced = home && strncmp(text, "~/", 2) == 0;
    buffer_add(path, replaced ? home : "");
    buffer_append(path, text + replaced, length - replaced);
}
