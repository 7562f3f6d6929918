#include "net/work.h"

#include "net/account.h"

void net_poll(Net *net) {
    net->next_poll = net->work + POLL_INTERVAL;
    account_charge(net);
    context_poll(net->heap->context);
    if (net->firing_limit && net->work > net->firing_limit)
        net->overrun(net->reviewer);
    if (net->work_limit && net->work > net->work_limit)
        fail(net->heap->context, STATUS_SPENT, "a plan has used up its budget");
    if (net->watched)
        net->check_watched(net->watched);
}
