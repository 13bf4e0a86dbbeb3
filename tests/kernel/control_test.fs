\ Control structures, the return stack, locals and macros.

T{ : UP 1 4 FOR I NEXT ;  UP -> 1 2 3 4 }T
T{ : SOME FOR I NEXT ;  3 3 SOME  3 2 SOME  3 -5 SOME -> 3 }T
T{ : DOWN 0 6 DO I -3 +LOOP ;  DOWN -> 6 3 0 }T
T{ : PAIRS 2 0 DO 2 0 DO J 10 * I + LOOP LOOP ;  PAIRS -> 0 1 10 11 }T
T{ : ROOT 100 0 DO I I * OVER >= IF DROP I UNLOOP EXIT THEN LOOP ;  50 ROOT -> 8 }T
T{ : FEW 10 0 DO I 2 = IF LEAVE THEN I LOOP 99 ;  FEW -> 0 1 99 }T
T{ : NAME-OF CASE 1 OF 10 ENDOF 2 OF 20 ENDOF 0 SWAP ENDCASE ;  2 NAME-OF 5 NAME-OF -> 20 0 }T
T{ : GCD BEGIN ?DUP WHILE TUCK MOD REPEAT ;  84 36 GCD -> 12 }T
T{ : FACTORIAL DUP 1 > IF DUP 1- RECURSE * THEN ;  20 FACTORIAL -> 2432902008176640000 }T
T{ : DEEP DUP IF 1- RECURSE 1+ THEN ;  10000 DEEP -> 10000 }T

\ The depth of the return stack is known only when these run.
T{ : REVERSE3 3 BEGIN DUP WHILE SWAP >R 1- REPEAT DROP R> R> SWAP R> -ROT ;  1 2 3 REVERSE3 -> 3 2 1 }T
T{ : ASIDE N>R 0 NR> ;  7 8 2 ASIDE -> 0 7 8 2 }T

T{ : SLOPE {: x1 y1 x2 y2 | run -- n :}  x2 x1 - TO run  y2 y1 - run / ;  1 2 3 10 SLOPE -> 4 }T
T{ : TOTAL {: n | sum :}  1 n FOR I +TO sum NEXT sum ;  100 TOTAL -> 5050 }T
T{ : BACKWARD LOCALS| a b | a b ;  1 2 BACKWARD -> 2 1 }T
T{ : SKIPPED IF 5 {: x :} THEN x ;  FALSE SKIPPED -> 0 }T

MACRO: ODD-INDEX? ( -- flag )  I 1 AND ;
MACRO: UNLESS-ZERO ( n -- n | )  DUP 0= IF DROP EXIT THEN ;
T{ : ODDS 0 5 FOR ODD-INDEX? IF I THEN NEXT ;  ODDS -> 1 3 5 }T
T{ : TWICE UNLESS-ZERO 1- UNLESS-ZERO 100 + ;  0 TWICE 1 TWICE 2 TWICE -> 101 }T

: DIVIDED ( a b -- q 0 | x x code )  ['] / CATCH ;
T{ 6 3 DIVIDED  6 0 DIVIDED NIP NIP -> 2 0 -10 }T
T{ : INNER 5 THROW ;  : MIDDLE 3 0 DO ['] INNER CATCH 1+ THROW LOOP ;  ' MIDDLE CATCH -> 6 }T
T{ 0 [IF] 1 [IF] 2 [ELSE] 3 [THEN] [ELSE] 4
   [THEN] -> 4 }T
