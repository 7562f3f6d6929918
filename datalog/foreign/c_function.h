/* Calls of C functions whose types are known only at run time. */
#ifndef OODDL_DATALOG_FOREIGN_C_FUNCTION_H
#define OODDL_DATALOG_FOREIGN_C_FUNCTION_H

#include "base/memory/heap.h"

typedef enum {
    C_INT32,
    C_UINT32,
    C_INT64,
    C_UINT64,
    C_FLOAT32,
    C_FLOAT64,
    C_STRING, /* or any other pointer */
    C_TYPE_COUNT
} CType;

typedef union {
    int32_t int32;
    uint32_t uint32;
    int64_t int64;
    uint64_t uint64;
    float float32;
    double float64;
    const void *pointer;
} CValue;

enum {
    MAX_C_PARAMETERS = OODDL_MAX_ARITY + 2
};

typedef struct {
    VECTOR(CType) parameters;
    CType result;
} CSignature;

typedef void (*CAddress)(void);
typedef struct CFunction CFunction;

/* As the rule language writes it. */
const char *c_type_name(CType type);

/* Fails, at that position, if libffi is not installed. */
CFunction *c_function_create(Heap *heap, CAddress address, CSignature signature, Position position);
CValue c_function_call(CFunction *function, CValue *arguments);

#endif
