\ Classical conditioning: trials, the time between them, and their order.

60000 PARAMETER ITI-MEAN             0 3600000 ALLOWED    \ from one trial's end to the next, ms
ITI-MEAN 6 / PARAMETER ITI-RANGE     0 3600000 ALLOWED    \ how far either side, up to the mean, ms
6 (FOLLOWS) ITI-MEAN
  200 PARAMETER BEFORE-MS            0 60000 ALLOWED      \ recorded before a trial's zero
  500 PARAMETER AFTER-MS             0 60000 ALLOWED      \ recorded after its last stimulus
    0 PARAMETER QUIET-MS             0 60000 ALLOWED      \ stillness wanted before a trial; 0 for none
10000 PARAMETER QUIET-TIMEOUT        0 3600000 ALLOWED    \ the longest wait for it, ms
 0.25 FPARAMETER QUIET-LIMIT         0 1000000 ALLOWED    \ a movement above this is not still
  0.5 FPARAMETER THRESHOLD           0 1000000 ALLOWED    \ a live movement above this is a response

\ ---- Stimuli with their own onsets ----

PRIVATE
\ The agenda is in order of time. An entry holds a time, subjects, an output and what to do to it.
64 CONSTANT LONGEST-AGENDA
0  FIELD: ENTRY-TIME  FIELD: ENTRY-SUBJECTS  FIELD: ENTRY-OUTPUT  FIELD: ENTRY-ACTION  CONSTANT /ENTRY
CREATE AGENDA  LONGEST-AGENDA /ENTRY * ALLOT
0 VALUE #ENTRIES

: ENTRY ( n -- addr )   /ENTRY * AGENDA + ;
: PLACE-FOR ( ms -- n )   0  #ENTRIES 0 ?DO  OVER I ENTRY ENTRY-TIME @ >= -  LOOP  NIP ;
: OPEN-ENTRY ( n -- addr )
   {: n :}  #ENTRIES LONGEST-AGENDA = ABORT" a trial can have at most 32 FROM-TO"
   n ENTRY  n 1+ ENTRY  #ENTRIES n - /ENTRY * MOVE   #ENTRIES 1+ TO #ENTRIES   n ENTRY ;
: SCHEDULE ( output xt ms -- )
   DUP PLACE-FOR OPEN-ENTRY {: output action time plan :}   time plan ENTRY-TIME !
   EVERYONE plan ENTRY-SUBJECTS !   output plan ENTRY-OUTPUT !   action plan ENTRY-ACTION ! ;
: CARRY-OUT ( addr -- )
   {: plan :}  plan ENTRY-TIME @ AT
   plan ENTRY-SUBJECTS @ (CHOOSE)   plan ENTRY-OUTPUT @ plan ENTRY-ACTION PERFORM   (CHOOSE) DROP ;
: CLEAR-AGENDA ( -- )   0 TO #ENTRIES ;
: WORK-THROUGH-AGENDA ( -- )
   #ENTRIES IF  AGENDA ENTRY-TIME @ (TRIAL-WAITED) <
      ABORT" time runs backward: FROM-TO acts at ;TRIAL, and this trial has waited past its onset" THEN
   #ENTRIES 0 ?DO  I ENTRY CARRY-OUT  LOOP ;
PUBLIC

\ Within a trial, plans a stimulus; such plans may overlap, in any order. Equal times give none.
: FROM-TO ( output onset-ms offset-ms -- )
   {: output onset offset :}  output 0< 0= ABORT" the output comes first, as in: tone 0 550 FROM-TO"
   onset offset > ABORT" time runs backward: a stimulus ends before it starts"
   onset offset < IF  output ['] (PLAN-ON) onset SCHEDULE   output ['] (PLAN-OFF) offset SCHEDULE  THEN ;

\ ---- Trials ----

PRIVATE
: OPEN-TRIAL ( c-addr u -- )   BEFORE-MS (BEGIN-TRIAL)  CLEAR-AGENDA ;
: CLOSE-TRIAL ( -- )
   WORK-THROUGH-AGENDA  AFTER-MS MS  (END-TRIAL)  IN-SESSION? 0= IF (SETTLE) THEN ;
PUBLIC

\ Defines a kind of trial. Its word records a baseline, gives the stimuli, stores and scores.
: TRIAL: ( "name" -- )   NAME-AHEAD 2DUP (NO-LINE) 2>R  :  2R> POSTPONE SLITERAL  POSTPONE OPEN-TRIAL ;
\ Ends the definition that TRIAL: began.
: ;TRIAL ( -- )   POSTPONE CLOSE-TRIAL  POSTPONE ; ; IMMEDIATE

\ ---- The live signal ----

\ Within a trial, those whose MOVEMENT is above THRESHOLD now.
: RESPONDING ( -- subjects )
   0  1 #SUBJECTS FOR  I MOVEMENT THRESHOLD F>  I SUBJECT# AND OR  NEXT  EVERYONE AND ;

\ Looks at every sample until this time in the trial, and leaves all who responded.
: WATCH ( ms -- subjects )
   SAMPLE-PERIOD {: end period :}  0 BEGIN  RESPONDING OR  period end (NEXT-SAMPLE) 0= UNTIL ;

\ As WATCH, but returns in the tick in which anyone responds.
: UNTIL-RESPONSE ( ms -- subjects )
   SAMPLE-PERIOD {: end period :}
   BEGIN  RESPONDING DUP 0= WHILE  period end (NEXT-SAMPLE) WHILE  DROP  REPEAT THEN ;

PRIVATE
: LOWEST ( subjects -- subject )   DUP NEGATE AND ;
: BUT-LOWEST ( subjects1 -- subjects2 )   DUP 1- AND ;
PUBLIC

\ Adds to these masters their partners: the first of one group goes with the first of the other.
: WITH-PARTNERS ( subjects1 masters partners -- subjects2 )
   {: chosen masters partners :}  chosen  BEGIN  masters WHILE
      masters LOWEST chosen AND IF  partners LOWEST OR  THEN
      masters BUT-LOWEST TO masters   partners BUT-LOWEST TO partners
   REPEAT ;

\ Whether everyone has had at least so many CRs in their last so many scored trials.
: LEARNED? ( crs trials -- flag )
   {: crs trials :}  EVERYONE
   1 #SUBJECTS FOR  I trials RECENT-CRS crs >=  I SUBJECT# AND INVERT AND  NEXT  0= ;

\ ---- Between trials ----

PRIVATE
10 CONSTANT GLANCE-MS
CREATE STILL-TIMES  17 CELLS ALLOT
FALIGN HERE 17 FLOATS ALLOT CONSTANT RESTING-PLACES

: STILL-FOR ( n -- addr )   CELLS STILL-TIMES + ;
: RESTING-PLACE ( n -- addr )   FLOATS RESTING-PLACES + ;
: SETTLE-HERE ( n -- ) ( F: r -- )   DUP RESTING-PLACE F!  0 SWAP STILL-FOR ! ;
: GLANCE ( n -- )
   DUP POSITION  FDUP DUP RESTING-PLACE F@ F- FABS QUIET-LIMIT F>
   IF  SETTLE-HERE  ELSE  FDROP  GLANCE-MS SWAP STILL-FOR +!  THEN ;
: RESTLESS ( -- subjects )
   0  1 #SUBJECTS FOR  I STILL-FOR @ QUIET-MS <  I SUBJECT# AND OR  NEXT  EVERYONE AND ;
: EITHER-SIDE ( mean spread -- lowest highest )   2DUP -  -ROT + ;
PUBLIC

\ Waits until everyone has been still for QUIET-MS. After QUIET-TIMEOUT, flags the next trial instead.
: WAIT-FOR-QUIET ( -- )
   1 #SUBJECTS FOR  I DUP POSITION SETTLE-HERE  NEXT
   QUIET-TIMEOUT BEGIN  DUP 0> RESTLESS AND WHILE
      GLANCE-MS MS  GLANCE-MS -   1 #SUBJECTS FOR  I GLANCE  NEXT
   REPEAT DROP  RESTLESS (RESTLESS) ;

\ Waits for the intertrial interval, and then for quiet if QUIET-MS is set.
: ITI ( -- )
   ITI-MEAN DUP ITI-RANGE MIN EITHER-SIDE (ITI-RANGE) MS   QUIET-MS IF WAIT-FOR-QUIET THEN ;

NEEDS shuffles
