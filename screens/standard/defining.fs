\ Defining and compiling

: [ ( -- )  STATE OFF ; IMMEDIATE  \ Stops compiling, within a definition, until ].
: ] ( -- )  STATE ON ;  \ Goes back to compiling.
\ Compiles the execution token of a word.
: ['] ( "name" -- )  ' POSTPONE LITERAL ; IMMEDIATE COMPILE-ONLY
\ Compiles a word even if it is immediate.
: [COMPILE] ( "name" -- )  ' COMPILE, ; IMMEDIATE COMPILE-ONLY
\ LITERAL for a pair of cells.
: 2LITERAL ( x1 x2 -- )  SWAP POSTPONE LITERAL POSTPONE LITERAL ; IMMEDIATE COMPILE-ONLY

: VARIABLE ( "name" -- )  CREATE 0 , ;  \ Defines a word that gives the address of a cell.
: 2VARIABLE ( "name" -- )  CREATE 0 , 0 , ;  \ Defines a word that gives the address of two cells.
: BUFFER: ( u "name" -- )  CREATE ALLOT ;  \ Defines a word that gives the address of u bytes.
\ Defines a word that gives a pair of cells.
: 2CONSTANT ( x1 x2 "name" -- )  : POSTPONE 2LITERAL POSTPONE ; ;
: VALUE ( x "name" -- )  ['] ! (VALUE) , DOES> @ ;  \ Defines a word that gives x, until TO.
: 2VALUE ( x1 x2 "name" -- )  ['] 2! (VALUE) , , DOES> 2@ ;  \ VALUE for a pair of cells.
: TO ( x "name" -- )  (TO) EXECUTE ; IMMEDIATE  \ Changes a value or a local.

: DEFER ( "name" -- )  (DEFER) 0 , DOES> @ EXECUTE ;  \ Defines a word whose action IS will set.
: DEFER! ( xt2 xt1 -- )  (DEFERRED) ! ;  \ Makes the deferred word xt1 execute xt2.
: DEFER@ ( xt1 -- xt2 )  (DEFERRED) @ ;  \ The action of a deferred word.
PRIVATE
: ON-DEFERRED ( xt "name" -- )
   ' (DEFERRED)  STATE @ IF POSTPONE LITERAL COMPILE, ELSE SWAP EXECUTE THEN ;
PUBLIC
: IS ( xt "name" -- )  ['] ! ON-DEFERRED ; IMMEDIATE  \ Sets the action of a deferred word.
: ACTION-OF ( "name" -- xt )  ['] @ ON-DEFERRED ; IMMEDIATE  \ The action of a deferred word.
: FORGET ( "name" -- )  (') (FORGET) ;  \ Removes a word and all defined after it.

\ Begins a record; the name will give its size.
: BEGIN-STRUCTURE ( "name" -- addr 0 )  CREATE HERE 0 DUP , DOES> @ ;
: END-STRUCTURE ( addr n -- )  SWAP ! ;  \ Ends a record.
\ Defines a field of n2 bytes: a word that adds n1 to a record's address.
: +FIELD ( n1 n2 "name" -- n3 )  OVER : POSTPONE LITERAL POSTPONE + POSTPONE ; + ;
: FIELD: ( n1 "name" -- n2 )  ALIGNED CELL +FIELD ;  \ Defines a field of one cell.
: CFIELD: ( n1 "name" -- n2 )  1 +FIELD ;  \ Defines a field of one character.
