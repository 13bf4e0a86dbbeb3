\ The terminal

: CR ( -- )  10 EMIT ;  \ Starts a new line.
: SPACE ( -- )  BL EMIT ;  \ Prints a space.
: SPACES ( n -- )  0 MAX 0 ?DO SPACE LOOP ;  \ Prints n spaces.
\ Prints the text up to the next quote.
: ." ( "text<quote>" -- )  STATE @ IF POSTPONE S" POSTPONE TYPE ELSE (QUOTED) TYPE THEN ; IMMEDIATE
\ Prints the text up to the closing parenthesis at once, even within a definition.
: .( ( "text<paren>" -- )  [CHAR] ) PARSE TYPE ; IMMEDIATE
: PAGE ( -- )  S\" \e[H\e[2J" TYPE ;  \ Clears the screen.
PRIVATE
: .DIGITS ( u -- )  10 /MOD ?DUP IF RECURSE THEN  [CHAR] 0 + EMIT ;
PUBLIC
\ Moves the cursor; 0 0 is the top left.
: AT-XY ( column row -- )  S\" \e[" TYPE  0 MAX 1+ .DIGITS ." ;"  0 MAX 1+ .DIGITS ." H" ;
: EMIT? ( -- flag )  TRUE ;  \ True if EMIT would not have to wait, as it never does.
: MS ( u -- )  BEGIN DUP 0> WHILE (NAP) REPEAT DROP ;  \ Waits for u milliseconds.
