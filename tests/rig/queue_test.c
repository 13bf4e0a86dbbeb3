#include <pthread.h>
#include <sched.h>
#include <string.h>

#include "rig/queue.h"
#include "tests/unit.h"

enum { RECORDS = 20000 };

static size_t fill(uint8_t *body, unsigned number)
{
    size_t size = number * 7 % 200;
    for (size_t i = 0; i < size; i++)
        body[i] = (uint8_t)(number + i);
    return size;
}

static void *produce(void *queue)
{
    uint8_t body[200];
    for (unsigned number = 0; number < RECORDS; number++)
        while (!queue_push(queue, number, body, fill(body, number)))
            sched_yield();
    return NULL;
}

TEST(records_cross_between_threads_whole_and_in_order)
{
    struct queue queue;
    static struct record record;
    pthread_t producer;
    queue_init(&queue, 65521);
    pthread_create(&producer, NULL, produce, &queue);
    for (unsigned number = 0; number < RECORDS; number++) {
        uint8_t expected[200];
        while (!queue_pop(&queue, &record))
            sched_yield();
        assert_int_equal(record.kind, number);
        assert_int_equal(record.size, fill(expected, number));
        assert_memory_equal(record.body, expected, record.size);
    }
    pthread_join(producer, NULL);
    queue_free(&queue);
}

TEST(a_full_queue_refuses_and_keeps_what_it_has)
{
    struct queue queue;
    static struct record record;
    queue_init(&queue, 20);
    assert_true(queue_push(&queue, 1, "abcdef", 6));
    assert_true(queue_push(&queue, 2, "ghijkl", 6));
    assert_int_equal(queue_percent_full(&queue), 100);
    assert_false(queue_push(&queue, 3, "", 0));
    assert_true(queue_pop(&queue, &record));
    assert_memory_equal(record.body, "abcdef", 6);
    queue_free(&queue);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(records_cross_between_threads_whole_and_in_order),
        cmocka_unit_test(a_full_queue_refuses_and_keeps_what_it_has),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
