/*
 * The forms of primitives, for vm.c. A form makes one variant of a primitive for each way that its
 * operands may lie, with VARIANT(opcode, mode, place of a, place of b, statements).
 */
#ifndef FIRST_KERNEL_PRIMITIVES_FORMS_H
#define FIRST_KERNEL_PRIMITIVES_FORMS_H

/* clang-format off */
#define CELL_ON_STACK(field)     vm->sp[vm->ip->field]
#define CELL_IN_FRAME(field)     vm->rp[vm->ip->field]
#define CELL_IN_VARIABLE(field)  (*(any_cell *)(vm->memory + vm->ip->field))
#define CELL_IMMEDIATE(field)    ((ucell)vm->ip->k)
#define REAL_ON_STACK(field)     vm->fp[vm->ip->field]
#define REAL_IN_VARIABLE(field)  (*(any_float *)(vm->memory + vm->ip->field))
#define REAL_IMMEDIATE(field)    vm->ip->real

/* In a + b * m + k, an immediate term has gone into k. */
#define TERM_ON_STACK            CELL_ON_STACK
#define TERM_IN_FRAME            CELL_IN_FRAME
#define TERM_IN_VARIABLE         CELL_IN_VARIABLE
#define TERM_IMMEDIATE(field)    0
#define SUM(A, B)                (TERM_##A(a) + TERM_##B(b) * (ucell)vm->ip->m + (ucell)vm->ip->k)

#define CELLS(A, B)              const ucell a = CELL_##A(a), b = CELL_##B(b)
#define REALS(A, B)              const double a = REAL_##A(a), b = REAL_##B(b)
#define ADDRESS(A, B) \
    const ucell offset = SUM(A, B); \
    if (UNLIKELY(offset - vm->task->lowest > vm->task->extent)) \
        THROW_WITH(throw_invalid_address, offset + ORIGIN); \
    uint8_t *const at = vm->memory + (cell)offset
#define MOVE(n)                  vm->sp[vm->ip->moves[n].to] = vm->sp[vm->ip->moves[n].from]

/* Sets of variants. */
#define EACH_A(F, B, ...) \
    F(ON_STACK, B, __VA_ARGS__) F(IN_FRAME, B, __VA_ARGS__) F(IN_VARIABLE, B, __VA_ARGS__)
#define EACH_B(F, A, ...) \
    F(A, ON_STACK, __VA_ARGS__) F(A, IN_FRAME, __VA_ARGS__) F(A, IN_VARIABLE, __VA_ARGS__) \
    F(A, IMMEDIATE, __VA_ARGS__)
#define EACH_PAIR(F, ...) \
    EACH_B(F, ON_STACK, __VA_ARGS__) EACH_B(F, IN_FRAME, __VA_ARGS__) \
    EACH_B(F, IN_VARIABLE, __VA_ARGS__)
#define EACH_UNORDERED_PAIR(F, ...) \
    EACH_B(F, ON_STACK, __VA_ARGS__) F(IN_FRAME, IN_FRAME, __VA_ARGS__) \
    F(IN_FRAME, IN_VARIABLE, __VA_ARGS__) F(IN_FRAME, IMMEDIATE, __VA_ARGS__) \
    F(IN_VARIABLE, IN_VARIABLE, __VA_ARGS__) F(IN_VARIABLE, IMMEDIATE, __VA_ARGS__)
#define EACH_SUM(F, ...)         EACH_PAIR(F, __VA_ARGS__) EACH_B(F, IMMEDIATE, __VA_ARGS__)
#define STACK_SUMS(F, ...) \
    F(ON_STACK, ON_STACK, __VA_ARGS__) F(ON_STACK, IMMEDIATE, __VA_ARGS__) \
    F(IMMEDIATE, ON_STACK, __VA_ARGS__) F(IMMEDIATE, IMMEDIATE, __VA_ARGS__)
#define EACH_REAL(F, B, ...)     F(ON_STACK, B, __VA_ARGS__) F(IN_VARIABLE, B, __VA_ARGS__)
#define EACH_REAL_PAIR(F, ...) \
    EACH_REAL(F, ON_STACK, __VA_ARGS__) EACH_REAL(F, IN_VARIABLE, __VA_ARGS__) \
    EACH_REAL(F, IMMEDIATE, __VA_ARGS__) F(IMMEDIATE, ON_STACK, __VA_ARGS__) \
    F(IMMEDIATE, IN_VARIABLE, __VA_ARGS__)

/* One variant of each form. */
#define ONE_UNARY(A, B, op, code) \
    VARIANT(op, PLAIN, A, B, const ucell a = CELL_##A(a); vm->sp[vm->ip->d] = (code); return next(vm))
#define ONE_BINARY(A, B, op, code) \
    VARIANT(op, PLAIN, A, B, CELLS(A, B); vm->sp[vm->ip->d] = (ucell)(code); return next(vm))
#define ONE_DIVISION(A, B, op, code) \
    VARIANT(op, PLAIN, A, B, CELLS(A, B); \
            if (UNLIKELY(!can_divide((cell)a, (cell)b))) \
                THROW(b ? THROW_OUT_OF_RANGE : THROW_DIVISION_BY_ZERO); \
            vm->sp[vm->ip->d] = (ucell)(code); return next(vm))
#define ONE_COMPARISON(A, B, op, operands, code) \
    VARIANT(op, PLAIN, A, B, operands(A, B); vm->sp[vm->ip->d] = -(ucell)(code); return next(vm)) \
    VARIANT(op, ALTERNATE, A, B, operands(A, B); return (code) ? next(vm) : jump(vm))
#define ONE_FETCH(A, B, op, stack, code) \
    VARIANT(op, PLAIN, A, B, ADDRESS(A, B); (stack)[vm->ip->d] = (code); return next(vm))
#define ONE_STORE(A, B, op, mode, value, code) \
    VARIANT(op, mode, A, B, ADDRESS(A, B); const __auto_type a = (value); code; return next(vm))
#define ONE_FLOAT_UNARY(A, B, op, code) \
    VARIANT(op, PLAIN, A, B, const double a = REAL_##A(a); vm->fp[vm->ip->d] = (code); return next(vm))
#define ONE_FLOAT_BINARY(A, B, op, code) \
    VARIANT(op, PLAIN, A, B, REALS(A, B); vm->fp[vm->ip->d] = (code); return next(vm))
#define ONE_TO_FLOAT(A, B, op, code) \
    VARIANT(op, PLAIN, A, B, const ucell a = CELL_##A(a); vm->fp[vm->ip->d] = (code); return next(vm))

#define FORM_UNARY(op, code)            EACH_A(ONE_UNARY, IMMEDIATE, op, code)
#define FORM_BINARY(op, code)           EACH_PAIR(ONE_BINARY, op, code) \
                                        ONE_BINARY(IMMEDIATE, ON_STACK, op, code)
#define FORM_SYMMETRIC(op, code)        EACH_UNORDERED_PAIR(ONE_BINARY, op, code)
#define FORM_RARE_BINARY(op, code)      EACH_B(ONE_BINARY, ON_STACK, op, code)
#define FORM_DIVISION(op, code)         EACH_B(ONE_DIVISION, ON_STACK, op, code)
#define FORM_COMPARISON(op, code)       EACH_PAIR(ONE_COMPARISON, op, CELLS, code)
#define FORM_FETCH(op, code)            EACH_SUM(ONE_FETCH, op, vm->sp, code)
#define FORM_RARE_FETCH(op, code)       STACK_SUMS(ONE_FETCH, op, vm->sp, code)
#define FORM_STORE(op, code)            EACH_SUM(ONE_STORE, op, PLAIN, vm->sp[vm->ip->d], code) \
                                        EACH_SUM(ONE_STORE, op, ALTERNATE, (ucell)vm->ip->d, code)
#define FORM_RARE_STORE(op, code)       STACK_SUMS(ONE_STORE, op, PLAIN, vm->sp[vm->ip->d], code)
#define FORM_FLOAT_UNARY(op, code)      EACH_REAL(ONE_FLOAT_UNARY, IMMEDIATE, op, code)
#define FORM_FLOAT_BINARY(op, code)     EACH_REAL_PAIR(ONE_FLOAT_BINARY, op, code)
#define FORM_FLOAT_COMPARISON(op, code) EACH_REAL_PAIR(ONE_COMPARISON, op, REALS, code)
#define FORM_FLOAT_FETCH(op, code)      EACH_SUM(ONE_FETCH, op, vm->fp, code)
#define FORM_FLOAT_STORE(op, code)      EACH_SUM(ONE_STORE, op, PLAIN, vm->fp[vm->ip->d], code)
#define FORM_TO_FLOAT(op, code)         EACH_A(ONE_TO_FLOAT, IMMEDIATE, op, code)
#define FORM_FROM_FLOAT(op, code) \
    VARIANT(op, PLAIN, ON_STACK, IMMEDIATE, const double a = vm->fp[vm->ip->a]; \
            if (UNLIKELY(!(a >= -0x1p63 && a < 0x1p63))) THROW(THROW_OUT_OF_RANGE); \
            vm->sp[vm->ip->d] = (ucell)(code); return next(vm))

/* Forms of the instructions in instructions.h. */
#define INSTRUCTION(op, ...)            VARIANT(op, PLAIN, IMMEDIATE, IMMEDIATE, __VA_ARGS__)
#define ONE_SUM(A, B, op, to)           VARIANT(op, PLAIN, A, B, CELL_##to(d) = SUM(A, B); return next(vm))
#define ONE_FLOAT_MOVE(A, B, op, to)    VARIANT(op, PLAIN, A, B, REAL_##to(d) = REAL_##A(a); return next(vm))
#define ONE_CONSUMER(A, B, op, ...)     VARIANT(op, PLAIN, A, B, const ucell a = CELL_##A(a); __VA_ARGS__)
#define CONSUMER(op, ...)               EACH_A(ONE_CONSUMER, IMMEDIATE, op, __VA_ARGS__) \
                                        ONE_CONSUMER(IMMEDIATE, IMMEDIATE, op, __VA_ARGS__)
#define FLOAT_MOVER(op, to)             EACH_REAL(ONE_FLOAT_MOVE, IMMEDIATE, op, to) \
                                        ONE_FLOAT_MOVE(IMMEDIATE, IMMEDIATE, op, to)

/* Short names for variants, for sequences.h. S, R, V and K are the four places. */
#define PLACE_S                  ON_STACK
#define PLACE_R                  IN_FRAME
#define PLACE_V                  IN_VARIABLE
#define PLACE_K                  IMMEDIATE
#define EXPANDED_NAME(...)       NAME(__VA_ARGS__)
#define DO(op, A, B)             EXPANDED_NAME(op, PLAIN, PLACE_##A, PLACE_##B)
#define ALT(op, A, B)            EXPANDED_NAME(op, ALTERNATE, PLACE_##A, PLACE_##B)
#define PASTE(first, second)     first##_then_##second
#define JOIN(first, second)      PASTE(first, second)
/* clang-format on */

#endif
