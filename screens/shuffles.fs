\ Blocks of trials, and shuffles with a limit on runs. Part of conditioning.

PRIVATE
\ A pack holds the word that fills it, its state, and then each kind's word and cards left.
16 CONSTANT MOST-KINDS
0 VALUE PACK         \ the one that is being filled or dealt
FALSE VALUE FILLING

: FILLER ( -- addr )   PACK ;
: #KINDS ( -- addr )   PACK 1 CELLS + ;
: LONGEST-RUN ( -- addr )   PACK 2 CELLS + ;
: LAST-KIND ( -- addr )   PACK 3 CELLS + ;
: RUN-SO-FAR ( -- addr )   PACK 4 CELLS + ;
: KIND-WORD ( kind -- addr )   2* 5 + CELLS PACK + ;
: CARDS ( kind -- addr )   KIND-WORD CELL+ ;
MOST-KINDS 2* 5 + CELLS CONSTANT /PACK

: ALL-CARDS ( -- n )   0  #KINDS @ 0 ?DO  I CARDS @ +  LOOP ;
: RUN-OF ( kind -- n )   LAST-KIND @ =  RUN-SO-FAR @ AND ;

\ The other kinds' cards must be enough to break this kind's into runs within the limit.
: FITS? ( kind -- flag )
   {: kind :}  ALL-CARDS kind CARDS @ - 1+  LONGEST-RUN @ *  kind RUN-OF -  kind CARDS @ >= ;
: POSSIBLE? ( -- flag )   RUN-SO-FAR @ LONGEST-RUN @ > 0=  #KINDS @ 0 ?DO  I FITS? AND  LOOP ;

: TAKE-CARD ( kind -- )   DUP RUN-OF 1+ RUN-SO-FAR !  DUP LAST-KIND !  -1 SWAP CARDS +! ;
\ A kind's share of the next draw: its cards, or none if taking one would lead to a dead end.
: ODDS ( kind -- n )
   LAST-KIND @ RUN-SO-FAR @ {: kind last run :}  kind CARDS @ 0= IF  0 EXIT  THEN
   kind TAKE-CARD POSSIBLE?   1 kind CARDS +!  last LAST-KIND !  run RUN-SO-FAR !   kind CARDS @ AND ;
: ALL-ODDS ( -- n )   0  #KINDS @ 0 DO  I ODDS +  LOOP ;
: DRAW-KIND ( -- kind )
   -1 {: kind :}  1 ALL-ODDS (ORDER-RANGE)  BEGIN  1 +TO kind  kind ODDS -  DUP 1 < UNTIL  DROP kind ;

: FILL-PACK ( pack -- )
   TO PACK  0 #KINDS !  1000000000 LONGEST-RUN !  0 -1 LAST-KIND 2!
   TRUE TO FILLING  FILLER @ CATCH  FALSE TO FILLING  THROW
   POSSIBLE? 0= ABORT" this shuffle is impossible: one kind has too many trials for IN-A-ROW" ;

\ The run that a shuffle begins in: its word and length, and the session and trial at which it stood so.
0 VALUE RUN-WORD   0 VALUE RUN-LENGTH   0 VALUE RUN-SESSION   0 VALUE RUN-TRIAL   0 VALUE WARNED-IN

: RUN-UP-TO-NOW ( xt -- n )   RUN-WORD =  RUN-SESSION SESSION-STAMP = AND  RUN-TRIAL TRIAL# = AND  RUN-LENGTH AND ;
: TAKE-UP-RUN ( kind -- )
   DUP KIND-WORD @ RUN-UP-TO-NOW ?DUP IF  LONGEST-RUN @ MIN RUN-SO-FAR !  LAST-KIND !  ELSE  DROP  THEN ;
: GIVE-UP-RUN ( -- )
   0 -1 LAST-KIND 2!   WARNED-IN SESSION-STAMP = IF  EXIT  THEN   SESSION-STAMP TO WARNED-IN
   S" IN-A-ROW cannot hold from one block to the next, since one kind has too many trials." (WARN) ;

\ Sessions that were recorded before runs carried over are replayed by the very words that they had.
(RUNS-CARRY-OVER?) [IF]
   : CARRY-RUN ( -- )   #KINDS @ 0 ?DO  I TAKE-UP-RUN  LOOP   POSSIBLE? 0= IF  GIVE-UP-RUN  THEN ;
   : GIVE-TRIAL ( xt -- )
      DUP RUN-UP-TO-NOW 1+ {: trial run :}   trial EXECUTE
      trial TO RUN-WORD  run TO RUN-LENGTH  SESSION-STAMP TO RUN-SESSION  TRIAL# TO RUN-TRIAL ;
[ELSE]
   : CARRY-RUN ( -- ) ; IMMEDIATE
   SYNONYM GIVE-TRIAL EXECUTE
[THEN]

: DEAL ( pack -- )
   {: shuffle :}  shuffle FILL-PACK CARRY-RUN
   BEGIN  shuffle TO PACK  ALL-CARDS WHILE  DRAW-KIND DUP TAKE-CARD  KIND-WORD @ ITI GIVE-TRIAL  REPEAT ;
: NEW-PACK ( "name" -- )   CREATE  HERE TO PACK  /PACK ALLOT  DOES> DEAL ;

: ADD-KIND ( n xt -- )
   #KINDS @ MOST-KINDS = ABORT" a shuffle can have at most 16 kinds of trial"
   OVER 0 1000001 WITHIN 0= ABORT" a shuffle takes from 0 to a million trials of a kind"
   #KINDS @ KIND-WORD 2!  1 #KINDS +! ;
: (TRIALS-OF) ( n xt -- )
   FILLING IF  ADD-KIND  ELSE  SWAP 0 MAX 0 ?DO  ITI  DUP >R GIVE-TRIAL R>  LOOP DROP  THEN ;
: (SERIES-OF) ( n xt -- )   TUCK (CELLS) * SWAP (TRIALS-OF) ;
PUBLIC

\ Gives n of the next word, each after an ITI. Within SHUFFLE: it adds them to the shuffle.
: TRIALS-OF ( n "name" -- )   ['] (TRIALS-OF) WITH-NEXT-WORD ; IMMEDIATE

\ As TRIALS-OF, for n series. A series has the next trial once with each combination of its factors' levels.
: SERIES-OF ( n "trial" -- )   ['] (SERIES-OF) WITH-NEXT-WORD ; IMMEDIATE

\ Within SHUFFLE: allows at most n trials of a kind in a row, counting those just before it.
: IN-A-ROW ( n -- )
   FILLING 0= ABORT" IN-A-ROW belongs between SHUFFLE: and ;SHUFFLE"
   DUP 1 1000000001 WITHIN 0= ABORT" IN-A-ROW needs a number from 1 up"  LONGEST-RUN ! ;

\ Defines a word that gives its TRIALS-OF in a new random order each time, each after an ITI.
: SHUFFLE: ( "name" -- )   NEW-PACK  :NONAME ;
\ Ends the definition that SHUFFLE: began, and refuses it if it is impossible.
: ;SHUFFLE ( -- )   POSTPONE ;  FILLER !  PACK FILL-PACK ; IMMEDIATE
