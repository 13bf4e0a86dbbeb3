\ Nested loops and short words: the product of two matrices.

200 CONSTANT SIZE
: MATRIX ( "name" -- )  CREATE SIZE SIZE * CELLS ALLOT  DOES> ( row column -- addr ) ROT SIZE * ROT + CELLS + ;
MATRIX LEFT   MATRIX RIGHT   MATRIX PRODUCT

: PREPARE ( -- )  SIZE 0 DO SIZE 0 DO  I J + 7 MOD J I LEFT !  I J * 11 MOD J I RIGHT !  LOOP LOOP ;
: DOT ( row column -- n )  0 SIZE 0 DO  2 PICK I LEFT @  I 3 PICK RIGHT @  * +  LOOP NIP NIP ;
: MULTIPLY ( -- )  SIZE 0 DO SIZE 0 DO  J I DOT J I PRODUCT !  LOOP LOOP ;
: TRACE ( -- n )  0 SIZE 0 DO I I PRODUCT @ + LOOP ;

: MAIN ( -- )  PREPARE  3 0 DO MULTIPLY LOOP  TRACE . ;
