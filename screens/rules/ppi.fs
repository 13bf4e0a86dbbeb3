\ Prepulse inhibition of a startle, against the subject's trials of the type pulse-alone in that session.
NEEDS scoring

100.0 FPARAMETER STARTLE-MS   1.0 1e7 ALLOWED   \ the startle is the peak within this long of the US
5.0 FPARAMETER SDS            0.0 1e6 ALLOWED   \ its onset is where it exceeds so many SDs of the baseline

MEASURE PPI-PERCENT   \ how much smaller the startle was than the mean of those trials

: STARTLE-WINDOW ( -- v )   US-MS  US-MS STARTLE-MS F+  WINDOW ;
: ALONE? ( -- flag )   TRIAL-TYPE S" pulse-alone" COMPARE 0= ;

: SURVEY ( F: -- startle )
   ALONE? BASELINE? AND IF  ORIENT SUBTRACT-BASELINE STARTLE-WINDOW VMAX  ELSE  MISSING  THEN ;

: SCORE ( F: -- latency )
   BASELINE? 0= IF NO-BASELINE EXIT THEN
   ORIENT SUBTRACT-BASELINE   BASELINE-RMS SDS F* TO RESPONSE-LEVEL
   STARTLE-WINDOW PEAK  US-MS F- TO UR-PEAK-MS  TO UR-AMPLITUDE
   CS? IF  1.0 UR-AMPLITUDE SURVEYED-MEAN F/ F-  100.0 F* TO PPI-PERCENT  THEN
   STARTLE-WINDOW RESPONSE-LEVEL VABOVE   ?DUP IF CLASSIFY ELSE NO-RESPONSE THEN ;
