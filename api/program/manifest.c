#include "api/program/manifest.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "api/program/directory.h"
#include "api/program/facts.h"
#include "base/text/spelling.h"
#include "facts/sqlite/database.h"

/* Fails if the file is missing and its directory has one of a like name. */
static void catch_mistyped_name(Heap *heap, const char *path) {
    if (strcmp(path, "-") == 0 || access(path, F_OK) == 0 || errno != ENOENT)
        return;
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    const char *prefix = heap_string(heap, path, (size_t)(name - path));
    FileNames neighbours = directory_files(heap, slash ? prefix : ".");
    Suggestion suggestion = suggestion_create(name);
    for (size_t i = 0; i < neighbours.count; i++)
        suggestion_consider(&suggestion, neighbours.items[i]);
    if (suggestion.nearest && strcmp(suggestion.nearest, name) != 0)
        fail(heap->context, STATUS_ERROR, "cannot read %s: %s; did you mean %s%s?", path,
             strerror(ENOENT), prefix, suggestion.nearest);
}

static const ooddl_table *copy_table(Heap *heap, const ooddl_table *table) {
    ooddl_table *copy = heap_copy(heap, table, sizeof *table);
    copy->cells = heap_copy(heap, table->cells, table->count * table->width * sizeof(uint32_t));
    ooddl_value_info *values = heap_copy(heap, table->values, table->value_count * sizeof *values);
    for (ooddl_value_info *value = values; value < values + table->value_count; value++) {
        value->bytes = value->length ? heap_string(heap, value->bytes, value->length) : "";
        if (value->part_count)
            value->parts = heap_copy(heap, value->parts, value->part_count * sizeof(uint32_t));
    }
    copy->values = values;
    return copy;
}

/* Nothing may fail between this and giving the part an owner. */
static Part *read_part(Manifest *manifest, Part model, const char *text) {
    heap_destroy(manifest->unfinished);
    manifest->unfinished = NULL;
    Heap *heap = manifest->unfinished = heap_create_child(manifest->heap);
    Part *part = heap_copy(heap, &model, sizeof model);
    part->heap = heap;
    part->name = heap_string(heap, model.name, strlen(model.name));
    if (text)
        part->source = source_create(heap, part->name, text, strlen(text));
    if (model.tuples)
        part->tuples = copy_table(heap, model.tuples);
    if (part->kind == PART_FILE) {
        catch_mistyped_name(heap, part->name);
        part->source = source_read(heap, part->name, NO_POSITION);
    }
    if (part->kind == PART_FACT_DIRECTORY)
        facts_require_directory(heap->context, part->name);
    manifest->unfinished = NULL;
    return part;
}

static bool is_named(const Part *part, const char *name) {
    struct stat own, other;
    return strcmp(part->name, name) == 0 ||
           ((part->kind == PART_FILE || part->kind == PART_FACT_DIRECTORY) &&
            stat(part->name, &own) == 0 && stat(name, &other) == 0 && own.st_dev == other.st_dev &&
            own.st_ino == other.st_ino);
}

static void free_part(const Part *part) {
    if (part)
        heap_destroy(part->heap);
}

static void replace(Manifest *manifest, Part *part, Part *replacement) {
    free_part(part->replacement);
    part->changing = manifest->replaces = true;
    part->replacement = replacement;
    manifest->rereads_includes |= part->kind == PART_FILE;
    manifest->moves_facts |= part->kind == PART_FACT_DIRECTORY;
    manifest->rereads_facts |= part->kind == PART_FACT_DIRECTORY && replacement;
}

void manifest_add(Manifest *manifest, PartKind kind, const char *name, const char *text,
                  ooddl_dialect dialect) {
    VECTOR_RESERVE(manifest->heap, manifest->parts, manifest->parts.count + 1);
    if (kind == PART_FILE && strcmp(name, "-") != 0 && database_recognise(name))
        kind = PART_FACT_DIRECTORY;
    Part model = {.kind = kind,
                  .name = name,
                  .dialect = dialect,
                  .encoding = manifest->heap->context->encoding};
    Part *part = read_part(manifest, model, text);
    bool replaces = (kind == PART_FILE && strcmp(name, "-") != 0) || kind == PART_FACT_DIRECTORY;
    for (size_t i = 0; replaces && i < manifest->settled_count; i++) {
        if (manifest->parts.items[i]->kind == kind && is_named(manifest->parts.items[i], name)) {
            replace(manifest, manifest->parts.items[i], part);
            return;
        }
    }
    manifest->parts.items[manifest->parts.count++] = part;
    manifest->moves_facts |= kind == PART_FACT_DIRECTORY;
}

void manifest_add_tuples(Manifest *manifest, const char *relation, const ooddl_table *table) {
    VECTOR_RESERVE(manifest->heap, manifest->parts, manifest->parts.count + 1);
    Part *part =
        read_part(manifest, (Part){.kind = PART_TUPLES, .name = relation, .tuples = table}, NULL);
    manifest->parts.items[manifest->parts.count++] = part;
}

void manifest_remove(Manifest *manifest, const char *name) {
    bool found = false;
    for (size_t i = 0; i < manifest->parts.count; i++) {
        if (manifest_part(manifest, i) && is_named(manifest->parts.items[i], name)) {
            replace(manifest, manifest->parts.items[i], NULL);
            found = true;
        }
    }
    if (!found)
        fail(manifest->heap->context, STATUS_USAGE, "the program has no part named %s", name);
}

/* Standard input and pipes give their text only once. */
static bool can_be_reread(const Part *part) {
    struct stat status;
    if (part->kind != PART_FILE)
        return part->kind == PART_FACT_DIRECTORY;
    return strcmp(part->name, "-") != 0 && strncmp(part->name, "/dev/fd/", 8) != 0 &&
           (stat(part->name, &status) != 0 || S_ISREG(status.st_mode));
}

void manifest_reload(Manifest *manifest) {
    for (size_t i = 0; i < manifest->settled_count; i++) {
        Part *part = manifest->parts.items[i];
        if (part->changing || !can_be_reread(part))
            continue;
        manifest->heap->context->encoding = part->encoding;
        replace(manifest, part, read_part(manifest, *part, NULL));
    }
    manifest->rereads_includes = manifest->rereads_facts = true;
}

const Part *manifest_part(const Manifest *manifest, size_t index) {
    const Part *part = manifest->parts.items[index];
    return part->changing ? part->replacement : part;
}

static void close_stage(Manifest *manifest, size_t count) {
    manifest->parts.count = manifest->settled_count = count;
    manifest->rereads_includes = manifest->rereads_facts = manifest->moves_facts = false;
    manifest->replaces = false;
}

const Part *manifest_only_text(const Manifest *manifest) {
    if (manifest->replaces || manifest->rereads_facts ||
        manifest->parts.count != manifest->settled_count + 1)
        return NULL;
    const Part *part = manifest->parts.items[manifest->settled_count];
    return part->kind == PART_TEXT ? part : NULL;
}

static void settle_replacements(Manifest *manifest) {
    for (size_t i = 0; i < manifest->parts.count; i++) {
        Part *part = manifest->parts.items[i];
        if (part->changing) {
            manifest->parts.items[i] = part->replacement;
            free_part(part);
        }
    }
    VECTOR_FILTER(manifest->parts, 0, part, part != NULL);
}

void manifest_settle(Manifest *manifest) {
    if (manifest->replaces)
        settle_replacements(manifest);
    close_stage(manifest, manifest->parts.count);
}

void manifest_abandon(Manifest *manifest) {
    for (size_t i = 0; i < manifest->parts.count; i++) {
        Part *part = manifest->parts.items[i];
        free_part(part->replacement);
        part->changing = false;
        part->replacement = NULL;
        if (i >= manifest->settled_count)
            free_part(part);
    }
    close_stage(manifest, manifest->settled_count);
}
