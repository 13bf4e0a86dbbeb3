\ The measures of a trial

\ One value for each column of `first analyze`, in their order.
MEASURE IS-CR           \ ( F: -- r ) 1 if the trial had a CR, 0 if not; the column cr.
MEASURE CR-LATENCY-MS   \ ( F: -- ms ) From CS onset to the onset of a CR.
MEASURE CR-AMPLITUDE    \ ( F: -- r ) The greatest displacement between CS and US onset.
MEASURE CR-PEAK-MS      \ ( F: -- ms ) When that was, from CS onset.
MEASURE CR-AREA         \ ( F: -- r ) The area under the trace between CS and US onset.
MEASURE UR-LATENCY-MS   \ ( F: -- ms ) From US onset to the onset of a UR.
MEASURE UR-AMPLITUDE    \ ( F: -- r ) The greatest displacement from US onset on.
MEASURE UR-PEAK-MS      \ ( F: -- ms ) When that was, from US onset.
MEASURE MAX-AMPLITUDE   \ ( F: -- r ) The greatest displacement in the observation interval.
MEASURE MAX-MS          \ ( F: -- ms ) When that was, from ZERO-MS.
MEASURE TOTAL-AREA      \ ( F: -- r ) The area under the trace in the observation interval.
MEASURE BASELINE        \ ( F: -- r ) The mean of the samples before ZERO-MS.
MEASURE BASELINE-RMS    \ ( F: -- r ) Their root mean square about that mean.
LEVEL-MEASURE RESPONSE-LEVEL   \ ( F: -- r ) The displacement that a response had to exceed.

-1.0 FCONSTANT NO-RESPONSE    \ ( F: -- latency ) What SCORE gives if nothing met the criterion.
-2.0 FCONSTANT NO-BASELINE    \ ( F: -- latency ) What SCORE gives if too few samples precede zero.
-3.0 FCONSTANT BAD-BASELINE   \ ( F: -- latency ) What SCORE gives if the subject moved before zero.
-4.0 FCONSTANT EXCLUDED       \ ( F: -- latency ) What SCORE gives to leave a trial out of summaries.
\ Whether a latency is that of a trial which counts in percentages and means.
: COUNTS? ( -- flag ) ( F: latency -- )   NO-BASELINE F> ;

\ The samples from CS onset to US onset, or to the end; none without a CS.
: CR-WINDOW ( -- v )   CS-MS CR-END-MS WINDOW ;
\ The samples from US onset to the end; none without a US.
: UR-WINDOW ( -- v )   US-MS END-MS WINDOW ;
