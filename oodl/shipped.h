/* The files of oodl/library/, whose text is compiled in, so that `import` finds them wherever the
 * engine runs. oodl/embed.sh writes the table. */
#ifndef OODDL_OODL_SHIPPED_H
#define OODDL_OODL_SHIPPED_H

#include "base/position.h"

/* What the name of each starts with. Its path within the folder follows. */
#define SHIPPED_PREFIX "<library>/"

/* Ends with one that has no name. */
extern const Source shipped_sources[];

#endif
