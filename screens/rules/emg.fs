\ Raw muscle signals, in any units. The measures are those of the rectified and smoothed signal.
NEEDS scoring

10.0 FPARAMETER SMOOTH-MS   0.0 1e7 ALLOWED    \ the length of the running mean
5.0 FPARAMETER SDS          0.0 1e6 ALLOWED    \ a response exceeds the baseline by this many SDs,
0.0 FPARAMETER CRITERION    0.0 1e12 ALLOWED   \ and by at least this much,
10.0 FPARAMETER HOLD-MS     0.0 1e7 ALLOWED    \ for this long
1.0 FPARAMETER CV-LIMIT     0.0 1e6 ALLOWED    \ a baseline is bad if its SD over its mean is more

: ENVELOPE ( -- )
   TRACE BEFORE-ZERO VMEAN FNEGATE V+   TRACE VABS   TRACE SMOOTH-MS MS>SAMPLES VSMOOTH ;

: SCORE ( F: -- latency )
   BASELINE? 0= IF NO-BASELINE EXIT THEN
   ENVELOPE SUBTRACT-BASELINE
   BASELINE-RMS BASELINE CV-LIMIT F* F> IF BAD-BASELINE EXIT THEN
   BASELINE-RMS SDS F* CRITERION FMAX TO RESPONSE-LEVEL   MEASURE-SIZES
   OBSERVED HOLD-MS MS>SAMPLES RESPONSE-LEVEL VHELD   ?DUP IF CLASSIFY ELSE NO-RESPONSE THEN ;
