/* A pattern compiles to the program of a nondeterministic automaton, which is run on all its paths
 * at once. Jumps are relative, so a counted repetition is a plain copy of its operand's steps. */
#include "datalog/functions/pattern.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/name_map.h"
#include "base/utf8.h"

enum {
    MOST_STEPS = 10000,
    DEEPEST_GROUP = 100,
    UNLIMITED = -1,
    CACHE_BYTES = 8 << 20, /* a fuller cache starts afresh */
    WORK_PER_POLL = 1 << 20
};

typedef enum {
    STEP_CLASS,   /* takes a character in one of `count` ranges, which start at `operand` */
    STEP_EXCLUDE, /* takes a character in none of them */
    STEP_FORK,    /* goes on both to the next step and `operand` steps ahead */
    STEP_JUMP,
    STEP_START,
    STEP_END,
    STEP_BOUNDARY, /* goes on at the edge of a word if `operand` is 1, and elsewhere if it is 0 */
    STEP_ACCEPT
} Opcode;

typedef struct {
    Opcode kind;
    int32_t operand;
    uint32_t count;
} Instruction;

typedef struct {
    uint32_t first, last;
} CharacterRange;

struct Pattern {
    Heap *heap;
    bool script;
    const char *error;
    VECTOR(Instruction) steps;
    VECTOR(CharacterRange) ranges;
    uint32_t *lists;  /* room for two lists of steps */
    uint64_t *rounds; /* for each step, the last round that listed it */
    uint64_t round;
};

struct PatternCache {
    Heap *heap;
    NameMap patterns; /* by the address of their source, and their dialect */
    size_t size;
};

typedef struct {
    Pattern *pattern;
    String source;
    size_t offset;
    unsigned depth;
} PatternParser;

static const char UNSUPPORTED[] = "has a back-reference or a look-ahead, which is not supported";

static void reject(PatternParser *parser, const char *error) {
    if (!parser->pattern->error)
        parser->pattern->error = error;
    parser->offset = parser->source.length;
}

static bool at_end(const PatternParser *parser) {
    return parser->offset == parser->source.length;
}

static bool sees(const PatternParser *parser, const char *text) {
    return strncmp(parser->source.bytes + parser->offset, text, strlen(text)) == 0;
}

static bool take(PatternParser *parser, const char *text) {
    bool seen = sees(parser, text);
    parser->offset += seen ? strlen(text) : 0;
    return seen;
}

static uint32_t next_character(const Pattern *pattern, String string, size_t *offset) {
    return pattern->script ? (unsigned char)string.bytes[(*offset)++]
                           : utf8_next(string.bytes, string.length, offset);
}

static uint32_t take_character(PatternParser *parser) {
    return next_character(parser->pattern, parser->source, &parser->offset);
}

static void insert(PatternParser *parser, size_t place, Instruction step) {
    Pattern *pattern = parser->pattern;
    if (pattern->steps.count >= MOST_STEPS)
        reject(parser, "is too large: it expands to more than 10000 steps");
    VECTOR_PUSH(pattern->heap, pattern->steps, step);
    Instruction *steps = pattern->steps.items;
    memmove(steps + place + 1, steps + place, (pattern->steps.count - 1 - place) * sizeof step);
    steps[place] = step;
}

static void emit(PatternParser *parser, Opcode kind, int32_t operand) {
    insert(parser, parser->pattern->steps.count, (Instruction){kind, operand, 0});
}

static void add_range(PatternParser *parser, uint32_t first, uint32_t last) {
    VECTOR_PUSH(parser->pattern->heap, parser->pattern->ranges, (CharacterRange){first, last});
}

/* Takes `[:alpha:]` and the like, or with `escaped`, the letter of `\d`, `\s` or `\w`. */
static bool take_named_class(PatternParser *parser, bool escaped) {
    static const struct {
        const char *name, *ranges;
    } classes[] = {{"d", "09"},
                   {"s", "\t\r  "},
                   {"w", "09AZ__az"},
                   {"D", "\x01/:\xFF"},
                   {"S", "\x01\x08\x0E\x1F!\xFF"},
                   {"W", "\x01/:@[^``{\xFF"},
                   {"[:alnum:]", "09AZaz"},
                   {"[:alpha:]", "AZaz"},
                   {"[:blank:]", "\t\t  "},
                   {"[:cntrl:]", "\x01\x1F\x7F\x7F"},
                   {"[:digit:]", "09"},
                   {"[:graph:]", "!~"},
                   {"[:lower:]", "az"},
                   {"[:print:]", " ~"},
                   {"[:punct:]", "!/:@[`{~"},
                   {"[:space:]", "\t\r  "},
                   {"[:upper:]", "AZ"},
                   {"[:xdigit:]", "09AFaf"}};
    for (size_t i = 0; i < COUNT_OF(classes); i++) {
        char initial = classes[i].name[0];
        if ((initial != '[') != escaped || (isupper(initial) && !parser->pattern->script) ||
            !take(parser, classes[i].name))
            continue;
        for (const char *range = classes[i].ranges; *range; range += 2)
            add_range(parser, range[0] == '\x01' ? 0 : (unsigned char)range[0],
                      (unsigned char)range[1]);
        return true;
    }
    return false;
}

/* After ECMAScript's backslash. */
static uint32_t take_escaped(PatternParser *parser) {
    static const char letters[] = "0bfnrtv";
    static const char meanings[] = "\0\b\f\n\r\t\v";
    if (at_end(parser)) {
        reject(parser, "ends with a '\\'");
        return 0;
    }
    const char *at = parser->source.bytes + parser->offset++;
    size_t count = *at == 'x' ? 2 : *at == 'u' ? 4 : 0;
    if (count && strspn(at + 1, "0123456789abcdefABCDEF") >= count) {
        char digits[5] = {0};
        parser->offset += count;
        return (uint32_t)strtoul(memcpy(digits, at + 1, count), NULL, 16);
    }
    if (*at >= '1' && *at <= '9')
        reject(parser, UNSUPPORTED);
    const char *letter = *at ? strchr(letters, *at) : NULL;
    return (unsigned char)(letter ? meanings[letter - letters] : *at);
}

static bool take_backslash(PatternParser *parser) {
    return parser->pattern->script && take(parser, "\\");
}

static void parse_bracket_item(PatternParser *parser) {
    bool escaped = take_backslash(parser);
    if (take_named_class(parser, escaped))
        return;
    if (!escaped && (sees(parser, "[:") || sees(parser, "[.") || sees(parser, "[="))) {
        reject(parser, "names an unknown class of characters");
        return;
    }
    uint32_t first = escaped ? take_escaped(parser) : take_character(parser);
    uint32_t last = first;
    if (!sees(parser, "-]") && take(parser, "-") && !at_end(parser))
        last = take_backslash(parser) ? take_escaped(parser) : take_character(parser);
    if (last < first)
        reject(parser, "has a range that runs backward");
    add_range(parser, first, last);
}

static void parse_bracket(PatternParser *parser) {
    if (parser->pattern->script && take(parser, "]"))
        return;
    while (!at_end(parser)) {
        parse_bracket_item(parser);
        if (take(parser, "]"))
            return;
    }
    reject(parser, "has a '[' with no ']'");
}

static void parse_escape(PatternParser *parser) {
    if (take_named_class(parser, true))
        return;
    if (parser->pattern->script) {
        uint32_t escaped = take_escaped(parser);
        add_range(parser, escaped, escaped);
        return;
    }
    uint32_t character = at_end(parser) ? '0' : take_character(parser);
    uint32_t lower = character | ('a' - 'A');
    if ((character >= '0' && character <= '9') || (lower >= 'a' && lower <= 'z'))
        reject(parser, "has a '\\' that is not before punctuation, 'd', 's' or 'w'");
    add_range(parser, character, character);
}

/* Anything that matches one character. */
static void parse_class(PatternParser *parser) {
    Pattern *pattern = parser->pattern;
    size_t first = pattern->ranges.count;
    bool excluding = false;
    if (take(parser, "[")) {
        excluding = take(parser, "^");
        parse_bracket(parser);
    } else if (take(parser, "\\")) {
        parse_escape(parser);
    } else if (take(parser, ".")) {
        excluding = true;
        for (const char *end = "\n\r"; pattern->script && *end; end++)
            add_range(parser, (uint32_t)*end, (uint32_t)*end);
    } else {
        uint32_t character = take_character(parser);
        add_range(parser, character, character);
    }
    insert(parser, pattern->steps.count,
           (Instruction){excluding ? STEP_EXCLUDE : STEP_CLASS, (int32_t)first,
                         (uint32_t)(pattern->ranges.count - first)});
}

static int32_t take_count(PatternParser *parser, int32_t absent) {
    const char *bytes = parser->source.bytes;
    size_t start = parser->offset;
    int32_t count = 0;
    for (; bytes[parser->offset] >= '0' && bytes[parser->offset] <= '9'; parser->offset++)
        if (count <= MOST_STEPS)
            count = count * 10 + (bytes[parser->offset] - '0');
    return parser->offset > start ? count : absent;
}

static bool take_repetition(PatternParser *parser, int32_t *least, int32_t *most) {
    *least = sees(parser, "+");
    *most = sees(parser, "?") ? 1 : UNLIMITED;
    if (!take(parser, "{"))
        return take(parser, "*") || take(parser, "+") || take(parser, "?");
    *least = take_count(parser, sees(parser, ",") ? 0 : UNLIMITED);
    *most = take(parser, ",") ? take_count(parser, UNLIMITED) : *least;
    if (!take(parser, "}") || *least < 0 || (*most != UNLIMITED && *most < *least))
        reject(parser, "has a repetition that is not {N}, {N,} or {N,M} with N <= M");
    return !parser->pattern->error;
}

/* Replaces the steps from `start` on by their repetition. */
static void repeat(PatternParser *parser, size_t start, int32_t least, int32_t most) {
    Pattern *pattern = parser->pattern;
    int32_t length = (int32_t)(pattern->steps.count - start);
    if (length == 0)
        return;
    size_t size = (size_t)length * sizeof(Instruction);
    Instruction *operand = heap_copy(pattern->heap, pattern->steps.items + start, size);
    pattern->steps.count = start;
    int32_t copies = most != UNLIMITED ? most : least + (least == 0);
    for (int32_t copy = 0; copy < copies && !pattern->error; copy++) {
        if (copy >= least)
            emit(parser, STEP_FORK, length + 1);
        for (int32_t i = 0; i < length; i++)
            insert(parser, pattern->steps.count, operand[i]);
    }
    if (most == UNLIMITED)
        emit(parser, STEP_FORK, -length);
    heap_release(pattern->heap, operand, size);
}

static void parse_alternatives(PatternParser *parser);

static void parse_piece(PatternParser *parser) {
    size_t start = parser->pattern->steps.count;
    bool script = parser->pattern->script;
    int32_t least;
    int32_t most;
    if (take_repetition(parser, &least, &most) || at_end(parser)) {
        reject(parser, "has a repetition of nothing");
    } else if (script && (sees(parser, "(?=") || sees(parser, "(?!"))) {
        reject(parser, UNSUPPORTED);
    } else if (script && (take(parser, "\\b") || take(parser, "\\B"))) {
        emit(parser, STEP_BOUNDARY, parser->source.bytes[parser->offset - 1] == 'b');
    } else if ((script && take(parser, "(?:")) || take(parser, "(")) {
        if (++parser->depth > DEEPEST_GROUP)
            reject(parser, "nests groups more than 100 deep");
        parse_alternatives(parser);
        parser->depth--;
        if (!take(parser, ")"))
            reject(parser, "has a '(' with no ')'");
    } else if (take(parser, "^")) {
        emit(parser, STEP_START, 0);
    } else if (take(parser, "$")) {
        emit(parser, STEP_END, 0);
    } else {
        parse_class(parser);
    }
    while (take_repetition(parser, &least, &most)) {
        /* A lazy repetition matches the same subjects. */
        if (script)
            take(parser, "?");
        repeat(parser, start, least, most);
        context_poll(parser->pattern->heap->context);
    }
}

/* Each alternative but the last ends in a jump to the end of the next. */
static void parse_alternatives(PatternParser *parser) {
    Pattern *pattern = parser->pattern;
    for (size_t jump = 0;;) {
        size_t start = pattern->steps.count;
        while (!at_end(parser) && !sees(parser, "|") && !sees(parser, ")"))
            parse_piece(parser);
        bool more = take(parser, "|");
        if (more)
            insert(parser, start,
                   (Instruction){STEP_FORK, (int32_t)(pattern->steps.count - start) + 2, 0});
        if (jump)
            pattern->steps.items[jump].operand = (int32_t)(pattern->steps.count - jump);
        if (!more)
            return;
        jump = pattern->steps.count;
        emit(parser, STEP_JUMP, 0);
    }
}

static Pattern *compile(Heap *heap, String source, bool script) {
    Pattern *pattern = NEW(heap, Pattern);
    pattern->heap = heap;
    pattern->script = script;
    PatternParser parser = {pattern, source, 0, 0};
    parse_alternatives(&parser);
    if (!at_end(&parser))
        reject(&parser, "has a ')' with no '('");
    emit(&parser, STEP_ACCEPT, 0);
    pattern->lists = NEW_ARRAY(heap, uint32_t, 2 * pattern->steps.count);
    pattern->rounds = NEW_ARRAY(heap, uint64_t, pattern->steps.count);
    return pattern;
}

void pattern_cache_clear(PatternCache **cache) {
    if (*cache)
        heap_destroy((*cache)->heap);
    *cache = NULL;
}

Pattern *pattern_find(Heap *heap, PatternCache **cache, String source, bool script) {
    uintptr_t key[] = {(uintptr_t)source.bytes, script};
    Pattern *pattern = *cache ? name_map_get(&(*cache)->patterns, key, sizeof key) : NULL;
    if (pattern)
        return pattern;
    if (!*cache || (*cache)->size > CACHE_BYTES) {
        pattern_cache_clear(cache);
        Heap *own = heap_create_child(heap);
        *cache = NEW(own, PatternCache);
        (*cache)->heap = own;
    }
    pattern = compile((*cache)->heap, source, script);
    name_map_put((*cache)->heap, &(*cache)->patterns, key, sizeof key, pattern);
    (*cache)->size += sizeof *pattern + pattern->ranges.capacity * sizeof(CharacterRange) +
                      pattern->steps.capacity * (sizeof(Instruction) + 2 * sizeof(uint64_t));
    return pattern;
}

const char *pattern_error(const Pattern *pattern) {
    return pattern->error;
}

bool pattern_is_unsupported(const Pattern *pattern) {
    return pattern->error == UNSUPPORTED;
}

static bool step_takes(const Pattern *pattern, Instruction step, uint32_t character) {
    for (uint32_t i = 0; i < step.count; i++) {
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

/* Adds the steps that the listed ones lead to without taking a character. */
static void follow_jumps(Pattern *pattern, StepList *list, String subject, size_t offset) {
    for (size_t i = 0; i < list->count; i++) {
        uint32_t index = list->items[i];
        Instruction step = pattern->steps.items[index];
        if (step.kind == STEP_FORK || step.kind == STEP_JUMP)
            reach(pattern, list, index + (uint32_t)step.operand);
        if (step.kind == STEP_FORK || (step.kind == STEP_START && offset == 0) ||
            (step.kind == STEP_END && offset == subject.length) ||
            (step.kind == STEP_BOUNDARY && step.operand == is_boundary(subject, offset)))
            reach(pattern, list, index + 1);
    }
}

bool pattern_matches(Pattern *pattern, String subject) {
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
