\ Factors, outcomes and stages: what makes a trial the row of an experiment.

\ Begins a factor, as in: FACTOR: ISI 250 500 ;FACTOR. Its word leaves the trial's level, which is a column.
: FACTOR: ( "name" -- )   NAME-AHEAD 2DUP (NO-LINE) (FACTOR)  CREATE ,  DOES> ( -- level ) @ (LEVEL) ;

: SHUFFLED ( -- )          1 (DEALING) ;   \ After ;FACTOR: the levels come from a deck of their own, uncrossed.
: DRAWN ( -- )             2 (DEALING) ;   \ After ;FACTOR: each trial draws any level afresh.
: IN-TURN ( -- )           3 (DEALING) ;   \ After ;FACTOR: the levels come in the order in which they stand.
: COUNTERBALANCED ( -- )   4 (DEALING) ;   \ After ;FACTOR: each subject keeps one level, the rarest when it began.
: BY-STAGE ( -- )          5 (DEALING) ;   \ After ;FACTOR: the first level is for stage 1, and so on.
\ After ;FACTOR: it has its first level whenever the next factor has its first, and so on.
: GOES-WITH ( "factor" -- )   ' (GOES-WITH) ;

\ The set of those who have this level of the next factor.
: HAVING ( level "factor" -- subjects )   ['] (HAVING) WITH-NEXT-WORD ; IMMEDIATE

PRIVATE
: OUTCOME ( "name" -- )   NAME-AHEAD 2DUP (NO-LINE)  CREATE (OUTCOME) ,  DOES> @ (HAD) ;
: NAME-FOLLOWS? ( -- flag )   NAME-AHEAD DUP IF  S" \" COMPARE 0<>  ELSE  NIP  THEN ;
PUBLIC

\ Declares the words on the rest of the line. Each makes its name the trial's outcome, unless that has one.
: OUTCOMES: ( "names" -- )   BEGIN  NAME-FOLLOWS? WHILE  OUTCOME  REPEAT ;
\ How often the session has had the next outcome.
: HOW-MANY ( "outcome" -- n )   ['] (HOW-MANY) WITH-NEXT-WORD ; IMMEDIATE
\ A part of a whole in percent, rounded down; 0 if the whole is 0.
: PERCENT ( part whole -- n )   DUP IF  100 SWAP */  ELSE  NIP  THEN ;
