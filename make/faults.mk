# The fault tests, which `make test` runs briefly and `make soak` at length.

test-programs: $(BUILD)/tests/faulty_disk.so

$(BUILD)/tests/faulty_disk.so: tests/recorder/faulty_disk.c
	@mkdir -p $(@D)
	@$(CC) $(LANGUAGE) $(WARNINGS) -O2 -fPIC -shared -o $@ $<

TEST_PACKAGES += libfaketime locales tzdata

.PHONY: soak
soak:
	@FIRST_SOAK=10 $(MAKE) --no-print-directory test \
		ONLY='tests/recorder tests/console/libraries_test.py'
