/* Puts a rule into simple form: orders its body, chooses what each literal reads, and cuts it into
 * a chain of conjunctions where a call must be made, or where forgetting a variable saves work. */
#ifndef OODDL_BES_TRANSLATE_SPLIT_SPLIT_H
#define OODDL_BES_TRANSLATE_SPLIT_SPLIT_H

#include "bes/translate/translator.h"

/* Where a partial conjunction stands in its rule. */
typedef struct Cut {
    const Rule *rule;
    const Argument *variables; /* one a parameter */
    const Literal *literal;    /* the next one */
} Cut;

/* Returns the last of the chain. The others, and new callees, join the fresh equations. */
Conjunction *split_rule(Translator *translator, Disjunction *equation, const Rule *rule);

#endif
