/* From blocks to the flat model. What an instance declares gets the instance's name as a prefix,
 * and a name that it mentions is looked for there, and then in each instance around it. */
#ifndef OODDL_SOUFFLE_READ_INSTANCES_H
#define OODDL_SOUFFLE_READ_INSTANCES_H

#include "souffle/model.h"

/* One block's share of an instance. A component and those it inherits from have one prefix. */
struct ComponentInstance {
    const ComponentBody *block;
    const char *prefix;              /* empty, or ends with a dot */
    const ComponentInstance *around; /* that holds the .init */
    const ComponentInstance *heir;   /* that inherits this, or null */
    const char **arguments;          /* for the block's parameters */
};

void instantiate_program(Model *model);

/* Fails on an unknown name. */
SouffleType *instance_find_type(Model *model, const ComponentInstance *instance, Mention name);
const char *instance_qualify(Model *model, const ComponentInstance *instance, const char *name);

/* types.c */
void types_declare_primitives(Model *model);
SouffleType *types_declare(Model *model, const ComponentInstance *instance,
                           const SouffleType *written);
/* These need every type to be declared. */
void types_resolve(Model *model, SouffleType *type);
Attributes types_resolve_attributes(Model *model, const ComponentInstance *instance,
                                    Attributes written);

#endif
