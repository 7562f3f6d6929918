/* An automaton is run on all its paths at once. One with a back-reference or a look-ahead cannot
 * be, and is searched path by path, in ECMAScript's order of preference. */
#include "datalog/functions/automaton.h"

#include <ctype.h>
#include <string.h>

enum {
    WORK_PER_POLL = 1 << 20
};

#define NO_OFFSET SIZE_MAX

static bool step_takes(const Pattern *pattern, Instruction step, uint32_t character) {
    for (uint32_t i = 0; step.kind != STEP_FORK && i < step.count; i++) {
        CharacterRange range = pattern->ranges.items[(uint32_t)step.operand + i];
        if (character >= range.first && character <= range.last)
            return step.kind == STEP_CLASS;
    }
    return step.kind == STEP_EXCLUDE;
}

typedef struct {
    uint32_t *items;
    size_t count;
} StepList;

static void reach(Pattern *pattern, StepList *list, uint32_t step) {
    if (pattern->rounds[step] != pattern->round) {
        pattern->rounds[step] = pattern->round;
        list->items[list->count++] = step;
    }
}

static bool is_in_word(char byte) {
    return isascii(byte) && (isalnum(byte) || byte == '_');
}

static bool is_boundary(String subject, size_t offset) {
    return (offset > 0 && is_in_word(subject.bytes[offset - 1])) !=
           is_in_word(subject.bytes[offset]);
}

static bool is_satisfied(Instruction step, String subject, size_t offset) {
    return (step.kind == STEP_START && offset == 0) ||
           (step.kind == STEP_END && offset == subject.length) ||
           (step.kind == STEP_BOUNDARY && step.operand == is_boundary(subject, offset));
}

/* Adds the steps that the listed ones lead to without taking a character. */
static void follow_jumps(Pattern *pattern, StepList *list, String subject, size_t offset) {
    for (size_t i = 0; i < list->count; i++) {
        uint32_t index = list->items[i];
        Instruction step = pattern->steps.items[index];
        if (step.kind == STEP_FORK || step.kind == STEP_JUMP)
            reach(pattern, list, index + (uint32_t)step.operand);
        if (step.kind == STEP_FORK || step.kind == STEP_MARK || is_satisfied(step, subject, offset))
            reach(pattern, list, index + 1);
    }
}

static bool follow_all_paths(Pattern *pattern, String subject) {
    StepList current = {pattern->lists, 0};
    uint32_t *spare = pattern->lists + pattern->steps.count;
    pattern->round++;
    reach(pattern, &current, 0);
    for (size_t offset = 0, work = 0; current.count > 0;) {
        follow_jumps(pattern, &current, subject, offset);
        if (offset == subject.length)
            return pattern->rounds[pattern->steps.count - 1] == pattern->round;
        uint32_t character = next_character(pattern, subject, &offset);
        StepList next = {spare, 0};
        pattern->round++;
        for (size_t i = 0; i < current.count; i++) {
            Instruction step = pattern->steps.items[current.items[i]];
            work += 1 + step.count;
            if (step_takes(pattern, step, character))
                reach(pattern, &next, current.items[i] + 1);
        }
        spare = current.items;
        current = next;
        if (work > WORK_PER_POLL) {
            context_poll(pattern->heap->context);
            work = 0;
        }
    }
    return false;
}

typedef struct {
    Pattern *pattern;
    String subject;
    size_t work;
} PathSearch;

typedef struct {
    uint32_t step;
    size_t offset;
} PathEnd;

static size_t note_count(const Pattern *pattern) {
    return pattern->steps.count + 2 * ((size_t)pattern->group_count + 1);
}

static void note(Pattern *pattern, uint32_t index, size_t offset) {
    VECTOR_PUSH(pattern->heap, pattern->retreats, (Retreat){true, index, pattern->notes[index]});
    pattern->notes[index] = offset;
}

/* A loop ends after a lap that took nothing. */
static void take_fork(Pattern *pattern, Instruction fork, PathEnd *end) {
    uint32_t ways[] = {end->step + 1, end->step + (uint32_t)fork.operand};
    if (fork.operand < 0 && pattern->notes[end->step] == end->offset) {
        end->step++;
        return;
    }
    if (fork.operand < 0)
        note(pattern, end->step, end->offset);
    VECTOR_PUSH(pattern->heap, pattern->retreats, (Retreat){false, ways[!fork.count], end->offset});
    end->step = ways[fork.count];
}

/* As in std::regex, it fails if the group took no part in the match. */
static bool take_again(PathSearch *search, int32_t group, size_t *offset) {
    const size_t *marks = search->pattern->notes + search->pattern->steps.count + 2 * (size_t)group;
    size_t length = marks[1] - marks[0];
    if (marks[1] == NO_OFFSET || length > search->subject.length - *offset)
        return false;
    search->work += length;
    *offset += length;
    return memcmp(search->subject.bytes + marks[0], search->subject.bytes + *offset - length,
                  length) == 0;
}

static bool search_from(PathSearch *search, PathEnd end);

/* Only its first match counts, so its forks are forgotten, though not its marks. The recursion is
 * as deep as the pattern's groups. */
static bool look_ahead(PathSearch *search, PathEnd end) {
    Pattern *pattern = search->pattern;
    size_t first = pattern->retreats.count;
    uint32_t length = (uint32_t)pattern->steps.items[end.step].operand;
    for (uint32_t i = end.step; i < end.step + length; i++)
        pattern->notes[i] = NO_OFFSET;
    search->work += length;
    bool found = search_from(search, (PathEnd){end.step + 1, end.offset});
    VECTOR_FILTER(pattern->retreats, first, retreat,
                  retreat.undoes && retreat.index >= pattern->steps.count);
    return found;
}

static bool take_step(PathSearch *search, PathEnd *end) {
    Pattern *pattern = search->pattern;
    String subject = search->subject;
    Instruction step = pattern->steps.items[end->step];
    bool goes_on = true;
    switch (step.kind) {
    case STEP_FORK:
        take_fork(pattern, step, end);
        return true;
    case STEP_LOOK:
    case STEP_JUMP:
        goes_on = step.kind == STEP_JUMP || look_ahead(search, *end) != step.count;
        end->step += (uint32_t)step.operand;
        return goes_on;
    case STEP_CLASS:
    case STEP_EXCLUDE:
        search->work += step.count;
        goes_on = end->offset < subject.length &&
                  step_takes(pattern, step, next_character(pattern, subject, &end->offset));
        break;
    case STEP_MARK:
        note(pattern, (uint32_t)pattern->steps.count + (uint32_t)step.operand, end->offset);
        break;
    case STEP_REFERENCE:
        goes_on = take_again(search, step.operand, &end->offset);
        break;
    default:
        goes_on = is_satisfied(step, subject, end->offset);
    }
    end->step++;
    return goes_on;
}

/* To the last fork, unless there is none from `first` on. */
static bool retreat_to_fork(Pattern *pattern, size_t first, PathEnd *end) {
    while (pattern->retreats.count > first) {
        Retreat retreat = pattern->retreats.items[--pattern->retreats.count];
        if (!retreat.undoes) {
            *end = (PathEnd){retreat.index, retreat.offset};
            return true;
        }
        pattern->notes[retreat.index] = retreat.offset;
    }
    return false;
}

static bool search_from(PathSearch *search, PathEnd end) {
    Pattern *pattern = search->pattern;
    for (size_t first = pattern->retreats.count;;) {
        if (pattern->steps.items[end.step].kind == STEP_ACCEPT &&
            (end.step + 1 < pattern->steps.count || end.offset == search->subject.length))
            return true;
        if (!take_step(search, &end) && !retreat_to_fork(pattern, first, &end))
            return false;
        if (++search->work > WORK_PER_POLL) {
            search->work = 0;
            context_poll(pattern->heap->context);
        }
    }
}

void automaton_make_room(Pattern *pattern) {
    if (pattern->backtracks) {
        pattern->notes = NEW_ARRAY(pattern->heap, size_t, note_count(pattern));
        return;
    }
    pattern->lists = NEW_ARRAY(pattern->heap, uint32_t, 2 * pattern->steps.count);
    pattern->rounds = NEW_ARRAY(pattern->heap, uint64_t, pattern->steps.count);
}

bool automaton_accepts(Pattern *pattern, String subject) {
    if (!pattern->backtracks)
        return follow_all_paths(pattern, subject);
    for (size_t i = 0; i < note_count(pattern); i++)
        pattern->notes[i] = NO_OFFSET;
    pattern->retreats.count = 0;
    bool found = search_from(&(PathSearch){.pattern = pattern, .subject = subject}, (PathEnd){0});
    VECTOR_RELEASE(pattern->heap, pattern->retreats);
    return found;
}
