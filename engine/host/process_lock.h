/* The one lock for what all simulations of a process share. It is held across fork(), so a child of a host with
 * other threads finds it free. Take no other lock, and fail no run, while holding it. */
#ifndef JIST_HOST_PROCESS_LOCK_H
#define JIST_HOST_PROCESS_LOCK_H

void jist_lock_process(void);
void jist_unlock_process(void);

#endif
