\ The startle to a sudden stimulus, from the EMG of a blink or from the platform under an animal.
[UNDEFINED] PLATFORM [IF]
   0 PARAMETER PLATFORM   0 1 ALLOWED   \ 1 for a platform or an accelerometer, 0 for raw EMG
[THEN]
NEEDS rules/emg

30.0 FPARAMETER PEAK-LAG-MS   0.0 1e7 ALLOWED   \ the peak may come this long after the window ends

PLATFORM [IF]
   100.0 FPARAMETER UR-TO-MS     0.0 FPARAMETER PEAK-LAG-MS
   0.0 FPARAMETER HIGH-PASS-HZ   0.0 FPARAMETER SMOOTH-MS   0.0 FPARAMETER HOLD-MS
   \ A platform swings both ways, and can be perfectly still.
   : RECTIFY ( -- )   SUBTRACT-BASELINE FILTER   TRACE VABS   TRACE SMOOTH-MS MS>SAMPLES VSMOOTH ;
   : DEAD? ( -- flag )   FLAT? ;
   : RESTLESS? ( -- flag )   FALSE ;
[ELSE]
   20.0 FPARAMETER UR-FROM-MS   120.0 FPARAMETER UR-TO-MS
   : RECTIFY ( -- )   ENVELOPE SUBTRACT-BASELINE ;
[THEN]

\ The startling stimulus is the US, or on a trial without one whatever came at zero.
: STIMULUS-MS ( F: -- ms )   US? IF US-MS ELSE ZERO-MS THEN ;
: OPENS-MS ( F: -- ms )    STIMULUS-MS UR-FROM-MS F+ ;
: CLOSES-MS ( F: -- ms )   UR-TO-MS F0= IF END-MS ELSE STIMULUS-MS UR-TO-MS F+ THEN ;
: PEAK-WINDOW ( -- v )   OPENS-MS CLOSES-MS PEAK-LAG-MS F+ WINDOW ;

: ONSET ( -- place|0 )   STIMULUS-MS END-MS WINDOW BURST ;
: EARLY? ( onset|0 -- flag )   TIME-OF OPENS-MS F< ;
: IN-TIME? ( onset|0 -- flag )   OPENS-MS CLOSES-MS WINDOW AMONG? ;

\ Leaves the trace rectified. A blink that is under way before the window spoils the trial.
: USABLE? ( -- flag )
   DEAD? REJECT-DEAD? IF FALSE EXIT THEN
   NOTE-CLIPPING-BOTH-WAYS RECTIFY SET-LEVEL   RESTLESS? ONSET EARLY? OR 0= ;

: SCORE ( F: -- latency )
   BASELINE? 0= IF NO-BASELINE EXIT THEN
   USABLE? 0= IF BAD-BASELINE EXIT THEN
   PEAK-WINDOW PEAK  STIMULUS-MS F- TO UR-PEAK-MS  TO UR-AMPLITUDE
   ONSET {: onset :}  onset IN-TIME? 0= IF  onset 0<> TO OUTSIDE-WINDOW  NO-RESPONSE EXIT  THEN
   onset TIME-OF STIMULUS-MS F- TO UR-LATENCY-MS   onset TIME-OF ZERO-MS F- 0.0 FMAX ;
