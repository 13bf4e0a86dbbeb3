\ Double-cell numbers

: S>D ( n -- d )  DUP 0< ;  \ Widens a number to a double.
: D>S ( d -- n )  DROP ;  \ Narrows a double to a cell.
: D+ ( d1 d2 -- d3 )  ROT + >R  TUCK +  DUP ROT U<  R> SWAP - ;  \ Adds doubles.
: DNEGATE ( d1 -- d2 )  INVERT SWAP NEGATE TUCK 0= - ;  \ Changes a double's sign.
: D- ( d1 d2 -- d3 )  DNEGATE D+ ;  \ Subtracts d2 from d1.
: M+ ( d1 n -- d2 )  S>D D+ ;  \ Adds a cell to a double.
: DABS ( d -- ud )  DUP 0< IF DNEGATE THEN ;  \ A double without its sign.
: D2* ( d1 -- d2 )  2DUP D+ ;  \ Doubles a double.
: D2/ ( d1 -- d2 )  TUCK 63 LSHIFT SWAP 1 RSHIFT OR  SWAP 2/ ;  \ Halves a double, rounding down.

: D0= ( d -- flag )  OR 0= ;  \ True if a double is 0.
: D0< ( d -- flag )  NIP 0< ;  \ True if a double is negative.
: D= ( d1 d2 -- flag )  ROT = -ROT = AND ;  \ True if two doubles are equal.
: D<> ( d1 d2 -- flag )  D= 0= ;  \ True if two doubles differ.
\ True if d1 is less than d2.
: D< ( d1 d2 -- flag )  ROT 2DUP = IF 2DROP U< ELSE 2NIP > THEN ;
: D> ( d1 d2 -- flag )  2SWAP D< ;  \ True if d1 is greater than d2.
: D<= ( d1 d2 -- flag )  D> 0= ;  \ True if d1 is at most d2.
: D>= ( d1 d2 -- flag )  D< 0= ;  \ True if d1 is at least d2.
\ True if ud1 is less than ud2, unsigned.
: DU< ( ud1 ud2 -- flag )  ROT 2DUP = IF 2DROP U< ELSE 2NIP U> THEN ;
: DMAX ( d1 d2 -- d3 )  2OVER 2OVER D< IF 2SWAP THEN 2DROP ;  \ The greater of two doubles.
: DMIN ( d1 d2 -- d3 )  2OVER 2OVER D> IF 2SWAP THEN 2DROP ;  \ The lesser of two doubles.
