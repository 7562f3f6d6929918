/* Functors: functions whose code the user supplies. Rules call the functor f as `@f`.
 *
 * Its code is looked for at its first call. It must give the same result for the same arguments, so
 * recent results are remembered. Like every function that makes values, it runs only on the thread
 * that called the engine.
 */
#ifndef OODDL_DATALOG_FOREIGN_USER_FUNCTOR_H
#define OODDL_DATALOG_FOREIGN_USER_FUNCTOR_H

#include "datalog/foreign/linker.h"

typedef struct UserFunctor UserFunctor;

/* How values pass to a functor's C function and back. */
typedef struct {
    /* NO_VALUE, with a warning, if an argument is not of its type. */
    Value (*call)(UserFunctor *functor, const Application *application);
    /* A callback's result as the declared type holds it; NO_VALUE if that has no such value. */
    Value (*fit)(UserFunctor *functor, Evaluator *evaluator, Value result);
} Convention;

/* The arguments and the result are those of the signature. */
extern const Convention plain_convention;

struct UserFunctor {
    Function function; /* its name starts with '@' */
    Position position;
    const Convention *convention; /* null for a callback that the program does not declare */
    CSignature signature;
    unsigned word_size; /* that its library must be built for, or zero */

    Heap *heap;
    const Linker *linker;
    const HostFunctor *host;
    CFunction *code; /* until the first call, both are null */
    struct {
        Value *rows; /* each has the arguments and the result, which is NO_VALUE in an empty one */
        size_t capacity, misses;
    } recent;
};

/* Those of one program. All zeros but for the heap and the linker is an empty table. */
typedef struct {
    Heap *heap;
    const Linker *linker;
    NameMap by_name; /* to a Function */
    VECTOR(const UserFunctor *) declared;
} UserFunctors;

static inline bool names_user_functor(const char *name) {
    return name[0] == '@';
}

/* Whether it is declared, and its C function takes just its arguments. */
static inline bool user_functor_is_plain(const UserFunctor *functor) {
    return functor->convention &&
           functor->signature.parameters.count == functor->function.public.arity;
}

/* Keeps the functor, in which the caller has set what it knows. Fails if the name is taken. */
void user_functors_declare(UserFunctors *functors, UserFunctor *functor, const char *name,
                           size_t arity);
/* For a function that calls a functor. Its name starts with '@' too. */
void user_functors_add_function(UserFunctors *functors, const Function *function);
/* What is declared under the name, or else the host's callback; or null. */
const Function *user_functors_find(UserFunctors *functors, const char *name);

/* The application may be that of a function which calls the functor. */
Value user_functor_apply(UserFunctor *functor, const Application *application);

#endif
