/* What the names of components and their parameters mean.
 *
 * A parameter stands for its argument only in the text of its own component: not in a component
 * that is inherited, instantiated or declared there. An argument is just a name, which is looked up
 * where the parameter is used. A component is looked for among those that the block declares, then
 * wherever each of its bases would look, and then likewise in each block that it is written in.
 *
 * A name that means nothing by these rules gets a loose reading, with a warning: it may then be a
 * parameter or a member of any instance that led to this one.
 */
#ifndef OODDL_SOUFFLE_READ_COMPONENTS_H
#define OODDL_SOUFFLE_READ_COMPONENTS_H

#include "souffle/model.h"

enum {
    MAX_INSTANCE_DEPTH = 100
};

typedef enum {
    READING_STRICT,
    READING_LOOSE,
    READING_COUNT
} NameReading;

typedef struct {
    const char *names[READING_COUNT];
} BlockArgument;

/* One block's share of an instance. A component and those it inherits from have one prefix. */
struct ComponentInstance {
    const ComponentBody *block;
    const char *prefix;              /* empty, or ends with a dot */
    const ComponentInstance *around; /* that holds the .init */
    const ComponentInstance *heir;   /* that inherits this, or null */
    BlockArgument *arguments;        /* for the block's parameters */
};

/* A name that is no parameter stands for itself. */
const char *component_argument(const ComponentInstance *user, const char *name,
                               NameReading reading);
/* For a base or an .init in the user's block. Fails unless there is one that takes the arguments.
 */
const ComponentBody *component_find(Model *model, const ComponentInstance *user, BlockUse use,
                                    bool is_base);
/* Fails on a forbidden .override. */
void component_check_overrides(Model *model, const ComponentBody *block);
/* Warns of the faults that instantiating the block would meet, whatever its arguments. */
void component_check_text(Model *model, const ComponentBody *block);

#endif
