\ Floating point

: FLOATS ( n1 -- n2 )  CELLS ;  \ The bytes in n1 floats.
: FLOAT+ ( addr1 -- addr2 )  CELL+ ;  \ The address of the next float.
: FALIGN ( -- )  ALIGN ;  \ Rounds HERE up to a whole float.
: FALIGNED ( addr1 -- addr2 )  ALIGNED ;  \ Rounds an address up to a whole float.
: FFIELD: ( n1 "name" -- n2 )  FIELD: ;  \ Defines a field of one float.
: F, ( F: r -- )  HERE 1 FLOATS ALLOT F! ;  \ Stores a float at HERE, and moves HERE past it.
SYNONYM DF@ F@
SYNONYM DF! F!
SYNONYM DFLOATS FLOATS
SYNONYM DFLOAT+ FLOAT+
SYNONYM DFALIGN FALIGN
SYNONYM DFALIGNED FALIGNED
SYNONYM DFFIELD: FFIELD:
: SFLOATS ( n1 -- n2 )  4 * ;  \ The bytes in n1 32-bit floats.
: SFLOAT+ ( addr1 -- addr2 )  4 + ;  \ The address of the next 32-bit float.
: SFALIGNED ( addr1 -- addr2 )  3 + -4 AND ;  \ Rounds an address up to a whole 32-bit float.
: SFALIGN ( -- )  HERE SFALIGNED HERE - ALLOT ;  \ Rounds HERE up to a whole 32-bit float.
: SFFIELD: ( n1 "name" -- n2 )  SFALIGNED 4 +FIELD ;  \ Defines a field of one 32-bit float.

: FVARIABLE ( "name" -- )  VARIABLE ;  \ Defines a word that gives the address of a float.
\ Defines a word that gives a float.
: FCONSTANT ( "name" -- ) ( F: r -- )  : POSTPONE FLITERAL POSTPONE ; ;
: FVALUE ( "name" -- ) ( F: r -- )  ['] F! (VALUE) F, DOES> F@ ;  \ VALUE for a float.
3.141592653589793E FCONSTANT PI  \ ( F: -- r ) Half the way round a circle, in radians.

: FNIP ( F: r1 r2 -- r2 )  FSWAP FDROP ;  \ Discards the second float.
: FTUCK ( F: r1 r2 -- r2 r1 r2 )  FSWAP FOVER ;  \ Copies the top float below the second.
: F> ( -- flag ) ( F: r1 r2 -- )  FSWAP F< ;  \ True if r1 is greater than r2.
: F>= ( -- flag ) ( F: r1 r2 -- )  FSWAP F<= ;  \ True if r1 is at least r2.
: F<> ( -- flag ) ( F: r1 r2 -- )  F= 0= ;  \ True unless two floats are exactly equal.
: F0= ( -- flag ) ( F: r -- )  0E F= ;  \ True if a float is 0.
: F0< ( -- flag ) ( F: r -- )  0E F< ;  \ True if a float is negative.
: F0> ( -- flag ) ( F: r -- )  0E F> ;  \ True if a float is positive.
: F2* ( F: r1 -- r2 )  2E F* ;  \ Doubles a float.
: F2/ ( F: r1 -- r2 )  0.5E F* ;  \ Halves a float.
: FALOG ( F: r1 -- r2 )  10E FSWAP F** ;  \ Raises 10 to the power r1.
: FSINCOS ( F: r -- sine cosine )  FDUP FSIN FSWAP FCOS ;  \ The sine and cosine of an angle.
\ True if r1 is within r3 of r2; relatively if r3 is negative, and bit for bit if it is 0.
: F~ ( -- flag ) ( F: r1 r2 r3 -- )
   FDUP F0= IF FDROP (F>BITS) (F>BITS) = EXIT THEN
   FDUP F0< IF  FABS (F>BITS)  FOVER FABS FOVER FABS F+  (BITS>F) F*  THEN
   FROT FROT F- FABS F> ;
