# The tests and the linters. ONLY narrows a run: make test ONLY=tests/library

PYTHON ?= /usr/bin/python3
JOBS   ?= $(shell nproc)
AT_ONCE ?= $(JOBS)
ONLY   ?= tests
STRICT ?= $(BUILD)/strict

BUILD_PACKAGES := gcc libc6-dev libreadline-dev libsqlite3-dev libcomedi-dev zlib1g-dev
PLOT_PACKAGES  := 'gnuplot-nox|gnuplot-qt|gnuplot-x11'
TEST_PACKAGES  := libcmocka-dev python3-pytest python3-pytest-xdist python3-pexpect

C_TESTS  := $(patsubst %.c,$(BUILD)/%,$(sort $(shell find tests -name '*_test.c')))
C_FILES  := $(sort $(shell find $(FOLDERS) firmware tests examples -name '*.[ch]' 2>/dev/null))
TIDIED   := $(patsubst %.c,$(BUILD)/tidy/%.ok,$(filter-out firmware/%,$(filter %.c,$(C_FILES))))
# The analyzer gives a function up after so many steps. `make lint TIDY_DEPTH=` takes its usual
# 225,000, and nearly three times as long.
TIDY_DEPTH := -Xclang -analyzer-config -Xclang max-nodes=60000
SANITIZE := -O1 -g -fno-omit-frame-pointer -fsanitize=address,undefined -fno-sanitize-recover=all

.PHONY: test test-packages test-programs run-tests test-sanitized lint format tidy

# Many tests only wait, for a disk or a session in real time, so more run at once than there are cores.
test: test-packages
	@echo "The tests that need R or other tools are left to \`make test-tools\`."
	@$(MAKE) --no-print-directory -j$(JOBS) run-tests LEFT_OUT='$(TOOL_TESTS)' \
		AT_ONCE=$$(($(JOBS) + 2))

test-packages:
	@scripts/install-packages $(BUILD_PACKAGES) $(PLOT_PACKAGES) $(MODULE_PACKAGES) $(TEST_PACKAGES)

test-programs: all $(C_TESTS)

run-tests: test-programs
	@FIRST_BUILD=$(abspath $(BUILD)) $(PYTHON) -m pytest -q -n $(AT_ONCE) $(ONLY) \
		$(foreach test,$(LEFT_OUT),$(if $(findstring ::,$(test)),--deselect,--ignore)=$(test))

test-sanitized:
	@$(MAKE) --no-print-directory test-all BUILD=$(BUILD)/asan CFLAGS='$(SANITIZE)'

.PRECIOUS: $(BUILD)/%.o
$(BUILD)/tests/%_test: $(BUILD)/tests/%_test.o $(BUILD)/libfirst.a
	@$(LINK) -o $@ $(filter %.o,$^) $(BUILD)/libfirst.a -lcmocka $(LDLIBS)

lint: test-packages
	@scripts/install-packages clang-format clang-tidy $(FIRMWARE_PACKAGES) libsimavr-dev
	@clang-format --dry-run --Werror $(C_FILES)
	@scripts/check-includes $(FOLDERS)
	@scripts/check-includes firmware
	@$(MAKE) --no-print-directory -j$(JOBS) all BUILD=$(STRICT) CFLAGS='-O2 -g -Werror'
	@$(MAKE) --no-print-directory -k -j$(JOBS) tidy

format:
	@clang-format -i $(C_FILES)

tidy: $(TIDIED)

$(BUILD)/tidy/%.ok: %.c .clang-tidy
	@mkdir -p $(@D)
	@echo "clang-tidy $<"
	@$(CC) $(LANGUAGE) $(TIDY_FLAGS) -MM -MP -MT $@ -MF $(@:.ok=.d) $<
	@clang-tidy --quiet $< -- $(LANGUAGE) $(TIDY_FLAGS) $(TIDY_DEPTH) 2>/dev/null
	@touch $@
