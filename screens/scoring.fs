\ The steps that scoring rules share

200.0 FPARAMETER BASELINE-MS   0.001 1e7 ALLOWED   \ how much of the trace before zero is baseline
0 PARAMETER INVERT             0 1 ALLOWED         \ 1 if a response makes the signal fall
0 PARAMETER SECOND-PEAK        0 1 ALLOWED         \ 1 adds the columns of a CR's second peak

PRIVATE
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
   MEASURE-SECOND-PEAK   CS? IF 0.0 TO IS-CR THEN ;

\ An onset before the US is a CR, and any other a UR.
: CLASSIFY ( onset -- ) ( F: -- latency )
   TIME-OF   FDUP CR-END-MS F<  CS? AND
   IF    1.0 TO IS-CR   FDUP CS-MS F- TO CR-LATENCY-MS
   ELSE  FDUP US-MS F- TO UR-LATENCY-MS
   THEN  ZERO-MS F- 0.0 FMAX ;
