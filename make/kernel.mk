# The Forth kernel.

# The inner interpreter is one function with 800 labels. gcc must leave each its own jump to the
# next, and clang takes many minutes to optimise it once sanitizers have added their checks.
VM_FLAGS       := -fno-math-errno -ffp-contract=off $(if $(filter -g,$(CFLAGS)),-g1)
VM_GCC_FLAGS   := -fno-gcse -fno-crossjumping -fno-tree-vectorize -fno-tree-pre -fno-code-hoisting \
                  -fno-tree-tail-merge
VM_CLANG_FLAGS := $(if $(findstring -fsanitize,$(CFLAGS)),-O0 -fno-sanitize=fuzzer-no-link)
$(BUILD)/kernel/vm.o: FILE_FLAGS = $(VM_FLAGS) \
    $(if $(findstring clang,$(shell $(CC) --version)),$(VM_CLANG_FLAGS),$(VM_GCC_FLAGS))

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
