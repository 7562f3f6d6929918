/* The program that a regular expression compiles to, and the two ways of running it. */
#ifndef OODDL_DATALOG_FUNCTIONS_AUTOMATON_H
#define OODDL_DATALOG_FUNCTIONS_AUTOMATON_H

#include "base/utf8.h"
#include "base/value/value.h"

typedef enum {
    STEP_CLASS,   /* takes a character in one of `count` ranges, which start at `operand` */
    STEP_EXCLUDE, /* takes a character in none of them */
    STEP_FORK, /* goes on both to the next step and `operand` steps ahead; there first if `count` */
    STEP_JUMP,
    STEP_START,
    STEP_END,
    STEP_BOUNDARY, /* goes on at the edge of a word if `operand` is 1, and elsewhere if it is 0 */
    STEP_MARK, /* notes the offset in mark `operand`; a group's are twice its number, and the next
                */
    STEP_REFERENCE, /* takes again what group `operand` took */
    STEP_LOOK, /* goes `operand` steps ahead if the steps up to there match, or with `count`, if not
                */
    STEP_ACCEPT /* ends the pattern, or a look-ahead */
} Opcode;

typedef struct {
    Opcode kind;
    int32_t operand;
    uint32_t count;
} Instruction;

typedef struct {
    uint32_t first, last;
} CharacterRange;

/* What a search does when it fails: go on from a fork, or undo a note. */
typedef struct {
    bool undoes;
    uint32_t index; /* of the step, or the note */
    size_t offset;
} Retreat;

typedef struct Pattern Pattern;
struct Pattern {
    Heap *heap;
    bool script;
    bool backtracks; /* it has a back-reference or a look-ahead */
    const char *error;
    VECTOR(Instruction) steps;
    VECTOR(CharacterRange) ranges;
    uint32_t group_count;

    /* The rest is room for one run. */
    uint32_t *lists;  /* two lists of steps */
    uint64_t *rounds; /* for each step, the last round that listed it */
    uint64_t round;
    size_t *notes; /* for each step, where it last began a lap; and then the marks */
    VECTOR(Retreat) retreats;
};

static inline uint32_t next_character(const Pattern *pattern, String string, size_t *offset) {
    return pattern->script ? (unsigned char)string.bytes[(*offset)++]
                           : utf8_next(string.bytes, string.length, offset);
}

/* Once its steps are complete. */
void automaton_make_room(Pattern *pattern);
bool automaton_accepts(Pattern *pattern, String subject);

#endif
