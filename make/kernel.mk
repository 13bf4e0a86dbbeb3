# The Forth kernel.

# The inner interpreter is one function with a thousand labels. gcc must leave each its own jump to
# the next. With a sanitizer's checks inlined too, it would take many minutes to compile.
VM_FLAGS     := -fno-math-errno $(if $(filter -g,$(CFLAGS)),-g1) \
                $(if $(findstring -fsanitize,$(CFLAGS)),-DVM_WITHOUT_INLINING -O0)
VM_GCC_FLAGS := -fno-gcse -fno-crossjumping -fno-tree-vectorize -fno-tree-pre -fno-code-hoisting \
                -fno-tree-tail-merge -fno-reorder-blocks-and-partition
$(BUILD)/kernel/vm.o: FILE_FLAGS = $(VM_FLAGS) \
    $(if $(findstring clang,$(shell $(CC) --version)),-fno-sanitize=fuzzer-no-link,$(VM_GCC_FLAGS))

$(BUILD)/tidy/examples/median.ok: TIDY_FLAGS := -Ikernel
