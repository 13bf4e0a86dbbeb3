/* Arithmetic and logic on cells. `a` and `b` are unsigned, so that they wrap. */

PRIMITIVE(BINARY, ADD, "+", "( n1 n2 -- n3 )", "Adds.", a + b)
PRIMITIVE(BINARY, SUBTRACT, "-", "( n1 n2 -- n3 )", "Subtracts n2 from n1.", a - b)
PRIMITIVE(SYMMETRIC, MULTIPLY, "*", "( n1 n2 -- n3 )", "Multiplies.", (a) * (b))
PRIMITIVE(DIVISION, DIVIDE, "/", "( n1 n2 -- n3 )", "Divides n1 by n2, rounding down.",
          floored_quotient((cell)a, (cell)b))
PRIMITIVE(DIVISION, MODULO, "MOD", "( n1 n2 -- n3 )",
          "The remainder of n1 divided by n2; it has the sign of n2.",
          floored_remainder((cell)a, (cell)b))
PRIMITIVE(RARE_BINARY, HIGH_PRODUCT, "(M*HIGH)", "( n1 n2 -- n3 )", "The high cell of M*.",
          (double_cell)(cell)a *(cell)b >> 64)
PRIMITIVE(RARE_BINARY, UNSIGNED_HIGH_PRODUCT, "(UM*HIGH)", "( u1 u2 -- u3 )",
          "The high cell of UM*.", (double_ucell)a *b >> 64)
PRIMITIVE(RARE_BINARY, MINIMUM, "MIN", "( n1 n2 -- n3 )", "The lesser of two numbers.",
          (cell)a < (cell)b ? a : b)
PRIMITIVE(RARE_BINARY, MAXIMUM, "MAX", "( n1 n2 -- n3 )", "The greater of two numbers.",
          (cell)a > (cell)b ? a : b)
PRIMITIVE(UNARY, ABSOLUTE, "ABS", "( n -- u )", "A number without its sign.", (cell)a < 0 ? -a : a)

PRIMITIVE(SYMMETRIC, AND, "AND", "( x1 x2 -- x3 )", "The bits that are set in both.", (a) & (b))
PRIMITIVE(SYMMETRIC, OR, "OR", "( x1 x2 -- x3 )", "The bits that are set in either.", a | b)
PRIMITIVE(SYMMETRIC, XOR, "XOR", "( x1 x2 -- x3 )", "The bits that differ.", a ^ b)
PRIMITIVE(BINARY, SHIFT_LEFT, "LSHIFT", "( x1 u -- x2 )", "Shifts left by u bits.",
          b < 64 ? a << b : 0)
PRIMITIVE(BINARY, SHIFT_RIGHT, "RSHIFT", "( x1 u -- x2 )",
          "Shifts right by u bits, filling with zeros.", b < 64 ? a >> b : 0)
PRIMITIVE(BINARY, SHIFT_SIGNED, "ARSHIFT", "( n1 u -- n2 )",
          "Shifts right by u bits, keeping the sign.", (cell)a >> (b < 64 ? b : 63))

/* Each comparison is followed by its opposite. */
PRIMITIVE(COMPARISON, EQUAL, "=", "( x1 x2 -- flag )", "True if the two are equal.", a == b)
PRIMITIVE(COMPARISON, UNEQUAL, "<>", "( x1 x2 -- flag )", "True if the two differ.", a != b)
PRIMITIVE(COMPARISON, LESS, "<", "( n1 n2 -- flag )", "True if n1 is less than n2.",
          (cell)a < (cell)b)
PRIMITIVE(COMPARISON, NOT_LESS, ">=", "( n1 n2 -- flag )", "True if n1 is at least n2.",
          (cell)a >= (cell)b)
PRIMITIVE(COMPARISON, BELOW, "U<", "( u1 u2 -- flag )", "True if u1 is less than u2, unsigned.",
          a < b)
PRIMITIVE(COMPARISON, NOT_BELOW, "U>=", "( u1 u2 -- flag )", "True if u1 is at least u2, unsigned.",
          a >= b)
PRIMITIVE(COMPARISON, DISJOINT, NULL, NULL, NULL, (a & b) == 0)
PRIMITIVE(COMPARISON, OVERLAPPING, NULL, NULL, NULL, (a & b) != 0)
