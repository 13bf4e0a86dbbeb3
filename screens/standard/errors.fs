\ Errors

\ Unless n is 0, leaves for the innermost CATCH, or stops with an error.
: THROW ( n -- )  DUP IF (THROW) ELSE DROP THEN ;
: ABORT ( i*x -- )  -1 (THROW) ;  \ Stops with an error, and empties the stacks.
\ Unless the flag is 0, stops with this message.
: ABORT" ( flag "text<quote>" -- )
   STATE @ IF  POSTPONE IF POSTPONE S" POSTPONE (FAIL) POSTPONE THEN
   ELSE  (QUOTED) ROT IF (FAIL) THEN 2DROP  THEN ; IMMEDIATE
