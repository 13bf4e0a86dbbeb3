/* The standard THROW codes that the kernel uses, and what it says of each. */
#ifndef FIRST_KERNEL_THROW_H
#define FIRST_KERNEL_THROW_H

#define THROW_CODES(X)                                                                             \
    X(ABORT, -1, "aborted")                                                                        \
    X(MESSAGE, -2, "aborted")                                                                      \
    X(STACK_OVERFLOW, -3, "stack overflow: does a loop leave numbers behind?")                     \
    X(STACK_UNDERFLOW, -4, "stack underflow: a word needs more numbers than it was given")         \
    X(RETURN_OVERFLOW, -5, "return stack overflow: does a word call itself for ever?")             \
    X(RETURN_UNDERFLOW, -6, "return stack underflow: R> takes only what this word's >R put there") \
    X(DICTIONARY_FULL, -8, "the dictionary is full")                                               \
    X(INVALID_ADDRESS, -9, "invalid address")                                                      \
    X(DIVISION_BY_ZERO, -10, "division by zero")                                                   \
    X(OUT_OF_RANGE, -11, "the result is out of range")                                             \
    X(UNDEFINED, -13, "undefined word")                                                            \
    X(COMPILE_ONLY, -14, "this works only inside a definition")                                    \
    X(INVALID_FORGET, -15, "that cannot be forgotten")                                             \
    X(NO_NAME, -16, "a name must follow")                                                          \
    X(PICTURE_OVERFLOW, -17, "too many characters between <# and #>")                              \
    X(STRING_TOO_LONG, -18, "the text is too long")                                                \
    X(NAME_TOO_LONG, -19, "a name may have at most 255 characters")                                \
    X(UNSUPPORTED, -21, "that is not possible here")                                               \
    X(CONTROL_MISMATCH, -22, "the control words do not pair up (IF THEN, DO LOOP, FOR NEXT...)")   \
    X(INVALID_NUMBER, -24, "invalid numeric argument")                                             \
    X(RETURN_IMBALANCE, -25, "return stack imbalance: >R needs R>, and EXIT in a loop UNLOOP")     \
    X(NO_LOOP, -26, "there is no loop here for I, J or UNLOOP")                                    \
    X(INTERRUPT, -28, "interrupted")                                                               \
    X(NESTED_DEFINITION, -29, "a definition is still open: is a ; missing?")                       \
    X(NOT_CREATED, -31, "that word was not made by CREATE")                                        \
    X(INVALID_NAME, -32, "that is the wrong kind of word")                                         \
    X(BLOCK_READ, -33, "cannot read the block")                                                    \
    X(BLOCK_WRITE, -34, "cannot write the block")                                                  \
    X(INVALID_BLOCK, -35, "invalid block number")                                                  \
    X(FILE, -37, "a file could not be read or written")                                            \
    X(NO_FILE, -38, "there is no such file")                                                       \
    X(END_OF_FILE, -39, "unexpected end of input")                                                 \
    X(FLOAT_OVERFLOW, -44, "float stack overflow: does a loop leave floats behind?")               \
    X(FLOAT_UNDERFLOW, -45, "float stack underflow: a float is written with a point, as in 5.0")   \
    X(ORDER_OVERFLOW, -49, "too many word lists in the search order")                              \
    X(ORDER_UNDERFLOW, -50, "the search order is empty")                                           \
    X(CATCH_OVERFLOW, -53, "CATCH is nested too deeply")                                           \
    X(ALLOCATE, -59, "out of memory")                                                              \
    X(FREE, -60, "FREE was given an address that ALLOCATE did not give")                           \
    X(RESIZE, -61, "RESIZE failed")                                                                \
    X(SUBSTITUTE, -78, "the result of SUBSTITUTE does not fit")                                    \
    X(REPLACES, -79, "REPLACES failed")

enum throw_code {
#define AS_ENUMERATOR(name, code, text) THROW_##name = (code),
    THROW_CODES(AS_ENUMERATOR)
#undef AS_ENUMERATOR
    /* The result of a file word that failed is this less errno. */
    THROW_ERRNO = -512,
};

#endif
