#include "cli/options/table.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "cli/terminal/messages.h"

enum {
    HELP_COLUMN = 32
};

void option_table_print(FILE *file, const Option *options, size_t count) {
    for (size_t i = 0; i < count; i++) {
        const Option *option = &options[i];
        if (option->heading)
            fprintf(file, "\n%s:\n", option->heading);
        int width = option->letter ? fprintf(file, "  -%c, ", option->letter) : fprintf(file, "  ");
        width += fprintf(file, "%s%s%s", option->name, option->value ? "=" : "",
                         option->value ? option->value : "");
        bool fits = width < HELP_COLUMN;
        fprintf(file, "%s%*s%s\n", fits ? "" : "\n", HELP_COLUMN - (fits ? width : 0), "",
                option->help);
    }
}

ooddl_status refuse_value(const Option *option, const char *wanted, const char *value) {
    return complain(OODDL_USAGE, "%s takes %s, not '%s'", option->name, wanted, value);
}

int find_choice(const Option *option, const char *value) {
    const char *choice = option->value;
    for (int index = 0; *choice; index++) {
        size_t length = strcspn(choice, "|");
        if (strlen(value) == length && strncmp(choice, value, length) == 0)
            return index;
        choice += length + (choice[length] == '|');
    }
    return -1;
}

ooddl_status read_count(const Option *option, const char *value, uint64_t least, uint64_t *count) {
    char *end;
    errno = 0;
    *count = strtoull(value, &end, 10);
    if (!isdigit((unsigned char)value[0]) || *end || errno || *count < least)
        return refuse_value(option, least ? "a positive whole number" : "a whole number", value);
    return OODDL_OK;
}
