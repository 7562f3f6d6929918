# make              the command, $(BUILD)/ooddl-query, and the example plug-in
# make setup        install the Debian packages that building and testing need
# make demo         answer the query of the README
# make test         all tests; TEST_FLAGS go to tests/run_tests.py, e.g. TEST_FLAGS=tests/cases/rules
# make sanitize     the same under AddressSanitizer and UBSan, built in $(BUILD)/sanitize
# make races        the tests of threads under ThreadSanitizer, built in $(BUILD)/races
# make fuzz         fuzz each parser for FUZZ_SECONDS, built in $(BUILD)/fuzz; needs Clang
# make bench        the benchmarks; BENCH_FLAGS go to bench/run.py
# make conformance  SUITE=DIR: the cases of a folder laid out like Soufflé's tests/evaluation
# make lint         formatting, layers and static analysis; `make setup-lint` installs the tools
# make format       reformat the C sources

BUILD ?= build
PYTHON ?= python3
CFLAGS ?= -O3 -g
# OODDL_STRESS lowers the thresholds of plan/tuning.h, so that small tests reach every path.
SANITIZE_CFLAGS = -O1 -g -fno-omit-frame-pointer -fsanitize=address,undefined \
                  -fno-sanitize-recover=all -DOODDL_STRESS
RACE_CFLAGS = -O1 -g -fsanitize=thread -DOODDL_STRESS
RACE_TESTS = tests/unit/crew_test.c tests/unit/fact_file_test.c tests/unit/row_sort_test.c \
             tests/threads
FUZZ_CFLAGS = $(SANITIZE_CFLAGS) -fsanitize=fuzzer-no-link -D__SANITIZE_ADDRESS__
FUZZ_SECONDS ?= 600
FUZZ_TARGETS ?= $(patsubst tests/fuzz/%_fuzzer.c,%,$(wildcard tests/fuzz/*_fuzzer.c))

DEFINES = -D_POSIX_C_SOURCE=200809L -D_DEFAULT_SOURCE
INCLUDES = -I. -Iinclude
WARNINGS = -std=c11 -Wall -Wextra -Werror -Wshadow -Wstrict-prototypes -Wmissing-prototypes
LIBRARIES = -lgmp -lz -lm -ldl -pthread

PACKAGES = gcc libc6-dev libgmp-dev zlib1g-dev uthash-dev libcmocka-dev graphviz python3 \
           swi-prolog-nox gringo
LINT_PACKAGES = clang-format clang-tidy flake8 mypy shellcheck

find = $(sort $(wildcard $(foreach folder,$(1),$(folder)/$(2) $(folder)/*/$(2))))
objects = $(patsubst %.c,$(BUILD)/%.o,$(1))

LAYERS = base store datalog oodl souffle plan tabling bes plugins explain api
LIBRARY_SOURCES = $(call find,$(LAYERS),*.c)
COMMAND_SOURCES = $(call find,cli,*.c)
UNIT_SOURCES = $(wildcard tests/unit/*_test.c)
UNIT_SUPPORT_SOURCES = $(filter-out $(UNIT_SOURCES),$(wildcard tests/unit/*.c))
BENCH_SOURCES = $(wildcard bench/*.c)
OBJECTS = $(call objects,$(LIBRARY_SOURCES) $(COMMAND_SOURCES) $(UNIT_SOURCES) \
                         $(UNIT_SUPPORT_SOURCES) $(BENCH_SOURCES) $(wildcard tests/fuzz/*.c))

LIBRARY = $(BUILD)/libooddl.a
COMMAND = $(BUILD)/ooddl-query
NAIVE = $(BUILD)/naive.so
NAIVE_SOURCES = $(wildcard examples/plugin/*.c)
UNITS = $(UNIT_SOURCES:%.c=$(BUILD)/%)
BENCH_PROGRAMS = $(BENCH_SOURCES:bench/%.c=$(BUILD)/%)

C_FOLDERS = $(LAYERS) cli include examples tests bench
C_SOURCES = $(call find,$(C_FOLDERS),*.c)
C_HEADERS = $(call find,$(C_FOLDERS),*.h)
PYTHON_SOURCES = $(call find,.ci bench docs tests,*.py)
SHELL_SOURCES = .ci/run $(call find,.ci bench docs tests,*.sh)

# In `make -j setup demo`, nothing may start before the packages are there.
AFTER_SETUP = $(filter setup setup-lint,$(MAKECMDGOALS))

.PHONY: all setup setup-lint demo test sanitize races fuzz bench conformance lint format clean
.DELETE_ON_ERROR:
.PRECIOUS: $(BUILD)/%.o

all: $(COMMAND) $(NAIVE)

setup:
	@sh .ci/install.sh $(PACKAGES)

setup-lint: setup
	@sh .ci/install.sh $(LINT_PACKAGES)

$(BUILD)/%.o: %.c | $(AFTER_SETUP)
	@mkdir -p $(@D)
	$(CC) $(INCLUDES) $(DEFINES) $(CPPFLAGS) $(WARNINGS) $(CFLAGS) -MMD -MP -c $< -o $@

$(LIBRARY): $(call objects,$(LIBRARY_SOURCES))
	@rm -f $@
	@$(AR) rcs $@ $^

$(COMMAND): $(call objects,$(COMMAND_SOURCES)) $(LIBRARY)
	$(CC) $(CFLAGS) $(LDFLAGS) $^ $(LIBRARIES) $(LDLIBS) -o $@

# Built as a stranger's plug-in is: against the public headers alone.
$(NAIVE): $(NAIVE_SOURCES) $(wildcard examples/plugin/*.h include/*.h) | $(AFTER_SETUP)
	@mkdir -p $(@D)
	$(CC) -Iinclude $(CPPFLAGS) $(WARNINGS) $(CFLAGS) -shared -fPIC $(LDFLAGS) $(NAIVE_SOURCES) -o $@

$(UNITS): %: %.o $(call objects,$(UNIT_SUPPORT_SOURCES)) $(LIBRARY)
	$(CC) $(CFLAGS) $(LDFLAGS) $^ -lcmocka $(LIBRARIES) $(LDLIBS) -o $@

demo: $(COMMAND)
	$(COMMAND) 'vP(V,o2)' examples/pointsto.oodl

test: all $(UNITS)
	$(PYTHON) tests/run_tests.py --build $(BUILD) $(TEST_FLAGS)

sanitize: | $(AFTER_SETUP)
	$(MAKE) BUILD=$(BUILD)/sanitize CFLAGS='$(SANITIZE_CFLAGS)' test

races: | $(AFTER_SETUP)
	$(MAKE) BUILD=$(BUILD)/races CFLAGS='$(RACE_CFLAGS)' TEST_FLAGS='$(RACE_TESTS)' test

$(BUILD)/%_fuzzer: $(BUILD)/tests/fuzz/%_fuzzer.o $(BUILD)/tests/fuzz/fuzzer.o $(LIBRARY)
	$(CC) $(CFLAGS) -fsanitize=fuzzer $(LDFLAGS) $^ $(LIBRARIES) $(LDLIBS) -o $@

fuzz: | $(AFTER_SETUP)
	$(MAKE) BUILD=$(BUILD)/fuzz CC=clang CFLAGS='$(FUZZ_CFLAGS)' \
	    $(FUZZ_TARGETS:%=$(BUILD)/fuzz/%_fuzzer)
	for target in $(FUZZ_TARGETS); do \
	    $(PYTHON) tests/fuzz/seeds.py $$target $(BUILD)/fuzz/runs/$$target/corpus && \
	    (cd $(BUILD)/fuzz/runs/$$target && ../../$${target}_fuzzer -max_len=4096 -timeout=60 \
	        -max_total_time=$(FUZZ_SECONDS) corpus) || exit 1; \
	done

$(BENCH_PROGRAMS): $(BUILD)/%: $(BUILD)/bench/%.o $(LIBRARY)
	$(CC) $(CFLAGS) $(LDFLAGS) $^ $(LIBRARIES) $(LDLIBS) -o $@

bench: all $(BENCH_PROGRAMS)
	OODDL_QUERY=$(abspath $(COMMAND)) $(PYTHON) bench/run.py $(BENCH_FLAGS)

conformance: $(COMMAND)
	$(if $(SUITE),,$(error name the folder of cases: make conformance SUITE=DIR))
	$(PYTHON) tests/souffle/conformance.py --command $(COMMAND) $(CONFORMANCE_FLAGS) "$(SUITE)"

# `make tidy/base/heap.c` analyses one file.
TIDY_TARGETS = $(C_SOURCES:%=tidy/%)
.PHONY: lint-text $(TIDY_TARGETS)

lint: lint-text $(TIDY_TARGETS)

# Scripts import their neighbours, so mypy takes one folder at a time.
lint-text: | $(AFTER_SETUP)
	@clang-format --dry-run --Werror $(C_SOURCES) $(C_HEADERS)
	$(PYTHON) .ci/check_layers.py
	shellcheck $(SHELL_SOURCES)
	flake8 $(PYTHON_SOURCES)
	for folder in $(sort $(dir $(PYTHON_SOURCES))); do \
	    case $$folder in tests/*/) strict=--allow-untyped-defs ;; *) strict= ;; esac; \
	    mypy $$strict $$folder*.py || exit 1; \
	done

$(TIDY_TARGETS): tidy/%: | $(AFTER_SETUP)
	@echo clang-tidy $*
	@clang-tidy --quiet $* -- $(INCLUDES) $(DEFINES) -std=c11 -fno-caret-diagnostics

format:
	clang-format -i $(C_SOURCES) $(C_HEADERS)

clean:
	rm -rf $(BUILD)

-include $(OBJECTS:.o=.d)
