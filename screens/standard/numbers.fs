\ Numbers as text

: DECIMAL ( -- )  10 BASE ! ;  \ Reads and prints numbers in base 10.
: HEX ( -- )  16 BASE ! ;  \ Reads and prints numbers in base 16.
: #S ( ud -- 0 0 )  BEGIN # 2DUP D0= UNTIL ;  \ Holds all the digits of ud.
: SIGN ( n -- )  0< IF [CHAR] - HOLD THEN ;  \ Holds a minus sign if n is negative.
: HOLDS ( c-addr u -- )  BEGIN DUP WHILE 1- 2DUP + C@ HOLD REPEAT 2DROP ;  \ HOLD for a string.

\ Prints a double at the right of a field of n characters.
: D.R ( d n -- )  {: low high width :}  low high DABS <# #S high SIGN #>  width OVER - SPACES TYPE ;
: D. ( d -- )  0 D.R SPACE ;  \ Prints a double, and a space.
: UD. ( ud -- )  <# #S #> TYPE SPACE ;  \ Prints a double, unsigned, and a space.
: .R ( n1 n2 -- )  >R S>D R> D.R ;  \ Prints n1 at the right of a field of n2 characters.
: U.R ( u n -- )  0 SWAP D.R ;  \ Prints u, unsigned, at the right of a field of n characters.
: . ( n -- )  S>D D. ;  \ Prints a number, and a space.
: U. ( u -- )  0 D. ;  \ Prints a number, unsigned, and a space.
: ? ( addr -- )  @ . ;  \ Prints the cell at an address.
\ Prints the stack, and leaves it as it is.
: .S ( -- )  ." <" DEPTH 0 .R ." > "  DEPTH 0 ?DO DEPTH I - 1- PICK . LOOP ;
