# The same sources under another compiler, and under ThreadSanitizer.

THREADED := tests/rig tests/recorder tests/drivers/camera_test.py tests/drivers/cards_test.py tests/drivers/devices_test.py \
            tests/drivers/sound_test.py \
            $(patsubst %,tests/console/%_test.py,analyze prompt real_rig run script serve)
# Its millions of samples would take minutes here. Every other build runs it.
TOO_SLOW := tests/recorder/lost_library_test.py::test_a_session_too_long_for_memory_is_rescued_sample_for_sample
RACES    := $(abspath $(BUILD))/tsan/races

# What a compiler could get wrong, without the tests that mostly wait.
COMPUTED := tests/kernel tests/support tests/scoring tests/screens tests/words tests/analysis \
            $(wildcard tests/drivers/*_test.c tests/rig/*_test.c) tests/library/format_test.py \
            tests/library/import_test.py tests/console/analyze_test.py

.PHONY: test-clang test-threads

test-clang: test-packages
	@scripts/install-packages clang
	@$(MAKE) --no-print-directory test-all BUILD=$(BUILD)/clang CC=clang CFLAGS='-O2 -Werror' \
		ONLY='$(COMPUTED)'

# Reports go to files, since no test reads all that a server or a pseudo-terminal prints.
test-threads:
	@rm -rf $(RACES) && mkdir -p $(RACES)
	@TSAN_OPTIONS='log_path=$(RACES)/report' $(MAKE) --no-print-directory test-all \
		BUILD=$(BUILD)/tsan CFLAGS='-O1 -g -fsanitize=thread' ONLY='$(THREADED)' LEFT_OUT=$(TOO_SLOW); \
		status=$$?; ! grep -rh '' $(RACES) && exit $$status
