/* Which columns to fuse: see bes/translate/fuse.h. */
#ifndef OODDL_BES_TRANSLATE_COMPANIONS_H
#define OODDL_BES_TRANSLATE_COMPANIONS_H

#include "bes/translate/translator.h"

/* For a component that is about to be planned whole, and has no tables yet. */
void fuse_companions(Translator *translator, const Block *block);

#endif
