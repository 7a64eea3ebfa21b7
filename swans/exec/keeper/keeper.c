/* The first process of a program's PID namespace. When it is killed, so is all in there. It waits for no child, so that
 * the simulator can read how the program ended. */
#include <unistd.h>

int main(void)
{
    for (;;)
        pause();
}
