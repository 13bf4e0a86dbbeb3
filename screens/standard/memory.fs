\ Memory

8 CONSTANT CELL  \ ( -- n ) The bytes in a cell.
: CELLS ( n1 -- n2 )  CELL * ;  \ The bytes in n1 cells.
: CELL+ ( addr1 -- addr2 )  CELL + ;  \ The address of the next cell.
: CELL- ( addr1 -- addr2 )  CELL - ;  \ The address of the cell before.
: CHARS ( n1 -- n2 ) ;  \ The bytes in n1 characters, which is n1.
: CHAR+ ( addr1 -- addr2 )  1+ ;  \ The address of the next character.
: ALIGNED ( addr1 -- addr2 )  7 + -8 AND ;  \ Rounds an address up to a whole cell.
: ALIGN ( -- )  HERE ALIGNED HERE - ALLOT ;  \ Rounds HERE up to a whole cell.
: C, ( char -- )  HERE 1 ALLOT C! ;  \ Stores a byte at HERE, and moves HERE past it.

: 2@ ( addr -- x1 x2 )  DUP CELL+ @ SWAP @ ;  \ Fetches a pair of cells.
: 2! ( x1 x2 addr -- )  TUCK ! CELL+ ! ;  \ Stores a pair of cells, x2 first.
: ON ( addr -- )  TRUE SWAP ! ;  \ Stores TRUE at an address.
: OFF ( addr -- )  FALSE SWAP ! ;  \ Stores FALSE at an address.
: SW@ ( addr -- n )  UW@ 48 LSHIFT 48 ARSHIFT ;  \ Fetches 16 bits, with their sign.
: SL@ ( addr -- n )  UL@ 32 LSHIFT 32 ARSHIFT ;  \ Fetches 32 bits, with their sign.
: ERASE ( addr u -- )  0 FILL ;  \ Sets u bytes to 0.

\ Changes the size of what ALLOCATE gave, which may move. If ior is not 0, nothing has changed.
: RESIZE ( addr1 u -- addr2 ior )
   OVER 0= IF NIP ALLOCATE EXIT THEN
   OVER (ALLOCATED) 0= IF DROP -61 EXIT THEN
   OVER (ALLOCATED) OVER U>= IF DROP 0 EXIT THEN
   ALLOCATE IF DROP -61 EXIT THEN
   2DUP OVER (ALLOCATED) MOVE  SWAP FREE ;
