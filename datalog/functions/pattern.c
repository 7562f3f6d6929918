/* A pattern compiles to the program of a nondeterministic automaton. Jumps are relative, so a
 * counted repetition is a plain copy of its operand's steps. */
#include "datalog/functions/pattern.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/name_map.h"
#include "datalog/functions/automaton.h"

enum {
    MOST_STEPS = 10000,
    DEEPEST_GROUP = 100,
    UNLIMITED = -1,
    CACHE_BYTES = 8 << 20 /* a fuller cache starts afresh */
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
    bool marks_groups; /* the source may have a back-reference */
    unsigned depth;
    uint32_t open_groups[DEEPEST_GROUP]; /* their numbers, or zero */
} PatternParser;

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

static bool take_in_any_case(PatternParser *parser, const char *text) {
    bool seen = strncasecmp(parser->source.bytes + parser->offset, text, strlen(text)) == 0;
    parser->offset += seen ? strlen(text) : 0;
    return seen;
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
                   {"[:d:]", "09"},
                   {"[:digit:]", "09"},
                   {"[:graph:]", "!~"},
                   {"[:lower:]", "az"},
                   {"[:print:]", " ~"},
                   {"[:punct:]", "!/:@[`{~"},
                   {"[:s:]", "\t\r  "},
                   {"[:space:]", "\t\r  "},
                   {"[:upper:]", "AZ"},
                   {"[:w:]", "09AZ__az"},
                   {"[:xdigit:]", "09AFaf"}};
    for (size_t i = 0; i < COUNT_OF(classes); i++) {
        char initial = classes[i].name[0];
        if ((initial != '[') != escaped || (isupper(initial) && !parser->pattern->script) ||
            !(escaped ? take : take_in_any_case)(parser, classes[i].name))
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
    if (*at == 'c' && isascii(at[1]) && isalpha(at[1]))
        return take_character(parser) % 32;
    if (*at >= '1' && *at <= '9')
        reject(parser, "has a back-reference in brackets");
    const char *letter = *at ? strchr(letters, *at) : NULL;
    return (unsigned char)(letter ? meanings[letter - letters] : *at);
}

static bool take_backslash(PatternParser *parser) {
    return parser->pattern->script && take(parser, "\\");
}

/* POSIX's names for the characters of ASCII, in order. A letter is its own name. */
static const char CHARACTER_NAMES[] =
    "NUL SOH STX ETX EOT ENQ ACK alert backspace tab newline vertical-tab form-feed "
    "carriage-return SO SI DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC IS4 IS3 IS2 IS1 space "
    "exclamation-mark quotation-mark number-sign dollar-sign percent-sign ampersand apostrophe "
    "left-parenthesis right-parenthesis asterisk plus-sign comma hyphen period slash zero one two "
    "three four five six seven eight nine colon semicolon less-than-sign equals-sign "
    "greater-than-sign question-mark commercial-at A B C D E F G H I J K L M N O P Q R S T U V W "
    "X Y Z left-square-bracket backslash right-square-bracket circumflex underscore grave-accent "
    "a b c d e f g h i j k l m n o p q r s t u v w x y z left-curly-bracket vertical-line "
    "right-curly-bracket tilde DEL ";

/* After `[.` or `[=`, up to the end of the `close`. */
static uint32_t take_named_character(PatternParser *parser, const char *close) {
    const char *start = parser->source.bytes + parser->offset;
    const char *name = CHARACTER_NAMES;
    for (uint32_t character = 0; *name; character++) {
        size_t length = strcspn(name, " ");
        if (strncmp(start, name, length) == 0 &&
            strncmp(start + length, close, strlen(close)) == 0) {
            parser->offset += length + strlen(close);
            return character;
        }
        name += length + 1;
    }
    reject(parser, "names an unknown character");
    return 0;
}

/* After `[=`. For std::regex, the two cases of a letter are equivalent. */
static void parse_equivalents(PatternParser *parser) {
    uint32_t character = take_named_character(parser, "=]");
    add_range(parser, character, character);
    if (parser->pattern->script && isalpha((int)character))
        add_range(parser, character ^ ('a' - 'A'), character ^ ('a' - 'A'));
}

static void parse_bracket_item(PatternParser *parser) {
    bool escaped = take_backslash(parser);
    if (take_named_class(parser, escaped))
        return;
    if (!escaped && sees(parser, "[:")) {
        reject(parser, "names an unknown class of characters");
        return;
    }
    if (!escaped && take(parser, "[=")) {
        parse_equivalents(parser);
        return;
    }
    uint32_t first = escaped              ? take_escaped(parser)
                     : take(parser, "[.") ? take_named_character(parser, ".]")
                                          : take_character(parser);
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
static void repeat(PatternParser *parser, size_t start, int32_t least, int32_t most, bool lazy) {
    Pattern *pattern = parser->pattern;
    int32_t length = (int32_t)(pattern->steps.count - start);
    if (length == 0 || pattern->error)
        return;
    size_t size = (size_t)length * sizeof(Instruction);
    Instruction *operand = heap_copy(pattern->heap, pattern->steps.items + start, size);
    pattern->steps.count = start;
    int32_t copies = most != UNLIMITED ? most : least + (least == 0);
    for (int32_t copy = 0; copy < copies && !pattern->error; copy++) {
        int32_t rest = (copies - copy) * (length + 1) + (most == UNLIMITED);
        if (copy >= least)
            insert(parser, pattern->steps.count, (Instruction){STEP_FORK, rest, lazy});
        for (int32_t i = 0; i < length; i++)
            insert(parser, pattern->steps.count, operand[i]);
    }
    if (most == UNLIMITED)
        insert(parser, pattern->steps.count, (Instruction){STEP_FORK, -length, !lazy});
    heap_release(pattern->heap, operand, size);
}

static void parse_alternatives(PatternParser *parser);

/* After the opening. The number is zero for a group that is not counted. */
static void parse_group(PatternParser *parser, uint32_t number) {
    if (parser->depth == DEEPEST_GROUP) {
        reject(parser, "nests groups more than 100 deep");
        return;
    }
    parser->open_groups[parser->depth++] = number;
    if (number)
        emit(parser, STEP_MARK, 2 * (int32_t)number);
    parse_alternatives(parser);
    if (number)
        emit(parser, STEP_MARK, 2 * (int32_t)number + 1);
    parser->depth--;
    if (!take(parser, ")"))
        reject(parser, "has a '(' with no ')'");
}

static void parse_look_ahead(PatternParser *parser, bool negated) {
    Pattern *pattern = parser->pattern;
    size_t start = pattern->steps.count;
    pattern->backtracks = true;
    parse_group(parser, 0);
    emit(parser, STEP_ACCEPT, 0);
    insert(parser, start,
           (Instruction){STEP_LOOK, (int32_t)(pattern->steps.count - start) + 1, negated});
}

static bool starts_reference(const char *text) {
    return text[0] == '\\' && text[1] >= '1' && text[1] <= '9';
}

static void parse_reference(PatternParser *parser) {
    take(parser, "\\");
    uint32_t number = (uint32_t)take_count(parser, 0);
    bool ended = number <= parser->pattern->group_count;
    for (unsigned i = 0; i < parser->depth; i++)
        ended &= parser->open_groups[i] != number;
    if (!ended)
        reject(parser, "has a back-reference to a group that has not ended");
    parser->pattern->backtracks = true;
    emit(parser, STEP_REFERENCE, (int32_t)number);
}

static void parse_piece(PatternParser *parser) {
    size_t start = parser->pattern->steps.count;
    bool script = parser->pattern->script;
    int32_t least;
    int32_t most;
    if (take_repetition(parser, &least, &most) || at_end(parser)) {
        reject(parser, "has a repetition of nothing");
    } else if (script && (take(parser, "(?=") || take(parser, "(?!"))) {
        parse_look_ahead(parser, parser->source.bytes[parser->offset - 1] == '!');
    } else if (script && starts_reference(parser->source.bytes + parser->offset)) {
        parse_reference(parser);
    } else if (script && (take(parser, "\\b") || take(parser, "\\B"))) {
        emit(parser, STEP_BOUNDARY, parser->source.bytes[parser->offset - 1] == 'b');
    } else if (script && take(parser, "(?:")) {
        parse_group(parser, 0);
    } else if (take(parser, "(")) {
        parse_group(parser, parser->marks_groups ? ++parser->pattern->group_count : 0);
    } else if (take(parser, "^")) {
        emit(parser, STEP_START, 0);
    } else if (take(parser, "$")) {
        emit(parser, STEP_END, 0);
    } else {
        parse_class(parser);
    }
    while (take_repetition(parser, &least, &most)) {
        repeat(parser, start, least, most, script && take(parser, "?"));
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
    PatternParser parser = {.pattern = pattern, .source = source};
    for (size_t i = 0; script && i < source.length; i += 1 + (source.bytes[i] == '\\'))
        parser.marks_groups |= starts_reference(source.bytes + i);
    parse_alternatives(&parser);
    if (!at_end(&parser))
        reject(&parser, "has a ')' with no '('");
    emit(&parser, STEP_ACCEPT, 0);
    automaton_make_room(pattern);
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

bool pattern_matches(Pattern *pattern, String subject) {
    return automaton_accepts(pattern, subject);
}
