\ The second loop of Table 1 in Scandrett and Gormezano (1980).

VAR Y   VAR Z   PI Y F!
: TEST2   1 10000 FOR Y F@ SQRT Z F! NEXT ;

: MAIN ( -- )  4000 0 DO TEST2 LOOP  Z F@ 1E6 F* F>D D. ;
