#include "souffle/functors/codec.h"

#include <stdlib.h>

#include "souffle/runtime/ordinals.h"

/* A value and its word. While it waits for its parts, only one of them is known. */
typedef struct {
    const SouffleType *type; /* a root */
    Value value;
    RamWord word;
} Translation;

typedef struct {
    uintptr_t type;
    int64_t known;
} TranslationKey;

/* The branches of an algebraic type. */
typedef struct {
    const SouffleType **by_rank;
    NameMap by_functor; /* to a place in `by_rank` */
    bool is_enumeration;
} BranchList;

struct Codec {
    Heap *heap;
    FunctorTables *tables;
    Evaluator *evaluator;
    const Model *model;
    Value nil;
    NameMap branches;          /* by type */
    NameMap by_value, by_word; /* to the Translation of a record or a branch */
    VECTOR(Translation) waiting;
};

Codec *codec_create(Heap *heap, FunctorTables *tables, const Model *model) {
    Codec *codec = NEW(heap, Codec);
    *codec = (Codec){heap, tables, .model = model, .nil = model_nil(model)};
    return codec;
}

static int compare_names(const void *left, const void *right) {
    return strcmp((*(const SouffleType *const *)left)->name.name,
                  (*(const SouffleType *const *)right)->name.name);
}

static const BranchList *branches_of(Codec *codec, const SouffleType *type) {
    BranchList *list = name_map_get(&codec->branches, &type, sizeof type);
    if (list)
        return list;
    size_t count = type->branches.count;
    list = NEW(codec->heap, BranchList);
    list->by_rank = heap_copy(codec->heap, type->branches.items, count * sizeof(SouffleType *));
    qsort(list->by_rank, count, sizeof(SouffleType *), compare_names);
    list->is_enumeration = true;
    for (const SouffleType **branch = list->by_rank; branch < list->by_rank + count; branch++) {
        list->is_enumeration &= (*branch)->fields.count == 0;
        name_map_put(codec->heap, &list->by_functor, &(*branch)->functor, sizeof(Value), branch);
    }
    name_map_put(codec->heap, &codec->branches, &type, sizeof type, list);
    return list;
}

static const Translation *recall(const NameMap *map, const SouffleType *type, int64_t known) {
    return name_map_get(map, &(TranslationKey){(uintptr_t)type, known}, sizeof(TranslationKey));
}

/* Words that differ, as those of 0 and -0 do, may have one value; it keeps the first. */
static void remember(Codec *codec, Translation made) {
    Translation *kept = heap_copy(codec->heap, &made, sizeof made);
    TranslationKey key = {(uintptr_t)made.type, made.word};
    name_map_put(codec->heap, &codec->by_word, &key, sizeof key, kept);
    key.known = made.value;
    if (!recall(&codec->by_value, made.type, made.value))
        name_map_put(codec->heap, &codec->by_value, &key, sizeof key, kept);
}

/* To words */

/* False if the value is not of the type. If its word is not known yet, it goes to wait. */
static bool encode_part(Codec *codec, const SouffleType *type, Value value, RamWord *word) {
    *word = NIL_WORD;
    if (type->sort & SORT_NUMERIC) {
        WordType numeric = model_word(codec->model, type->sort);
        if (!word_holds(codec->evaluator->values, numeric, value))
            return false;
        uint64_t bits = word_to_bits(codec->evaluator->values, numeric, value);
        *word = numeric.size == WIDE_WORD ? (int64_t)bits : (int32_t)bits;
        return true;
    }
    ValueKind kind = value_kind(codec->evaluator->values, value);
    if (type->sort == SORT_SYMBOL) {
        *word = kind == OODDL_STRING ? ordinal_of(codec->evaluator, value) : 0;
        return kind == OODDL_STRING;
    }
    if (kind != OODDL_COMPOUND)
        return type->sort == SORT_RECORD && value == codec->nil;
    const Translation *known = recall(&codec->by_value, type->root, value);
    if (known)
        *word = known->word;
    else
        VECTOR_PUSH(codec->heap, codec->waiting, (Translation){type->root, value, NIL_WORD});
    return true;
}

/* Finishes the last that waits, unless parts of it must wait first. */
static bool encode_next(Codec *codec) {
    ValueStore *values = codec->evaluator->values;
    size_t depth = codec->waiting.count;
    Translation next = codec->waiting.items[depth - 1];
    const SouffleType *shape = next.type;
    const BranchList *list = shape->sort == SORT_BRANCHES ? branches_of(codec, shape) : NULL;
    RamWord rank = 0;
    if (list) {
        Value functor = value_functor(values, next.value);
        const SouffleType **branch = name_map_get(&list->by_functor, &functor, sizeof functor);
        if (!branch)
            return false;
        shape = *branch;
        rank = branch - list->by_rank;
    }
    size_t count = shape->fields.count;
    const Value *parts = value_match(values, next.value, shape->functor, (uint32_t)count);
    RamWord words[OODDL_MAX_ARITY];
    for (size_t i = 0; parts && i < count; i++)
        if (!encode_part(codec, shape->fields.items[i].type, parts[i], &words[i]))
            return false;
    if (!parts || codec->waiting.count > depth)
        return parts != NULL;
    if (list && list->is_enumeration) {
        next.word = rank;
    } else {
        next.word = list && count == 1 ? words[0] : tables_pack(codec->tables, words, count);
        next.word = list ? tables_pack(codec->tables, (RamWord[]){rank, next.word}, 2) : next.word;
    }
    if (!recall(&codec->by_value, next.type, next.value))
        remember(codec, next);
    codec->waiting.count--;
    return true;
}

bool codec_encode(Codec *codec, Evaluator *evaluator, const SouffleType *type, Value value,
                  RamWord *word) {
    codec->evaluator = evaluator;
    codec->waiting.count = 0;
    bool fits = encode_part(codec, type, value, word);
    if (codec->waiting.count == 0)
        return fits;
    while (fits && codec->waiting.count)
        fits = encode_next(codec);
    return fits && encode_part(codec, type, value, word);
}

/* To values */

/* NO_VALUE if it is not known yet, and then it goes to wait. */
static Value decode_part(Codec *codec, const SouffleType *type, RamWord word) {
    if (type->sort & SORT_NUMERIC)
        return word_from_bits(codec->evaluator->values, model_word(codec->model, type->sort),
                              (uint64_t)word);
    if (type->sort == SORT_SYMBOL)
        return tables_symbol(codec->tables, word);
    if (type->sort == SORT_RECORD && word == NIL_WORD)
        return codec->nil;
    const Translation *known = recall(&codec->by_word, type->root, word);
    if (!known)
        VECTOR_PUSH(codec->heap, codec->waiting, (Translation){type->root, NO_VALUE, word});
    return known ? known->value : NO_VALUE;
}

/* Gives the words of its fields, and returns the record type or the branch that it is of. */
static const SouffleType *take_apart(Codec *codec, Translation whole, RamWord *words) {
    if (whole.type->sort == SORT_RECORD) {
        tables_unpack(codec->tables, whole.word, words, whole.type->fields.count);
        return whole.type;
    }
    const BranchList *list = branches_of(codec, whole.type);
    RamWord tagged[] = {whole.word, NIL_WORD};
    if (!list->is_enumeration)
        tables_unpack(codec->tables, whole.word, tagged, COUNT_OF(tagged));
    if ((uint64_t)tagged[0] >= whole.type->branches.count)
        tables_fail(codec->tables, tagged[0],
                    heap_format(codec->heap, "a branch of %s", whole.type->name.name));
    const SouffleType *branch = list->by_rank[tagged[0]];
    words[0] = tagged[1];
    if (branch->fields.count > 1)
        tables_unpack(codec->tables, tagged[1], words, branch->fields.count);
    return branch;
}

/* Finishes the last that waits, unless parts of it must wait first. */
static void decode_next(Codec *codec) {
    size_t depth = codec->waiting.count;
    Translation next = codec->waiting.items[depth - 1];
    RamWord words[OODDL_MAX_ARITY];
    Value parts[OODDL_MAX_ARITY];
    const SouffleType *shape = take_apart(codec, next, words);
    for (size_t i = 0; i < shape->fields.count; i++) {
        const SouffleType *type = shape->fields.items[i].type;
        /* A record is packed after its parts. One that guessed their numbers could hold itself. */
        bool is_packed =
            type->sort == SORT_RECORD ||
            (type->sort == SORT_BRANCHES && !branches_of(codec, type->root)->is_enumeration);
        if (is_packed && words[i] >= next.word)
            tables_fail(codec->tables, words[i], "a record");
        parts[i] = decode_part(codec, type, words[i]);
    }
    if (codec->waiting.count > depth)
        return;
    next.value =
        value_term(codec->evaluator->values, shape->functor, parts, (uint32_t)shape->fields.count);
    if (!recall(&codec->by_word, next.type, next.word))
        remember(codec, next);
    codec->waiting.count--;
}

Value codec_decode(Codec *codec, Evaluator *evaluator, const SouffleType *type, RamWord word) {
    codec->evaluator = evaluator;
    codec->waiting.count = 0;
    Value value = decode_part(codec, type, word);
    while (codec->waiting.count)
        decode_next(codec);
    return value != NO_VALUE ? value : decode_part(codec, type, word);
}
