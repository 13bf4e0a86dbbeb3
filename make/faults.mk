# The fault tests, which `make test` runs briefly and `make soak` at length.

PRELOADED := $(BUILD)/tests/faulty_disk.so $(BUILD)/tests/other_libm.so $(BUILD)/tests/as_usb.so

test-programs: $(PRELOADED)

$(BUILD)/tests/faulty_disk.so: tests/recorder/faulty_disk.c
$(BUILD)/tests/other_libm.so: tests/support/other_libm.c
$(BUILD)/tests/as_usb.so: tests/comedi/as_usb.c
$(PRELOADED):
	@mkdir -p $(@D)
	@$(CC) $(LANGUAGE) $(WARNINGS) -O2 -fPIC -shared -o $@ $^ -lm

.PHONY: soak
soak:
	@FIRST_SOAK=10 $(MAKE) --no-print-directory test-all \
		ONLY='tests/recorder tests/console/libraries_test.py'
