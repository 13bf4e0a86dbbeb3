\ Files

\ Loads a source file, from beside the file being loaded or else from the working folder.
: INCLUDED ( i*x c-addr u -- j*x )  (INCLUDED) (INTERPRET) ;
: INCLUDE ( i*x "name" -- j*x )  (NAME) INCLUDED ;  \ Loads the source file that is named next.
: REQUIRED ( i*x c-addr u -- i*x )  (REQUIRED) (INTERPRET) ;  \ INCLUDED, unless it has been.
: REQUIRE ( i*x "name" -- i*x )  (NAME) REQUIRED ;  \ INCLUDE, unless it has been.
: NEEDS ( "name" -- )  (NAME) NEEDED ;  \ Loads a bundled screen, or a file beside this one, once.
: INCLUDE-FILE ( i*x fileid -- j*x )  (INCLUDE-FILE) (INTERPRET) ;  \ Loads and closes an open file.
\ Adds the words of a shared object that was written in C.
: EXTENSION ( "name" -- )  (NAME) (OPEN-EXTENSION) (DEFINE-EXTENSION) ;

1 CONSTANT R/O  \ ( -- method ) Opens a file for reading.
2 CONSTANT W/O  \ ( -- method ) Opens a file for writing.
3 CONSTANT R/W  \ ( -- method ) Opens a file for reading and writing.
: BIN ( method -- method ) ;  \ Asks for a binary file, as every file is.
\ Writes a string, and ends the line.
: WRITE-LINE ( c-addr u fileid -- ior )
   DUP >R WRITE-FILE  S\" \n" R> WRITE-FILE  OVER IF DROP ELSE NIP THEN ;
