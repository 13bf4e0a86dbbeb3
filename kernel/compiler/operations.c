/* What each step takes from the stacks and gives to them. PICK and ROLL reach further. */
#include "kernel/compiler/optimiser.h"

/* clang-format off */
#define UNARY            {SHAPE_PURE,    {1, 0}, {1, 0}}
#define BINARY           {SHAPE_PURE,    {2, 0}, {1, 0}}
#define SYMMETRIC        BINARY
#define RARE_BINARY      BINARY
#define COMPARISON       BINARY
#define DIVISION         {SHAPE_GUARDED, {2, 0}, {1, 0}}
#define FETCH            {SHAPE_FETCH,   {1, 0}, {1, 0}}
#define RARE_FETCH       FETCH
#define STORE            {SHAPE_STORE,   {2, 0}, {0, 0}}
#define RARE_STORE       STORE
#define FLOAT_UNARY      {SHAPE_PURE,    {0, 1}, {0, 1}}
#define FLOAT_BINARY     {SHAPE_PURE,    {0, 2}, {0, 1}}
#define FLOAT_COMPARISON {SHAPE_PURE,    {0, 2}, {1, 0}}
#define FLOAT_FETCH      {SHAPE_FETCH,   {1, 0}, {0, 1}}
#define FLOAT_STORE      {SHAPE_STORE,   {1, 1}, {0, 0}}
#define TO_FLOAT         {SHAPE_PURE,    {1, 0}, {0, 1}}
#define FROM_FLOAT       {SHAPE_GUARDED, {0, 1}, {1, 0}}
/* clang-format on */

const struct operation operations[OPCODES] = {
#define PRIMITIVE(form, opcode, name, effect, help, code)                                          \
    [OP_##opcode] = form, /* NOLINT(bugprone-macro-parentheses) */
#include "kernel/primitives/all.h"
    [OP_LITERAL] = {.gives[DATA] = 1}, [OP_FLOAT_LITERAL] = {.gives[FLOATS] = 1},
    [OP_PICK] = {.gives[DATA] = 1},    [OP_FLOAT_PICK] = {.gives[FLOATS] = 1},
    [OP_DROP] = {.takes[DATA] = 1},    [OP_FLOAT_DROP] = {.takes[FLOATS] = 1},
    [OP_LOCAL] = {.gives[DATA] = 1},   [OP_TO_LOCAL] = {.takes[DATA] = 1},
    [OP_IF] = {.takes[DATA] = 1},      [OP_PLUS_LOOP] = {.takes[DATA] = 1},
    [OP_EXECUTE] = {.takes[DATA] = 1},
};
