# Tests and benchmarks of the drivers.

# These two are linked with a stand-in for libcomedi, whose cards are /standin/NAME.
STANDIN       := $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/drivers/standin/*.c))
STANDIN_USERS := $(BUILD)/tests/drivers/comedi_test $(BUILD)/tests/first-standin

$(STANDIN_USERS): $(STANDIN)
$(STANDIN_USERS): private LDFLAGS += -Wl,--wrap=read,--wrap=clock_gettime

$(BUILD)/tests/first-standin: $(BUILD)/first
	@$(LINK) -o $@ $(CONSOLE) $(STANDIN) $(BUILD)/libfirst.a $(LDLIBS)

test-programs: $(BUILD)/tests/first-standin
