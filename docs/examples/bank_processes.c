/* Step 2: the same bank, with each customer's visit as one function. */
#include <jist/jist.h>

enum { SECOND = 1000, CUSTOMERS = 2000 };

typedef struct {
    jist_lock teller;
    jist_tally visits;
} bank;

JIST_CLASS(bank, EVENT(open));

typedef struct {
    bank *branch;
} customer;

JIST_CLASS(customer, AGENDA());

static jist_time around(double seconds)
{
    return (jist_time)(jist_exponential(seconds) * SECOND);
}

static void customer_on_agenda(customer *self)
{
    bank *branch = self->branch;
    jist_time entered = jist_now();
    jist_lock_acquire(branch->teller, JIST_END);
    jist_wait(around(30));
    jist_lock_release(branch->teller);
    jist_tally_add(&branch->visits, (double)(jist_now() - entered) / SECOND);
    if (branch->visits.count == CUSTOMERS)
        jist_print("a visit takes %.1f s on average\n", branch->visits.mean);
}

static void bank_on_open(bank *self)
{
    self->teller = jist_lock_create("teller");
    for (int i = 0; i < CUSTOMERS; i++) {
        customer_start(customer_create(&(customer){self}));
        jist_wait(around(60));
    }
}

static void start(void *unused)
{
    (void)unused;
    bank_open(bank_create(NULL));
}

int main(void)
{
    return jist_main(&(jist_config){.seed = 1}, start, NULL);
}
