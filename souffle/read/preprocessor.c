#include "souffle/read/preprocessor.h"

enum {
    LEXEMES_PER_POLL = 1 << 12
};

static OpenFile *current_file(Preprocessor *preprocessor) {
    return &preprocessor->files.items[preprocessor->files.count - 1];
}

static void push_file(Preprocessor *preprocessor, const Source *source, bool plain) {
    OpenFile file = {
        {preprocessor->heap->context, source, 0}, preprocessor->conditions.count, plain};
    VECTOR_PUSH(preprocessor->scratch, preprocessor->files, file);
}

void preprocessor_open(Preprocessor *preprocessor, const Source *source) {
    preprocessor->files.count = 0;
    push_file(preprocessor, source, false);
}

/* Null unless it is there. */
static const char *path_in(Heap *heap, const char *directory, size_t length, const char *name) {
    const char *slash = length && directory[length - 1] != '/' ? "/" : "";
    const char *path =
        name[0] == '/' ? name : heap_format(heap, "%.*s%s%s", (int)length, directory, slash, name);
    FileIdentity identity;
    return source_identify(heap->context, path, &identity) ? path : NULL;
}

static const char *find_file(Preprocessor *preprocessor, const char *name, Position position) {
    Heap *heap = preprocessor->scratch;
    const char *includer = current_file(preprocessor)->scanner.source->name;
    const char *slash = strrchr(includer, '/');
    const char *path = path_in(heap, includer, slash ? (size_t)(slash + 1 - includer) : 0, name);
    for (size_t i = 0; !path && i < preprocessor->directories.count; i++) {
        const char *directory = preprocessor->directories.items[i];
        path = path_in(heap, directory, strlen(directory), name);
    }
    if (!path && !(path = path_in(heap, "", 0, name)))
        fail_at(heap->context, position,
                "cannot find the file %s to include\nit is looked for beside this file, and in "
                "each directory given with -I",
                name);
    return path;
}

static void include(Preprocessor *preprocessor, const char *name, Position position, bool plain) {
    if (preprocessor->files.count > MAX_INCLUDE_DEPTH)
        fail_at(preprocessor->heap->context, position,
                "files include each other too deeply: the limit is %d\na file with `#pragma once` "
                "or `.once` is read only once",
                MAX_INCLUDE_DEPTH);
    const char *path = find_file(preprocessor, name, position);
    Source *source = name_map_get(&preprocessor->sources, path, strlen(path));
    if (!source) {
        source = source_read(preprocessor->heap, path, position);
        name_map_put(preprocessor->scratch, &preprocessor->sources, path, strlen(path), source);
    }
    push_file(preprocessor, source, plain);
}

static const char *name_between_quotes(Preprocessor *preprocessor, SouffleToken string) {
    return heap_string(preprocessor->scratch, string.text + 1, string.length - 2);
}

static void include_line(Preprocessor *preprocessor, SouffleTokens line) {
    Position position = line.items[0].position;
    bool literal = line.count > 2 && line.items[2].kind != LEXEME_WORD;
    SouffleTokens rest = literal ? (SouffleTokens){line.items + 2, line.count - 2, 0}
                                 : macro_expand_all(preprocessor, line.items + 2, line.count - 2);
    if (rest.count == 1 && rest.items[0].kind == LEXEME_STRING) {
        include(preprocessor, name_between_quotes(preprocessor, rest.items[0]), position, false);
        return;
    }
    if (rest.count < 3 || !lexeme_is(rest.items[0], "<") ||
        !lexeme_is(rest.items[rest.count - 1], ">"))
        fail_at(preprocessor->heap->context, position, "#include needs a file's name in quotes");
    Text name = text_create(preprocessor->scratch);
    for (size_t i = 1; i + 1 < rest.count; i++)
        text_append(&name, rest.items[i].text, rest.items[i].length);
    include(preprocessor, text_string(&name), position, false);
}

/* Passes over the rest of a file that has been here before. */
static void read_once(Preprocessor *preprocessor) {
    OpenFile *file = current_file(preprocessor);
    FileIdentity identity;
    if (!source_identify(preprocessor->heap->context, file->scanner.source->name, &identity))
        return;
    uint64_t key[] = {identity.device, identity.inode, file->scanner.offset};
    if (name_map_get(&preprocessor->read_once, key, sizeof key)) {
        file->scanner.offset = (uint32_t)file->scanner.source->length;
        preprocessor->conditions.count = file->first_condition;
    }
    name_map_put(preprocessor->scratch, &preprocessor->read_once, key, sizeof key, preprocessor);
}

static bool is_skipping(const Preprocessor *preprocessor) {
    size_t count = preprocessor->conditions.count;
    return count && !preprocessor->conditions.items[count - 1].active;
}

static SouffleToken macro_name(const Preprocessor *preprocessor, SouffleTokens line) {
    if (line.count < 3 || line.items[2].kind != LEXEME_WORD)
        fail_at(preprocessor->heap->context, line.items[1].position, "#%.*s needs a macro's name",
                (int)line.items[1].length, line.items[1].text);
    return line.items[2];
}

static void open_condition(Preprocessor *preprocessor, SouffleTokens line) {
    Conditional condition = {.position = line.items[0].position, .settled = true};
    if (!is_skipping(preprocessor)) {
        SouffleToken command = line.items[1];
        condition.active = condition.settled =
            lexeme_is(command, "if")
                ? condition_holds(preprocessor, line)
                : lexeme_is(command, "ifdef") ==
                      !!macro_find(preprocessor, macro_name(preprocessor, line));
    }
    VECTOR_PUSH(preprocessor->scratch, preprocessor->conditions, condition);
}

static void continue_condition(Preprocessor *preprocessor, SouffleTokens line) {
    Context *context = preprocessor->heap->context;
    SouffleToken command = line.items[1];
    if (preprocessor->conditions.count == current_file(preprocessor)->first_condition)
        fail_at(context, command.position, "#%.*s has no #if", (int)command.length, command.text);
    Conditional *condition = &preprocessor->conditions.items[preprocessor->conditions.count - 1];
    if (lexeme_is(command, "endif")) {
        preprocessor->conditions.count--;
        return;
    }
    if (condition->had_else)
        fail_at(context, command.position, "#%.*s follows #else", (int)command.length,
                command.text);
    condition->had_else = lexeme_is(command, "else");
    condition->active =
        !condition->settled && (condition->had_else || condition_holds(preprocessor, line));
    condition->settled |= condition->active;
}

static void obey_active(Preprocessor *preprocessor, SouffleTokens line) {
    Context *context = preprocessor->heap->context;
    SouffleToken command = line.items[1];
    SouffleToken last = line.items[line.count - 1];
    int rest = (int)(last.text + last.length - command.text);
    if (lexeme_is(command, "define")) {
        macro_name(preprocessor, line);
        macro_define(preprocessor, line);
    } else if (lexeme_is(command, "undef")) {
        SouffleToken name = macro_name(preprocessor, line);
        name_map_put(preprocessor->scratch, &preprocessor->macros, name.text, name.length, NULL);
    } else if (lexeme_is(command, "include")) {
        include_line(preprocessor, line);
    } else if (lexeme_is(command, "error")) {
        fail_at(context, line.items[0].position, "#%.*s", rest, command.text);
    } else if (lexeme_is(command, "warning")) {
        warn_at(context, line.items[0].position, "#%.*s", rest, command.text);
    } else if (lexeme_is(command, "pragma")) {
        if (lexeme_is(last, "once"))
            read_once(preprocessor);
    } else if (!lexeme_is(command, "line") && command.kind != LEXEME_NUMBER) {
        fail_at(context, command.position, "unknown preprocessor directive #%.*s",
                (int)command.length, command.text);
    }
}

static void obey_line(Preprocessor *preprocessor, SouffleToken hash) {
    Scanner *scanner = &current_file(preprocessor)->scanner;
    SouffleTokens line = {0};
    VECTOR_PUSH(preprocessor->scratch, line, hash);
    for (Scanner ahead = *scanner;; *scanner = ahead) {
        SouffleToken lexeme = scanner_next(&ahead);
        if (lexeme.starts_line)
            break;
        VECTOR_PUSH(preprocessor->scratch, line, lexeme);
    }
    SouffleToken command = line.items[line.count > 1];
    if (lexeme_is(command, "if") || lexeme_is(command, "ifdef") || lexeme_is(command, "ifndef"))
        open_condition(preprocessor, line);
    else if (lexeme_is(command, "elif") || lexeme_is(command, "else") ||
             lexeme_is(command, "endif"))
        continue_condition(preprocessor, line);
    else if (line.count > 1 && !is_skipping(preprocessor))
        obey_active(preprocessor, line);
    VECTOR_RELEASE(preprocessor->scratch, line);
}

SouffleToken preprocessor_read(Preprocessor *preprocessor) {
    Context *context = preprocessor->heap->context;
    for (;;) {
        if (++preprocessor->count % LEXEMES_PER_POLL == 0)
            context_poll(context);
        OpenFile *file = current_file(preprocessor);
        SouffleToken lexeme = scanner_next(&file->scanner);
        lexeme.final = file->plain;
        if (lexeme.kind == LEXEME_END) {
            if (preprocessor->conditions.count > file->first_condition)
                fail_at(context, preprocessor->conditions.items[file->first_condition].position,
                        "this condition has no #endif");
            if (preprocessor->files.count == 1)
                return lexeme;
            preprocessor->files.count--;
        } else if (lexeme.starts_line && !file->plain && lexeme_is(lexeme, "#")) {
            obey_line(preprocessor, lexeme);
        } else if (!is_skipping(preprocessor)) {
            return lexeme;
        }
    }
}

void preprocessor_define(Preprocessor *preprocessor, const char *definitions) {
    Text lines = text_create(preprocessor->scratch);
    for (const char *at = definitions; *(at += strspn(at, " \t\n"));) {
        int name = (int)strcspn(at, "= \t\n");
        int length = name;
        for (bool quoted = false; at[length] && (quoted || !strchr(" \t\n", at[length])); length++)
            quoted ^= at[length] == '"';
        if (name == length)
            text_format(&lines, "#define %.*s 1\n", name, at);
        else
            text_format(&lines, "#define %.*s %.*s\n", name, at, length - name - 1, at + name + 1);
        at += length;
    }
    const char *text = text_string(&lines);
    preprocessor_open(preprocessor, source_create(preprocessor->heap, "<-M>", text, lines.length));
    preprocessor_read(preprocessor);
}

Preprocessor *preprocessor_create(Heap *heap, Heap *scratch, unsigned word_size) {
    Preprocessor *preprocessor = NEW(scratch, Preprocessor);
    preprocessor->heap = heap;
    preprocessor->scratch = scratch;
    preprocessor_define(preprocessor,
                        heap_format(scratch, "__SOUFFLE__ RAM_DOMAIN_SIZE=%u", word_size));
    return preprocessor;
}

static SouffleToken take(Preprocessor *preprocessor) {
    bool holding = preprocessor->holding;
    preprocessor->holding = false;
    return holding ? preprocessor->held : macro_next(preprocessor);
}

static SouffleToken peek(Preprocessor *preprocessor) {
    preprocessor->held = take(preprocessor);
    preprocessor->holding = true;
    return preprocessor->held;
}

/* A name may hold question marks. */
static SouffleToken join_name(Preprocessor *preprocessor, SouffleToken name) {
    Text text = text_create(preprocessor->scratch);
    bool after_mark = name.kind == LEXEME_SIGN;
    for (SouffleToken next; !(next = peek(preprocessor)).spaced; take(preprocessor)) {
        bool is_mark = lexeme_is(next, "?");
        if (!is_mark && !(after_mark && (next.kind == LEXEME_WORD || next.kind == LEXEME_NUMBER)))
            break;
        if (text.length == 0)
            text_append(&text, name.text, name.length);
        text_append(&text, next.text, next.length);
        after_mark = is_mark;
    }
    if (text.length) {
        name.text = text_string(&text);
        name.length = (uint32_t)text.length;
    }
    name.kind = LEXEME_WORD;
    return name;
}

/* `@[...]` and `@![...]` mean nothing to evaluation. */
static void skip_annotation(Preprocessor *preprocessor, Position position) {
    for (size_t depth = 0;;) {
        SouffleToken lexeme = take(preprocessor);
        if (lexeme.kind == LEXEME_END)
            fail_at(preprocessor->heap->context, position, "this annotation has no closing ]");
        depth += lexeme_is(lexeme, "[");
        if (lexeme_is(lexeme, "]") && depth-- <= 1)
            return;
    }
}

SouffleToken preprocessor_next(Preprocessor *preprocessor) {
    for (;;) {
        SouffleToken lexeme = take(preprocessor);
        if (lexeme.kind == LEXEME_WORD || lexeme_is(lexeme, "?"))
            return join_name(preprocessor, lexeme);
        if (lexeme_is(lexeme, ".once")) {
            read_once(preprocessor);
        } else if (lexeme_is(lexeme, ".include")) {
            SouffleToken name = take(preprocessor);
            if (name.kind != LEXEME_STRING)
                fail_at(preprocessor->heap->context, lexeme.position,
                        ".include needs a file's name in quotes");
            include(preprocessor, name_between_quotes(preprocessor, name), lexeme.position, true);
        } else if (lexeme_is(lexeme, "@") &&
                   (lexeme_is(peek(preprocessor), "[") || lexeme_is(peek(preprocessor), "!"))) {
            skip_annotation(preprocessor, lexeme.position);
        } else {
            return lexeme;
        }
    }
}
