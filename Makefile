BUILD ?= build
CFLAGS ?= -O2 -g
CPPFLAGS += -I. -Iinclude -D_POSIX_C_SOURCE=200809L -D_DEFAULT_SOURCE
WARNINGS = -std=c11 -Wall -Wextra -Werror -Wshadow -Wstrict-prototypes -Wmissing-prototypes
LDLIBS += -lgmp -lm -ldl

LAYERS = base store datalog oodl plan tabling bes plugins explain api
LIBRARY_SOURCES = $(wildcard $(LAYERS:%=%/*.c) plugins/*/*.c)
LIBRARY_OBJECTS = $(LIBRARY_SOURCES:%.c=$(BUILD)/%.o)

all: $(BUILD)/libooddl.a

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(CPPFLAGS) $(WARNINGS) $(CFLAGS) -MMD -MP -c $< -o $@

$(BUILD)/libooddl.a: $(LIBRARY_OBJECTS)
	rm -f $@
	$(AR) rcs $@ $^

-include $(LIBRARY_OBJECTS:.o=.d)
