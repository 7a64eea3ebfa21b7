#include <jist/jist.h>

typedef struct {
    int greetings;
} greeter;

JIST_CLASS(greeter, EVENT(hello, (int, left)));

static void greeter_on_hello(greeter *self, int left)
{
    jist_sleep(1);
    if (left > 0)
        greeter_hello(greeter_this(), left - 1); /* an event, not a recursion */
    jist_print("hello world %d, t=%" PRId64 "\n", ++self->greetings, jist_now());
}

static void start(void *unused)
{
    (void)unused;
    greeter_hello(greeter_create(NULL), 2);
}

int main(void)
{
    return jist_main(NULL, start, NULL);
}
