\ A file of screens.
\ SCREEN 1 one
\ Adds.
: A ( n -- n ) 1+ ;  2 LOAD
\ SCREEN 2
( a
comment ) 3 A .
