/* Step 3: many branches on several threads, which ask one head office to approve each loan. */
#include <jist/jist.h>
#include <stdlib.h>

enum { SECOND = 1000, PHONE_DELAY = 2 * SECOND, BRANCHES = 16, CUSTOMERS = 50 };

typedef struct {
    int funds;
} office;

JIST_CLASS(office, BLOCKING(bool, approve, (int, amount)));

static bool office_on_approve(office *self, int amount)
{
    if (amount > self->funds)
        return false;
    self->funds -= amount;
    return true;
}

typedef struct {
    office_ref head;
    jist_lock teller;
    jist_tally visits;
    int loans;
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
    jist_sleep(PHONE_DELAY); /* a call to another group must lie at least the lookahead ahead */
    branch->loans += office_approve(branch->head, 1 + (int)jist_random_below(100));
    jist_lock_release(branch->teller);
    jist_tally_add(&branch->visits, (double)(jist_now() - entered) / SECOND);
}

static void bank_on_open(bank *self)
{
    self->teller = jist_lock_create("teller");
    for (int i = 0; i < CUSTOMERS; i++) {
        customer_start(customer_create(&(customer){self}));
        jist_wait(around(60));
    }
}

static void report(void *context)
{
    const bank_ref *branches = context;
    jist_tally visits = {0};
    int loans = 0;
    for (int i = 0; i < BRANCHES; i++) {
        jist_tally_merge(&visits, &bank_state(branches[i])->visits);
        loans += bank_state(branches[i])->loans;
    }
    jist_print("%d loans; a visit takes %.3f s on average\n", loans, visits.mean);
}

static void start(void *context)
{
    bank_ref *branches = context;
    office_ref head = office_create(&(office){.funds = 20000});
    for (int i = 0; i < BRANCHES; i++) {
        branches[i] = bank_create_in(jist_group_create(), &(bank){.head = head});
        bank_open(branches[i]);
    }
    jist_run_at(JIST_END, report, branches);
}

int main(int count, char **arguments)
{
    bank_ref branches[BRANCHES];
    unsigned threads = count > 1 ? (unsigned)strtoul(arguments[1], NULL, 10) : 2;
    return jist_main(&(jist_config){.seed = 1, .threads = threads, .lookahead = PHONE_DELAY}, start, branches);
}
