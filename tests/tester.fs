\ Loaded before each NAME_test.fs. The first test that fails ends the run, and names its line.
\
\    T{ 2 3 + -> 5 }T               the stacks must match; floats to about 12 digits
\    S" 1 0 /" -10 THROWS           the text must throw this code

PRIVATE
64 CONSTANT MOST
VARIABLE START    VARIABLE RESULTS    CREATE RESULT MOST CELLS ALLOT
VARIABLE FSTART   VARIABLE FRESULTS   CREATE FRESULT MOST FLOATS ALLOT

: EXTRA ( -- n )  DEPTH START @ - ;
: FEXTRA ( -- n )  FDEPTH FSTART @ - ;
: CLOSE? ( -- flag ) ( F: r1 r2 -- )  FOVER FOVER F= IF FDROP FDROP TRUE ELSE -1E-12 F~ THEN ;
: .RESULTS ( -- )
   ." got: "  RESULTS @ 0 ?DO RESULT RESULTS @ I - 1- CELLS + ? LOOP
   FRESULTS @ 0 ?DO FRESULT FRESULTS @ I - 1- FLOATS + F@ FS. LOOP CR ;
: SAME? ( i*x -- i*x flag | flag )
   EXTRA RESULTS @ <> FEXTRA FRESULTS @ <> OR IF FALSE EXIT THEN
   TRUE  RESULTS @ 0 ?DO SWAP RESULT I CELLS + @ = AND LOOP
   FRESULTS @ 0 ?DO FRESULT I FLOATS + F@ CLOSE? AND LOOP ;
PUBLIC

: T{ ( -- )  DEPTH START !  FDEPTH FSTART ! ;  \ Begins a test.
\ Keeps the results of a test.
: -> ( i*x -- )
   EXTRA DUP RESULTS !  MOST U> FEXTRA DUP FRESULTS ! MOST U> OR ABORT" too few or too many results"
   RESULTS @ 0 ?DO RESULT I CELLS + ! LOOP  FRESULTS @ 0 ?DO FRESULT I FLOATS + F! LOOP ;
\ Compares the results with those expected.
: }T ( i*x -- )  SAME? 0= DUP IF .RESULTS THEN ABORT" the test failed" ;
\ Interprets a string, which must throw n.
: THROWS ( c-addr u n -- )
   >R  DEPTH 2 - >R  ['] EVALUATE CATCH  R> SWAP >R  >R BEGIN DEPTH R@ > WHILE DROP REPEAT RDROP
   R> R> OVER <> DUP IF ." threw: " OVER . CR THEN NIP ABORT" the test failed" ;
