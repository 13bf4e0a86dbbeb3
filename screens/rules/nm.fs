\ The rabbit's nictitating membrane, in mm: the rule of Scandrett and Gormezano (1980).
NEEDS scoring
S" mm millimetres millimeters" EXPECTS-UNITS

0.5 FPARAMETER CRITERION                0.0 1e12 ALLOWED   \ a response moves further than this
CRITERION 8.0 F/ FPARAMETER FOOT                           \ it began where it left this level
CRITERION 4.0 F/ FPARAMETER RMS-LIMIT   0.0 1e12 ALLOWED   \ a baseline with more noise is bad
0 PARAMETER STRICT-CR                   0 1 ALLOWED        \ 1 if a CR must exceed the criterion before the US

S" the CR never reached the criterion before the US. --set STRICT-CR=1 requires that it does."
RULE-WARNING SMALL-CR

\ With STRICT-CR, a response that reaches the criterion only after the US cannot begin before it.
: EARLIEST-MS ( crossing -- ) ( F: -- ms )
   {: crossing :}  ZERO-MS  STRICT-CR IF  crossing TIME-OF US-MS F>= IF US-MS FMAX THEN  THEN ;

\ Searches forward to the criterion, and then back to the foot of the response.
: ONSET ( -- place|0 )
   OBSERVED REMAINING CRITERION VABOVE   DUP IF DUP EARLIEST-MS FOOT BACK-TO-FOOT THEN ;

: QUESTION-SIZE ( -- )
   CR-AMPLITUDE CRITERION F> 0= IF  CS-MS CR-END-MS WINDOW CRITERION VABOVE 0= TO SMALL-CR  THEN ;

: SCORE ( F: -- latency )
   BASELINE? 0= IF NO-BASELINE EXIT THEN
   ORIENT SUBTRACT-BASELINE
   FLAT? REJECT-DEAD?  BASELINE-RMS RMS-LIMIT F> OR IF BAD-BASELINE EXIT THEN
   CRITERION TO RESPONSE-LEVEL   NOTE-CLIPPING MEASURE-SIZES
   ['] ONSET FIRST-RESPONSE ?DUP IF CLASSIFY ELSE NO-RESPONSE THEN
   IS-CR 0.0 F> IF QUESTION-SIZE THEN ;
