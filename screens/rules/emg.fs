\ Raw muscle signals, in any units. The measures are those of the filtered, rectified and smoothed signal.
NEEDS scoring

2 PARAMETER EDITION            1 2 ALLOWED        \ 1 scores as FIRST 0.1 did
28.0 FPARAMETER HIGH-PASS-HZ   0.0 1e6 ALLOWED    \ what is slower is drift; 0 keeps it
0.0 FPARAMETER NOTCH-HZ        0.0 1e6 ALLOWED    \ 50 or 60 removes the hum of the mains
10.0 FPARAMETER SMOOTH-MS      0.0 1e7 ALLOWED    \ the length of the running mean
5.0 FPARAMETER SDS             0.0 1e6 ALLOWED    \ a response exceeds the baseline by this many SDs,
0.0 FPARAMETER CRITERION       0.0 1e12 ALLOWED   \ and by at least this much,
10.0 FPARAMETER HOLD-MS        0.0 1e7 ALLOWED    \ for this long
1.0 FPARAMETER CV-LIMIT        0.0 1e6 ALLOWED    \ a baseline is bad if its SD over its mean is more

EDITION 1 = [IF]  0.0 FPARAMETER HIGH-PASS-HZ  [ELSE]  1 PARAMETER CHECK-CHANNEL  [THEN]

S" the samples are too far apart for the filters. If this is no raw EMG, give --set HIGH-PASS-HZ=0."
RULE-WARNING UNDERSAMPLED

\ A live electrode has noise. Without that, only CRITERION can say how large a response must be.
: DEAD? ( -- flag )
   BEFORE-ZERO 2 VLEVELS 2 <  TRACE 4 VLEVELS 4 < OR  CRITERION F0= AND  FLAT? OR ;
: NOTE-CLIPPING-BOTH-WAYS ( -- )   2 0 DO  NOTE-CLIPPING  TRACE -1.0 V*  LOOP ;

\ The hum has overtones, so each of the first five gets a notch, a twentieth as wide as it is high.
: NOTCH ( F: hz -- )   HZ>CYCLES FDUP 20.0 F/  TRACE BEFORE-ZERO NIP VNOTCH ;
: FILTER ( -- )
   NOTCH-HZ 0.0 F> IF  1 5 FOR  NOTCH-HZ I S>F F* NOTCH  NEXT  THEN
   TRACE HIGH-PASS-HZ HZ>CYCLES VHIGH-PASS
   HIGH-PASS-HZ 2.0 F* NOTCH-HZ FMAX HZ>CYCLES 0.5 F>= TO UNDERSAMPLED ;

: ENVELOPE ( -- )
   TRACE BEFORE-ZERO VMEAN FNEGATE V+   FILTER   TRACE VABS   TRACE SMOOTH-MS MS>SAMPLES VSMOOTH ;
: RESTLESS? ( -- flag )   BASELINE-RMS BASELINE CV-LIMIT F* F> ;
: SET-LEVEL ( -- )   BASELINE-RMS SDS F* CRITERION FMAX TO RESPONSE-LEVEL ;
: BURST ( v -- place|0 )   HOLD-MS MS>SAMPLES RESPONSE-LEVEL VHELD ;
: ONSET ( -- place|0 )   OBSERVED REMAINING BURST ;

: SCORE ( F: -- latency )
   BASELINE? 0= IF NO-BASELINE EXIT THEN
   DEAD? REJECT-DEAD? IF BAD-BASELINE EXIT THEN
   NOTE-CLIPPING-BOTH-WAYS   ENVELOPE SUBTRACT-BASELINE
   RESTLESS? IF BAD-BASELINE EXIT THEN
   SET-LEVEL MEASURE-SIZES   ['] ONSET FIRST-RESPONSE ?DUP IF CLASSIFY ELSE NO-RESPONSE THEN ;
