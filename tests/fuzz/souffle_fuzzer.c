#include "tests/fuzz/fuzzer.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    ooddl_engine *engine = fuzzer_open();
    ooddl_use_dialect(engine, OODDL_DIALECT_SOUFFLE);
    fuzzer_compile(engine, "program.dl", bytes, length);
    return 0;
}
