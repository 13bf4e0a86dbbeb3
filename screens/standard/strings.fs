\ Strings

32 CONSTANT BL  \ ( -- char ) The space character.
: CHAR ( "name" -- char )  (NAME) DROP C@ ;  \ The first character of the next word.
\ Compiles the first character of the next word.
: [CHAR] ( "name" -- )  CHAR POSTPONE LITERAL ; IMMEDIATE COMPILE-ONLY
: COUNT ( c-addr1 -- c-addr2 u )  DUP 1+ SWAP C@ ;  \ The text of a counted string.
: /STRING ( c-addr1 u1 n -- c-addr2 u2 )  TUCK - -ROT + SWAP ;  \ Drops the first n characters.
: BLANK ( c-addr u -- )  BL FILL ;  \ Sets u characters to spaces.
\ Drops the spaces at the end of a string.
: -TRAILING ( c-addr u1 -- c-addr u2 )  BEGIN DUP WHILE 2DUP + 1- C@ BL = WHILE 1- REPEAT THEN ;
\ Drops every occurrence of a character from the start of a string.
: SKIP ( c-addr1 u1 char -- c-addr2 u2 )
   >R  BEGIN DUP WHILE OVER C@ R@ = WHILE 1 /STRING REPEAT THEN  RDROP ;
\ Stores a string of up to 255 characters as a counted string.
: PLACE ( c-addr1 u c-addr2 -- )  OVER 255 U> IF -18 (THROW) THEN  2DUP 2>R 1+ SWAP MOVE 2R> C! ;

PRIVATE
: KEPT ( c-addr1 u -- c-addr2 u )  HERE SWAP  DUP ALLOT  2DUP 2>R MOVE 2R>  ALIGN ;
PUBLIC
\ Compiles a copy of a string.
: SLITERAL ( c-addr u -- )  KEPT POSTPONE 2LITERAL ; IMMEDIATE COMPILE-ONLY
PRIVATE
: GIVE-STRING ( c-addr u -- c-addr u | )  STATE @ IF POSTPONE SLITERAL ELSE (TRANSIENT) THEN ;
PUBLIC
: S" ( "text<quote>" -- c-addr u )  (QUOTED) GIVE-STRING ; IMMEDIATE  \ A string.
\ A string with escapes, such as \n for a new line and \q for a quote.
: S\" ( "text<quote>" -- c-addr u )  (ESCAPED) GIVE-STRING ; IMMEDIATE
\ A counted string.
: C" ( "text<quote>" -- c-addr )
   (QUOTED) HERE >R  DUP 1+ ALLOT ALIGN  R@ PLACE  R> POSTPONE LITERAL ; IMMEDIATE COMPILE-ONLY
