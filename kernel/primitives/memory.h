/* Fetching and storing. `at` has been checked, and need not be aligned. */

PRIMITIVE(FETCH, FETCH, "@", "( addr -- x )", "Fetches the cell at an address.", *(any_cell *)at)
PRIMITIVE(FETCH, FETCH_BYTE, "C@", "( addr -- char )", "Fetches the byte at an address.", *at)
PRIMITIVE(RARE_FETCH, FETCH_16, "UW@", "( addr -- u )", "Fetches 16 bits, unsigned.", *(any_16 *)at)
PRIMITIVE(RARE_FETCH, FETCH_32, "UL@", "( addr -- u )", "Fetches 32 bits, unsigned.", *(any_32 *)at)

PRIMITIVE(STORE, STORE, "!", "( x addr -- )", "Stores a cell at an address.", *(any_cell *)at = a)
PRIMITIVE(STORE, STORE_BYTE, "C!", "( char addr -- )", "Stores a byte at an address.",
          *at = (uint8_t)a)
PRIMITIVE(STORE, INCREASE, "+!", "( n addr -- )", "Adds to the cell at an address.",
          *(any_cell *)at += a)
PRIMITIVE(RARE_STORE, STORE_16, "W!", "( x addr -- )", "Stores the low 16 bits of x.",
          *(any_16 *)at = (uint16_t)a)
PRIMITIVE(RARE_STORE, STORE_32, "L!", "( x addr -- )", "Stores the low 32 bits of x.",
          *(any_32 *)at = (uint32_t)a)
