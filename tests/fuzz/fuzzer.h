/* What the libFuzzer targets share. Each runs in a folder of its own. */
#ifndef OODDL_TESTS_FUZZER_H
#define OODDL_TESTS_FUZZER_H

#include "ooddl.h"

/* NOLINTNEXTLINE(readability-identifier-naming): libFuzzer calls it by this name */
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length);

/* With a memory limit, and one thread. */
ooddl_engine *fuzzer_open(void);
void fuzzer_write(const char *name, const uint8_t *bytes, size_t length);
/* Reads the bytes as a program file of that name, compiles it, prints it, and closes the engine. */
void fuzzer_compile(ooddl_engine *engine, const char *name, const uint8_t *bytes, size_t length);

#endif
