/* Files, classes and methods, and telling them from the rules among them. */
#include <string.h>

#include "base/text/text.h"
#include "datalog/parse/parser.h"
#include "oodl/parse/reader.h"

typedef struct {
    bool is_main, is_lattice, overrides, private, abstract, is_case, sealed, is_local;
} Modifiers;

static const char *const modifier_words[] = {"override", "abstract",  "sealed",
                                             "final",    "protected", NULL};

/* Whether the token is a word that only makes sense before another. */
static bool before_word(const OodlParser *reader) {
    Lexeme next = reader_peek(reader);
    char first = reader->source->text[next.start];
    return next.kind == LEXEME_NAME || (next.kind == LEXEME_FIXED && first >= 'a' && first <= 'z');
}

/* Whether the word starts a declaration here, rather than being a name. */
static bool at_soft_keyword(const OodlParser *reader, const char *word) {
    return reader_at(reader, word) && before_word(reader) && !reader_peek(reader).starts_line &&
           !reader_spells(reader, reader_peek(reader), "match");
}

static void refuse_scala_declaration(const OodlParser *reader) {
    static const char *const missing[][2] = {{"lazy", "use a `val`, or a `def`"},
                                             {"package", "a file needs no header"}};
    for (size_t i = 0; i < COUNT_OF(missing); i++)
        if (at_soft_keyword(reader, missing[i][0]))
            fail_at(reader->heap->context, reader_here(reader), "OODL has no `%s`\n%s",
                    missing[i][0], missing[i][1]);
}

static Modifiers read_modifiers(OodlParser *reader) {
    Modifiers modifiers = {0};
    for (;;) {
        refuse_scala_declaration(reader);
        if (reader_accept(reader, "@")) {
            bool is_lattice = reader_accept(reader, "lattice");
            if (!is_lattice)
                reader_expect(reader, "main");
            modifiers.is_main |= !is_lattice;
            modifiers.is_lattice |= is_lattice;
            continue;
        }
        if (!reader_at(reader, "private") && !reader_at(reader, "case") &&
            !reader_at_any(reader, modifier_words)) {
            if (modifiers.is_lattice && !reader_at(reader, "class"))
                reader_fail_expecting(reader, "`class` after `@lattice`");
            return modifiers;
        }
        modifiers.overrides |= reader_at(reader, "override");
        modifiers.private |= reader_at(reader, "private");
        modifiers.abstract |= reader_at(reader, "abstract");
        modifiers.sealed |= reader_at(reader, "sealed");
        modifiers.is_case |= reader_at(reader, "case");
        reader_advance(reader);
    }
}

/* tparams = "[" (["+" | "-"] id [">:" type] ["<:" type]),* "]" */
static ParseNodeList read_type_parameters(OodlParser *reader) {
    ParseNodeList parameters = {0};
    if (!reader_accept(reader, "[") || reader_accept(reader, "]"))
        return parameters;
    do {
        ParseNode *parameter = node_create(reader, NODE_NAME);
        parameter->mutable = reader_accept(reader, "+");
        parameter->contravariant = !parameter->mutable && reader_accept(reader, "-");
        parameter->name = reader_take_name(reader, "a type parameter");
        if (reader_accept(reader, ">:"))
            node_add(reader, parameter, read_type(reader));
        if (reader_accept(reader, "<:"))
            parameter->type = read_type(reader);
        VECTOR_PUSH(reader->heap, parameters, parameter);
    } while (reader_accept(reader, ","));
    reader_expect(reader, "]");
    return parameters;
}

/* param = ["private"] ["val" | "var"] id ":" ["=>"] type ["*" | "=" expr] */
static ParsedVariable read_parameter(OodlParser *reader, bool of_class) {
    ParsedVariable parameter = {0};
    if (of_class) {
        parameter.private = reader_accept(reader, "private");
        while (reader_at_any(reader, modifier_words) && before_word(reader))
            reader_advance(reader);
        parameter.mutable = !reader_accept(reader, "val") && reader_accept(reader, "var");
    }
    parameter.position = reader_here(reader);
    parameter.name = reader_take_name(reader, "the name of a parameter");
    reader_declare_local(reader, parameter.name);
    reader_expect(reader, ":");
    parameter.by_name = !of_class && reader_accept(reader, "=>");
    parameter.type = read_type(reader);
    parameter.repeated = !of_class && !parameter.by_name && reader_accept(reader, "*");
    if (parameter.repeated && !reader_at(reader, ")"))
        reader_fail_expecting(reader, "`)` after a repeated parameter");
    if (!parameter.by_name && reader_accept(reader, "="))
        parameter.value = read_expression(reader);
    return parameter;
}

static ParsedVariables read_parameters(OodlParser *reader, bool of_class) {
    ParsedVariables parameters = {0};
    if (!reader_at(reader, "("))
        return parameters;
    uint32_t margin = reader_open(reader, "(");
    if (!reader_at(reader, ")")) {
        do
            VECTOR_PUSH(reader->heap, parameters, read_parameter(reader, of_class));
        while (reader_accept(reader, ",") && !reader_at(reader, ")"));
    }
    if (!reader_at(reader, ")"))
        reader_fail_expecting(reader, "`,` or `)`");
    reader_close(reader, ")", margin);
    return parameters;
}

static bool names_unit(const ParseNode *type) {
    return type->kind == NODE_TUPLE ? type->children.count == 0 : strcmp(type->name, "Unit") == 0;
}

static const char *read_method_name(OodlParser *reader) {
    static const char *const operators[] = {
        "+=", "+",  "-", "*",  "/",  "%",   "++", "--", "&", "|",
        "<",  "<=", ">", ">=", "::", ":::", ":+", "+:", NULL};
    return reader_at_any(reader, operators)
               ? reader_take(reader)
               : reader_take_dotted_name(reader, "the name of a function");
}

static void read_parameter_lists(OodlParser *reader, ParsedMethod *method) {
    ParsedVariables *parameters = &method->parameters;
    *parameters = read_parameters(reader, false);
    while (reader_at(reader, "(") && parameters->count > 0 &&
           !parameters->items[parameters->count - 1].repeated) {
        ParsedVariables more = read_parameters(reader, false);
        for (size_t i = 0; i < more.count; i++)
            VECTOR_PUSH(reader->heap, *parameters, more.items[i]);
        method->later_lists++;
    }
}

/* def = "def" (qname | operator) [tparams] {"(" param,* ")"} [":" type] ["=" body] */
static ParsedMethod *read_method(OodlParser *reader, Modifiers modifiers) {
    ParsedMethod *method = NEW(reader->heap, ParsedMethod);
    uint32_t indent = reader->method_indent = reader->token.indent;
    reader_advance(reader);
    if (!modifiers.is_local)
        reader->locals = (NameMap){0};
    method->is_main = modifiers.is_main;
    method->overrides = modifiers.overrides;
    method->private = modifiers.private;
    method->position = reader_here(reader);
    method->name = read_method_name(reader);
    method->type_parameters = read_type_parameters(reader);
    read_parameter_lists(reader, method);
    if (reader_accept(reader, ":"))
        method->result = read_type(reader);
    reader->returns_unit = !method->result || names_unit(method->result);
    if (reader_accept(reader, "="))
        method->body = read_method_body(reader, indent);
    else if (!method->result || reader_at(reader, "{"))
        reader_fail_expecting(reader, method->result ? "`=`" : "`:` and a result type, or `=`");
    return method;
}

ParseNode *read_local_function(OodlParser *reader) {
    ParseNode *node = node_create(reader, NODE_LOCAL_FUNCTION);
    uint32_t indent = reader->method_indent;
    bool returns_unit = reader->returns_unit;
    node->method = read_method(reader, (Modifiers){.is_local = true});
    if (!node->method->body)
        reader_fail_expecting(reader, "`=` and the function's body");
    node_add(reader, node, node->method->body);
    reader->method_indent = indent;
    reader->returns_unit = returns_unit;
    return node;
}

/* field = ("val" | "var") id [":" type] "=" expr | "val" id ":" type
 * The second is an abstract method, which a field can implement. */
static void read_field(OodlParser *reader, ParsedClass *class, Modifiers modifiers) {
    uint32_t indent = reader->method_indent = reader->token.indent;
    ParsedVariable field = {.mutable = reader_at(reader, "var"), .private = modifiers.private};
    reader_advance(reader);
    field.position = reader_here(reader);
    field.name = reader_take_name(reader, "the name of a field");
    field.type = reader_accept(reader, ":") ? read_type(reader) : NULL;
    if (class->abstract && field.type && !field.mutable && !reader_at(reader, "=")) {
        ParsedMethod *getter = NEW(reader->heap, ParsedMethod);
        *getter = (ParsedMethod){field.name, field.position, .result = field.type};
        VECTOR_PUSH(reader->heap, class->methods, getter);
        return;
    }
    reader_expect(reader, "=");
    field.value = read_value(reader, indent);
    VECTOR_PUSH(reader->heap, class->fields, field);
}

static void read_parent(OodlParser *reader, ParsedClass *class) {
    if (!reader_accept(reader, "extends"))
        return;
    class->parent = node_create(reader, NODE_NEW);
    class->parent->type = read_simple_type(reader);
    class->has_parent_arguments = reader_at(reader, "(");
    if (class->has_parent_arguments)
        read_arguments(reader, class->parent);
    if ((reader_at(reader, "with") && before_word(reader)) || reader_at(reader, ","))
        fail_at(reader->heap->context, reader_here(reader),
                "a class extends only one class or trait");
}

/* enum case = "case" (id [tparams] ["(" param,* ")"] ["extends" type]),+ */
static void read_enum_cases(OodlParser *reader, const ParsedClass *enumeration) {
    do {
        ParsedClass *class = NEW(reader->heap, ParsedClass);
        class->position = reader_here(reader);
        class->name = reader_take_name(reader, "the name of a case");
        class->type_parameters = read_type_parameters(reader);
        class->is_object = !reader_at(reader, "(") || reader->token.starts_line;
        if (!class->is_object)
            class->parameters = read_parameters(reader, true);
        read_parent(reader, class);
        add_enum_case(reader, enumeration, class);
    } while (reader_accept(reader, ","));
}

static void read_members(OodlParser *reader, ParsedClass *class) {
    while (reader->token.kind != LEXEME_END && !reader_at(reader, "}") &&
           !reader_is_offside(reader)) {
        if (reader_accept(reader, ";"))
            continue;
        if (class->is_enum && reader_accept(reader, "case")) {
            read_enum_cases(reader, class);
            continue;
        }
        Position position = reader_here(reader);
        Modifiers modifiers = read_modifiers(reader);
        if (modifiers.is_main)
            fail_at(reader->heap->context, position, "only a top-level function can be `@main`");
        ParsedMethod *rules = read_named_rules(reader);
        if (rules)
            rules->overrides = modifiers.overrides;
        if (rules || reader_at(reader, "def"))
            VECTOR_PUSH(reader->heap, class->methods,
                        rules ? rules : read_method(reader, modifiers));
        else if (reader_at(reader, "val") || reader_at(reader, "var"))
            read_field(reader, class, modifiers);
        else
            reader_fail_expecting(reader, "`def`, `val`, `var`, `rules` or the end of the class");
    }
}

static void read_class_body(OodlParser *reader, ParsedClass *class, uint32_t indent) {
    if (reader_at(reader, "{")) {
        uint32_t margin = reader_open(reader, "{");
        read_members(reader, class);
        reader_close(reader, "}", margin);
    } else if (!reader->token.starts_line && reader_accept(reader, ":")) {
        bool layout = reader->layout;
        reader->layout = true;
        reader->margin = indent + 1;
        read_members(reader, class);
        reader->margin = 0;
        reader->layout = layout;
    }
}

/* Whether a `(` that starts its line opens something other than parameters. */
static bool at_statement_in_parentheses(const OodlParser *reader) {
    static const char *const starts[] = {")", "val", "var", "private"};
    Lexeme first = reader_peek(reader);
    Lexeme second = lexeme_after(reader->source, first, false);
    bool parameters = reader_spells(reader, second, ":");
    for (size_t i = 0; i < COUNT_OF(starts); i++)
        parameters |= reader_spells(reader, first, starts[i]);
    for (size_t i = 0; modifier_words[i]; i++)
        parameters |= reader_spells(reader, first, modifier_words[i]);
    return reader->token.starts_line && reader_at(reader, "(") && !parameters;
}

/* class = ("class" | "trait" | "object" | "enum") qname [tparams] ["(" param,* ")"]
 *         ["extends" type [args]] ["{" {field | def} "}" | ":" indented members] */
static ParsedClass *read_class(OodlParser *reader, Modifiers modifiers) {
    ParsedClass *class = NEW(reader->heap, ParsedClass);
    uint32_t indent = reader->token.indent;
    class->is_object = reader_at(reader, "object");
    class->is_case = modifiers.is_case || class->is_object;
    class->is_enum = reader_at(reader, "enum");
    class->abstract = modifiers.abstract || class->is_enum || reader_at(reader, "trait");
    class->private = modifiers.private;
    class->sealed = modifiers.sealed;
    class->is_lattice = modifiers.is_lattice;
    reader_advance(reader);
    class->position = reader_here(reader);
    class->name = reader_take_dotted_name(reader, "the name of a class");
    if (!class->is_object) {
        class->type_parameters = read_type_parameters(reader);
        if (!at_statement_in_parentheses(reader))
            class->parameters = read_parameters(reader, true);
    }
    read_parent(reader, class);
    read_class_body(reader, class, indent);
    return class;
}

/* import = "import" (qname ["." ("_" | "*")] | string) */
static Import read_import(OodlParser *reader) {
    reader_advance(reader);
    Import import = {.position = reader_here(reader)};
    import.is_path = reader->token.kind == LEXEME_STRING;
    const char *name =
        import.is_path ? reader_take(reader) : reader_take_dotted_name(reader, "a module");
    size_t length = strlen(name);
    if (import.is_path || (length > 2 && strcmp(name + length - 2, "._") == 0))
        name = heap_string(reader->heap, name + import.is_path, length - 2);
    else if (reader_accept(reader, "."))
        reader_accept(reader, "*");
    import.name = name;
    return import;
}

/* `value match { case whole @ (_, _) => whole }`, as wide as the tuple. */
static ParseNode *checked_width(OodlParser *reader, ParseNode *value, const ParseNode *tuple) {
    ParseNode *shape = node_at(reader, NODE_TUPLE, tuple, NULL);
    for (size_t i = 0; i < tuple->children.count; i++)
        node_add(reader, shape, node_at(reader, NODE_NAME, tuple, "_"));
    ParseNode *whole = node_at(reader, NODE_NAME, tuple, "whole");
    ParseNode *pattern = node_over(reader, NODE_BINARY, "@", whole, shape);
    return node_over(reader, NODE_MATCH, NULL, value,
                     node_over(reader, NODE_CASE, NULL, pattern, whole));
}

/* `val (a, b) = e` becomes a value that no program can name, and one for each of its parts. */
static void add_statement(OodlParser *reader, Module *module, ParseNode *statement) {
    VECTOR_PUSH(reader->heap, module->statements, statement);
    if (statement->kind != NODE_DEFINE || statement->children.items[0]->kind != NODE_TUPLE)
        return;
    const ParseNode *tuple = statement->children.items[0];
    const char *name = heap_format(reader->heap, "tuple %zu of %s", module->statements.count,
                                   reader->source->name);
    statement->children.items[0] = node_at(reader, NODE_NAME, tuple, name);
    statement->children.items[1] = checked_width(reader, statement->children.items[1], tuple);
    for (size_t i = 0; i < tuple->children.count; i++) {
        ParseNode *part = tuple->children.items[i];
        if (part->kind == NODE_NAME && strcmp(part->name, "_") == 0)
            continue;
        ParseNode *value =
            node_at(reader, NODE_SELECT, part, heap_format(reader->heap, "_%zu", i + 1));
        node_add(reader, value, node_at(reader, NODE_NAME, part, name));
        ParseNode *definition = node_over(reader, NODE_DEFINE, NULL, part, value);
        definition->mutable = statement->mutable;
        add_statement(reader, module, definition);
    }
}

/* alias = "type" id [tparams] "=" type */
static ParsedAlias read_alias(OodlParser *reader) {
    ParsedAlias alias = {.position = reader_here(reader)};
    alias.name = reader_take_name(reader, "the name of a type");
    alias.type_parameters = read_type_parameters(reader);
    reader_expect(reader, "=");
    alias.type = read_type(reader);
    return alias;
}

static void read_declaration(OodlParser *reader, Module *module) {
    static const char *const classes[] = {"class", "trait", "object", "enum", NULL};
    Modifiers modifiers = read_modifiers(reader);
    if (reader_at(reader, "def")) {
        ParsedMethod *function = read_method(reader, modifiers);
        if (!function->body)
            reader_fail_expecting(reader, "`=` and the function's body");
        VECTOR_PUSH(reader->heap, module->functions, function);
    } else if (reader_at_any(reader, classes) && !modifiers.is_main) {
        add_class(reader, read_class(reader, modifiers));
    } else if (!modifiers.is_main && reader_accept(reader, "type")) {
        VECTOR_PUSH(reader->heap, module->aliases, read_alias(reader));
    } else if (!modifiers.is_main && (reader_at(reader, "val") || reader_at(reader, "var"))) {
        add_statement(reader, module, read_statement(reader));
    } else {
        reader_fail_expecting(reader, modifiers.is_main ? "`def`" : "`class` or `def`");
    }
}

/* Just past the parenthesis that closes the one at `at`, by the quoting of rules; null if none. */
static const char *skip_parentheses(const char *at) {
    for (size_t depth = 0; *at; at++) {
        if (*at == '"' || *at == '\'') {
            char quote = *at++;
            while (*at && *at != quote && *at != '\n')
                at += at[0] == '\\' && at[1] ? 2 : 1;
            if (*at != quote)
                return NULL;
        }
        depth += *at == '(';
        if (*at == ')' && --depth == 0)
            return at + 1;
    }
    return NULL;
}

/* A clause starts `name(...)` and then has `:-` or a full stop. Since `a(1).b(2).` is two facts and
 * `a(1).b(2)` a call, the end of the chain decides; `*clauses_end` remembers how far it reached. */
static bool at_clause(const OodlParser *reader, uint32_t *clauses_end) {
    const char *text = reader->source->text;
    for (Lexeme token = reader->token; token.start >= *clauses_end;) {
        token = lexeme_after(reader->source, token, false);
        if (reader_spells(reader, token, "(")) {
            const char *end = skip_parentheses(text + token.start);
            if (!end)
                return true;
            token.end = (uint32_t)(end - text);
            token = lexeme_after(reader->source, token, true);
        }
        bool stop = reader_spells(reader, token, ".");
        Lexeme next = lexeme_after(reader->source, token, false);
        if (stop && next.kind == LEXEME_NAME && !next.spaced)
            token = next;
        else if (stop || reader_spells(reader, token, ":"))
            *clauses_end = token.end;
        else
            return false;
    }
    return true;
}

static bool at_declaration(const OodlParser *reader) {
    static const char *const words[] = {"def", "class", "trait", "object", "private", "case", NULL};
    return reader_at(reader, "@") || at_soft_keyword(reader, "enum") ||
           at_soft_keyword(reader, "type") ||
           ((reader_at_any(reader, words) || reader_at_any(reader, modifier_words)) &&
            before_word(reader));
}

static bool at_rule_item(const OodlParser *reader, uint32_t *clauses_end) {
    char first = reader->source->text[reader->token.start];
    if (reader_at(reader, "relation"))
        return before_word(reader) || reader_peek(reader).kind == LEXEME_STRING ||
               reader_peek(reader).kind == LEXEME_INVALID || at_clause(reader, clauses_end);
    if (reader->token.kind == LEXEME_INVALID || first == ':')
        return true;
    bool word = reader->token.kind == LEXEME_NAME || reader->token.kind == LEXEME_STRING ||
                (first >= 'a' && first <= 'z');
    return word && at_clause(reader, clauses_end);
}

static void read_item(OodlParser *reader, Module *module, uint32_t *clauses_end) {
    reader->item_indent = reader->method_indent = reader->token.indent;
    reader->locals = (NameMap){0};
    refuse_scala_declaration(reader);
    ParsedMethod *rules = read_named_rules(reader);
    if (rules) {
        VECTOR_PUSH(reader->heap, module->functions, rules);
    } else if (reader_at(reader, "module") && before_word(reader)) {
        if (module->name)
            fail_at(reader->heap->context, reader_here(reader), "a file is one module");
        reader_advance(reader);
        reader->layout = false;
        module->name = reader_take_dotted_name(reader, "the name of the module");
    } else if (reader_at(reader, "import") &&
               (before_word(reader) || reader_peek(reader).kind == LEXEME_STRING)) {
        VECTOR_PUSH(reader->heap, module->imports, read_import(reader));
    } else if (at_declaration(reader)) {
        read_declaration(reader, module);
    } else if (at_rule_item(reader, clauses_end)) {
        module->has_rules = true;
        reader->token.end =
            (uint32_t)parse_rule_item(reader->syntax, reader->source, reader->token.start);
        reader->token = lexeme_after(reader->source, reader->token, true);
    } else if (!reader_accept(reader, ";")) {
        bool layout = reader->layout;
        reader->layout = true;
        add_statement(reader, module, read_statement(reader));
        reader->layout = layout;
    }
}

static OodlParser start_reading(Syntax *syntax, const Source *source) {
    return (OodlParser){.syntax = syntax,
                        .heap = syntax->heap,
                        .source = source,
                        .token = lexeme_after(source, (Lexeme){0}, true),
                        .layout = true};
}

Module *parse_module(Syntax *syntax, const Source *source) {
    OodlParser reader = start_reading(syntax, source);
    Module *module = NEW(syntax->heap, Module);
    module->source = source;
    reader.module = module;
    uint32_t clauses_end = 0;
    while (reader.token.kind != LEXEME_END) {
        if (reader_at(&reader, "%")) {
            reader.token.end = reader.token.start;
            reader.token = lexeme_after(source, reader.token, true);
        } else {
            read_item(&reader, module, &clauses_end);
        }
    }
    name_companions(&reader);
    return module;
}

static void move_type(ParseNode *type, Position position) {
    type->position = position;
    for (size_t i = 0; i < type->children.count; i++)
        move_type(type->children.items[i], position);
    for (size_t i = 0; i < type->type_arguments.count; i++)
        move_type(type->type_arguments.items[i], position);
}

ParseNode *parse_column_type(Syntax *syntax, const char *text, Position position) {
    OodlParser reader =
        start_reading(syntax, source_create(syntax->heap, "a column's type", text, strlen(text)));
    ParseNode *type = read_type(&reader);
    move_type(type, position);
    return type;
}
