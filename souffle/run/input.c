/* A plain file goes to the fast reader of store/. Whatever that refuses, and every other file, is
 * read here: cells past the last attribute are ignored, and only under rfc4180 is a quote special.
 */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/text/input.h"
#include "base/value/store.h"
#include "base/value/text.h"
#include "facts/read/fact_file.h"
#include "souffle/run/files.h"
#include "souffle/run/json.h"
#include "souffle/run/sqlite.h"

enum {
    READ_SIZE = 1 << 16,
    SYMBOLS_PER_BATCH = 256,
    ROWS_PER_POLL = 1 << 12,
    SHOWN_CELL_LENGTH = 60,
    LAST_COLUMN = 1000000
};

typedef VECTOR(const char *) Paths;

typedef struct {
    const Model *model;
    const Transfer *input;
    const char *path; /* null for standard input */
    Heap *heap;       /* of the rows */
    Heap *scratch;
    ooddl_rows rows;

    int descriptor;
    InputStream *file;
    Text content;
    const char *at, *end;
    const char *line;                  /* where the current row starts */
    uint32_t sources[OODDL_MAX_ARITY]; /* the file's column for each attribute */
    Text cell;
    CellReader cell_reader;
} Loader;

static const char *shown_path(const Loader *loader) {
    return loader->path ? loader->path : "<stdin>";
}

static Position place_in_file(const Loader *loader, const char *place) {
    Source *source = NEW(loader->scratch, Source);
    *source = (Source){shown_path(loader), loader->line, (size_t)(loader->end - loader->line), 0};
    for (const char *at = loader->content.bytes; at < loader->line; at++)
        source->lines_before += *at == '\n';
    return (Position){source, (uint32_t)(place - loader->line)};
}

static _Noreturn void fail_to_load(const Loader *loader, const char *cause) {
    fail_at(loader->model->context, loader->input->name.position, "cannot read %s: %s",
            shown_path(loader), cause);
}

static void read_content(Loader *loader) {
    Context *context = loader->model->context;
    loader->descriptor =
        loader->path ? open(loader->path, O_RDONLY | O_CLOEXEC) : dup(STDIN_FILENO);
    if (loader->descriptor < 0)
        fail_to_load(loader, strerror(errno));
    loader->file = input_create(loader->scratch, loader->descriptor, context->encoding);
    char block[READ_SIZE];
    for (size_t count; (count = input_read(loader->file, context, block, sizeof block));)
        text_append(&loader->content, block, count);
    if (input_fault(loader->file))
        fail_to_load(loader, input_fault(loader->file));
    loader->at = text_string(&loader->content);
    loader->end = loader->at + loader->content.length;
}

/* Returns how many cells a row needs. */
static uint32_t choose_columns(Loader *loader) {
    const Transfer *input = loader->input;
    const char *at = input->columns;
    uint32_t needed = 0;
    for (uint32_t i = 0; i < input->relation->attributes.count; i++) {
        char *end = NULL;
        unsigned long column = at ? strtoul(at, &end, 10) : i;
        if (at && (end == at || column > LAST_COLUMN || (*end && *end != ':')))
            fail_at(loader->model->context, input->name.position,
                    "`columns` needs a number for each attribute of %s, as in \"2:0\"",
                    input->name.name);
        at = at ? end + (*end == ':') : NULL;
        loader->sources[i] = (uint32_t)column;
        needed = column >= needed ? (uint32_t)column + 1 : needed;
    }
    return needed;
}

static bool ends_line(const Loader *loader, const char *at) {
    return at == loader->end || *at == '\n' ||
           (*at == '\r' && (at + 1 == loader->end || at[1] == '\n'));
}

static bool is_delimiter(const char *at, const char *delimiter) {
    return *at == *delimiter && strncmp(at, delimiter, strlen(delimiter)) == 0;
}

static void take_quoted_cell(Loader *loader, const char *delimiter) {
    const char *open = loader->at++;
    for (; *loader->at != '"' || loader->at[1] == '"'; loader->at++) {
        if (loader->at == loader->end)
            fail_at(loader->model->context, place_in_file(loader, open),
                    "this quote is never closed");
        loader->at += *loader->at == '"';
        text_append(&loader->cell, loader->at, 1);
    }
    if (!ends_line(loader, ++loader->at) && !is_delimiter(loader->at, delimiter))
        fail_at(loader->model->context, place_in_file(loader, loader->at),
                "a delimiter must follow a closing quote");
}

/* A comma between brackets belongs to a record or a branch. */
static void take_cell(Loader *loader, const char *delimiter) {
    const char *start = loader->at;
    loader->cell.length = 0;
    if (loader->input->rfc4180 && *start == '"') {
        take_quoted_cell(loader, delimiter);
        return;
    }
    bool nests = !loader->input->rfc4180 && strchr(delimiter, ',');
    for (size_t depth = 0; !ends_line(loader, loader->at); loader->at++) {
        char byte = *loader->at;
        if (depth == 0 && is_delimiter(loader->at, delimiter))
            break;
        depth += nests && (byte == '[' || (byte == '(' && *start == '$'));
        depth -= depth && (byte == ']' || (byte == ')' && *start == '$'));
    }
    text_append(&loader->cell, start, (size_t)(loader->at - start));
}

static Value convert_cell(Loader *loader, Attribute attribute, const char *start) {
    const Model *model = loader->model;
    const char *bytes = text_string(&loader->cell);
    Value value =
        cell_read(&loader->cell_reader, attribute.type, (String){bytes, loader->cell.length});
    if (value != NO_VALUE)
        return value;
    Text shown = text_create(loader->scratch);
    text_add_value_briefly(&shown, model->values,
                           value_string(model->values, bytes, loader->cell.length), STYLE_OODL,
                           SHOWN_CELL_LENGTH);
    fail_at(model->context, place_in_file(loader, start), "column '%s' of %s needs %s, not %s%s",
            attribute.name.name, loader->input->relation->name.name,
            cell_wanted(&loader->cell_reader, attribute.type), text_string(&shown),
            cell_advice(&loader->cell_reader));
}

static void take_row(Loader *loader, uint32_t needed, Value *row) {
    const Declared *relation = loader->input->relation;
    const char *delimiter = transfer_delimiter(loader->input);
    for (uint32_t column = 0;; column++) {
        const char *start = loader->at;
        take_cell(loader, delimiter);
        bool is_last = ends_line(loader, loader->at);
        if (is_last && column + 1 < needed)
            fail_at(loader->model->context, place_in_file(loader, loader->at),
                    "this row has %u cell%s, but %s needs %u", column + 1, column ? "s" : "",
                    relation->name.name, needed);
        for (size_t i = 0; i < relation->attributes.count; i++)
            if (loader->sources[i] == column)
                row[i] = convert_cell(loader, relation->attributes.items[i], start);
        if (is_last)
            return;
        loader->at += strlen(delimiter);
    }
}

static void skip_line(Loader *loader) {
    const char *end = memchr(loader->at, '\n', (size_t)(loader->end - loader->at));
    loader->at = end ? end + 1 : loader->end;
}

static String take_first_cell(Loader *loader) {
    const char *start = loader->at;
    skip_line(loader);
    const char *end = memchr(start, '\t', (size_t)(loader->at - start));
    if (!end) {
        end = loader->at - (loader->at[-1] == '\n');
        end -= end > start && end[-1] == '\r';
    }
    return (String){start, (size_t)(end - start)};
}

/* A plain list of symbols, looked up in batches. */
static void take_symbols(Loader *loader) {
    ValueStore *values = loader->model->values;
    VECTOR(Value) cells = {0};
    while (loader->at < loader->end) {
        StringLookup batch[SYMBOLS_PER_BATCH];
        size_t count = 0;
        VECTOR_RESERVE(loader->heap, cells, cells.count + SYMBOLS_PER_BATCH);
        for (; count < SYMBOLS_PER_BATCH && loader->at < loader->end; count++)
            batch[count] = (StringLookup){take_first_cell(loader), &cells.items[cells.count++], 0};
        value_find_strings(values, batch, count);
        for (size_t i = 0; i < count; i++)
            if (!*batch[i].target)
                *batch[i].target = value_string(values, batch[i].text.bytes, batch[i].text.length);
        context_poll(loader->model->context);
    }
    loader->rows = (ooddl_rows){cells.count, cells.items};
}

static void load_cells(void *data) {
    Loader *loader = data;
    Attributes attributes = loader->input->relation->attributes;
    uint32_t needed = choose_columns(loader);
    bool blank_is_row =
        needed == 0 || (needed == 1 && attributes.items[0].type->sort == SORT_SYMBOL);
    VECTOR(Value) cells = {0};
    read_content(loader);
    if (needed && blank_is_row && transfer_is_plain(loader->input)) {
        take_symbols(loader);
        return;
    }
    if (loader->input->headers)
        skip_line(loader);
    for (; loader->at < loader->end; skip_line(loader)) {
        loader->line = loader->at;
        if (!blank_is_row && ends_line(loader, loader->at))
            continue;
        VECTOR_RESERVE(loader->heap, cells, cells.count + attributes.count + 1);
        take_row(loader, needed, cells.items + cells.count);
        cells.count += attributes.count;
        if (++loader->rows.count % ROWS_PER_POLL == 0)
            context_poll(loader->model->context);
    }
    loader->rows.values = cells.items;
}

static void load_json(void *data) {
    Loader *loader = data;
    read_content(loader);
    Source source = {shown_path(loader), loader->at, loader->content.length, 0};
    JsonReader reader = json_reader_create(loader->model, loader->scratch);
    loader->rows = json_read_rows(&reader, loader->heap, loader->input->relation, &source);
}

static void load_sqlite(void *data) {
    Loader *loader = data;
    loader->rows = sqlite_read_relation(loader->model, loader->heap, loader->input, loader->path);
}

bool transfer_is_plain(const Transfer *input) {
    Attributes attributes = input->relation->attributes;
    for (size_t i = 0; i < attributes.count; i++)
        if (!(attributes.items[i].type->sort & (SORT_INTEGRAL | SORT_SYMBOL)))
            return false;
    return input->medium == MEDIUM_CELLS && !input->standard && !input->columns &&
           !input->headers && !input->rfc4180 && strcmp(transfer_delimiter(input), "\t") == 0;
}

/* The fast reader passes over a blank line, which may be an empty symbol. */
static bool suits_fast_reader(const Loader *loader) {
    Attributes attributes = loader->input->relation->attributes;
    const char *extension = loader->path ? strrchr(loader->path, '.') : NULL;
    struct stat status;
    return transfer_is_plain(loader->input) && extension && strcmp(extension, ".facts") == 0 &&
           (attributes.count > 1 ||
            (attributes.count && attributes.items[0].type->sort != SORT_SYMBOL)) &&
           stat(loader->path, &status) == 0 && S_ISREG(status.st_mode);
}

static void load_plain(void *data) {
    Loader *loader = data;
    const Declared *relation = loader->input->relation;
    ValueStore *values = loader->model->values;
    uint32_t arity = (uint32_t)relation->attributes.count;
    CellType types[OODDL_MAX_ARITY];
    for (uint32_t i = 0; i < arity; i++)
        types[i] =
            relation->attributes.items[i].type->sort == SORT_SYMBOL ? CELL_STRING : CELL_INTEGER;
    FactSchema schema = {
        .predicate = relation->name.name, .arity = arity, .types = types, .is_verbatim = true};
    ooddl_rows rows = fact_file_read(loader->heap, values, loader->path, &schema);
    for (uint32_t i = 0; i < arity; i++) {
        WordType type = model_word(loader->model, relation->attributes.items[i].type->sort);
        for (size_t row = 0; types[i] == CELL_INTEGER && row < rows.count; row++) {
            Value value = rows.values[row * arity + i];
            bool is_plain = value >= small_value(0) && value_is_small(value);
            if (!is_plain && !word_holds(values, type, value))
                fail(loader->model->context, STATUS_ERROR, "a number does not fit in its word");
        }
    }
    loader->rows = rows;
}

static ooddl_rows load(const Model *model, const Transfer *input, const char *path) {
    static void (*const loaders[])(void *) = {
        [MEDIUM_CELLS] = load_cells, [MEDIUM_JSON] = load_json, [MEDIUM_SQLITE] = load_sqlite};
    Loader loader = {.model = model,
                     .input = input,
                     .path = path,
                     .descriptor = -1,
                     .heap = heap_create_child(model->heap)};
    Status status = suits_fast_reader(&loader)
                        ? context_protect(model->context, load_plain, &loader)
                        : STATUS_ERROR;
    if (status == STATUS_ERROR) {
        Heap *scratch = loader.scratch = heap_create_child(loader.heap);
        loader.content = loader.cell = text_create(scratch);
        loader.cell_reader =
            (CellReader){.model = model, .heap = scratch, .text = text_create(scratch)};
        status = context_protect(model->context, loaders[input->medium], &loader);
        if (loader.file)
            input_close(loader.file);
        if (loader.descriptor >= 0)
            close(loader.descriptor);
        heap_destroy(scratch);
    }
    if (status == STATUS_OK)
        return loader.rows;
    heap_destroy(loader.heap);
    context_rethrow(model->context);
}

/* In each fact directory that has it; or else where it should be. */
static Paths find_paths(const Model *model, const SouffleHost *host, const Transfer *input) {
    Heap *heap = model->heap;
    const char *own = model_pragma(model, "fact-dir");
    const char *const *directories = host->directory_count ? host->directories : &own;
    size_t count = host->directory_count ? host->directory_count : own != NULL;
    Paths paths = {0};
    const char *name =
        input->file ? input->file
                    : heap_format(heap, "%s.%s", transfer_label(input), transfer_extension(input));
    const char *expected = input->standard ? NULL : name;
    for (size_t i = 0; !input->standard && name[0] != '/' && i < count; i++) {
        const char *directory = directories[i];
        const char *slash = directory[strlen(directory) - 1] == '/' ? "" : "/";
        const char *path = heap_format(heap, "%s%s%s", directory, slash, name);
        if (access(path, F_OK) == 0)
            VECTOR_PUSH(heap, paths, path);
        expected = i ? expected : path;
    }
    if (paths.count == 0)
        VECTOR_PUSH(heap, paths, expected);
    return paths;
}

/* Soufflé 1 went on without a missing file, and drivers of that time write only those with rows. */
static bool is_excused(const Model *model, const Transfer *input, const char *path) {
    const char *policy = model_pragma(model, "missing-inputs");
    if (!policy || strcmp(policy, "empty") != 0 || !path || access(path, F_OK) == 0 ||
        errno != ENOENT)
        return false;
    warn_at(model->context, input->name.position, "there is no %s, so it is taken to be empty",
            path);
    return true;
}

ooddl_rows transfer_rows(const Model *model, const SouffleHost *host, const Declared *relation) {
    ooddl_rows rows = {0};
    for (size_t i = 0; i < relation->inputs.count; i++) {
        Paths paths = find_paths(model, host, relation->inputs.items[i]);
        for (size_t j = 0; j < paths.count; j++)
            if (!is_excused(model, relation->inputs.items[i], paths.items[j]))
                rows = rows_concatenate(model->heap, rows,
                                        load(model, relation->inputs.items[i], paths.items[j]),
                                        (uint32_t)relation->attributes.count);
    }
    return rows;
}

const char *transfer_origin(const Model *model, const SouffleHost *host, const Declared *relation) {
    Text text = text_create(model->heap);
    for (size_t i = 0; i < relation->inputs.count; i++) {
        Paths paths = find_paths(model, host, relation->inputs.items[i]);
        for (size_t j = 0; j < paths.count; j++)
            text_format(&text, "%s%s", text.length ? " or " : "",
                        paths.items[j] ? paths.items[j] : "<stdin>");
    }
    return text_string(&text);
}
