# `make` builds build/first and installs nothing. The other jobs are in make/*.mk.

VERSION := 0.2.0
BUILD   ?= build
CFLAGS  ?= -O2 -g

WARNINGS := -Wall -Wextra -Wshadow -Wconversion -Wstrict-prototypes -Wmissing-prototypes \
            -Wold-style-definition -Wcast-qual -Wwrite-strings -Wformat=2 -Wundef -Wvla
# A seed and a trace must give the same numbers on every host. Left to itself, the compiler fuses
# a multiplication with an addition wherever the processor can, and makes char unsigned on ARM.
ALIKE    := -ffp-contract=off -fsigned-char
LANGUAGE := -std=gnu11 $(ALIKE) -D_GNU_SOURCE -DFIRST_VERSION='"$(VERSION)"' -I.
COMPILE   = $(CC) $(LANGUAGE) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) $(FILE_FLAGS) -pthread -MMD -MP
LINK      = $(CC) $(CFLAGS) $(LDFLAGS) -pthread
LDLIBS   += -lreadline -lsqlite3 -lcomedi -lz -lm -ldl

FOLDERS := support kernel video drivers rig library recorder analysis scoring station words study console
SOURCES := $(sort $(shell find $(FOLDERS) -name '*.c' 2>/dev/null))
SCREENS := $(sort $(shell find screens -name '*.fs' 2>/dev/null))

.PHONY: all clean
.DEFAULT_GOAL := all
all: $(BUILD)/first

# A fragment adds to SEPARATE the sources that it builds into something other than `first`.
include $(sort $(wildcard make/*.mk))

OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(filter-out $(SEPARATE),$(SOURCES))) $(BUILD)/screens.o
CONSOLE := $(filter $(BUILD)/console/%,$(OBJECTS))

$(BUILD)/first: $(CONSOLE) $(BUILD)/libfirst.a
	$(LINK) -o $@ $^ $(LDLIBS)

$(BUILD)/libfirst.a: $(filter-out $(CONSOLE),$(OBJECTS))
	@rm -f $@
	@$(AR) rcs $@ $^

$(OBJECTS): | $(BUILD)/headers.ok
$(BUILD)/headers.ok:
	@mkdir -p $(@D)
	@$(CC) $(LANGUAGE) $(CPPFLAGS) $(CFLAGS) -fsyntax-only support/host.c
	@printf '#include <%s>\n' readline/readline.h sqlite3.h comedilib.h zlib.h | \
	    $(CC) $(CPPFLAGS) -E -o $@ - || { rm -f $@; \
	    echo "FIRST needs these Debian packages, or their equivalents: $(BUILD_PACKAGES)"; \
	    echo "\`make demo\` installs them for you."; exit 1; } >&2

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	@echo "cc $<"
	@$(COMPILE) -c -o $@ $<

# The folders are prerequisites so that a deleted screen leaves the bundle.
$(BUILD)/screens.c: scripts/bundle-screens $(SCREENS) $(sort $(dir $(SCREENS)))
	@mkdir -p $(@D)
	@scripts/bundle-screens $(SCREENS) > $@

$(BUILD)/screens.o: $(BUILD)/screens.c
	@$(COMPILE) -c -o $@ $<

clean:
	rm -rf $(BUILD)

-include $(shell find $(BUILD) -name '*.d' 2>/dev/null)
