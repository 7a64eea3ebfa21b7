/* Step 1: a bank with one teller, as events. */
#include <jist/jist.h>

enum { SECOND = 1000, CUSTOMERS = 2000 };

typedef struct {
    int arrived, inside;
    jist_level occupancy;
} bank;

JIST_CLASS(bank, EVENT(arrive), EVENT(leave));

static jist_time around(double seconds)
{
    return (jist_time)(jist_exponential(seconds) * SECOND);
}

static void bank_on_arrive(bank *self)
{
    jist_level_set(&self->occupancy, ++self->inside);
    if (self->inside == 1)
        bank_leave_after(bank_this(), around(30));
    if (++self->arrived < CUSTOMERS)
        bank_arrive_after(bank_this(), around(60));
}

static void bank_on_leave(bank *self)
{
    jist_level_set(&self->occupancy, --self->inside);
    if (self->inside)
        bank_leave_after(bank_this(), around(30));
    else if (self->arrived == CUSTOMERS)
        jist_print("%.2f customers inside on average\n", jist_level_mean(&self->occupancy));
}

static void start(void *unused)
{
    (void)unused;
    bank_arrive(bank_create(NULL));
}

int main(void)
{
    return jist_main(&(jist_config){.seed = 1}, start, NULL);
}
