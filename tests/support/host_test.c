/* The build's flags give the same arithmetic on every processor. */
#include <limits.h>

#include "tests/unit.h"

#ifdef __x86_64__
#define FUSING __attribute__((target("fma")))
#define CAN_FUSE __builtin_cpu_supports("fma")
#else
#define FUSING
#define CAN_FUSE 1
#endif

FUSING static double square_less(double x, double y)
{
    return x * x - y;
}

/* The square is 1 + 2^-29 + 2^-60, and only a fused operation would keep its last part. */
TEST(a_product_is_rounded_before_it_is_added_to)
{
    volatile double x = 1 + 0x1p-30, y = 1 + 0x1p-29;
    assert_true((CAN_FUSE ? square_less(x, y) : x * x - y) == 0);
}

TEST(char_is_signed)
{
    assert_int_equal(CHAR_MIN, SCHAR_MIN);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_product_is_rounded_before_it_is_added_to),
        cmocka_unit_test(char_is_signed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
