\ Arithmetic and logic

-1 CONSTANT TRUE   \ ( -- flag ) The flag with every bit set.
 0 CONSTANT FALSE  \ ( -- flag ) The flag 0.

: 1+ ( n1 -- n2 )  1 + ;  \ Adds 1.
: 1- ( n1 -- n2 )  1 - ;  \ Subtracts 1.
: 2* ( x1 -- x2 )  2 * ;  \ Doubles.
: 2/ ( x1 -- x2 )  1 ARSHIFT ;  \ Halves, rounding down.
: NEGATE ( n1 -- n2 )  -1 * ;  \ Changes a number's sign.
: INVERT ( x1 -- x2 )  -1 XOR ;  \ Flips every bit.
: /MOD ( n1 n2 -- remainder quotient )  2DUP MOD -ROT / ;  \ Divides, rounding down.

: > ( n1 n2 -- flag )  SWAP < ;  \ True if n1 is greater than n2.
: <= ( n1 n2 -- flag )  SWAP >= ;  \ True if n1 is at most n2.
: U> ( u1 u2 -- flag )  SWAP U< ;  \ True if u1 is greater than u2, unsigned.
: U<= ( u1 u2 -- flag )  SWAP U>= ;  \ True if u1 is at most u2, unsigned.
: 0= ( x -- flag )  0 = ;  \ True for 0; it turns a flag into its opposite.
: 0<> ( x -- flag )  0 <> ;  \ True for anything but 0.
: 0< ( n -- flag )  0 < ;  \ True for a negative number.
: 0> ( n -- flag )  0 > ;  \ True for a positive number.
: 0<= ( n -- flag )  0 <= ;  \ True unless a number is positive.
: 0>= ( n -- flag )  0 >= ;  \ True unless a number is negative.
: WITHIN ( n low high -- flag )  OVER - >R - R> U< ;  \ True if low <= n and n < high.
: UMIN ( u1 u2 -- u3 )  2DUP U> IF SWAP THEN DROP ;  \ The lesser of two numbers, unsigned.
: UMAX ( u1 u2 -- u3 )  2DUP U< IF SWAP THEN DROP ;  \ The greater of two numbers, unsigned.

: M* ( n1 n2 -- d )  2DUP * -ROT (M*HIGH) ;  \ Multiplies two cells into a double.
: UM* ( u1 u2 -- ud )  2DUP * -ROT (UM*HIGH) ;  \ Multiplies two cells into a double, unsigned.
\ Multiplies n1 by n2 and divides by n3, without overflow between.
: */MOD ( n1 n2 n3 -- remainder quotient )  >R M* R> FM/MOD ;
: */ ( n1 n2 n3 -- n4 )  */MOD NIP ;  \ Multiplies n1 by n2 and divides by n3, rounding down.
