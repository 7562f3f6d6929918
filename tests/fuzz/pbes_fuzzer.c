#include "tests/fuzz/fuzzer.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    fuzzer_compile(fuzzer_open(), "program.pbes", bytes, length);
    return 0;
}
