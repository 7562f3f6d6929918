# make              the commands, the libraries, the plug-ins and the examples, in $(BUILD)
# make setup        install the Debian packages that building and testing need; a JDK and NetworkX
#                   only if the same command tests or measures, as in `make setup test`
# make demo         answer the query of the README
# make install      into PREFIX (/usr/local); also LIBDIR and DESTDIR; `make uninstall` undoes it
# make dist         the source archive, in $(BUILD)
# make deb          the Debian package, in $(BUILD)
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
OBJCOPY ?= objcopy
# The sanitizer and fuzzer builds have flags of their own, and so keep their assertions.
CFLAGS ?= -O3 -g -DNDEBUG
PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
LDCONFIG ?= ldconfig
MAINTAINER ?= The ooddl project
# A sanitizer's report needs only the line numbers of -g1, which compiles faster than -g.
# OODDL_STRESS lowers the thresholds of net/tuning.h, so that small tests reach every path.
SANITIZE_CFLAGS = -O1 -g1 -fno-omit-frame-pointer -fsanitize=address,undefined \
                  -fno-sanitize-recover=all -DOODDL_STRESS
RACE_CFLAGS = -O1 -g1 -fsanitize=thread -DOODDL_STRESS
RACE_TESTS = tests/unit/thread_pool_test.c tests/unit/fact_file_test.c tests/unit/row_sort_test.c \
             $(wildcard tests/unit/*_threads_test.c) tests/threads
FUZZ_CFLAGS = $(SANITIZE_CFLAGS) -fsanitize=fuzzer-no-link -D__SANITIZE_ADDRESS__
FUZZ_SECONDS ?= 600
FUZZ_TARGETS ?= $(patsubst tests/fuzz/%_fuzzer.c,%,$(wildcard tests/fuzz/*_fuzzer.c))

DEFINES = -D_POSIX_C_SOURCE=200809L -D_DEFAULT_SOURCE
INCLUDES = -I. -Iinclude
# CI sets WERROR=-Werror. Elsewhere, a newer compiler's new warning must not stop the build.
WARNINGS = -std=c11 -Wall -Wextra $(WERROR) -Wshadow -Wstrict-prototypes -Wmissing-prototypes
# One set of objects serves both libraries. No function of it can be replaced from outside, and
# the compiler may inline as it would in a program.
POSITION_FLAGS = -fPIC -fno-semantic-interposition
LIBRARIES = -lgmp -lz -lm -ldl -pthread

PACKAGES = gcc g++ libc6-dev libgmp-dev zlib1g-dev libedit-dev libcmocka-dev pkg-config \
           graphviz maude dpkg-dev git groff-base python3 swi-prolog-nox gringo libsqlite3-dev libffi-dev
JAVA_PACKAGES = default-jdk-headless libasm-java
TEST_PACKAGES = python3-networkx
LINT_PACKAGES = clang-format clang-tidy flake8 mypy shellcheck

find = $(sort $(wildcard $(foreach folder,$(1),$(foreach depth,/ /*/ /*/*/,$(folder)$(depth)$(2)))))
quote = '$(subst ','\'',$(1))'
objects = $(patsubst %.c,$(BUILD)/%.o,$(1))

LAYERS = base store facts datalog oodl souffle bes net tabling maintain plugins explain api
MAUDE_SOURCES = $(wildcard plugins/maude/*.c)
LIBRARY_SOURCES = $(filter-out $(MAUDE_SOURCES),$(call find,$(LAYERS),*.c))
SOUFFLE_SOURCES = cli/evaluation.c $(call find,cli/souffle cli/options cli/output cli/terminal,*.c)
COMMAND_SOURCES = $(filter-out cli/souffle/%,$(call find,cli,*.c))
UNIT_SOURCES = $(wildcard tests/unit/*_test.c)
UNIT_SUPPORT_SOURCES = $(filter-out %_test.c,$(wildcard tests/unit/*.c))
BENCH_SOURCES = $(wildcard bench/*.c)
OUTSIDE_OBJECTS = $(call objects,$(MAUDE_SOURCES) $(wildcard examples/*/*.c))

VERSION := $(shell sed -n 's/^.define OODDL_VERSION "\(.*\)"/\1/p' include/ooddl.h)
SONAME = libooddl.so.0
INTERNALS = $(BUILD)/internals.o
LIBRARY = $(BUILD)/libooddl.a
SHARED_LIBRARY = $(BUILD)/$(SONAME)
COMMAND = $(BUILD)/ooddl-query
SOUFFLE = $(BUILD)/ooddl-souffle
SOUFFLE_LINK = $(BUILD)/ooddl/bin/souffle
JAVA_LINK = $(BUILD)/ooddl-java
NAIVE = $(BUILD)/naive.so
MAUDE = $(BUILD)/ooddl/maude.so
EMBEDDINGS = $(patsubst %.c,$(BUILD)/%,$(wildcard examples/embedding/*.c))
PRODUCTS = $(COMMAND) $(SOUFFLE) $(SOUFFLE_LINK) $(JAVA_LINK) $(LIBRARY) $(BUILD)/libooddl.so \
           $(MAUDE)
UNITS = $(UNIT_SOURCES:%.c=$(BUILD)/%)
FROZEN = tests/released/frozen
RELEASED = $(addprefix $(BUILD)/released/,program every_call plugin.so)
BENCH_PROGRAMS = $(BENCH_SOURCES:bench/%.c=$(BUILD)/%)

C_FOLDERS = $(LAYERS) cli include examples tests bench
# What is frozen cannot follow a formatter or a linter that changes its mind.
C_SOURCES = $(filter-out $(FROZEN)/%,$(call find,$(C_FOLDERS),*.c))
C_HEADERS = $(filter-out $(FROZEN)/%,$(call find,$(C_FOLDERS),*.h))
CXX_SOURCES = $(call find,tests,*.cpp)
PYTHON_SOURCES = $(call find,.ci bench docs tests,*.py)
SHELL_SOURCES = .ci/run packaging/completion.bash tools/ooddl-java \
                $(call find,.ci bench docs oodl packaging tests,*.sh)

# In `make -j setup demo`, nothing may start before the packages are there.
AFTER_SETUP = $(filter setup setup-lint,$(MAKECMDGOALS))

.PHONY: all setup setup-lint demo test sanitize races fuzz bench conformance lint format clean \
        install uninstall dist deb always
.DELETE_ON_ERROR:
.PRECIOUS: $(BUILD)/%.o

all: $(PRODUCTS) $(NAIVE) $(EMBEDDINGS)

setup:
	@sh .ci/install.sh $(PACKAGES) \
	    $(if $(filter test sanitize bench,$(MAKECMDGOALS)),$(JAVA_PACKAGES)) \
	    $(if $(filter test sanitize,$(MAKECMDGOALS)),$(TEST_PACKAGES))

setup-lint: setup
	@sh .ci/install.sh $(LINT_PACKAGES)

$(BUILD)/%.o: %.c | $(AFTER_SETUP)
	@mkdir -p $(@D)
	$(CC) $(INCLUDES) $(DEFINES) $(CPPFLAGS) $(WARNINGS) $(POSITION_FLAGS) $(CFLAGS) -MMD -MP \
	    -c $< -o $@

# Two objects know where plug-ins are installed, and are compiled anew when that changes.
PLACED_SOURCES = plugins/registry.c cli/souffle/generate.c
PLUGIN_DIRECTORY = $(call quote,"$(subst ",\",$(subst \,\\,$(LIBDIR)))/ooddl")
$(call objects,$(PLACED_SOURCES)) $(PLACED_SOURCES:%=tidy/%): \
    DEFINES += -DOODDL_PLUGIN_DIRECTORY=$(PLUGIN_DIRECTORY)
$(call objects,$(PLACED_SOURCES)): $(BUILD)/plugin-directory
$(BUILD)/plugin-directory: always
	@mkdir -p $(@D)
	@echo $(PLUGIN_DIRECTORY) | cmp -s - $@ || echo $(PLUGIN_DIRECTORY) >$@

# The OODL libraries are compiled in. Their table is replaced only if it differs.
EMBED = sh oodl/embed.sh $(call find,oodl/library,*.oodl)
$(BUILD)/shipped.inc: always
	@mkdir -p $(@D)
	@$(EMBED) | cmp -s - $@ || $(EMBED) >$@
$(BUILD)/shipped.o: $(BUILD)/shipped.inc oodl/shipped.h base/position.h | $(AFTER_SETUP)
	$(CC) $(INCLUDES) $(DEFINES) $(CPPFLAGS) $(WARNINGS) $(POSITION_FLAGS) $(CFLAGS) \
	    -x c -c $< -o $@

# The whole library as one object. Unit tests link with it, and so reach every function.
# Under -flto, GCC must be told to write machine code here, or objcopy could hide no name.
# With several partitions, GCC 12 stops with an internal error on target_clones.
FINISH_LTO = $(if $(findstring clang,$(shell $(CC) --version)),, \
                  -flinker-output=nolto-rel -flto-partition=one)
$(INTERNALS): $(call objects,$(LIBRARY_SOURCES)) $(BUILD)/shipped.o
	@$(CC) $(if $(filter -flto%,$(CFLAGS)),$(CFLAGS) $(FINISH_LTO)) -r -nostdlib $^ -o $@

# The same with every name but ooddl_* made local, so that none clashes with a program's own.
$(BUILD)/ooddl.o: $(INTERNALS)
	$(OBJCOPY) --wildcard --keep-global-symbol='ooddl_*' $< $@

$(LIBRARY): $(BUILD)/ooddl.o
	@rm -f $@
	$(AR) rcsD $@ $<

$(SHARED_LIBRARY): $(BUILD)/ooddl.o
	$(CC) $(CFLAGS) -shared -Wl,-soname,$(SONAME) $(LDFLAGS) $< $(LIBRARIES) $(LDLIBS) -o $@

$(BUILD)/libooddl.so: $(SHARED_LIBRARY)
	ln -sf $(SONAME) $@

$(COMMAND): $(call objects,$(COMMAND_SOURCES)) $(LIBRARY)
$(SOUFFLE): $(call objects,$(SOUFFLE_SOURCES)) $(LIBRARY)
$(COMMAND) $(SOUFFLE):
	$(CC) $(CFLAGS) $(LDFLAGS) $^ $(LIBRARIES) $(LDLIBS) -o $@

# Projects look for Soufflé's headers in ../include from its command.
$(SOUFFLE_LINK): $(SOUFFLE)
	@mkdir -p $(@D)
	ln -sfrT include $(@D)/../include
	ln -sf ../../$(<F) $@

$(JAVA_LINK):
	@mkdir -p $(@D)
	ln -sfr tools/ooddl-java $@

# Plug-ins and examples are built as a stranger's are: against the public headers alone.
$(OUTSIDE_OBJECTS): INCLUDES = -Iinclude
$(call objects,$(wildcard examples/*/*.c)): DEFINES =

$(NAIVE): $(call objects,$(wildcard examples/plugin/*.c))
$(MAUDE): $(call objects,$(MAUDE_SOURCES))
$(NAIVE) $(MAUDE):
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) -shared $(LDFLAGS) $^ -o $@

$(EMBEDDINGS): %: %.o $(LIBRARY)
	$(CC) $(CFLAGS) $(LDFLAGS) $^ $(LIBRARIES) $(LDLIBS) -o $@

$(UNITS): %: %.o $(call objects,$(UNIT_SUPPORT_SOURCES)) $(INTERNALS)
	$(CC) $(CFLAGS) $(LDFLAGS) $^ -lcmocka $(LIBRARIES) $(LDLIBS) -o $@

# These see only the headers of the release, and meet today's library as its users' binaries do.
COMPILE_FROZEN = $(CC) -I$(FROZEN)/include -std=c11 -fPIC $(CFLAGS) $(LDFLAGS)
$(BUILD)/released/%: $(FROZEN)/%.c $(SHARED_LIBRARY)
	@mkdir -p $(@D)
	$(COMPILE_FROZEN) $^ -Wl,-rpath,'$$ORIGIN/..' -o $@

$(BUILD)/released/plugin.so: $(FROZEN)/plugin.c
	@mkdir -p $(@D)
	$(COMPILE_FROZEN) -shared $< -o $@

# Archives carry the time of the last commit, which an unpacked one has kept in its files.
SOURCE_DATE_EPOCH ?= $(shell [ -e .git ] && git log -1 --format=%ct || date -r Makefile +%s)
settings = $(foreach name,BUILD VERSION $(1),$(name)=$(call quote,$($(name))))

install: $(PRODUCTS)
install uninstall:
	@$(call settings,SONAME LIBRARIES DESTDIR PREFIX LIBDIR LDCONFIG) sh packaging/install.sh $@

dist:
	@$(call settings,SOURCE_DATE_EPOCH) sh packaging/dist.sh

# It builds for another prefix, and so waits for the other goals that build.
DEB_FOLDERS = PREFIX=/usr LIBDIR=/usr/lib
deb: | $(AFTER_SETUP) $(filter all demo install test,$(MAKECMDGOALS))
	@$(MAKE) --no-print-directory $(DEB_FOLDERS) $(PRODUCTS)
	@$(call settings,SONAME LIBRARIES MAINTAINER SOURCE_DATE_EPOCH) $(DEB_FOLDERS) sh packaging/deb.sh

demo: all
	$(COMMAND) 'vP(V,o2)' examples/pointsto.oodl

test: all $(UNITS) $(RELEASED)
	$(PYTHON) tests/run_tests.py --build $(BUILD) $(TEST_FLAGS)

# The tests of packaging make a build of their own, which no sanitizer would watch.
sanitize: | $(AFTER_SETUP)
	$(MAKE) BUILD=$(BUILD)/sanitize CFLAGS='$(SANITIZE_CFLAGS)' \
	    TEST_FLAGS=$(call quote,$(TEST_FLAGS) --skip tests/packaging) test

races: | $(AFTER_SETUP)
	$(MAKE) BUILD=$(BUILD)/races CFLAGS='$(RACE_CFLAGS)' TEST_FLAGS='$(RACE_TESTS)' \
	    UNIT_SOURCES='$(filter %.c,$(RACE_TESTS))' test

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
	OODDL_QUERY=$(call quote,$(abspath $(COMMAND))) $(PYTHON) bench/run.py $(BENCH_FLAGS)

conformance: $(COMMAND)
	$(if $(SUITE),,$(error name the folder of cases: make conformance SUITE=DIR))
	$(PYTHON) tests/souffle/conformance.py --command $(COMMAND) $(CONFORMANCE_FLAGS) "$(SUITE)"

# `make tidy/base/graph.c` analyses one file.
TIDY_TARGETS = $(C_SOURCES:%=tidy/%)
.PHONY: lint-text $(TIDY_TARGETS)

lint: lint-text $(TIDY_TARGETS)

# Scripts import their neighbours and the tests' shared modules, so mypy takes one folder at a time.
lint-text: | $(AFTER_SETUP)
	@clang-format --dry-run --Werror $(C_SOURCES) $(C_HEADERS) $(CXX_SOURCES)
	$(PYTHON) .ci/check_layers.py
	shellcheck $(SHELL_SOURCES)
	flake8 $(PYTHON_SOURCES)
	for folder in $(sort $(dir $(PYTHON_SOURCES))); do \
	    case $$folder in tests/*/) strict=--allow-untyped-defs ;; *) strict= ;; esac; \
	    MYPYPATH=tests:tests/command:tests/random mypy $$strict $$folder*.py || exit 1; \
	done

$(TIDY_TARGETS): tidy/%: | $(AFTER_SETUP)
	@echo clang-tidy $*
	@clang-tidy --quiet $* -- $(INCLUDES) $(DEFINES) -std=c11 -fno-caret-diagnostics

format:
	clang-format -i $(C_SOURCES) $(C_HEADERS) $(CXX_SOURCES)

clean:
	rm -rf $(BUILD)

-include $(C_SOURCES:%.c=$(BUILD)/%.d)
