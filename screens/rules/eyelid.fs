\ The eyelid of mice and people, in fraction of closure. A startle to the CS is not taken for a CR.
NEEDS scoring

0.1 FPARAMETER CRITERION                0.0 1e12 ALLOWED   \ a response closes further than this
CRITERION 8.0 F/ FPARAMETER FOOT                           \ it began where it left this level
CRITERION 4.0 F/ FPARAMETER RMS-LIMIT   0.0 1e12 ALLOWED   \ a baseline with more noise is bad
50.0 FPARAMETER ALPHA-MS                0.0 1e7 ALLOWED    \ until then, a response is a startle
0 PARAMETER NORMALIZE                   0 1 ALLOWED        \ 1 scales a session to its median UR

RULE-FLAG ALPHA   \ the startle exceeded the criterion

NORMALIZE [IF]
   S" UR" GIVES-UNITS
   RULE-FLAG NO-UR   \ the session has nothing to scale by
   : SURVEY ( F: -- ur )   ORIENT SUBTRACT-BASELINE  UR-WINDOW VMAX ;
   : SCALED? ( -- flag )   SURVEYED 0.0 F>  DUP IF TRACE 1.0 SURVEYED F/ V* ELSE TRUE TO NO-UR THEN ;
[ELSE]
   S" fraction FEC closure unknown" EXPECTS-UNITS
   : SCALED? ( -- flag )   TRUE ;
[THEN]

: ALPHA-END-MS ( F: -- ms )   CS? IF CS-MS ALPHA-MS F+ CR-END-MS FMIN ELSE MISSING THEN ;
: STARTLED? ( -- flag )   CS-MS ALPHA-END-MS WINDOW CRITERION VABOVE 0<> ;

\ The lowest point between a crossing's foot and itself: the foot, or the trough after a startle.
: TRACE-BACK ( crossing -- onset ) ( F: earliest -- )   DUP FOOT BACK-TO-FOOT  SWAP STRETCH VTROUGH ;

\ If the startle is still dying away at a crossing, the CR's own crossing comes after that.
: PAST-STARTLE ( crossing -- crossing' )
   DUP TIME-OF PERIOD-MS F- ALPHA-END-MS F< 0= IF EXIT THEN
   DUP CR-END-MS DOWN-TO-TROUGH  TIME-OF CR-END-MS WINDOW CRITERION VABOVE   ?DUP IF NIP THEN ;

: CR-ONSET ( -- place|0 )
   ALPHA-END-MS CR-END-MS WINDOW CRITERION VABOVE   DUP IF PAST-STARTLE ALPHA-END-MS TRACE-BACK THEN ;
: UR-ONSET ( -- place|0 )   UR-WINDOW CRITERION VABOVE   DUP IF US-MS FOOT BACK-TO-FOOT THEN ;

: SCORE ( F: -- latency )
   BASELINE? 0= IF NO-BASELINE EXIT THEN
   SCALED? 0= IF EXCLUDED EXIT THEN
   ORIENT SUBTRACT-BASELINE
   BASELINE-RMS RMS-LIMIT F> IF BAD-BASELINE EXIT THEN
   CRITERION TO RESPONSE-LEVEL   MEASURE-SIZES   STARTLED? TO ALPHA
   CR-ONSET ?DUP 0= IF UR-ONSET THEN   ?DUP IF CLASSIFY ELSE NO-RESPONSE THEN ;
