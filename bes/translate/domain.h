/* What kind of values a variable can have, by following it through the rules to the facts. */
#ifndef OODDL_BES_TRANSLATE_DOMAIN_H
#define OODDL_BES_TRANSLATE_DOMAIN_H

#include "bes/translate/translator.h"
#include "datalog/functions/inverse.h"

/* False if that is in doubt. The facts must not change. */
bool stays_in_domain(const Translator *translator, const Rule *rule, Argument argument,
                     Domain domain);

#endif
