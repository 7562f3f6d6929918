/* The rules that solve one level of monos, given the calls that reach its additions. */
#ifndef OODDL_OODL_LOWER_MONO_RULES_H
#define OODDL_OODL_LOWER_MONO_RULES_H

#include "oodl/lower/unit.h"

/* The monos of a level that have one kind of state. */
typedef struct {
    const Class *class; /* the user's; null for the sets */
    const char *name;   /* that its predicates' names start with */
    /* (+view, key, input), in a trial and live; the second only if the level can be live. */
    LoweredPredicate *added[2];
} MonoFamily;

enum {
    TRAIT_ADDS = 1 << 0,
    TRAIT_READS_LIVE = 1 << 1
};

struct LoweredLevel {
    const char *name; /* that its predicates' names start with */
    Position position;
    bool feedback;
    bool has_sums;
    bool can_be_live;
    VECTOR(MonoFamily) families;
    LoweredPredicate
        *calls;      /* (+view, caller, site, callee), if executions are counted; else null */
    uint8_t *traits; /* by component of methods */
};

/* Defines NAME#solved(+view, final view); and if the level can be live, FAMILY#live(+view, +key,
 * x), where x is an element of a set, or else the lattice column Held(mono, state, last input). */
void write_mono_rules(Lowering *lowering, const LoweredLevel *level);

#endif
