# The Forth kernel.

# Each instruction must keep a jump of its own to the next, which gcc would otherwise merge.
VM_GCC_FLAGS := -fno-gcse -fno-crossjumping -fno-tree-vectorize -fno-tree-pre -fno-code-hoisting \
                -fno-tree-tail-merge -fno-var-tracking-assignments
$(BUILD)/kernel/vm.o: FILE_FLAGS = -fno-math-errno -ffp-contract=off \
    $(if $(findstring clang,$(shell $(CC) --version)),,$(VM_GCC_FLAGS))

# Counting the edges between all its labels would take the compiler many minutes.
$(BUILD)/kernel/vm.o: FILE_FLAGS += $(if $(findstring fuzzer,$(CFLAGS)),-fno-sanitize=fuzzer-no-link)

$(BUILD)/tidy/examples/median.ok: TIDY_FLAGS := -Ikernel

.PHONY: bench bench-forth glossary
bench::
	@$(MAKE) --no-print-directory bench-forth

bench-forth: all
	@scripts/install-packages gforth python3
	@$(PYTHON) tests/bench/forth.py $(BUILD)/first

glossary: all
	$(PYTHON) scripts/glossary $(BUILD)/first > $(BUILD)/glossary.md
	mv $(BUILD)/glossary.md docs/glossary.md
