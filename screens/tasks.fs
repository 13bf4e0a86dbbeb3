\ Responses, tasks and decks: what classical and operant protocols share.

\ ---- Waiting ----

\ Waits for a response or a count-down's end, and says which of a LINK it was.
: AWAIT ( input1 -- input2 )   -1 AWAIT-FOR ;
\ Waits for a response.
: RESPONSE ( input -- )   AWAIT DROP ;
\ Waits for n responses.
: RESPONSES ( input n -- )
   OVER 0< 0= ABORT" the input comes first, as in: lever 15 RESPONSES"   0 MAX 0 ?DO  DUP RESPONSE  LOOP  DROP ;
\ Whether a count-down has no time left.
: EXPIRED? ( countdown -- flag )   REMAINING 0= ;
\ The time since an earlier ELAPSED or LAST-RESPONSE.
: SINCE ( ms1 -- ms2 )   ELAPSED SWAP - ;

\ Gives n pulses, so many a second, and waits for as long as that takes.
: PULSES ( output n hz width-ms -- )
   {: output n hz width :}  output 0< 0= ABORT" the output comes first, as in: laser 10 20 5 PULSES"
   hz 1 < width 1 < OR  hz width * 999 > OR ABORT" pulses need a rate from 1 Hz, and a width that leaves a gap"
   1 n FOR  output width PULSE   I 1000000 hz */  I 1- 1000000 hz */ - MICROSECONDS  NEXT ;

\ ---- Tasks and handlers ----

PRIVATE
\ Each of these is the whole life of a task, which starts with three numbers on its stack.
: ONCE ( 0 0 xt -- )   NIP NIP EXECUTE ;
: FOREVER ( 0 0 xt -- )   {: action :}  2DROP  BEGIN  action EXECUTE  AGAIN ;
: HANDLE ( 0 input xt -- )   {: input action :}  DROP  BEGIN  input RESPONSE  action EXECUTE  AGAIN ;
: ECHO ( input output ms -- )   {: input output time :}  BEGIN  input RESPONSE  output time PULSE  AGAIN ;

: (BACKGROUND) ( xt -- )   0 0 ROT ['] ONCE FALSE (SPAWN) ;
: (WHENEVER) ( input xt -- )   0 -ROT ['] HANDLE TRUE (SPAWN) ;
PUBLIC

\ Runs the next word as a task of its own, beside this one.
: BACKGROUND ( "name" -- )   ['] (BACKGROUND) WITH-NEXT-WORD ; IMMEDIATE
\ Runs the next word for every response or count-down's end from now on; none is lost while it runs.
: WHENEVER ( input "name" -- )   ['] (WHENEVER) WITH-NEXT-WORD ; IMMEDIATE
\ From now on, every response pulses an output.
: CLICK ( input output ms -- )   ['] ECHO TRUE (SPAWN) ;

\ ---- Chance ----

PRIVATE
\ A deck holds its size, the cards left, the session that they are left from, and the cards.
: CARDS-LEFT ( deck -- addr )   CELL+ ;
: DECK-STAMP ( deck -- addr )   2 CELLS + ;
: CARD ( deck n -- addr )   2 + CELLS + ;

: DECK, ( n -- )
   DUP 1 100001 WITHIN 0= ABORT" a deck has from 1 to 100000 cards"  DUP , 0 , 0 ,  CELLS ALLOT ;
: RESTOCK ( deck -- )
   1 OVER @ FOR  I OVER I CARD !  NEXT  DUP @ OVER CARDS-LEFT !  SESSION-STAMP SWAP DECK-STAMP ! ;
: STALE? ( deck -- flag )   DUP CARDS-LEFT @ 0=  SWAP DECK-STAMP @ SESSION-STAMP <> OR ;
: DRAW-CARD ( deck -- n )
   {: deck | place :}  deck STALE? IF  deck RESTOCK  THEN   deck 1 deck CARDS-LEFT @ RANGE CARD TO place
   place @   deck deck CARDS-LEFT @ CARD @ place !   -1 deck CARDS-LEFT +! ;

: X-LN-X ( n -- ) ( F: -- r )   DUP IF  S>F FDUP FLN F*  ELSE  S>F  THEN ;
PUBLIC

\ Defines a word ( -- k ) that draws from 1 to n without replacement, and then starts again.
: DECK ( n "name" -- )   CREATE DECK,  DOES> DRAW-CARD ;

\ The k-th of n Fleshler-Hoffman intervals with this mean.
: FLESHLER-HOFFMAN ( mean k n -- ms )
   {: mean k n :}  n S>F FLN 1.0 F+   n k - X-LN-X F+   n k - 1+ X-LN-X F-   mean S>F F* FROUND F>S ;

\ Defines a word ( mean -- ms ) that draws from n Fleshler-Hoffman intervals without replacement.
: INTERVALS ( n "name" -- )   CREATE DECK,  DOES>  DUP DRAW-CARD SWAP @ FLESHLER-HOFFMAN ;
