\ The first loop of Table 1 in Scandrett and Gormezano (1980).

INT X
: TEST   1 10000 FOR 2 3 4 5 * * * X ! NEXT ;

: MAIN ( -- )  4000 0 DO TEST LOOP  X ? ;
