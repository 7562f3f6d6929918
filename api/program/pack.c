/* After its heading, a pack is a list of records, each of a kind, a number, a name and a text.
 * Every field ends in "%;". Within one, "%%" is a percent sign and "%0" a zero byte. */
#include "api/program/pack.h"

#include <stdlib.h>

#define HEADING "ooddl pack 1\n"

/* The number of a part is its dialect. */
static const char *const PART_KINDS[] = {[PART_TEXT] = "text",
                                         [PART_INCLUDE_DIRECTORY] = "include-dir",
                                         [PART_MACROS] = "macros",
                                         [PART_PACK] = "pack"};

/* The number of a file that was found is its identity. */
static const char ABSENT[] = "absent", FOUND[] = "found", INCLUDED[] = "included";

typedef struct {
    const char *kind;
    size_t number;
    const char *name;
    const Source *source; /* or null */
} PackRecord;

static void write_field(Text *text, const char *bytes, size_t length) {
    for (size_t i = 0; i < length; i++) {
        if (bytes[i] == '%' || !bytes[i])
            text_add(text, bytes[i] ? "%%" : "%0");
        else
            text_append(text, &bytes[i], 1);
    }
    text_add(text, "%;");
}

static void write_record(Text *text, PackRecord record) {
    text_format(text, "%s%%;%zu%%;", record.kind, record.number);
    write_field(text, record.name, strlen(record.name));
    write_field(text, record.source ? record.source->text : "",
                record.source ? record.source->length : 0);
}

/* Files are numbered afresh, so that the same program always gives the same pack. */
static void write_shelf(Text *text, Heap *scratch, const SourceShelf *shelf) {
    NameMap firsts = {0};
    for (size_t i = 0; i < shelf->sought.count; i++) {
        const char **path = &shelf->sought.items[i];
        ShelfEntry entry = shelf_get(shelf, *path);
        if (!entry.identity) {
            write_record(text, (PackRecord){ABSENT, 0, *path, NULL});
            continue;
        }
        const char **first = name_map_get(&firsts, entry.identity, sizeof *entry.identity);
        if (!first)
            name_map_put(scratch, &firsts, entry.identity, sizeof *entry.identity,
                         (void *)(first = path));
        write_record(text,
                     (PackRecord){entry.source ? INCLUDED : FOUND,
                                  (size_t)(first - shelf->sought.items), *path, entry.source});
    }
}

void pack_write(Text *text, Heap *scratch, const Manifest *manifest, const SourceShelf *shelf) {
    text_add(text, HEADING);
    for (size_t i = 0; i < manifest->settled_count; i++) {
        const Part *part = manifest->parts.items[i];
        size_t kind = part->kind == PART_FILE ? PART_TEXT : part->kind;
        if (kind < COUNT_OF(PART_KINDS) && PART_KINDS[kind])
            write_record(text, (PackRecord){PART_KINDS[kind], part->dialect,
                                            part->source ? part->source->name : part->name,
                                            part->source});
    }
    write_shelf(text, scratch, shelf);
}

typedef struct {
    Heap *heap;
    const Source *source;
    const char *at;
} PackReader;

static _Noreturn void fail_to_unpack(const PackReader *reader) {
    fail(reader->heap->context, STATUS_ERROR,
         "%s is damaged, or is no pack that this version of ooddl can read", reader->source->name);
}

static Text read_field(PackReader *reader) {
    Text field = text_create(reader->heap);
    for (;;) {
        const char *mark = strchr(reader->at, '%');
        if (!mark || !mark[1] || !strchr(";%0", mark[1]))
            fail_to_unpack(reader);
        text_append(&field, reader->at, (size_t)(mark - reader->at));
        reader->at = mark + 2;
        if (mark[1] == ';')
            break;
        text_append(&field, mark[1] == '%' ? "%" : "", 1);
    }
    text_string(&field);
    return field;
}

static const char *read_word(PackReader *reader) {
    Text field = read_field(reader);
    return text_string(&field);
}

static PackRecord read_record(PackReader *reader) {
    PackRecord record = {.kind = read_word(reader)};
    record.number = strtoul(read_word(reader), NULL, 10);
    record.name = read_word(reader);
    Text text = read_field(reader);
    record.source = source_create(reader->heap, record.name, text_string(&text), text.length);
    text_release(&text);
    return record;
}

static bool take_part(Heap *heap, Pack *pack, PackRecord record) {
    for (PartKind kind = 0; kind < COUNT_OF(PART_KINDS); kind++) {
        if (!PART_KINDS[kind] || strcmp(PART_KINDS[kind], record.kind) != 0)
            continue;
        Part part = {.kind = kind,
                     .name = record.name,
                     .source = kind == PART_TEXT || kind == PART_PACK ? record.source : NULL,
                     .dialect = (ooddl_dialect)record.number};
        VECTOR_PUSH(heap, pack->parts, part);
        return record.number <= OODDL_DIALECT_PBES;
    }
    return false;
}

static bool take_file(Pack *pack, PackRecord record) {
    bool is_included = strcmp(record.kind, INCLUDED) == 0;
    bool exists = is_included || strcmp(record.kind, FOUND) == 0;
    if (!exists && strcmp(record.kind, ABSENT) != 0)
        return false;
    /* No device, and no other pack, has this number. */
    FileIdentity identity = {~(uint64_t)(uintptr_t)pack, record.number};
    shelf_put(&pack->shelf, record.name,
              (ShelfEntry){exists ? &identity : NULL, is_included ? record.source : NULL});
    return true;
}

const Pack *pack_read(Heap *heap, const Source *source) {
    PackReader reader = {heap, source, source->text};
    if (strncmp(reader.at, HEADING, strlen(HEADING)) != 0)
        fail_to_unpack(&reader);
    Pack *pack = NEW(heap, Pack);
    pack->shelf.heap = heap;
    for (reader.at += strlen(HEADING); *reader.at;) {
        PackRecord record = read_record(&reader);
        if (!take_file(pack, record) && !take_part(heap, pack, record))
            fail_to_unpack(&reader);
    }
    return pack;
}
