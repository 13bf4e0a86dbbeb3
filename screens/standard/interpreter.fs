\ The interpreter

: EVALUATE ( i*x c-addr u -- j*x )  (STRING) (INTERPRET) ;  \ Interprets a string.
\ Goes on to the next line of the input, if there is one.
: REFILL ( -- flag )
   (NEXT-LINE) IF TRUE EXIT THEN
   BLK @ IF BLK @ 1+ (GO-TO-BLOCK) TRUE EXIT THEN
   SOURCE-ID IF FALSE ELSE (REFILL-TYPED) THEN ;
\ Goes back to a place given by SAVE-INPUT. The flag is true if it could not.
: RESTORE-INPUT ( x1 ... xn n -- flag )
   DUP 4 <> IF 0 ?DO DROP LOOP TRUE EXIT THEN  DROP {: start line offset nesting :}
   BLK @ IF start (GO-TO-BLOCK) THEN  start line offset nesting (RESTORE-INPUT) ;

: [DEFINED] ( "name" -- flag )  (NAME) FIND-NAME 0<> ; IMMEDIATE  \ True if a word exists.
: [UNDEFINED] ( "name" -- flag )  (NAME) FIND-NAME 0= ; IMMEDIATE  \ True unless a word exists.
PRIVATE
WORDLIST CONSTANT ANSWERS  \ for ENVIRONMENT?
: NESTING ( n1 c-addr u -- n2 )
   S" [IF]" NAMED? IF 2DROP 1+ EXIT THEN
   S" [ELSE]" NAMED? IF 2DROP DUP 1 = + EXIT THEN
   S" [THEN]" (SAME-NAME?) + ;
PUBLIC
\ Skips the input to the matching [THEN].
: [ELSE] ( -- )
   1 BEGIN  PARSE-NAME DUP IF NESTING ELSE 2DROP REFILL AND THEN  DUP 0= UNTIL DROP ; IMMEDIATE
\ If the flag is 0, skips the input to the matching [ELSE] or [THEN].
: [IF] ( flag -- )  0= IF POSTPONE [ELSE] THEN ; IMMEDIATE
: [THEN] ( -- ) ; IMMEDIATE  \ Ends [IF] or [ELSE].

\ Answers a standard question about this Forth, such as MAX-N, if it can.
: ENVIRONMENT? ( c-addr u -- false | i*x true )
   ANSWERS SEARCH-WORDLIST DUP IF DROP EXECUTE TRUE THEN ;
NEEDS standard/environment
