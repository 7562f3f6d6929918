/* From values to the words that stateful functors see, and back, as a type directs.
 *
 * A value of an enumeration is the rank of its branch by name. One of another algebraic type is the
 * record [rank, contents], where the contents are the branch's only field, or else a record of all.
 *
 * Each record is translated once for each type, so a functor that looks at the head of a list does
 * not pay for its tail again.
 */
#ifndef OODDL_SOUFFLE_FUNCTORS_CODEC_H
#define OODDL_SOUFFLE_FUNCTORS_CODEC_H

#include "souffle/functors/tables.h"
#include "souffle/model.h"

typedef struct Codec Codec;

Codec *codec_create(Heap *heap, FunctorTables *tables, const Model *model);
/* False if the value is not of the type. */
bool codec_encode(Codec *codec, Evaluator *evaluator, const SouffleType *type, Value value,
                  RamWord *word);
/* Fails if the word stands for no value of the type. */
Value codec_decode(Codec *codec, Evaluator *evaluator, const SouffleType *type, RamWord word);

#endif
