\ What Gforth needs in order to run the 1980 words at its own full speed.

WARNINGS OFF
' VARIABLE ALIAS INT
' FVARIABLE ALIAS VAR
' FSQRT ALIAS SQRT
: FOR ( first last -- )  POSTPONE 1+ POSTPONE SWAP POSTPONE ?DO ; IMMEDIATE
: NEXT ( -- )  POSTPONE LOOP ; IMMEDIATE
