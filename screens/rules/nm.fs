\ The rabbit's nictitating membrane, in mm: the rule of Scandrett and Gormezano (1980).
NEEDS scoring
S" mm millimetres millimeters" EXPECTS-UNITS

0.5 FPARAMETER CRITERION                0.0 1e12 ALLOWED   \ a response moves further than this
CRITERION 8.0 F/ FPARAMETER FOOT                           \ it began where it left this level
CRITERION 4.0 F/ FPARAMETER RMS-LIMIT   0.0 1e12 ALLOWED   \ a baseline with more noise is bad

\ Searches forward to the criterion, and then back to the foot of the response.
: ONSET ( -- place|0 )   OBSERVED CRITERION VABOVE   DUP IF ZERO-MS FOOT BACK-TO-FOOT THEN ;

: SCORE ( F: -- latency )
   BASELINE? 0= IF NO-BASELINE EXIT THEN
   ORIENT SUBTRACT-BASELINE
   BASELINE-RMS RMS-LIMIT F> IF BAD-BASELINE EXIT THEN
   CRITERION TO RESPONSE-LEVEL   MEASURE-SIZES
   ONSET ?DUP IF CLASSIFY ELSE NO-RESPONSE THEN ;
