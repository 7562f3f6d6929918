/* What each rule has cost. It is sampled: whenever the net polls or is reviewed, the work and the
 * memory since the last time go to the rule that is running. */
#ifndef OODDL_NET_ACCOUNT_H
#define OODDL_NET_ACCOUNT_H

#include "net/net.h"

/* Of one chain of conjunctions, which is one rule in one procedure. It outlasts the procedure. */
struct Account {
    const Predicate *predicate;
    Position position;
    bool on_demand; /* though its component might be solved whole */
    /* The component that is demanded: its own, or that of a call which it makes. Or null. */
    const Component *demanded;
    uint64_t work, bytes;
    struct Profile *profiles; /* see net/compile/profile.h */
};

/* For the chain that ends in this conjunction. */
Account *account_open(Net *net, const Conjunction *last);
/* What demand for the component has cost. Valid until the next call. */
uint64_t *account_demand_cost(Net *net, const Component *component);
/* Charges nothing for what has been spent since the last charge. */
void account_resume(Net *net);
void account_charge(Net *net);
/* For Context.blame: names the dearest rules of a net. */
void account_blame(const void *data, bool by_memory, char *message, size_t capacity);

#endif
