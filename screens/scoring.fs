\ The steps that scoring rules share

200.0 FPARAMETER BASELINE-MS   0.001 1e7 ALLOWED   \ how much of the trace before zero is baseline
0 PARAMETER INVERT             0 1 ALLOWED         \ 1 if a response makes the signal fall
0 PARAMETER SECOND-PEAK        0 1 ALLOWED         \ 1 adds the columns of a CR's second peak
0 PARAMETER CHECK-CHANNEL      0 1 ALLOWED         \ 1 rejects a dead channel, and flags a clipped one
0.0 FPARAMETER CR-FROM-MS      0.0 1e7 ALLOWED     \ a CR begins at least this long after CS onset
0.0 FPARAMETER CR-TO-MS        0.0 1e7 ALLOWED     \ a CR begins before this; 0 sets no limit
0.0 FPARAMETER UR-FROM-MS      0.0 1e7 ALLOWED     \ a UR begins at least this long after US onset
0.0 FPARAMETER UR-TO-MS        0.0 1e7 ALLOWED     \ a UR begins before this; 0 sets no limit

RULE-FLAG DEAD             \ ( -- flag ) The channel showed no sign of life.
RULE-FLAG CLIPPED          \ ( -- flag ) The signal stuck at a limit.
RULE-FLAG OUTSIDE-WINDOW   \ ( -- flag ) A response began outside the response windows.

PRIVATE
S" the channel looks dead. --set CHECK-CHANNEL=1 leaves such trials out." RULE-WARNING SEEMS-DEAD
S" the signal looks clipped. --set CHECK-CHANNEL=1 flags such trials." RULE-WARNING SEEMS-CLIPPED
S" a CR began long after any US was due. --set CR-TO-MS=N ends the response window."
RULE-WARNING LATE-CR
S" a UR began over 250 ms after the US. --set UR-TO-MS=N ends the response window."
RULE-WARNING LATE-UR
S" a response window is empty. It must end after it starts, and start before the US or the trace's end."
RULE-WARNING EMPTY-WINDOW

: READING ( kind "name" -- )   >R  >IN @ PARSE-NAME ROT >IN !  R> (READS)  CREATE , ;
PUBLIC

\ Defines a word ( -- v ) ( F: from to -- ) for the samples of the trial's signal of that name.
: READS-SIGNAL ( "name" -- )   0 READING  DOES> @ (WINDOW-OF) ;
\ Defines a word ( -- v ) ( F: from to -- ) for the times at which the input of that name came on.
: READS-EVENT ( "name" -- )    1 READING  DOES> @ (WINDOW-OF) ;
\ Defines a word ( F: -- r ) for the trial's value of that name, or MISSING.
: READS-VALUE ( "name" -- )    2 READING  DOES> @ (VALUE-OF) ;

\ The samples that make the baseline.
: BEFORE-ZERO ( -- v )   ZERO-MS BASELINE-MS F-  ZERO-MS WINDOW ;
\ Whether there are enough of them.
: BASELINE? ( -- flag )   BEFORE-ZERO VCOUNT 3 >= ;
\ Turns the trace over if INVERT is set.
: ORIENT ( -- )   INVERT IF TRACE -1.0 V* THEN ;

\ Measures the baseline, and turns the trace into displacement from it.
: SUBTRACT-BASELINE ( -- )
   BEFORE-ZERO 2DUP VMEAN TO BASELINE   TRACE BASELINE FNEGATE V+   VRMS TO BASELINE-RMS ;

\ Turns a frequency into cycles a sample, for VHIGH-PASS and VNOTCH.
: HZ>CYCLES ( F: hz -- cycles )   PERIOD-MS F* 1000.0 F/ ;

\ The first sample at or after a time.
: PLACE-AT ( -- place ) ( F: ms -- )   END-MS WINDOW DROP ;
\ The samples of so many ms before a place, and that place.
: UP-TO ( place -- v ) ( F: ms -- )   {: last :}  FNEGATE last TIME-OF F+ PLACE-AT  last STRETCH ;
\ Whether a place is one of a vector's.
: AMONG? ( place v -- flag )   {: place first count :}  place first  first count FLOATS +  WITHIN ;

\ ---- The channel ----

\ Whether the signal never changes from zero on.
: FLAT? ( -- flag )   OBSERVED 2 VLEVELS 2 < ;
\ Takes a sign that the channel is dead. Gives true if CHECK-CHANNEL rejects the trial, or else warns.
: REJECT-DEAD? ( flag -- flag' )   CHECK-CHANNEL IF DUP TO DEAD ELSE TO SEEMS-DEAD FALSE THEN ;

PRIVATE
\ A signal without noise, or with only a few levels, can rest at its top without being clipped.
: TELLING? ( -- flag )   BEFORE-ZERO 2 VLEVELS 2 =  OBSERVED 8 VLEVELS 8 = AND ;
PUBLIC

\ Flags the trial, or without CHECK-CHANNEL warns, if the signal sticks at its highest value.
: NOTE-CLIPPING ( -- )
   OBSERVED VCLIPPED? IF  TELLING? IF
      CHECK-CHANNEL IF TRUE TO CLIPPED ELSE TRUE TO SEEMS-CLIPPED THEN
   THEN THEN ;

\ ---- The response windows ----

PRIVATE
: WINDOWS? ( -- flag )   CR-FROM-MS CR-TO-MS F+ UR-FROM-MS F+ UR-TO-MS F+  0.0 F> ;
PUBLIC

\ The samples from CR-FROM-MS to CR-TO-MS after CS onset, but before the US; none without a CS.
: CR-WINDOW ( -- v )
   CS-MS CR-FROM-MS F+   CR-END-MS  CR-TO-MS 0.0 F> IF CS-MS CR-TO-MS F+ FMIN THEN   WINDOW ;
\ The samples from UR-FROM-MS to UR-TO-MS after US onset; none without a US.
: UR-WINDOW ( -- v )
   US-MS UR-FROM-MS F+   UR-TO-MS 0.0 F> IF US-MS UR-TO-MS F+ ELSE END-MS THEN   WINDOW ;

PRIVATE
0 VALUE PASSED   \ the place up to which FIRST-RESPONSE has passed over responses

: IN-WINDOW? ( place -- flag )
   {: place :}  WINDOWS? IF  place CR-WINDOW AMONG?  place UR-WINDOW AMONG? OR  ELSE TRUE THEN ;
: EMPTY? ( v -- flag )   NIP 0= ;
: CHECK-WINDOWS ( -- )
   CR-FROM-MS 0.0 F> CS? AND CR-WINDOW EMPTY? AND
   UR-FROM-MS 0.0 F> US? AND UR-WINDOW EMPTY? AND  OR TO EMPTY-WINDOW ;
PUBLIC

\ What is left of a vector once FIRST-RESPONSE has passed over the responses outside the windows.
: REMAINING ( v -- v' )
   PASSED 0= IF EXIT THEN
   {: first count :}  PASSED first - 1 FLOATS /  0 MAX count MIN {: skipped :}
   first skipped FLOATS +  count skipped - ;

PRIVATE
: ONWARD ( place|0 -- v )   TIME-OF END-MS WINDOW ;
\ A response is over when it has fallen to half of RESPONSE-LEVEL. False if this one never does.
: PASS-RESPONSE ( -- flag )
   OBSERVED REMAINING RESPONSE-LEVEL VABOVE ONWARD  RESPONSE-LEVEL 2.0 F/ VBELOW
   DUP PASSED >  SWAP TO PASSED ;
PUBLIC

\ Repeats a word ( -- onset|0 ) that searches what is REMAINING, until an onset is in a window.
: FIRST-RESPONSE ( xt -- onset|0 )
   0 TO PASSED   WINDOWS? 0= IF EXECUTE EXIT THEN   {: search | onset :}
   BEGIN  search EXECUTE TO onset   onset WHILE  onset IN-WINDOW? 0= WHILE
      TRUE TO OUTSIDE-WINDOW   0 TO onset
   PASS-RESPONSE 0= UNTIL THEN THEN   0 TO PASSED  onset ;

\ ---- The measures ----

SECOND-PEAK [IF]
   MEASURE SECOND-AMPLITUDE   \ ( F: -- r ) The height of the lesser of a CR's two peaks.
   MEASURE SECOND-PEAK-MS     \ ( F: -- ms ) When that was, from CS onset.
   \ A second peak exceeds RESPONSE-LEVEL, and a dip as deep parts it from the highest.
   : MEASURE-SECOND-PEAK ( -- )
      CR-WINDOW RESPONSE-LEVEL VSECOND-PEAK
      DUP VALUE-AT RESPONSE-LEVEL F> 0= IF DROP EXIT THEN
      DUP VALUE-AT TO SECOND-AMPLITUDE   TIME-OF CS-MS F- TO SECOND-PEAK-MS ;
[ELSE]
   : MEASURE-SECOND-PEAK ( -- ) ;   \ Does nothing unless SECOND-PEAK is set.
[THEN]

\ Measures amplitudes, peak times and areas. Until an onset says otherwise, there is no CR.
: MEASURE-SIZES ( -- )
   CR-WINDOW 2DUP PEAK  CS-MS F- TO CR-PEAK-MS  TO CR-AMPLITUDE    AREA TO CR-AREA
   UR-WINDOW PEAK       US-MS F- TO UR-PEAK-MS  TO UR-AMPLITUDE
   OBSERVED 2DUP PEAK   ZERO-MS F- TO MAX-MS    TO MAX-AMPLITUDE   AREA TO TOTAL-AREA
   MEASURE-SECOND-PEAK   CS? IF 0.0 TO IS-CR THEN   WINDOWS? IF CHECK-WINDOWS THEN ;

PRIVATE
\ Without a window, a chance blink counts however late it is. These bounds only decide a warning.
: OVERDUE-MS ( F: -- ms )   PLANNED-US-MS MISSING? IF CS-MS 2000.0 ELSE PLANNED-US-MS 500.0 THEN F+ ;
: QUESTION-CR ( -- )   US? 0= IF  CS-MS CR-LATENCY-MS F+ OVERDUE-MS F>  CR-TO-MS F0= AND  TO LATE-CR  THEN ;
: QUESTION-UR ( -- )   UR-LATENCY-MS 250.0 F>  UR-TO-MS F0= AND  TO LATE-UR ;
PUBLIC

\ An onset before the US is a CR, and any other a UR. One outside the response windows is neither.
: CLASSIFY ( onset -- ) ( F: -- latency )
   DUP IN-WINDOW? 0= IF  DROP  TRUE TO OUTSIDE-WINDOW  NO-RESPONSE EXIT  THEN
   TIME-OF   FDUP CR-END-MS F<  CS? AND
   IF    1.0 TO IS-CR   FDUP CS-MS F- TO CR-LATENCY-MS   QUESTION-CR
   ELSE  FDUP US-MS F- TO UR-LATENCY-MS   QUESTION-UR
   THEN  ZERO-MS F- 0.0 FMAX ;
