\ Loops and tests for walking a library

\ In a definition, does what follows, up to END-EACH, for every trial in the library.
: EACH-TRIAL ( -- )
   POSTPONE REWIND-TRIALS  POSTPONE BEGIN  POSTPONE NEXT-TRIAL  POSTPONE WHILE ; IMMEDIATE
\ In a definition, does what follows, up to END-EACH, for every event in the library.
: EACH-EVENT ( -- )
   POSTPONE REWIND-EVENTS  POSTPONE BEGIN  POSTPONE NEXT-EVENT  POSTPONE WHILE ; IMMEDIATE
: END-EACH ( -- )   POSTPONE REPEAT ; IMMEDIATE   \ Ends EACH-TRIAL or EACH-EVENT.

: SCORED? ( -- flag )   LATENCY COUNTS? ;   \ Whether the trial at hand counts in percentages.
: CR? ( -- flag )   IS-CR 1.0 F= ;          \ Whether the trial at hand had a CR.
\ Whether the trial at hand is of this type.
: TYPE? ( c-addr u -- flag )   TRIAL-TYPE COMPARE 0= ;
\ Whether the trial at hand is this subject's.
: SUBJECT? ( c-addr u -- flag )   TRIAL-SUBJECT COMPARE 0= ;
\ Whether the event at hand is a line of this name coming on.
: ONSET? ( c-addr u -- flag )   EVENT-NAME COMPARE 0=  EVENT-VALUE F0= 0= AND ;

\ Adds the points of some of the trace to the curve, against time from ZERO-MS.
: PLOT-VECTOR ( v -- )
   FLOATS BOUNDS ?DO  I TIME-OF ZERO-MS F-  I F@ PLOT-POINT  1 FLOATS +LOOP ;
\ Draws the plot in a window, or without a display in the terminal.
: PLOT-SHOW ( -- )   (PLOT-DRAW) (PLOT-PRINT) ;
