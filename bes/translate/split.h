/* Turns a rule into a chain of joins: orders its body, chooses what each literal calls, and cuts it
 * where a call must be made, or where forgetting a variable saves work. */
#ifndef OODDL_BES_TRANSLATE_SPLIT_H
#define OODDL_BES_TRANSLATE_SPLIT_H

#include "net/net.h"

/* Appends joins, partial relations and procedures to the net. */
void split_rule(Net *net, Procedure *procedure, const Rule *rule);

#endif
