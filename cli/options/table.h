/* A command's options as a table, from which they are both read and described. */
#ifndef OODDL_CLI_OPTIONS_TABLE_H
#define OODDL_CLI_OPTIONS_TABLE_H

#include <stdio.h>

#include "ooddl.h"

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

typedef struct {
    int id;
    char letter;
    const char *name;
    const char *value; /* null for a flag; words between bars are the only choices */
    const char *help;
    const char *heading; /* of the group that starts here */
} Option;

/* In the layout that packaging/ reads the manual page and the completions from. */
void option_table_print(FILE *file, const Option *options, size_t count);

/* The place of the value among the option's choices, or -1. */
int find_choice(const Option *option, const char *value);
/* These two report a wrong value themselves. */
ooddl_status refuse_value(const Option *option, const char *wanted, const char *value);
ooddl_status read_count(const Option *option, const char *value, uint64_t least, uint64_t *count);

#endif
