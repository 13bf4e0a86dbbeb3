# Tests of the drivers.

# These two are linked with a stand-in for libcomedi, whose cards are /standin/NAME.
STANDIN       := $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/drivers/standin/*.c))
STANDIN_USERS := $(BUILD)/tests/drivers/comedi_test $(BUILD)/tests/first-standin

$(STANDIN_USERS): $(STANDIN)
$(STANDIN_USERS): private override LDFLAGS += -Wl,--wrap=read,--wrap=clock_gettime

$(BUILD)/tests/first-standin: $(BUILD)/first
	@$(LINK) -o $@ $(CONSOLE) $(STANDIN) $(BUILD)/libfirst.a $(LDLIBS)

test-programs: $(BUILD)/tests/first-standin

GUEST_PACKAGES := qemu-system-x86 cpio xz-utils zstd

.PHONY: test-comedi

test-comedi: test-packages
	@scripts/install-packages $(GUEST_PACKAGES) procps psmisc
	@$(MAKE) --no-print-directory -j$(JOBS) all $(BUILD)/tests/as_usb.so $(BUILD)/guest/vmlinuz
	@FIRST_BUILD=$(abspath $(BUILD)) PYTHONPATH=tests/comedi \
		$(PYTHON) -m pytest -q -n $(JOBS) --dist loadfile tests/comedi/*_checks.py

$(BUILD)/guest/vmlinuz: tests/comedi/fetch-guest
	@tests/comedi/fetch-guest $(@D)
