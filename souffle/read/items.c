/* Declarations, directives and components. */
#include <ctype.h>

#include "souffle/read/cursor.h"

static void read_item(Cursor *cursor, ComponentBody *block);

static Attributes read_attributes(Cursor *cursor, const char *close) {
    Model *model = cursor->model;
    Attributes attributes = {0};
    for (bool more = !cursor_sees(cursor, close); more; more = cursor_accept(cursor, ",")) {
        Attribute attribute = {.name = cursor_take_word(cursor, "an attribute's name")};
        check_arity_limit(model->context, "this", attributes.count + 1, attribute.name.position);
        for (size_t i = 0; i < attributes.count; i++)
            if (attributes.items[i].name.name == attribute.name.name)
                fail_at(model->context, attribute.name.position,
                        "there are two attributes named %s", attribute.name.name);
        cursor_expect(cursor, ":");
        attribute.type_name = cursor_take_name(cursor, "a type");
        attribute.is_lattice = close[0] == ')' && cursor_accept(cursor, "<");
        if (attribute.is_lattice)
            cursor_expect(cursor, ">");
        VECTOR_PUSH(model->heap, attributes, attribute);
    }
    cursor_expect(cursor, close);
    return attributes;
}

static ColumnList read_domain(Cursor *cursor, Attributes attributes) {
    ColumnList domain = {0};
    bool several = cursor_accept(cursor, "(");
    do {
        Mention name = cursor_take_word(cursor, "an attribute's name");
        uint32_t column = 0;
        while (column < attributes.count && attributes.items[column].name.name != name.name)
            column++;
        if (column == attributes.count)
            fail_at(cursor->model->context, name.position,
                    "this choice domain names %s, which is not an attribute", name.name);
        check_arity_limit(cursor->model->context, "this", domain.count + 1, name.position);
        VECTOR_PUSH(cursor->model->heap, domain, column);
    } while (several && cursor_accept(cursor, ","));
    if (several)
        cursor_expect(cursor, ")");
    return domain;
}

static const char *const TRANSFER_NAMES[] = {[TRANSFER_INPUT] = ".input",
                                             [TRANSFER_OUTPUT] = ".output",
                                             [TRANSFER_SIZE] = ".printsize",
                                             [TRANSFER_LIMIT] = ".limitsize"};

static bool read_structure(Cursor *cursor, Declared *relation) {
    static const char *const structures[] = {"btree", "btree_delete", "brie", "eqrel"};
    Position position = cursor_peek(cursor, 0).position;
    for (size_t i = 0; i < COUNT_OF(structures); i++) {
        if (!cursor_accept(cursor, structures[i]))
            continue;
        if (relation->structure)
            model_object(cursor->model, position, "this relation is already marked %s",
                         relation->structure);
        relation->structure = structures[i];
        relation->is_equivalence |= strcmp(structures[i], "eqrel") == 0;
        return true;
    }
    return false;
}

/* False if there is none. Old programs name their transfers here. */
static bool read_qualifier(Cursor *cursor, ComponentBody *block, Mentions names,
                           Declared *relation) {
    static const char *const hints[] = {"no_inline", "magic", "no_magic"};
    Heap *heap = cursor->model->heap;
    if (cursor_peek(cursor, 0).kind != LEXEME_WORD || lexeme_is(cursor_peek(cursor, 1), "(") ||
        lexeme_is(cursor_peek(cursor, 1), "."))
        return false;
    for (size_t i = 0; i < COUNT_OF(hints); i++)
        if (cursor_accept(cursor, hints[i]))
            return true;
    for (TransferKind kind = 0; kind < TRANSFER_LIMIT; kind++) {
        if (!cursor_accept(cursor, TRANSFER_NAMES[kind] + 1))
            continue;
        for (size_t i = 0; i < names.count; i++)
            VECTOR_PUSH(heap, block->transfers, (Transfer){.kind = kind, .name = names.items[i]});
        return true;
    }
    if (cursor_accept(cursor, "choice")) {
        cursor_expect(cursor, "-");
        cursor_expect(cursor, "domain");
        do
            VECTOR_PUSH(heap, relation->retention.domains,
                        read_domain(cursor, relation->attributes));
        while (cursor_accept(cursor, ","));
    } else if (cursor_accept(cursor, "inline")) {
        relation->is_inline = true;
    } else if (cursor_accept(cursor, "overridable")) {
        relation->overridable = true;
    } else if (!read_structure(cursor, relation)) {
        cursor_fail_expecting(cursor, "a qualifier, such as eqrel or inline");
    }
    return true;
}

static Mentions read_names(Cursor *cursor, const char *expected, const char *separator) {
    Mentions names = {0};
    do
        VECTOR_PUSH(cursor->model->heap, names, cursor_take_name(cursor, expected));
    while (cursor_accept(cursor, separator));
    return names;
}

static void read_relations(Cursor *cursor, ComponentBody *block) {
    Model *model = cursor->model;
    Mentions names = read_names(cursor, "a relation's name", ",");
    if (cursor_sees(cursor, "=") && lexeme_is(cursor_peek(cursor, 1), "debug_delta"))
        fail_at(model->context, cursor_peek(cursor, 1).position, "debug_delta is not supported");
    cursor_expect(cursor, "(");
    Declared relation = {.attributes = read_attributes(cursor, ")")};
    while (read_qualifier(cursor, block, names, &relation))
        continue;
    for (size_t i = 0; i < names.count; i++) {
        relation.name = names.items[i];
        VECTOR_PUSH(model->heap, block->relations,
                    heap_copy(model->heap, &relation, sizeof relation));
    }
}

/* Without a definition, it is a subtype of `base`. */
static SouffleType *begin_type(Cursor *cursor, ComponentBody *block, const char *base) {
    Heap *heap = cursor->model->heap;
    SouffleType *type = NEW(heap, SouffleType);
    type->name = cursor_take_name(cursor, "a type's name");
    VECTOR_PUSH(heap, block->types, type);
    if (!cursor_sees(cursor, "=") && !cursor_sees(cursor, "<:")) {
        type->is_subtype = cursor->model->is_legacy = true;
        VECTOR_PUSH(heap, type->bases, (Mention){base, type->name.position});
    }
    return type;
}

static void read_type(Cursor *cursor, ComponentBody *block) {
    Heap *heap = cursor->model->heap;
    SouffleType *type = begin_type(cursor, block, "symbol");
    if (cursor_accept(cursor, "<:")) {
        type->is_subtype = true;
        VECTOR_PUSH(heap, type->bases, cursor_take_name(cursor, "a type"));
    } else if (!cursor_accept(cursor, "=")) {
        return;
    } else if (cursor_accept(cursor, "[")) {
        type->sort = SORT_RECORD;
        type->fields = read_attributes(cursor, "]");
    } else if (lexeme_is(cursor_peek(cursor, 1), "{")) {
        type->sort = SORT_BRANCHES;
        do {
            SouffleType *branch = NEW(heap, SouffleType);
            branch->name = cursor_take_word(cursor, "a branch's name");
            cursor_expect(cursor, "{");
            branch->fields = read_attributes(cursor, "}");
            VECTOR_PUSH(heap, type->branches, branch);
        } while (cursor_accept(cursor, "|"));
    } else {
        type->bases = read_names(cursor, "a type", "|");
    }
}

static const char *read_setting(Cursor *cursor) {
    SouffleToken lexeme = cursor_peek(cursor, 0);
    if (lexeme.kind == LEXEME_STRING)
        return value_to_string(cursor->model->values, cursor_take_string(cursor)).bytes;
    if (lexeme.kind != LEXEME_WORD && lexeme.kind != LEXEME_NUMBER)
        cursor_fail_expecting(cursor, "a parameter's value");
    cursor_take(cursor);
    return model_name(cursor->model, lexeme.text, lexeme.length);
}

static void set_medium(Context *context, Transfer *transfer, Mention key, const char *name) {
    bool is_input = transfer->kind == TRANSFER_INPUT;
    const char *stream = is_input ? "stdin" : "stdout";
    bool is_json = strcmp(name, "json") == 0;
    transfer->standard = is_json || strcmp(name, stream) == 0;
    transfer->medium = is_json || strcmp(name, "jsonfile") == 0 ? MEDIUM_JSON
                       : strcmp(name, "sqlite") == 0            ? MEDIUM_SQLITE
                                                                : MEDIUM_CELLS;
    if (!is_input && strcmp(name, "stdoutprintsize") == 0)
        transfer->kind = TRANSFER_SIZE;
    else if (!transfer->standard && transfer->medium == MEDIUM_CELLS && strcmp(name, "file") != 0)
        fail_at(context, key.position, "there is no IO=%s; use file, %s, jsonfile, json or sqlite",
                name, stream);
}

static void read_parameter(Cursor *cursor, Transfer *transfer) {
    Context *context = cursor->model->context;
    Mention key = cursor_take_word(cursor, "a parameter's name");
    cursor_expect(cursor, "=");
    const char *value = read_setting(cursor);
    if (strcmp(key.name, "IO") == 0) {
        set_medium(context, transfer, key, value);
    } else if (strcmp(key.name, "filename") == 0) {
        transfer->file = value;
    } else if (strcmp(key.name, "dbname") == 0) {
        transfer->database = value;
    } else if (strcmp(key.name, "format") == 0) {
        transfer->names_fields = strcmp(value, "object") == 0;
        if (!transfer->names_fields && strcmp(value, "list") != 0)
            warn_at(context, key.position, "the formats of JSON are list and object, not %s",
                    value);
    } else if (strcmp(key.name, "name") == 0) {
        transfer->label = value;
    } else if (strcmp(key.name, "delimiter") == 0) {
        transfer->delimiter = strcmp(value, "\\t") == 0 ? "\t" : value;
    } else if (strcmp(key.name, "columns") == 0) {
        transfer->columns = *value ? value : NULL;
    } else if (strcmp(key.name, "headers") == 0) {
        transfer->headers = strcmp(value, "true") == 0;
    } else if (strcmp(key.name, "rfc4180") == 0) {
        transfer->rfc4180 = strcmp(value, "true") == 0;
    } else if (strcmp(key.name, "compress") == 0) {
        transfer->compress = strcmp(value, "false") != 0;
    } else if (strcmp(key.name, "n") == 0 && isdigit((unsigned char)*value)) {
        lexeme_digits((SouffleToken){.text = value, .length = (uint32_t)strlen(value)},
                      &transfer->limit);
    } else {
        warn_at(context, key.position, "the parameter %s means nothing here", key.name);
    }
}

static void read_transfers(Cursor *cursor, ComponentBody *block, TransferKind kind) {
    Model *model = cursor->model;
    Mentions names = read_names(cursor, "a relation", ",");
    Transfer transfer = {.kind = kind, .limit = UINT64_MAX};
    if (cursor_accept(cursor, "(")) {
        for (bool more = !cursor_sees(cursor, ")"); more; more = cursor_accept(cursor, ","))
            read_parameter(cursor, &transfer);
        cursor_expect(cursor, ")");
    }
    if (transfer.database && transfer.medium == MEDIUM_SQLITE)
        transfer.file = transfer.file ? transfer.file : transfer.database;
    else if (transfer.database)
        warn_at(model->context, names.items[0].position, "dbname means nothing without IO=sqlite");
    const char *delimiter = transfer.delimiter;
    if (delimiter && (!*delimiter || (transfer.rfc4180 && strchr(delimiter, '"'))))
        fail_at(model->context, names.items[0].position,
                "a delimiter cannot be empty, nor hold a quote under rfc4180");
    if (kind == TRANSFER_LIMIT && transfer.limit == UINT64_MAX)
        fail_at(model->context, names.items[0].position, ".limitsize needs a size, as in (n=100)");
    for (size_t i = 0; i < names.count; i++) {
        transfer.name = names.items[i];
        VECTOR_PUSH(model->heap, block->transfers, transfer);
    }
}

static BlockUse read_block_use(Cursor *cursor) {
    BlockUse use = {.name = cursor_take_word(cursor, "a component's name")};
    if (cursor_accept(cursor, "<")) {
        use.arguments = read_names(cursor, "a type or a component", ",");
        cursor_expect(cursor, ">");
    }
    return use;
}

static void read_component(Cursor *cursor, ComponentBody *outer) {
    Model *model = cursor->model;
    ComponentBody *block = NEW(model->heap, ComponentBody);
    block->outer = outer;
    block->heading = read_block_use(cursor);
    Mention name = block->heading.name;
    if (name_map_get(&outer->components, name.name, strlen(name.name)))
        fail_at(model->context, name.position, "component %s is declared twice", name.name);
    name_map_put(model->heap, &outer->components, name.name, strlen(name.name), block);
    VECTOR_PUSH(model->heap, model->components, block);
    while (cursor_accept(cursor, ":") || cursor_accept(cursor, ","))
        VECTOR_PUSH(model->heap, block->bases, read_block_use(cursor));
    cursor_expect(cursor, "{");
    cursor_descend(cursor);
    while (!cursor_accept(cursor, "}"))
        read_item(cursor, block);
    cursor->depth--;
}

static void read_initialisation(Cursor *cursor, ComponentBody *block) {
    Initialisation initialisation = {.name = cursor_take_word(cursor, "an instance's name")};
    cursor_expect(cursor, "=");
    initialisation.use = read_block_use(cursor);
    VECTOR_PUSH(cursor->model->heap, block->initialisations, initialisation);
}

/* Why a pragma has no effect, where its author would miss one; else null. */
static const char *pragma_excuse(const char *name) {
    static const char *const excuses[][2] = {
        {"include-dir", "Soufflé too has read its files by now; use -I"},
        {"macro", "Soufflé too has expanded its macros by now; use -M"},
        {"provenance", "use --why"},
        {"profile", "use --profile"},
        {"live-profile", "use --profile"},
        {"debug-report", "use --emit"},
        {"show", "use --emit"},
        {"generate", "the program is run"},
        {"generate-many", "the program is run"},
        {"dl-program", "the program is run"},
        {"swig", "the program is run"}};
    for (size_t i = 0; i < COUNT_OF(excuses); i++)
        if (strcmp(name, excuses[i][0]) == 0)
            return excuses[i][1];
    return NULL;
}

static const char *read_string(Cursor *cursor) {
    return value_to_string(cursor->model->values, cursor_take_string(cursor)).bytes;
}

/* Of two with one name, the later stands, except that libraries add up. */
static void read_pragma(Cursor *cursor) {
    Model *model = cursor->model;
    Position position = cursor_peek(cursor, 0).position;
    const char *name = read_string(cursor);
    const char *value = cursor_peek(cursor, 0).kind == LEXEME_STRING ? read_string(cursor) : "";
    if (!*value && (strcmp(name, "fact-dir") == 0 || strcmp(name, "output-dir") == 0))
        fail_at(model->context, position, "the pragma %s needs a directory after it", name);
    if (pragma_excuse(name) && strcmp(value, "none") != 0)
        warn_at(model->context, position, "the pragma %s has no effect: %s", name,
                pragma_excuse(name));
    name_map_put(model->heap, &model->pragmas, name, strlen(name), (void *)value);
    if (*value && strcmp(name, "library-dir") == 0)
        linker_add_directory(&model->linker, value);
    if (*value && strcmp(name, "libraries") == 0)
        linker_add_library(&model->linker, value);
    model->is_legacy |= strcmp(name, "legacy") == 0;
}

static void read_directive(Cursor *cursor, ComponentBody *block) {
    Model *model = cursor->model;
    for (TransferKind kind = 0; kind <= TRANSFER_LIMIT; kind++) {
        if (cursor_accept(cursor, TRANSFER_NAMES[kind])) {
            read_transfers(cursor, block, kind);
            return;
        }
    }
    if (cursor_accept(cursor, ".decl"))
        read_relations(cursor, block);
    else if (cursor_accept(cursor, ".type"))
        read_type(cursor, block);
    else if (cursor_accept(cursor, ".number_type"))
        begin_type(cursor, block, "number");
    else if (cursor_accept(cursor, ".symbol_type"))
        begin_type(cursor, block, "symbol");
    else if (cursor_accept(cursor, ".comp"))
        read_component(cursor, block);
    else if (cursor_accept(cursor, ".init"))
        read_initialisation(cursor, block);
    else if (block->outer && cursor_accept(cursor, ".override"))
        VECTOR_PUSH(model->heap, block->overrides, cursor_take_word(cursor, "a relation"));
    else if (cursor_accept(cursor, ".functor"))
        read_functor(cursor);
    else if (cursor_accept(cursor, ".pragma"))
        read_pragma(cursor);
    else if (cursor_accept(cursor, ".lattice"))
        read_lattice(cursor, block);
    else
        cursor_fail_expecting(cursor, block->outer ? "a clause, a directive or `}`"
                                                   : "a clause or a directive");
}

static void read_item(Cursor *cursor, ComponentBody *block) {
    if (cursor_peek(cursor, 0).kind == LEXEME_WORD)
        read_clause(cursor, block);
    else
        read_directive(cursor, block);
}

void read_source(Model *model, Preprocessor *preprocessor, const Source *source) {
    Cursor cursor = {
        .model = model, .preprocessor = preprocessor, .text = text_create(model->trees)};
    preprocessor_open(preprocessor, source);
    while (cursor_peek(&cursor, 0).kind != LEXEME_END)
        read_item(&cursor, &model->program);
}
