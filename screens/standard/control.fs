\ Control

: CS-PICK ( u -- )  PICK ;  \ Copies an open control structure, for words that build new ones.
: CS-ROLL ( u -- )  ROLL ;  \ Brings an open control structure to the top.

\ Begins what is done when the flag given to IF was 0.
: ELSE ( -- )  POSTPONE AHEAD SWAP POSTPONE THEN ; IMMEDIATE COMPILE-ONLY
\ Leaves a BEGIN loop, to after its REPEAT, if the flag is 0.
: WHILE ( flag -- )  POSTPONE IF SWAP ; IMMEDIATE COMPILE-ONLY
\ Ends a BEGIN ... WHILE loop.
: REPEAT ( -- )  POSTPONE AGAIN POSTPONE THEN ; IMMEDIATE COMPILE-ONLY
SYNONYM ENDIF THEN

\ Begins a choice by the value of x: CASE 1 OF ... ENDOF 2 OF ... ENDOF ... ENDCASE
: CASE ( x -- x )  0 ; IMMEDIATE COMPILE-ONLY
\ If x1 equals x2, drops both and does what follows, up to ENDOF.
: OF ( x1 x2 -- | x1 )  POSTPONE OVER POSTPONE = POSTPONE IF POSTPONE DROP ; IMMEDIATE COMPILE-ONLY
\ Ends OF, and skips to after ENDCASE.
: ENDOF ( -- )  POSTPONE ELSE ; IMMEDIATE COMPILE-ONLY
\ Ends CASE, dropping the value that no OF matched.
: ENDCASE ( x -- )  POSTPONE DROP  BEGIN ?DUP WHILE POSTPONE THEN REPEAT ; IMMEDIATE COMPILE-ONLY

MACRO: ?EXIT ( flag -- )  IF EXIT THEN ; COMPILE-ONLY  \ Returns from the word unless the flag is 0.
: PERFORM ( i*x addr -- j*x )  @ EXECUTE ;  \ Runs the word whose execution token is at an address.
: BOUNDS ( addr u -- limit first )  OVER + SWAP ;  \ Turns a string into the bounds for ?DO.
