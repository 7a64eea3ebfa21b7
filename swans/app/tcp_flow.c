#include "app/flows.h"

void swans_start_tcp_flow(flow *self)
{
    (void)self;
    jist_fail("this build has no TCP");
}
