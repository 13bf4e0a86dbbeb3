\ The search order

GET-CURRENT CONSTANT FORTH-WORDLIST  \ ( -- wid ) The word list that holds the standard words.
PRIVATE
: FULL-ORDER ( -- widn ... wid1 n )  GET-ORDER DUP 0= IF -50 THROW THEN ;
: SEARCH-FIRST ( wid -- )  >R GET-ORDER DUP IF NIP ELSE 1+ THEN R> SWAP SET-ORDER ;
: FOUND ( nt | 0 -- xt 1 | xt -1 | 0 )
   DUP IF DUP (MEANING) SWAP (IMMEDIATE?) IF 1 ELSE -1 THEN THEN ;
: .WORDLIST ( wid -- )  DUP FORTH-WORDLIST = IF DROP ." FORTH " ELSE . THEN ;
PUBLIC
: ONLY ( -- )  -1 SET-ORDER ;  \ Searches the standard words alone.
: ALSO ( -- )  FULL-ORDER OVER SWAP 1+ SET-ORDER ;  \ Doubles the first list of the search order.
: PREVIOUS ( -- )  FULL-ORDER NIP 1- SET-ORDER ;  \ Removes the first list of the search order.
: >ORDER ( wid -- )  >R GET-ORDER R> SWAP 1+ SET-ORDER ;  \ Searches a word list before the rest.
: FORTH ( -- )  FORTH-WORDLIST SEARCH-FIRST ;  \ Puts the standard words in place of the first list.
\ Defines a word that puts a new word list in place of the first of the search order.
: VOCABULARY ( "name" -- )  CREATE WORDLIST , DOES> @ SEARCH-FIRST ;
\ Makes new words go into the first list of the search order.
: DEFINITIONS ( -- )  FULL-ORDER OVER SET-CURRENT 0 DO DROP LOOP ;
\ Prints the search order, and the list that new words go into.
: ORDER ( -- )  GET-ORDER 0 ?DO .WORDLIST LOOP  ."  current: " GET-CURRENT .WORDLIST ;

\ Looks a name up in one word list. 1 means that it is immediate.
: SEARCH-WORDLIST ( c-addr u wid -- 0 | xt 1 | xt -1 )  FIND-NAME-IN FOUND ;
\ Looks a counted string up in the search order. 1 means that it is immediate.
: FIND ( c-addr -- c-addr 0 | xt 1 | xt -1 )  DUP COUNT FIND-NAME DUP IF NIP FOUND THEN ;
\ Executes xt ( nt -- flag ) on each word of a list, newest first, until it gives 0.
: TRAVERSE-WORDLIST ( i*x xt wid -- j*x )
   0 {: action list name :}
   BEGIN name list (OLDER) DUP TO name WHILE name action EXECUTE 0= UNTIL THEN ;
\ What a word does outside a definition, or 0 if it works only inside one.
: NAME>INTERPRET ( nt -- xt | 0 )  DUP (COMPILE-ONLY?) IF DROP 0 ELSE (MEANING) THEN ;
\ What a word does inside a definition: xt2 applied to xt1.
: NAME>COMPILE ( nt -- xt1 xt2 )
   DUP (MEANING) SWAP (IMMEDIATE?) IF ['] EXECUTE ELSE ['] COMPILE, THEN ;
