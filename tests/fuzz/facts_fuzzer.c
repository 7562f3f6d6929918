/* The first byte chooses the file's extension and the relation's arity, and the second its types.
 */
#include <stdio.h>

#include "tests/fuzz/fuzzer.h"

static void declare(char *program, unsigned arity, unsigned types) {
    static const char *const type_names[] = {"", ": String", ": Int", ": Float"};
    program += sprintf(program, "relation p(");
    for (unsigned i = 0; i < arity; i++, types /= 4)
        program += sprintf(program, "%s%c%s", i ? ", " : "", 'a' + i, type_names[types % 4]);
    sprintf(program, ")");
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    static const char *const names[] = {"p.facts", "p.tsv", "p.csv"};
    if (length < 2)
        return 0;
    const char *name = names[bytes[0] % 3];
    char program[64];
    declare(program, bytes[0] / 3 % 4, bytes[1]);
    fuzzer_write(name, bytes + 2, length - 2);
    ooddl_engine *engine = fuzzer_open();
    if (ooddl_add_facts(engine, ".") || ooddl_add_text(engine, "p.dl", program) ||
        ooddl_compile(engine, 0))
        __builtin_trap();
    ooddl_read_facts(engine);
    ooddl_close(engine);
    remove(name);
    return 0;
}
