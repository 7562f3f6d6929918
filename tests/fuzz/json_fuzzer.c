/* The first byte chooses the relation's columns, and the rest is its JSON file. Whatever is read is
 * written again, and that must read too. */
#include <stdio.h>

#include "tests/fuzz/fuzzer.h"

static void write_piece(void *file, const char *bytes, size_t length) {
    fwrite(bytes, 1, length, file);
}

static ooddl_status rewrite(const char *program) {
    ooddl_engine *engine = fuzzer_open();
    const ooddl_output *output;
    FILE *file = fopen("new.json", "w");
    if (!file || ooddl_add_text(engine, "p.dl", program) || ooddl_compile(engine, 0) ||
        ooddl_prepare_output(engine, 0, &output))
        __builtin_trap();
    ooddl_status status = ooddl_write_output(output, false, write_piece, file);
    ooddl_close(engine);
    fclose(file);
    rename("new.json", "p.json");
    return status;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    static const char *const columns[] = {"", "a: symbol", "a: number, b: unsigned, c: float",
                                          "a: List", "a: Tree, b: symbol"};
    if (length < 1)
        return 0;
    char program[512];
    snprintf(program, sizeof program,
             ".type List = [a: symbol, b: List] .type Tree = Leaf {} | Fork {a: Tree, b: List}\n"
             ".decl p(%s) .input p(IO=jsonfile) .output p(IO=json, format=%s)",
             columns[bytes[0] % 5], bytes[0] / 5 % 2 ? "object" : "list");
    fuzzer_write("p.json", bytes + 1, length - 1);
    if (rewrite(program) == OODDL_OK && rewrite(program) == OODDL_ERROR)
        __builtin_trap();
    remove("p.json");
    return 0;
}
