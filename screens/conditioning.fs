\ Classical conditioning: trials, the time between them, and their order.

(HAS-TRIALS)

60000 PARAMETER ITI-MEAN             0 3600000 ALLOWED    \ from one trial's end to the next, ms
ITI-MEAN 6 / PARAMETER ITI-RANGE     0 3600000 ALLOWED    \ how far either side, up to the mean, ms
6 (FOLLOWS) ITI-MEAN
  200 PARAMETER BEFORE-MS            0 60000 ALLOWED      \ recorded before a trial's zero
  500 PARAMETER AFTER-MS             0 60000 ALLOWED      \ recorded after its last stimulus
    0 PARAMETER QUIET-MS             0 60000 ALLOWED      \ stillness wanted before a trial; 0 for none
10000 PARAMETER QUIET-TIMEOUT        0 3600000 ALLOWED    \ the longest wait for it, ms
 0.25 FPARAMETER QUIET-LIMIT         0 1000000 ALLOWED    \ a movement above this is not still
  1e9 FPARAMETER OPEN-LIMIT          -1e9 1e9 ALLOWED     \ nor is a POSITION above this, as of a half-shut eye
  0.5 FPARAMETER THRESHOLD           0 1000000 ALLOWED    \ a live movement above this is a response

\ ---- Stimuli with their own onsets ----

PRIVATE
: CHECK-PLAN ( output onset-ms offset-ms -- )
   {: output onset offset :}  output 0< 0= ABORT" the output comes first, as in: tone 0 550 FROM-TO"
   onset offset > ABORT" time runs backward: a stimulus ends before it starts" ;
PUBLIC

\ Within a trial, plans a stimulus; such plans may overlap, in any order. Equal times give none.
: FROM-TO ( output onset-ms offset-ms -- )
   {: output onset offset :}  output onset offset CHECK-PLAN   output onset offset offset onset - 0.0 (PLAN) ;

\ As FROM-TO, for pulses of this width, so many a second: laser -100 500 20 5 PULSE-TRAIN.
: PULSE-TRAIN ( output onset-ms offset-ms hz width-ms -- )
   FDEPTH 0= IF  SWAP S>F  THEN  {: output onset offset width :}  output onset offset CHECK-PLAN
   FDUP F0= ABORT" a train has from 0.001 to 500 pulses a second"   output onset offset width (PLAN) ;

\ ---- Trials ----

PRIVATE
: OPEN-TRIAL ( c-addr u -- )   BEFORE-MS (BEGIN-TRIAL) ;
: CLOSE-TRIAL ( -- )
   BEGIN  (AWAIT-EDGE) WHILE  (GIVE-EDGE)  REPEAT
   AFTER-MS MS  (END-TRIAL)  IN-SESSION? 0= IF (SETTLE) THEN ;
PUBLIC

\ Defines a kind of trial. Its word records a baseline, gives the stimuli, stores and scores.
: TRIAL: ( "name" -- )
   NAME-AHEAD 2DUP (NO-LINE) 2DUP (NAME-TRIAL) 2>R  :  2R> POSTPONE SLITERAL  POSTPONE OPEN-TRIAL ;
\ Ends the definition that TRIAL: began.
: ;TRIAL ( -- )   POSTPONE CLOSE-TRIAL  POSTPONE ;  (CROSSING) ; IMMEDIATE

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
   DUP POSITION  FDUP DUP RESTING-PLACE F@ F- FABS QUIET-LIMIT F>  FDUP OPEN-LIMIT F> OR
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
