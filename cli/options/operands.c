/* An operand is judged by its spelling first, and only then by whether such a file exists: a
 * mistyped file name is still a file name, and a stray file called `main` does not capture the
 * query `main`. */
#include "cli/options/operands.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/terminal/messages.h"

const char *operand_extension(const char *name) {
    const char *dot = strrchr(name, '.');
    if (!dot || !isalpha((unsigned char)dot[1]))
        return NULL;
    const char *end = dot + 1;
    while (isalnum((unsigned char)*end))
        end++;
    return *end ? NULL : dot + 1;
}

static bool is_query(const char *operand, bool leads_others) {
    if (strcmp(operand, "-") == 0 || operand_extension(operand))
        return false;
    if (leads_others && !strchr(operand, '/'))
        return true;
    return strpbrk(operand, "(=<>") && access(operand, F_OK) != 0;
}

bool is_same_file(const char *left_path, const char *right_path) {
    struct stat left;
    struct stat right;
    return left_path && right_path && stat(left_path, &left) == 0 && S_ISREG(left.st_mode) &&
           stat(right_path, &right) == 0 && left.st_dev == right.st_dev &&
           left.st_ino == right.st_ino;
}

bool operand_is_fact_file(const char *name) {
    const char *type = operand_extension(name);
    return type && (strcasecmp(type, "tsv") == 0 || strcasecmp(type, "csv") == 0);
}

static ooddl_status check_program(const char *path) {
    struct stat file;
    if (strcmp(path, "-") != 0 && stat(path, &file) == 0 && S_ISDIR(file.st_mode))
        return complain(OODDL_USAGE, "%s is a directory; to read facts from it, use -F %s", path,
                        path);
    if (operand_is_fact_file(path))
        return complain(OODDL_USAGE, "%s is a fact file; name its directory with -F", path);
    return OODDL_OK;
}

static ooddl_status check_inputs(const Options *options) {
    size_t standard_inputs = options->interactive;
    for (size_t i = 0; i <= options->programs.count; i++) {
        bool is_program = i < options->programs.count;
        const char *path = is_program ? options->programs.items[i] : options->query_file;
        ooddl_status status = is_program ? check_program(path) : OODDL_OK;
        if (status)
            return status;
        if (is_same_file(options->output, path))
            return complain(OODDL_USAGE, "the output would overwrite the input %s", path);
        standard_inputs += path && strcmp(path, "-") == 0;
    }
    for (size_t i = 0; i < options->fact_directories.count; i++)
        if (is_same_file(options->output, options->fact_directories.items[i]))
            return complain(OODDL_USAGE, "the output would overwrite the input %s",
                            options->output);
    if (standard_inputs > 1)
        return complain(OODDL_USAGE, "standard input can be read only once");
    return OODDL_OK;
}

ooddl_status operands_settle(Options *options) {
    Words operands = options->programs;
    bool others = operands.count > 1 && !options->query_file && !options->interactive;
    options->programs.count = 0;
    for (size_t i = 0; i < operands.count; i++) {
        const char *operand = operands.items[i];
        if (!is_query(operand, others && i == 0))
            options->programs.items[options->programs.count++] = operand;
        else if (options->interactive)
            return complain(OODDL_USAGE, "with --interactive, give the query '%s' at the prompt",
                            operand);
        else if (options->query_file)
            return complain(OODDL_USAGE, "give either the query '%s' or --queries", operand);
        else if (options->query)
            return complain(OODDL_USAGE,
                            "there are two queries, '%s' and '%s'; put one query in quotes, or "
                            "several in a file for --queries",
                            options->query, operand);
        else
            options->query = operand;
    }
    bool asks_facts = options->fact_directories.count && (options->query || options->query_file);
    if (options->programs.count == 0 && !asks_facts && !options->interactive)
        return complain(OODDL_USAGE,
                        "no program was given\nUsage: ooddl-query [OPTION...] [QUERY] PROGRAM...");
    return check_inputs(options);
}

const char *picture_type(const char *path) {
    static const char *const types[] = {"svg", "png", "pdf"};
    const char *dot = path ? strrchr(path, '.') : NULL;
    for (size_t i = 0; dot && i < sizeof types / sizeof types[0]; i++)
        if (strcasecmp(dot + 1, types[i]) == 0)
            return types[i];
    return NULL;
}
