\ Screens and blocks

\ Chooses the file that screen numbers refer to: text, a block file, or a bundled screen.
: USE ( "name" -- )  (NAME) FALSE (USE) ;
\ USE for a file of FIRST's 960-byte blocks, where its length does not show that.
: USE-960 ( "name" -- )  (NAME) TRUE (USE) ;
: BUFFER ( u -- addr )  BLOCK ;  \ A buffer for block u.
: FLUSH ( -- )  SAVE-BUFFERS EMPTY-BUFFERS ;  \ Writes the changed blocks, and forgets them all.

PRIVATE
: LOAD-SCREEN ( i*x u required? -- j*x )
   (TEXT-SCREENS?) IF  TRUE SWAP (OPEN-SCREEN) 0= ?EXIT  ELSE  DROP (OPEN-BLOCK)  THEN
   (INTERPRET) ;
: .ROW ( c-addr u -- )
   BEGIN DUP WHILE 2DUP + 1- C@ BL <= WHILE 1- REPEAT THEN  BOUNDS ?DO I C@ BL MAX EMIT LOOP CR ;
: LIST-TEXT ( u -- )
   FALSE TRUE (OPEN-SCREEN) DROP
   BEGIN (NEXT-LINE) WHILE (LINE) 4 .R 2 SPACES SOURCE TYPE CR REPEAT  (CLOSE) ;
: LIST-BLOCK ( u -- )
   DUP BLOCK (BLOCK-SHAPE) {: text size width :}  ." Screen " 0 .R CR
   size width / 0 DO  I 2 .R 2 SPACES  text I width * + width .ROW  LOOP ;
: .HEADING ( u -- )
   (TEXT-SCREENS?) IF  FALSE FALSE (OPEN-SCREEN) IF (NEXT-LINE) DROP SOURCE TYPE CR (CLOSE) THEN
   ELSE  DUP 4 .R 2 SPACES  BLOCK (BLOCK-SHAPE) NIP .ROW  THEN ;
PUBLIC

: LOAD ( i*x u -- j*x )  TRUE LOAD-SCREEN ;  \ Interprets screen u.
\ Interprets the screens from u1 to u2, passing over numbers that the file lacks.
: THRU ( i*x u1 u2 -- j*x )  1+ OVER MAX SWAP ?DO I FALSE LOAD-SCREEN LOOP ;
: LIST ( u -- )  DUP SCR !  (TEXT-SCREENS?) IF LIST-TEXT ELSE LIST-BLOCK THEN ;  \ Prints screen u.
\ Prints the first line of each screen from u1 to u2.
: INDEX ( u1 u2 -- )  1+ OVER MAX SWAP ?DO I .HEADING LOOP ;
