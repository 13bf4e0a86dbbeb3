# The Forth kernel.

# Each instruction must keep a jump of its own to the next, which gcc would otherwise merge.
VM_GCC_FLAGS := -fno-gcse -fno-crossjumping -fno-tree-vectorize -fno-tree-pre -fno-code-hoisting \
                -fno-tree-tail-merge -fno-var-tracking-assignments
$(BUILD)/kernel/vm.o: FILE_FLAGS = -fno-math-errno -ffp-contract=off \
    $(if $(findstring clang,$(shell $(CC) --version)),,$(VM_GCC_FLAGS))
