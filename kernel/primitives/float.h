/* Floating point. The rest of the word set is in wordsets/floats.c and standard/float.fs. */

PRIMITIVE(FLOAT_BINARY, FLOAT_ADD, "F+", "( F: r1 r2 -- r3 )", "Adds floats.", a + b)
PRIMITIVE(FLOAT_BINARY, FLOAT_SUBTRACT, "F-", "( F: r1 r2 -- r3 )", "Subtracts r2 from r1.", a - b)
PRIMITIVE(FLOAT_BINARY, FLOAT_MULTIPLY, "F*", "( F: r1 r2 -- r3 )", "Multiplies floats.", (a) * (b))
PRIMITIVE(FLOAT_BINARY, FLOAT_DIVIDE, "F/", "( F: r1 r2 -- r3 )", "Divides r1 by r2.", a / b)
PRIMITIVE(FLOAT_UNARY, FLOAT_NEGATE, "FNEGATE", "( F: r1 -- r2 )", "Changes a float's sign.", -a)
PRIMITIVE(FLOAT_UNARY, FLOAT_ABSOLUTE, "FABS", "( F: r1 -- r2 )", "A float without its sign.",
          __builtin_fabs(a))
PRIMITIVE(FLOAT_UNARY, FLOAT_ROOT, "FSQRT", "( F: r1 -- r2 )", "The square root.",
          __builtin_sqrt(a))

PRIMITIVE(FLOAT_COMPARISON, FLOAT_LESS, "F<", "( -- flag ) ( F: r1 r2 -- )",
          "True if r1 is less than r2.", a < b)
PRIMITIVE(FLOAT_COMPARISON, FLOAT_AT_MOST, "F<=", "( -- flag ) ( F: r1 r2 -- )",
          "True if r1 is at most r2.", a <= b)
PRIMITIVE(FLOAT_COMPARISON, FLOAT_EQUAL, "F=", "( -- flag ) ( F: r1 r2 -- )",
          "True if two floats are exactly equal.", a == b)

PRIMITIVE(TO_FLOAT, TO_FLOAT, "S>F", "( n -- ) ( F: -- r )", "Converts a whole number to a float.",
          (double)(cell)a)
PRIMITIVE(FROM_FLOAT, FROM_FLOAT, "F>S", "( -- n ) ( F: r -- )",
          "Converts a float to a whole number, dropping its fraction.", (cell)a)

PRIMITIVE(FLOAT_FETCH, FLOAT_FETCH, "F@", "( addr -- ) ( F: -- r )",
          "Fetches the float at an address.", *(any_float *)at)
PRIMITIVE(FLOAT_STORE, FLOAT_STORE, "F!", "( addr -- ) ( F: r -- )",
          "Stores a float at an address.", *(any_float *)at = a)
