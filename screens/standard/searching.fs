\ Strings

\ Looks for the second string in the first. If it is there, gives the rest from that place.
: SEARCH ( c-addr1 u1 c-addr2 u2 -- c-addr3 u3 flag )
   {: wanted length :}  length 0= IF TRUE EXIT THEN
   2DUP BEGIN  wanted C@ SCAN  DUP length U>= WHILE
      OVER length wanted length COMPARE 0= IF 2NIP TRUE EXIT THEN  1 /STRING
   REPEAT  2DROP FALSE ;

\ Copies a string to c-addr2 with each % doubled, so that SUBSTITUTE gives it back unchanged.
: UNESCAPE ( c-addr1 u1 c-addr2 -- c-addr2 u2 )
   DUP 2SWAP BOUNDS ?DO  I C@ [CHAR] % = IF [CHAR] % OVER C! 1+ THEN  I C@ OVER C! 1+  LOOP OVER - ;

PRIVATE
: TAKE ( u -- addr )  ALLOCATE IF -79 (THROW) THEN ;
: SLOT ( c-addr u -- addr )
   2DUP (SUBSTITUTION) ?DUP IF NIP NIP EXIT THEN
   2 CELLS TAKE >R  0 0 R@ 2!  R@ -ROT (NEW-SUBSTITUTION)  R> ;
: SPLIT ( c-addr u -- rest u1 before u2 )  2DUP [CHAR] % SCAN  2SWAP 2 PICK - ;
: NEXT-PIECE ( c-addr u -- rest u1 piece u2 replaced? )
   OVER C@ [CHAR] % <> IF SPLIT FALSE EXIT THEN
   2DUP 1 /STRING SPLIT {: start length rest left name size :}
   left 0= IF rest 0 start length FALSE EXIT THEN
   rest left 1 /STRING
   size 0= IF start 1 FALSE EXIT THEN
   name size (SUBSTITUTION) ?DUP IF 2@ TRUE ELSE start size 2 + FALSE THEN ;
PUBLIC
\ Makes SUBSTITUTE put the first string in place of the second.
: REPLACES ( c-addr1 u1 c-addr2 u2 -- )
   SLOT {: text length slot :}
   length TAKE  text OVER length MOVE  slot 2@ DROP FREE DROP  length slot 2! ;
\ Copies a string into a buffer, replacing each %name%. n counts them; it is negative on failure.
: SUBSTITUTE ( c-addr1 u1 c-addr2 u2 -- c-addr2 u3 n )
   {: buffer size | used count :}
   2DUP + buffer U>  2 PICK buffer size + U<  AND IF 2DROP buffer 0 -78 EXIT THEN
   BEGIN DUP WHILE
      NEXT-PIECE count SWAP - TO count
      DUP size used - U> IF 2DROP 2DROP buffer 0 -78 EXIT THEN
      TUCK buffer used + SWAP MOVE  used + TO used
   REPEAT  2DROP buffer used count ;
