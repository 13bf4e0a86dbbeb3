/*
 * The words that become instructions. Each is declared once, as
 *
 *     PRIMITIVE(form, opcode, name, stack effect, help, C code)
 *
 * and a file that includes this one says what to make of that: an opcode, a dictionary entry, a
 * rule for folding constants, or the code in the inner interpreter. The form (see forms.h) tells
 * what `a`, `b` and `at` stand for. One without a name is only ever chosen by the optimiser.
 */
#include "kernel/primitives/float.h"
#include "kernel/primitives/integer.h"
#include "kernel/primitives/memory.h"
