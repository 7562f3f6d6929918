/* Adornment: chooses the pattern of bound parameters under which a call reads a predicate. An
 * equation that binds fewer may serve it, so that calls share their tables. */
#ifndef OODDL_BES_TRANSLATE_ADORN_H
#define OODDL_BES_TRANSLATE_ADORN_H

#include "bes/translate/translator.h"

/* A new equation is appended to the fresh ones, with no operands yet. */
Disjunction *adorn(Translator *translator, const CallSite *site);

#endif
