#include "net/account.h"

#include <stdio.h>
#include <string.h>

#include "base/text/source.h"

enum {
    BYTES_PER_WORK = 16, /* filling so much memory takes about as long as touching a row */
    BLAMED_RULES = 3
};

#define LEAST_BLAMED 0.005 /* a smaller share would be shown as none */

Account *account_open(Net *net, const Conjunction *last) {
    Account *account = NEW(net->heap, Account);
    *account = (Account){.predicate = last->public.predicate,
                         .position = last->public.position,
                         .on_demand = last->owner->on_demand,
                         .demanded = last->demanded};
    VECTOR_PUSH(net->heap, net->accounts, account);
    return account;
}

uint64_t *account_demand_cost(Net *net, const Component *component) {
    while (net->demand_costs.count <= component->index)
        VECTOR_PUSH(net->heap, net->demand_costs, 0);
    return &net->demand_costs.items[component->index];
}

void account_resume(Net *net) {
    net->charged_work = net->work;
    net->charged_memory = context_main(net->heap->context)->memory_used;
}

void account_charge(Net *net) {
    Account *account = net->account;
    if (!account)
        return;
    size_t memory = net->charged_memory;
    uint64_t work = net->work - net->charged_work;
    account_resume(net);
    size_t bytes = net->charged_memory > memory ? net->charged_memory - memory : 0;
    account->work += work;
    account->bytes += bytes;
    if (!account->on_demand)
        return;
    uint64_t cost = work + bytes / BYTES_PER_WORK;
    net->demand_cost += cost;
    *account_demand_cost(net, account->predicate->component) += cost;
}

typedef struct {
    const Account *account;
    uint64_t cost;
} Culprit;

static bool same_rule(const Account *left, const Account *right) {
    return left->predicate == right->predicate && left->position.source == right->position.source &&
           left->position.offset == right->position.offset;
}

/* What has not been charged yet is the running rule's. */
static uint64_t cost_of(const Net *net, const Account *account, bool by_memory) {
    size_t memory = context_main(net->heap->context)->memory_used;
    if (!by_memory)
        return account->work + (account == net->account ? net->work - net->charged_work : 0);
    bool grew = account == net->account && memory > net->charged_memory;
    return account->bytes + (grew ? memory - net->charged_memory : 0);
}

/* The dearest rule that is not among the first `count` culprits. No memory may be left to sort. */
static Culprit find_culprit(const Net *net, bool by_memory, const Culprit *culprits, size_t count) {
    Culprit dearest = {NULL, 0};
    for (size_t i = 0; i < net->accounts.count; i++) {
        Culprit next = {net->accounts.items[i], cost_of(net, net->accounts.items[i], by_memory)};
        bool named = !next.account->position.source;
        for (size_t j = 0; j < count; j++)
            named |= same_rule(culprits[j].account, next.account);
        if (!named && next.cost > dearest.cost)
            dearest = next;
    }
    dearest.cost = 0;
    for (size_t i = 0; dearest.account && i < net->accounts.count; i++)
        if (same_rule(net->accounts.items[i], dearest.account))
            dearest.cost += cost_of(net, net->accounts.items[i], by_memory);
    return dearest;
}

void account_blame(const void *data, bool by_memory, char *message, size_t capacity) {
    const Net *net = data;
    double total = 0;
    for (size_t i = 0; i < net->accounts.count; i++)
        total += (double)cost_of(net, net->accounts.items[i], by_memory);
    Culprit culprits[BLAMED_RULES];
    size_t count = 0;
    while (count < BLAMED_RULES) {
        Culprit next = find_culprit(net, by_memory, culprits, count);
        if (!next.account || (count && (double)next.cost < total * LEAST_BLAMED))
            break;
        size_t place = count++;
        for (; place > 0 && culprits[place - 1].cost < next.cost; place--)
            culprits[place] = culprits[place - 1];
        culprits[place] = next;
    }
    if (count)
        snprintf(message, capacity,
                 "\nthe rules that took most %s:", by_memory ? "memory" : "work");
    for (size_t i = 0; i < count; i++) {
        const Account *account = culprits[i].account;
        size_t length = strlen(message);
        snprintf(message + length, capacity - length, "\n  %3.0f%%  %s:%zu: %s",
                 100 * (double)culprits[i].cost / total, account->position.source->name,
                 source_locate(account->position).line, account->predicate->label);
    }
}
