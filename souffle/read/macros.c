/* A macro's replacement is pushed back on the input, to be read again. Until its end has been read
 * the macro is active, and its name is left as it is for good. Whatever comes from a macro's body
 * takes the position of the macro's use. */
#include "datalog/syntax.h"
#include "souffle/read/preprocessor.h"

struct Macro {
    bool has_parameters, variadic, active;
    SouffleTokens parameters, body;
};

typedef VECTOR(SouffleTokens) MacroArguments;

typedef struct {
    Preprocessor *preprocessor;
    const Macro *macro;
    SouffleToken name;
    MacroArguments arguments;
    SouffleTokens result;
} MacroUse;

/* Returns the index past the closing bracket. */
static size_t read_parameters(Preprocessor *preprocessor, Macro *macro, SouffleTokens line) {
    macro->has_parameters = true;
    size_t next = 4;
    if (next < line.count && lexeme_is(line.items[next], ")"))
        return next + 1;
    for (; next + 1 < line.count; next += 2) {
        SouffleToken parameter = line.items[next];
        if (lexeme_is(parameter, "...")) {
            macro->variadic = true;
            parameter.text = "__VA_ARGS__";
            parameter.length = (uint32_t)strlen(parameter.text);
        } else if (parameter.kind != LEXEME_WORD) {
            break;
        }
        VECTOR_PUSH(preprocessor->scratch, macro->parameters, parameter);
        if (lexeme_is(line.items[next + 1], ")"))
            return next + 2;
        if (macro->variadic || !lexeme_is(line.items[next + 1], ","))
            break;
    }
    fail_at(preprocessor->heap->context, line.items[3].position,
            "a macro's parameters are names with commas between, up to a `)`");
}

void macro_define(Preprocessor *preprocessor, SouffleTokens line) {
    Heap *heap = preprocessor->scratch;
    Macro *macro = NEW(heap, Macro);
    bool has_parameters = line.count > 3 && lexeme_is(line.items[3], "(") && !line.items[3].spaced;
    size_t first = has_parameters ? read_parameters(preprocessor, macro, line) : 3;
    for (size_t i = first; i < line.count; i++) {
        if ((i == first || i + 1 == line.count) && lexeme_is(line.items[i], "##"))
            fail_at(heap->context, line.items[i].position, "## needs something on each side");
        VECTOR_PUSH(heap, macro->body, line.items[i]);
    }
    name_map_put(heap, &preprocessor->macros, line.items[2].text, line.items[2].length, macro);
}

static void spend(Preprocessor *preprocessor, size_t count, Position position) {
    if ((preprocessor->copied += count) > MAX_EXPANSION)
        fail_at(preprocessor->heap->context, position,
                "this macro expands to too much: the limit is %d tokens", MAX_EXPANSION);
}

static void push_back(Preprocessor *preprocessor, const SouffleToken *lexemes, size_t count) {
    while (count-- > 0)
        VECTOR_PUSH(preprocessor->scratch, preprocessor->pending, (Pending){lexemes[count], NULL});
}

static SouffleToken next_unexpanded(Preprocessor *preprocessor) {
    while (preprocessor->pending.count) {
        Pending pending = preprocessor->pending.items[--preprocessor->pending.count];
        if (pending.ended) {
            pending.ended->active = false;
            continue;
        }
        const Macro *macro = macro_find(preprocessor, pending.lexeme);
        pending.lexeme.final |= macro && macro->active;
        return pending.lexeme;
    }
    preprocessor->copied = 0;
    return preprocessor_read(preprocessor);
}

static void read_arguments(MacroUse *use) {
    Preprocessor *preprocessor = use->preprocessor;
    Heap *heap = preprocessor->scratch;
    size_t expected = use->macro->parameters.count;
    VECTOR_PUSH(heap, use->arguments, (SouffleTokens){0});
    for (size_t depth = 0;;) {
        SouffleToken lexeme = next_unexpanded(preprocessor);
        if (lexeme.kind == LEXEME_END)
            fail_at(heap->context, use->name.position, "this macro's arguments have no closing )");
        spend(preprocessor, 1, use->name.position);
        depth += lexeme_is(lexeme, "(");
        if (lexeme_is(lexeme, ")") && depth-- == 0)
            break;
        bool takes_rest = use->macro->variadic && use->arguments.count == expected;
        if (depth == 0 && !takes_rest && lexeme_is(lexeme, ","))
            VECTOR_PUSH(heap, use->arguments, (SouffleTokens){0});
        else
            VECTOR_PUSH(heap, use->arguments.items[use->arguments.count - 1], lexeme);
    }
    if (use->macro->variadic && use->arguments.count + 1 == expected)
        VECTOR_PUSH(heap, use->arguments, (SouffleTokens){0});
    bool none = use->arguments.count == 1 && use->arguments.items[0].count == 0;
    if (use->arguments.count != expected && !(none && expected == 0))
        fail_at(heap->context, use->name.position, "macro %.*s takes %zu argument%s, not %zu",
                (int)use->name.length, use->name.text, expected, expected == 1 ? "" : "s",
                use->arguments.count);
}

/* Null unless that lexeme of the body is a parameter. */
static const SouffleTokens *argument_for(const MacroUse *use, size_t index) {
    const Macro *macro = use->macro;
    for (size_t i = 0; index < macro->body.count && i < use->arguments.count; i++) {
        SouffleToken word = macro->body.items[index];
        if (i < macro->parameters.count && macro->parameters.items[i].length == word.length &&
            memcmp(macro->parameters.items[i].text, word.text, word.length) == 0)
            return &use->arguments.items[i];
    }
    return NULL;
}

static void add_escaped(Text *text, const char *bytes, size_t length) {
    for (size_t i = 0; i < length; i++) {
        text_add(text, bytes[i] == '"' || bytes[i] == '\\' ? "\\" : "");
        text_append(text, &bytes[i], 1);
    }
}

static SouffleToken respell(SouffleToken lexeme, SouffleTokenKind kind, const char *text) {
    lexeme.kind = kind;
    lexeme.text = text;
    lexeme.length = (uint32_t)strlen(text);
    return lexeme;
}

static SouffleToken quote(Preprocessor *preprocessor, SouffleToken model, const SouffleToken *parts,
                          size_t count) {
    Text text = text_create(preprocessor->scratch);
    text_add(&text, "\"");
    for (size_t i = 0; i < count; i++) {
        text_add(&text, i && parts[i].spaced ? " " : "");
        add_escaped(&text, parts[i].text, parts[i].length);
    }
    text_add(&text, "\"");
    spend(preprocessor, text.length / sizeof(SouffleToken), model.position);
    return respell(model, LEXEME_STRING, text_string(&text));
}

/* Replaces the last lexeme of the result by what it and `right` spell together. */
static void paste(MacroUse *use, SouffleToken right) {
    Heap *heap = use->preprocessor->scratch;
    SouffleToken left = use->result.items[--use->result.count];
    spend(use->preprocessor, (left.length + right.length) / sizeof(SouffleToken), left.position);
    Text text = text_create(heap);
    text_append(&text, left.text, left.length);
    text_append(&text, right.text, right.length);
    Source source = {.name = "<##>", .text = text_string(&text), .length = text.length};
    Scanner scanner = {heap->context, &source, 0};
    for (SouffleToken part; (part = scanner_next(&scanner)).kind != LEXEME_END;
         left.spaced = false) {
        part.position = left.position;
        part.spaced = left.spaced;
        VECTOR_PUSH(heap, use->result, part);
    }
}

static void append(MacroUse *use, const SouffleToken *lexemes, size_t count, bool spaced,
                   bool pasted) {
    spend(use->preprocessor, count + 1, use->name.position);
    for (size_t i = 0; i < count; i++) {
        SouffleToken lexeme = lexemes[i];
        lexeme.spaced = i ? lexeme.spaced : spaced;
        if (i == 0 && pasted)
            paste(use, lexeme);
        else
            VECTOR_PUSH(use->preprocessor->scratch, use->result, lexeme);
    }
}

static void substitute(MacroUse *use) {
    SouffleTokens body = use->macro->body;
    size_t chain = 0; /* where the operands of the current chain of ## start in the result */
    for (size_t i = 0; i < body.count; i++) {
        SouffleToken lexeme = body.items[i];
        if (lexeme_is(lexeme, "##"))
            continue;
        bool after_paste = i > 0 && lexeme_is(body.items[i - 1], "##");
        bool before_paste = i + 1 < body.count && lexeme_is(body.items[i + 1], "##");
        chain = after_paste ? chain : use->result.count;
        bool pasted = use->result.count > chain;
        bool spaced = i ? lexeme.spaced : use->name.spaced;
        lexeme.position = use->name.position;
        const SouffleTokens *argument = argument_for(use, i);
        if (lexeme_is(lexeme, "#") && (argument = argument_for(use, i + 1))) {
            lexeme = quote(use->preprocessor, lexeme, argument->items, argument->count);
            append(use, &lexeme, 1, spaced, pasted);
            i++;
        } else if (!argument) {
            append(use, &lexeme, 1, spaced, pasted);
        } else if (after_paste || before_paste) {
            append(use, argument->items, argument->count, spaced, pasted);
        } else {
            SouffleTokens expanded =
                macro_expand_all(use->preprocessor, argument->items, argument->count);
            append(use, expanded.items, expanded.count, spaced, false);
            VECTOR_RELEASE(use->preprocessor->scratch, expanded);
        }
    }
}

/* False if the macro takes arguments, and none follow. */
static bool expand(Preprocessor *preprocessor, Macro *macro, SouffleToken name) {
    Heap *heap = preprocessor->scratch;
    MacroUse use = {.preprocessor = preprocessor, .macro = macro, .name = name};
    if (macro->has_parameters) {
        SouffleToken next = next_unexpanded(preprocessor);
        if (!lexeme_is(next, "(")) {
            push_back(preprocessor, &next, 1);
            return false;
        }
        read_arguments(&use);
    }
    substitute(&use);
    macro->active = true;
    VECTOR_PUSH(heap, preprocessor->pending, (Pending){.ended = macro});
    push_back(preprocessor, use.result.items, use.result.count);
    for (size_t i = 0; i < use.arguments.count; i++)
        VECTOR_RELEASE(heap, use.arguments.items[i]);
    VECTOR_RELEASE(heap, use.arguments);
    VECTOR_RELEASE(heap, use.result);
    return true;
}

SouffleToken macro_next(Preprocessor *preprocessor) {
    for (;;) {
        SouffleToken lexeme = next_unexpanded(preprocessor);
        if (lexeme.kind != LEXEME_WORD)
            return lexeme;
        if (lexeme_is(lexeme, "__LINE__"))
            return respell(
                lexeme, LEXEME_NUMBER,
                heap_format(preprocessor->scratch, "%zu", source_locate(lexeme.position).line));
        if (lexeme_is(lexeme, "__FILE__")) {
            SouffleToken name = respell(lexeme, LEXEME_WORD, lexeme.position.source->name);
            return quote(preprocessor, lexeme, &name, 1);
        }
        Macro *macro = lexeme.final ? NULL : macro_find(preprocessor, lexeme);
        if (!macro || !expand(preprocessor, macro, lexeme))
            return lexeme;
    }
}

SouffleTokens macro_expand_all(Preprocessor *preprocessor, const SouffleToken *lexemes,
                               size_t count) {
    SouffleTokens result = {0};
    if (count == 0)
        return result;
    if (++preprocessor->depth > MAX_NESTING)
        fail_at(preprocessor->heap->context, lexemes[0].position,
                "macros are nested too deeply: the limit is %d", MAX_NESTING);
    push_back(preprocessor, &(SouffleToken){.text = "", .position = lexemes[0].position}, 1);
    push_back(preprocessor, lexemes, count);
    for (SouffleToken lexeme; (lexeme = macro_next(preprocessor)).kind != LEXEME_END;)
        VECTOR_PUSH(preprocessor->scratch, result, lexeme);
    preprocessor->depth--;
    return result;
}
