\ Prepulse inhibition of a startle, against the subject's trials of the type pulse-alone in that session.
1 PARAMETER PLATFORM   0 1 ALLOWED   \ 1 for a platform or an accelerometer, 0 for raw EMG
NEEDS rules/startle

MEASURE PPI-PERCENT   \ how much smaller the startle was than the mean of those trials

: ALONE? ( -- flag )   TRIAL-TYPE S" pulse-alone" COMPARE 0= ;

\ Within these definitions, SCORE is still startle's. A trial that it rejects has no amplitude.
: SURVEY ( F: -- startle )   ALONE? IF SCORE FDROP UR-AMPLITUDE ELSE MISSING THEN ;

: SCORE ( F: -- latency )
   SCORE   CS? US? AND IF  1.0 UR-AMPLITUDE SURVEYED-MEAN F/ F-  100.0 F* TO PPI-PERCENT  THEN ;
