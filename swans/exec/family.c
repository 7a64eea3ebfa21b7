/* The processes and threads of a program, from their start to their end. */
#include "exec/program.h"

#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

enum { STAT_FLAGS = 9, STAT_EXIT_STATUS = 52, FORKED_WITHOUT_EXEC = 0x40 };

process *swans_add_process(program *family, pid_t pid, const task *maker)
{
    process **end = &family->processes;
    while (*end)
        end = &(*end)->next;
    process *made = *end = jist_alloc(sizeof *made);
    *made = (process){NULL,
                      family,
                      maker ? maker->owner : NULL,
                      pid,
                      APPARENT_PID,
                      (int)syscall(SYS_pidfd_open, pid, 0),
                      maker ? maker->id : 0};
    if (made->pid_fd < 0)
        swans_program_fail(family, "cannot be watched: %s", strerror(errno));
    if (maker) {
        uint64_t apparent = 0;
        swans_read_status(pid, 1, (const char *[]){"NSpid:"}, &apparent);
        made->apparent_pid = (pid_t)apparent;
        swans_inherit_descriptors(made, maker->owner);
    }
    return made;
}

task *swans_add_task(process *owner, pid_t id)
{
    task **end = &owner->family->tasks;
    while (*end)
        end = &(*end)->next;
    *end = jist_alloc(sizeof **end);
    **end = (task){NULL, owner, owner->family, id, .is_running = true};
    owner->thread_count++;
    return *end;
}

task *swans_find_task(const program *self, pid_t id)
{
    task *each = self->tasks;
    while (each && each->id != id)
        each = each->next;
    return each;
}

void swans_resume_lender(const process *borrower)
{
    for (task *each = borrower->family->tasks; each; each = each->next) {
        if (each->lent_to == borrower) {
            each->is_running = true;
            each->lent_to = NULL;
        }
    }
}

void swans_remove_task(task *gone)
{
    task **place = &gone->family->tasks;
    while (*place != gone)
        place = &(*place)->next;
    *place = gone->next;
    gone->owner->thread_count--;
    if (gone->family->cloning == gone)
        gone->family->cloning = NULL;
    jist_free(gone, sizeof *gone);
}

bool swans_has_parents_image(const process *self)
{
    return swans_read_stat(self->pid, STAT_FLAGS) & FORKED_WITHOUT_EXEC;
}

pid_t swans_group_of(const process *self)
{
    uint64_t group = APPARENT_PID;
    if (self->family->has_namespace)
        swans_read_status(self->pid, 1, (const char *[]){"NSpgid:"}, &group);
    return (pid_t)group;
}

static void report_end(const process *first)
{
    program *self = first->family;
    int status = (int)swans_read_stat(first->pid, STAT_EXIT_STATUS);
    if (swans_has_parents_image(first))
        swans_program_fail(self, "cannot be started: it is no program for this machine, or its interpreter is missing");
    if (WIFSIGNALED(status))
        swans_program_fail(self, "was killed by signal %d (%s)", WTERMSIG(status),
                           sigdescr_np(WTERMSIG(status)) ? sigdescr_np(WTERMSIG(status)) : "unknown");
    swans_count(&self->layer, status ? EXEC_FAILED : EXEC_SUCCEEDED, 1);
    char name[16];
    if (status)
        jist_log("program %s on node %s ended with status %d",
                 ((const exec_config *)swans_config(&self->layer))->command.items[0],
                 swans_name_of(self->layer.info_->network, node_number(node_of(&self->layer)), name),
                 WEXITSTATUS(status));
}

static void free_process(process **place)
{
    process *gone = *place;
    *place = gone->next;
    close(gone->pid_fd);
    jist_free(gone, sizeof *gone);
}

bool swans_is_reaped(const process *self)
{
    return self->has_ended && syscall(SYS_pidfd_send_signal, self->pid_fd, 0, NULL, 0) != 0;
}

void swans_bury(process *self)
{
    program *family = self->family;
    /* The kernel announces an end just before it signals the parent, under a lock that any wait takes too. */
    waitid(P_ALL, 0, &(siginfo_t){0}, WEXITED | WNOHANG | WNOWAIT);
    swans_resume_lender(self);
    for (task *each = family->tasks, *next; each; each = next) {
        next = each->next;
        if (each->owner == self)
            swans_remove_task(each);
    }
    swans_drop_descriptors(self, true);
    self->has_ended = true;
    self->alarm = (recurring){0};
    family->real_changes++;
    if (self->parent) {
        self->parent->may_have_signal = true;
        self->parent->told_of_child = self->maker;
    }
    if (!self->maker)
        report_end(self);
    for (process *each = family->processes; each; each = each->next)
        each->parent = each->parent == self ? NULL : each->parent;
    for (process **place = &family->processes; *place;)
        if ((*place)->has_ended && (!(*place)->parent || swans_is_reaped(*place)))
            free_process(place);
        else
            place = &(*place)->next;
}

void swans_end_program(program *self, bool tidy)
{
    if (!self->child)
        return;
    kill(self->child, SIGKILL);
    while (waitpid(self->child, NULL, 0) < 0 && errno == EINTR)
        ;
    close(self->listener);
    self->child = 0;
    while (self->tasks)
        swans_remove_task(self->tasks);
    while (self->processes) {
        swans_drop_descriptors(self->processes, tidy);
        free_process(&self->processes);
    }
}
