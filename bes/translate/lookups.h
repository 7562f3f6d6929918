/* A call that binds every column of a nested block is made a built-in test. A nested session reads
 * none of this net's tables, so it can answer in the middle of a join. The rule then needs no cut,
 * which would store each binding that waits for the call.
 */
#ifndef OODDL_BES_TRANSLATE_LOOKUPS_H
#define OODDL_BES_TRANSLATE_LOOKUPS_H

#include "bes/translate/translator.h"

/* The rule itself, if it has no such call. */
const Rule *make_lookups(Translator *translator, const Disjunction *equation, const Rule *rule);

#endif
