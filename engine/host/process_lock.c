#include "host/process_lock.h"

#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

void jist_lock_process(void)
{
    pthread_mutex_lock(&lock);
}

void jist_unlock_process(void)
{
    pthread_mutex_unlock(&lock);
}

__attribute__((constructor)) static void hold_across_fork(void)
{
    pthread_atfork(jist_lock_process, jist_unlock_process, jist_unlock_process);
}
