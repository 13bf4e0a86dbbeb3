\ Files

\ Loads a source file, from beside the file being loaded or else from the working folder.
: INCLUDED ( i*x c-addr u -- j*x )  (INCLUDED) (INTERPRET) ;
: INCLUDE ( i*x "name" -- j*x )  (NAME) INCLUDED ;  \ Loads the source file that is named next.
: REQUIRED ( i*x c-addr u -- i*x )  (REQUIRED) (INTERPRET) ;  \ INCLUDED, unless it has been.
: REQUIRE ( i*x "name" -- i*x )  (NAME) REQUIRED ;  \ INCLUDE, unless it has been.
: NEEDS ( "name" -- )  (NAME) NEEDED ;  \ Loads a bundled screen, or a file beside this one, once.
