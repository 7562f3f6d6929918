/* What the choice of an order needs to know of links (net/order/links.h): an atom that shares no
 * variable with the bindings so far may still be found by an index. */
#ifndef OODDL_NET_ORDER_LEADS_H
#define OODDL_NET_ORDER_LEADS_H

#include "net/net.h"

typedef struct Leads Leads;

/* Of a body whose conjuncts may then change places. The head is null if it is unknown. Gives null
 * if no atom has any. */
Leads *leads_survey(Heap *heap, uint32_t variable_count, const Conjunct *conjuncts, uint32_t count,
                    const Argument *head, uint32_t arity);

bool leads_apply(const Leads *leads, const Literal *atom, const bool *bound);
/* About how many of the atom's matches an index leaves to try, given the bound variables. */
double leads_narrow(Leads *leads, const Literal *atom, const bool *bound, double matches);

/* Whether that index would be searched by the variable, which must then have a single value. */
bool leads_use(const Leads *leads, const Literal *atom, const bool *bound, uint32_t variable);

#endif
