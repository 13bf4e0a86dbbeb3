\ Special keys

\ A special key is 256 plus the letter that ends its escape sequence, or 512 plus its number.
PRIVATE
: LETTER-KEY ( char "name" -- )  256 + CONSTANT ;
: NUMBER-KEY ( n "name" -- )  512 + CONSTANT ;
PUBLIC
'A' LETTER-KEY K-UP      \ ( -- x ) The up arrow.
'B' LETTER-KEY K-DOWN    \ ( -- x ) The down arrow.
'C' LETTER-KEY K-RIGHT   \ ( -- x ) The right arrow.
'D' LETTER-KEY K-LEFT    \ ( -- x ) The left arrow.
'H' LETTER-KEY K-HOME    \ ( -- x ) The Home key.
'F' LETTER-KEY K-END     \ ( -- x ) The End key.
  2 NUMBER-KEY K-INSERT  \ ( -- x ) The Insert key.
  3 NUMBER-KEY K-DELETE  \ ( -- x ) The Delete key.
  5 NUMBER-KEY K-PRIOR   \ ( -- x ) The Page Up key.
  6 NUMBER-KEY K-NEXT    \ ( -- x ) The Page Down key.
'P' LETTER-KEY K-F1      \ ( -- x ) The F1 key.
'Q' LETTER-KEY K-F2      \ ( -- x ) The F2 key.
'R' LETTER-KEY K-F3      \ ( -- x ) The F3 key.
'S' LETTER-KEY K-F4      \ ( -- x ) The F4 key.
 15 NUMBER-KEY K-F5      \ ( -- x ) The F5 key.
 17 NUMBER-KEY K-F6      \ ( -- x ) The F6 key.
 18 NUMBER-KEY K-F7      \ ( -- x ) The F7 key.
 19 NUMBER-KEY K-F8      \ ( -- x ) The F8 key.
 20 NUMBER-KEY K-F9      \ ( -- x ) The F9 key.
 21 NUMBER-KEY K-F10     \ ( -- x ) The F10 key.
 23 NUMBER-KEY K-F11     \ ( -- x ) The F11 key.
 24 NUMBER-KEY K-F12     \ ( -- x ) The F12 key.
1024 CONSTANT K-SHIFT-MASK  \ ( -- x ) The bit that Shift adds to a special key.
2048 CONSTANT K-ALT-MASK    \ ( -- x ) The bit that Alt adds to a special key.
4096 CONSTANT K-CTRL-MASK   \ ( -- x ) The bit that Ctrl adds to a special key.

PRIVATE
: KEY-NUMBER ( -- n char )  0 BEGIN KEY DUP '0' - 10 U< WHILE '0' - SWAP 10 * + REPEAT ;
: SEQUENCE ( -- x )
   KEY-NUMBER  DUP ';' = IF DROP KEY-NUMBER SWAP 1- ELSE 0 THEN  K-SHIFT-MASK *
   {: number final shifts :}
   final '~' = IF number 512 + ELSE final 256 + THEN  shifts + ;
PUBLIC
\ Waits for a key, which may be a special one such as an arrow.
: EKEY ( -- x )
   KEY DUP 27 <> ?EXIT  KEY? 0= ?EXIT
   DROP KEY  DUP '[' = OVER 'O' = OR IF DROP SEQUENCE ELSE K-ALT-MASK + THEN ;
: EKEY? ( -- flag )  KEY? ;  \ True if EKEY would not have to wait.
: EKEY>CHAR ( x -- x false | char true )  DUP 256 U< ;  \ True if EKEY gave a character.
: EKEY>FKEY ( x -- x flag )  DUP 256 U>= ;  \ True if EKEY gave a special key.
