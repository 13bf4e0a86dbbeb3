# The Arduino's firmware, and the tests that run it in simavr.

AVR_CC            ?= avr-gcc
FIRMWARE_PACKAGES := gcc-avr avr-libc
FIRMWARE_SOURCES  := $(sort $(wildcard firmware/*.c))
BOARDS            := uno nano mega
FIRMWARE          := $(BOARDS:%=$(BUILD)/firmware/%.hex)

uno_FLAGS  := -mmcu=atmega328p -DBOARD=BOARD_UNO
nano_FLAGS := -mmcu=atmega328p -DBOARD=BOARD_NANO
mega_FLAGS := -mmcu=atmega2560 -DBOARD=BOARD_MEGA
AVR_LANGUAGE := -std=gnu11 -DF_CPU=16000000UL -fshort-enums -I.
# This gcc takes every `+=` on a byte for a narrowing, so clang-tidy checks the conversions instead.
AVR_WARNINGS := $(filter-out -Wconversion,$(WARNINGS)) $(filter -Werror,$(CFLAGS))

.PHONY: firmware firmware-images

firmware:
	@scripts/install-packages $(FIRMWARE_PACKAGES)
	@$(MAKE) --no-print-directory firmware-images

firmware-images: $(FIRMWARE)

# Plain `make` installs nothing, so it builds them only where it can.
BUILT_FIRMWARE := $(if $(shell $(AVR_CC) -mmcu=atmega328p -E -include avr/io.h - </dev/null >/dev/null 2>&1 && echo yes),$(FIRMWARE))
all: $(BUILT_FIRMWARE)

$(BUILD)/firmware/%.hex: $(FIRMWARE_SOURCES) $(wildcard firmware/*.h)
	@mkdir -p $(@D)
	@echo "avr-gcc $@"
	@$(AVR_CC) $(AVR_LANGUAGE) $($*_FLAGS) $(AVR_WARNINGS) -O2 -flto -o $(@:.hex=.elf) $(FIRMWARE_SOURCES)
	@avr-objcopy -O ihex -j .text -j .data $(@:.hex=.elf) $@

tidy: $(BUILD)/tidy/firmware/uno.ok $(BUILD)/tidy/firmware/mega.ok

$(BUILD)/tidy/firmware/%.ok: $(FIRMWARE_SOURCES) $(wildcard firmware/*.h) .clang-tidy firmware/.clang-tidy
	@mkdir -p $(@D)
	@echo "clang-tidy firmware for the $*"
	@clang-tidy --quiet $(FIRMWARE_SOURCES) -- --target=avr $(AVR_LANGUAGE) $($*_FLAGS) $(WARNINGS) -O2 \
		-isystem /usr/lib/avr/include $(TIDY_DEPTH) 2>/dev/null
	@touch $@

# Two programs hold a simulated board: `first` itself, in lockstep with it, and one that offers a port.
SIMULATED_BOARD  := $(BUILD)/tests/arduino/board.o $(BUILD)/tests/arduino/chip.o
ARDUINO_PACKAGES := $(FIRMWARE_PACKAGES) libsimavr-dev libelf-dev avrdude arduino-core-avr
WRAPPED := clock_gettime clock_nanosleep sched_setscheduler guardian_is_watching rig_start \
           device_list_begin_session rig_wake_consumer rig_take_record undo_restore

$(BUILD)/tests/first-lockstep: $(BUILD)/first $(BUILD)/tests/arduino/lockstep.o $(SIMULATED_BOARD)
	@$(LINK) $(WRAPPED:%=-Wl,--wrap=%) -o $@ $(CONSOLE) $(filter %.o,$^) $(BUILD)/libfirst.a -lsimavr $(LDLIBS)

$(BUILD)/tests/board-on-pty: $(BUILD)/tests/arduino/on_pty.o $(SIMULATED_BOARD) $(BUILD)/libfirst.a
	@$(LINK) -o $@ $^ -lsimavr $(LDLIBS)

.PHONY: test-arduino arduino-programs

arduino-programs: all firmware-images $(addprefix $(BUILD)/tests/,first-lockstep board-on-pty first-standin)

test-arduino: test-packages
	@scripts/install-packages $(ARDUINO_PACKAGES)
	@$(MAKE) --no-print-directory -j$(JOBS) arduino-programs
	@FIRST_BUILD=$(abspath $(BUILD)) PYTHONPATH=tests/arduino \
		$(PYTHON) -m pytest -q -n $(JOBS) tests/arduino/*_checks.py
