\ The eyelid of mice and people, in fraction of closure. A startle to the CS is not taken for a CR.
NEEDS scoring

2 PARAMETER EDITION                     1 2 ALLOWED        \ 1 scores as FIRST 0.1 did
0.1 FPARAMETER CRITERION                0.0 1e12 ALLOWED   \ a response closes further than this
CRITERION 8.0 F/ FPARAMETER FOOT                           \ it began where it left this level, or later
CRITERION 2.0 F/ FPARAMETER RMS-LIMIT   0.0 1e12 ALLOWED   \ a baseline with more noise is bad
50.0 FPARAMETER ALPHA-MS                0.0 1e7 ALLOWED    \ until then, a response is a startle
5.0 FPARAMETER CREEP-LIMIT              0.0 1e6 ALLOWED    \ slower closing, in criteria a second, is creep
0 PARAMETER NORMALIZE                   0 1 ALLOWED        \ 1 scales a session to its median UR

EDITION 1 = [IF]  CRITERION 4.0 F/ FPARAMETER RMS-LIMIT  [ELSE]  1 PARAMETER CHECK-CHANNEL  [THEN]

RULE-FLAG ALPHA   \ the startle exceeded the criterion
RULE-FLAG NOISY   \ the criterion was raised, to stand clear of the baseline

NORMALIZE [IF]
   S" UR" GIVES-UNITS
   RULE-FLAG NO-UR   \ the session has nothing to scale by
   : SURVEY ( F: -- ur )   FLAT? REJECT-DEAD? IF MISSING ELSE ORIENT SUBTRACT-BASELINE UR-WINDOW VMAX THEN ;
   : SCALED? ( -- flag )   SURVEYED 0.0 F>  DUP IF TRACE 1.0 SURVEYED F/ V* ELSE TRUE TO NO-UR THEN ;
[ELSE]
   S" fraction FEC closure unknown" EXPECTS-UNITS
   : SCALED? ( -- flag )   TRUE ;
[THEN]

: ALPHA-END-MS ( F: -- ms )   CS? IF CS-MS ALPHA-MS F+ CR-END-MS FMIN ELSE MISSING THEN ;
: STARTLED? ( -- flag )   CS-MS ALPHA-END-MS WINDOW RESPONSE-LEVEL VABOVE 0<> ;

\ The lowest point between a crossing's foot and itself: the foot, or the trough after a startle.
: TRACE-BACK ( crossing -- onset ) ( F: earliest -- )   DUP FOOT BACK-TO-FOOT  SWAP STRETCH VTROUGH ;

EDITION 1 = [IF]
   : SET-LEVEL ( -- )   CRITERION TO RESPONSE-LEVEL ;
   : UNDER-WAY? ( -- flag )   FALSE ;
   : CROSSING ( v -- place|0 )   CRITERION VABOVE ;
   : CR-START ( crossing -- onset )   ALPHA-END-MS TRACE-BACK ;
   : UR-START ( crossing -- onset )   US-MS FOOT BACK-TO-FOOT ;
[ELSE]
   \ A restless baseline raises the criterion. A lid that is closing at zero spoils the trial.
   : SET-LEVEL ( -- )
      BASELINE-RMS 4.0 F* CRITERION FMAX TO RESPONSE-LEVEL   RESPONSE-LEVEL CRITERION F> TO NOISY ;
   : UNDER-WAY? ( -- flag )   ZERO-MS PLACE-AT 1 FLOATS -  10.0 UP-TO VMEAN  CRITERION F> ;

   \ A steadily closing lid is a tenth of a second ahead of its mean of the last 200 ms.
   : CLOSING-RATE ( place -- ) ( F: -- per-second )   DUP 10.0 UP-TO VMEAN  200.0 UP-TO VMEAN F-  10.0 F* ;
   : MOVING? ( place -- flag )   CLOSING-RATE  CREEP-LIMIT RESPONSE-LEVEL F* F> ;
   : CROSSED? ( place -- flag )   DUP VALUE-AT RESPONSE-LEVEL F> IF MOVING? ELSE DROP FALSE THEN ;
   : CROSSING ( v -- place|0 )
      {: place count :}  count 0 ?DO  place CROSSED? IF place UNLOOP EXIT THEN  place FLOAT+ TO place  LOOP  0 ;

   : AHEAD-OF ( place -- v ) ( F: end -- )   {: place :}  place TIME-OF 100.0 F+ FMIN  place TIME-OF FSWAP WINDOW ;
   : LEFT-BEHIND ( place -- ) ( F: -- r )   PERIOD-MS 1.5 F* UP-TO VMIN ;
   \ Where the lid has gone a third of the way that it goes in the next 100 ms, or until the end.
   : WELL-BEGUN ( crossing -- place ) ( F: end -- )
      {: crossing :}  crossing AHEAD-OF {: ahead count :}
      ahead count VMAX  crossing LEFT-BEHIND 2.0 F* F+ 3.0 F/  ahead count VABOVE  crossing MAX ;

   \ A movement began where the trace bends away from the line that it was following.
   : RUN-UP ( foot crossing -- place )
      TIME-OF 400.0 F-  TIME-OF 100.0 F- FMAX  ALPHA-END-MS FMAX PLACE-AT ;
   : CR-START ( crossing -- onset )
      DUP ALPHA-END-MS TRACE-BACK {: crossing start :}
      start crossing RUN-UP  crossing CR-END-MS WELL-BEGUN  STRETCH VBEND  start MAX  crossing MIN ;
   : UR-START ( crossing -- onset )
      {: crossing :}  crossing END-MS WELL-BEGUN 120.0 UP-TO VBEND
      ?DUP IF US-MS PLACE-AT MAX ELSE crossing US-MS FOOT BACK-TO-FOOT THEN ;
[THEN]

\ If the startle is still dying away at a crossing, the CR's own crossing comes after that.
: PAST-STARTLE ( crossing -- crossing' )
   DUP TIME-OF PERIOD-MS F- ALPHA-END-MS F< 0= IF EXIT THEN
   DUP CR-END-MS DOWN-TO-TROUGH  TIME-OF CR-END-MS WINDOW CROSSING   ?DUP IF NIP THEN ;

: CR-ONSET ( -- place|0 )
   ALPHA-END-MS CR-END-MS WINDOW REMAINING CROSSING   DUP IF PAST-STARTLE CR-START THEN ;
: UR-ONSET ( -- place|0 )   US-MS END-MS WINDOW REMAINING CROSSING   DUP IF UR-START THEN ;
: ONSET ( -- place|0 )   CR-ONSET ?DUP 0= IF UR-ONSET THEN ;

: SCORE ( F: -- latency )
   BASELINE? 0= IF NO-BASELINE EXIT THEN
   FLAT? REJECT-DEAD? IF BAD-BASELINE EXIT THEN
   SCALED? 0= IF EXCLUDED EXIT THEN
   ORIENT SUBTRACT-BASELINE
   BASELINE-RMS RMS-LIMIT F>  UNDER-WAY? OR IF BAD-BASELINE EXIT THEN
   SET-LEVEL NOTE-CLIPPING MEASURE-SIZES   STARTLED? TO ALPHA
   ['] ONSET FIRST-RESPONSE ?DUP IF CLASSIFY ELSE NO-RESPONSE THEN ;
