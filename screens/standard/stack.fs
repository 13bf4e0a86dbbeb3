\ The stacks

: NOOP ( -- ) ;  \ Does nothing.
: NIP ( x1 x2 -- x2 )  SWAP DROP ;  \ Discards the second item.
: TUCK ( x1 x2 -- x2 x1 x2 )  SWAP OVER ;  \ Copies the top item below the second.
: -ROT ( x1 x2 x3 -- x3 x1 x2 )  ROT ROT ;  \ Moves the top item to third place.
: ?DUP ( x -- 0 | x x )  DUP IF DUP THEN ;  \ Copies the top item unless it is 0.
: 2DROP ( x1 x2 -- )  DROP DROP ;  \ Discards the top two items.
: 2DUP ( x1 x2 -- x1 x2 x1 x2 )  OVER OVER ;  \ Copies the top pair.
: 2SWAP ( x1 x2 x3 x4 -- x3 x4 x1 x2 )  3 ROLL 3 ROLL ;  \ Exchanges the top two pairs.
: 2OVER ( x1 x2 x3 x4 -- x1 x2 x3 x4 x1 x2 )  3 PICK 3 PICK ;  \ Copies the second pair.
: 2NIP ( x1 x2 x3 x4 -- x3 x4 )  2SWAP 2DROP ;  \ Discards the second pair.
\ Moves the third pair to the top.
: 2ROT ( x1 x2 x3 x4 x5 x6 -- x3 x4 x5 x6 x1 x2 )  5 ROLL 5 ROLL ;

\ Puts a pair aside on the return stack.
MACRO: 2>R ( x1 x2 -- ) ( R: -- x1 x2 )  SWAP >R >R ; COMPILE-ONLY
\ Takes back what 2>R put aside.
MACRO: 2R> ( -- x1 x2 ) ( R: x1 x2 -- )  R> R> SWAP ; COMPILE-ONLY
\ Copies what 2>R put aside.
MACRO: 2R@ ( -- x1 x2 ) ( R: x1 x2 -- x1 x2 )  R> R@ OVER >R SWAP ; COMPILE-ONLY
\ Discards what >R put aside.
MACRO: RDROP ( -- ) ( R: x -- )  R> DROP ; COMPILE-ONLY
\ Puts n items and their number aside.
: N>R ( x1 ... xn n -- )  DUP 0 ?DO SWAP (>SIDE) LOOP (>SIDE) ; COMPILE-ONLY
\ Takes back what N>R put aside.
: NR> ( -- x1 ... xn n )  (SIDE>) DUP 0 ?DO (SIDE>) SWAP LOOP ; COMPILE-ONLY
