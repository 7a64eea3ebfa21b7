/* A circular, doubly linked list whose links sit in its items. A entry that is in no list is zero. */
#ifndef JIST_PROCESS_LIST_H
#define JIST_PROCESS_LIST_H

#include <stdbool.h>
#include <stddef.h>

typedef struct list {
    struct list *previous, *next;
} list;

#define ITEM_OF(entry, type, member) ((type *)(void *)((char *)(entry)-offsetof(type, member)))

static inline void list_init(list *head)
{
    head->previous = head->next = head;
}

static inline bool list_is_empty(const list *head)
{
    return head->next == head;
}

/* With the head as `successor`, this appends. */
static inline void list_insert(list *successor, list *added)
{
    *added = (list){successor->previous, successor};
    successor->previous->next = added;
    successor->previous = added;
}

static inline void list_remove(list *entry)
{
    if (!entry->next)
        return;
    entry->previous->next = entry->next;
    entry->next->previous = entry->previous;
    *entry = (list){0};
}

#endif
