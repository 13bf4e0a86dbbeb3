# `make fuzz` runs each tests/fuzz/NAME_fuzz.c under libFuzzer, ASan and UBSan; `make fuzz-NAME`
# runs one. It runs in the scratch folder build/fuzz/NAME/work, starts from the files in
# tests/fuzz/NAME/ if there are any, and leaves what fails it in build/fuzz/NAME/.

FUZZ_SECONDS ?= 60
FUZZ_BUILD   := $(BUILD)/fuzz
FUZZ_FLAGS   := -O1 -g -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all
# An empty list ends at NULL + 0. C2y defines that sum, but older versions of clang report it.
FUZZ_FLAGS   += -fno-sanitize=pointer-overflow
FUZZ_TARGETS := $(patsubst tests/fuzz/%_fuzz.c,fuzz-%,$(wildcard tests/fuzz/*_fuzz.c))

.PHONY: fuzz $(FUZZ_TARGETS)
fuzz: $(FUZZ_TARGETS)

$(FUZZ_TARGETS): fuzz-%:
	@scripts/install-packages $(BUILD_PACKAGES) libexpat1-dev clang libclang-rt-dev
	@$(MAKE) --no-print-directory -j$(JOBS) $(FUZZ_BUILD)/tests/fuzz/$*_fuzz \
	    BUILD=$(FUZZ_BUILD) CC=clang CFLAGS='$(FUZZ_FLAGS)'
	@rm -rf $(FUZZ_BUILD)/$*/work
	@mkdir -p $(FUZZ_BUILD)/$*/work $(FUZZ_BUILD)/$*/corpus
	cd $(FUZZ_BUILD)/$*/work && ../../tests/fuzz/$*_fuzz -max_total_time=$(FUZZ_SECONDS) \
	    -timeout=20 -len_control=10 -artifact_prefix=../ \
	    ../corpus $(abspath $(wildcard tests/fuzz/$*/))

$(BUILD)/tests/fuzz/workbook_fuzz: $(BUILD)/library/import/workbook.o
$(BUILD)/tests/fuzz/workbook_fuzz: LDLIBS += -lexpat

$(BUILD)/tests/fuzz/%_fuzz: $(BUILD)/tests/fuzz/%_fuzz.o $(BUILD)/libfirst.a
	@$(LINK) -fsanitize=fuzzer -o $@ $(filter %.o,$^) $(BUILD)/libfirst.a $(LDLIBS)
