\ Defining and compiling

PRIVATE
: NAMED? ( c-addr1 u1 c-addr2 u2 -- c-addr1 u1 flag )  2OVER (SAME-NAME?) ;
: CLOSING? ( c-addr u -- c-addr u flag )  S" :}" NAMED? >R  S" }" NAMED? R> OR ;
: DIVIDING? ( c-addr u -- c-addr u flag )  S" |" NAMED? >R  S" --" NAMED? R> OR ;
: NAME? ( c-addr u -- c-addr u flag )  CLOSING? >R  DIVIDING? R> OR 0= ;
: LOCAL-NAMES ( n "names" -- c-addr1 u1 ... n' c-addr u )  BEGIN (NAME) NAME? WHILE ROT 1+ REPEAT ;
: ZEROED-NAMES ( n "names" -- c-addr1 u1 ... n' c-addr u )
   BEGIN (NAME) NAME? WHILE  ROT 1+  0 POSTPONE LITERAL  REPEAT ;
: SKIP-OUTPUTS ( c-addr u "names" -- )  BEGIN CLOSING? NIP NIP 0= WHILE (NAME) REPEAT ;
PUBLIC
\ Declares locals: {: a b | c -- result :} takes a and b from the stack, and sets c to 0.
: {: ( x1 ... xn "names :}" -- )
   0 LOCAL-NAMES  S" |" NAMED? IF 2DROP ZEROED-NAMES THEN  SKIP-OUTPUTS
   0 ?DO (LOCAL) LOOP  0 0 (LOCAL) ; IMMEDIATE COMPILE-ONLY
SYNONYM { {:
\ Declares locals, up to |. The first takes the top of the stack.
: LOCALS| ( xn ... x1 "names |" -- )
   BEGIN (NAME) S" |" NAMED? 0= WHILE (LOCAL) REPEAT  DROP 0 (LOCAL) ; IMMEDIATE COMPILE-ONLY

\ Adds to a value or a local.
: +TO ( n "name" -- )
   >IN @ >R  (NAME) (STRING) (INTERPRET)  R> >IN !
   STATE @ IF POSTPONE + ELSE + THEN  POSTPONE TO ; IMMEDIATE
