\ Strings

\ Looks for the second string in the first. If it is there, gives the rest from that place.
: SEARCH ( c-addr1 u1 c-addr2 u2 -- c-addr3 u3 flag )
   {: text size wanted length :}  text size  length 0= IF TRUE EXIT THEN
   BEGIN  wanted C@ SCAN  DUP length U>= WHILE
      OVER length wanted length COMPARE 0= IF TRUE EXIT THEN  1 /STRING
   REPEAT  2DROP text size FALSE ;

\ Copies a string to c-addr2 with each % doubled, so that SUBSTITUTE gives it back unchanged.
: UNESCAPE ( c-addr1 u1 c-addr2 -- c-addr2 u2 )
   {: text length buffer :}  buffer buffer
   text length BOUNDS ?DO  I C@ [CHAR] % = IF [CHAR] % OVER C! 1+ THEN  I C@ OVER C! 1+  LOOP  buffer - ;

PRIVATE
: TAKE ( u -- addr )  ALLOCATE IF -79 (THROW) THEN ;
: SLOT ( c-addr u -- addr )
   {: name size | pair :}  name size (SUBSTITUTION) ?DUP IF EXIT THEN
   2 CELLS TAKE TO pair  0 0 pair 2!  pair name size (NEW-SUBSTITUTION)  pair ;
: SPLIT ( c-addr u -- rest u1 before u2 )
   2DUP [CHAR] % SCAN {: text length rest left :}  rest left  text length left - ;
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
   {: text length buffer size | used count piece span :}
   text length + buffer U>  text buffer size + U<  AND IF buffer 0 -78 EXIT THEN
   text length BEGIN DUP WHILE
      NEXT-PIECE IF 1 +TO count THEN  TO span  TO piece
      span size used - U> IF 2DROP buffer 0 -78 EXIT THEN
      piece buffer used + span MOVE  span +TO used
   REPEAT  2DROP buffer used count ;
