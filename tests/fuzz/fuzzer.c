#include "tests/fuzz/fuzzer.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    MEMORY_LIMIT = 64 << 20
};

/* A warning is composed only if someone listens. */
static void ignore_warning(void *data, const char *message) {
    (void)data;
    (void)message;
}

ooddl_engine *fuzzer_open(void) {
    ooddl_engine *engine = ooddl_open();
    if (!engine)
        abort();
    ooddl_limit_memory(engine, MEMORY_LIMIT);
    ooddl_limit_threads(engine, 1);
    ooddl_on_warning(engine, ignore_warning, NULL);
    return engine;
}

void fuzzer_write(const char *name, const uint8_t *bytes, size_t length) {
    remove(name);
    FILE *file = fopen(name, "wb");
    if (!file || fwrite(bytes, 1, length, file) != length || fclose(file) != 0)
        abort();
}

/* Whether an import could name a file outside the fuzzer's folder. */
static bool may_lead_outside(const uint8_t *bytes, size_t length) {
    for (size_t i = 1; i < length; i++)
        if (bytes[i] == '/' && (bytes[i - 1] == '"' || bytes[i - 1] == '<' || bytes[i - 1] == '.'))
            return true;
    return false;
}

void fuzzer_compile(ooddl_engine *engine, const char *name, const uint8_t *bytes, size_t length) {
    size_t count;
    ooddl_query *const *queries;
    ooddl_text text;
    fuzzer_write(name, bytes, length);
    if (!may_lead_outside(bytes, length) && ooddl_add_file(engine, name) == OODDL_OK &&
        ooddl_compile(engine, OODDL_WARN_NEGATIVE_CYCLES) == OODDL_OK &&
        ooddl_prepare_own(engine, &count, &queries) == OODDL_OK)
        ooddl_show(engine, NULL, OODDL_SHOW_DATALOG, 0, &text);
    ooddl_close(engine);
}
