\ Looking around

PRIVATE
: .NAME ( column1 nt -- column2 )
   NAME>STRING {: name length :}  DUP length + 79 > IF CR DROP 0 THEN  name length TYPE SPACE  length + 1+ ;
: LISTED ( column1 nt -- column2 true )  .NAME TRUE ;
: .HEX ( u n -- )  BASE @ {: u n radix :}  HEX  u 0 <# n 0 DO # LOOP #>  radix BASE !  TYPE SPACE ;
: DUMP-ROW ( addr u -- )
   OVER 10 .HEX SPACE  2DUP BOUNDS DO I C@ 2 .HEX LOOP  16 OVER - 3 * 1+ SPACES
   BOUNDS DO I C@ DUP BL 127 WITHIN 0= IF DROP '.' THEN EMIT LOOP CR ;
: .FLOATS ( F: i*r -- i*r )  FDEPTH IF  (F>BITS) >R RECURSE R> (BITS>F) FDUP F.  THEN ;
: .ADVICE ( -- )
   ." HELP name      what a word does" CR
   ." APROPOS text   the words whose name or help holds the text" CR
   ." SEE name       how a word was defined" CR
   ." LOCATE name    where it was defined" CR
   ." WORDS          every word" CR
   ." BYE            leaves FIRST" CR ;
PUBLIC

\ Prints the words of the first list in the search order, newest first.
: WORDS ( -- )  FULL-ORDER OVER >R 0 DO DROP LOOP  0 ['] LISTED R> TRAVERSE-WORDLIST  DROP CR ;
\ Prints what a word takes, gives and does.
: HELP ( "name" -- )  >IN @ PARSE-NAME NIP IF >IN ! (') (HELP) ELSE DROP .ADVICE THEN ;
\ Prints the words whose name or help holds some text.
: APROPOS ( "text" -- )
   (NAME) {: text length | name any :}
   BEGIN name (VISIBLE) DUP TO name WHILE  text length name (APROPOS) any OR TO any  REPEAT
   any 0= IF ." No word's name or help holds " text length TYPE CR THEN ;
\ Prints the definition of a word.
: SEE ( "name" -- )  (') DUP (TEXT) IF DROP CR ELSE DUP (PLACE) (HELP) THEN ;
\ Prints the file and line where a word was defined, and its definition.
: LOCATE ( "name" -- )  (') DUP (PLACE) (TEXT) IF CR THEN ;
\ Prints u bytes in hexadecimal and as text.
: DUMP ( addr u -- )  BEGIN DUP WHILE  2DUP 16 UMIN DUMP-ROW  DUP 16 UMIN /STRING  REPEAT 2DROP ;
: F.S ( -- )  ." <" FDEPTH 0 .R ." > " .FLOATS ;  \ Prints the float stack, and leaves it as it is.
