\ The FIRST dialect

: I. ( n -- )  . ;  \ Prints a whole number.
: CLS ( -- )  PAGE ;  \ Clears the screen.
: BELL ( -- )  7 EMIT ;  \ Rings the terminal's bell.
: INT ( "name" -- )  VARIABLE ;  \ Defines a variable for a whole number, to use with @ and !.
: VAR ( "name" -- )  FVARIABLE ;  \ Defines a variable for a float, to use with F@ and F!.
: NOT ( x -- flag )  0= ;  \ Turns a flag into its opposite.
: D ( -- )  WORDS ;  \ Prints the words of the dictionary, newest first.

PRIVATE
: INCLUSIVE ( first last -- limit first )  1+ OVER MAX SWAP ;
PUBLIC
\ Repeats up to NEXT, with I from first to last inclusive; not at all if last is less than first.
: FOR ( first last -- )  POSTPONE INCLUSIVE POSTPONE ?DO ; IMMEDIATE COMPILE-ONLY
: NEXT ( -- )  POSTPONE LOOP ; IMMEDIATE COMPILE-ONLY  \ Ends a FOR loop.

\ The functions of the AM9511 arithmetic processor.
SYNONYM SQRT FSQRT
SYNONYM SIN  FSIN
SYNONYM COS  FCOS
SYNONYM TAN  FTAN
SYNONYM ASIN FASIN
SYNONYM ACOS FACOS
SYNONYM ATAN FATAN
SYNONYM LN   FLN
SYNONYM LOG  FLOG
SYNONYM EXP  FEXP
SYNONYM PWR  F**
SYNONYM W@   SW@
SYNONYM L@   SL@
