\ Calls: Fibonacci numbers, Takeuchi's function and the towers of Hanoi.

: FIB ( n -- n )  DUP 2 < IF EXIT THEN  DUP 1- RECURSE  SWAP 2 - RECURSE + ;
: TAK ( x y z -- n )
   OVER 3 PICK < 0= IF NIP NIP EXIT THEN
   2 PICK 1- 2 PICK 2 PICK RECURSE >R
   OVER 1- OVER 4 PICK RECURSE >R
   1- ROT ROT RECURSE  R> R> SWAP ROT RECURSE ;

VARIABLE MOVES
: HANOI ( from to via n -- )
   DUP 0= IF 2DROP 2DROP EXIT THEN
   1- >R  2 PICK OVER 3 PICK R@ RECURSE  1 MOVES +!  SWAP ROT R> RECURSE ;

: MAIN ( -- )  35 FIB .  30 20 10 TAK .  1 2 3 23 HANOI MOVES ? ;
