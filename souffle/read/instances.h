/* From blocks to the flat model. What an instance declares gets the instance's name as a prefix,
 * and a name that it mentions is looked for there, and then in each instance around it. */
#ifndef OODDL_SOUFFLE_READ_INSTANCES_H
#define OODDL_SOUFFLE_READ_INSTANCES_H

#include "souffle/read/components.h"

void instantiate_program(Model *model);

/* Fails on an unknown name. `definer`, unless null, is the type that is being defined by it. */
SouffleType *instance_find_type(Model *model, const ComponentInstance *instance, Mention name,
                                const SouffleType *definer);
const char *instance_qualify(Model *model, const ComponentInstance *instance, const char *name);

/* types.c */
void types_declare_primitives(Model *model);
SouffleType *types_declare(Model *model, const ComponentInstance *instance,
                           const SouffleType *written);
/* A type that is named after a parameter takes the argument's name. Call it once all are declared.
 */
void types_rename(Model *model, SouffleType *type);
/* These need every type to be declared. */
void types_resolve(Model *model, SouffleType *type);
Attributes types_resolve_attributes(Model *model, const ComponentInstance *instance,
                                    Attributes written);

#endif
