/* The lines of an output are made a page at a time. In each round the caller hands on the pages
 * that the last round filled and gives them new rows, while the other workers fill a second lot. */
#include <inttypes.h>
#include <zlib.h>

#include "base/threads/thread_pool.h"
#include "souffle/run/files.h"
#include "souffle/run/host.h"
#include "souffle/run/lines.h"

enum {
    PAGE_SIZE_WANTED = 1 << 17, /* in bytes; it decides how many rows a page gets */
    PAGE_SIZE_LIMIT = 2 * PAGE_SIZE_WANTED,
    FIRST_PAGE_ROWS = 256,
    MOST_PAGE_CELLS = 1 << 15,
    PAGES_PER_WORKER = 2,
    LARGEST_LOT = 16,
    SHARED_ROWS = 1 << 11, /* so many repay waking the thread pool */
    GZIP_BLOCK_SIZE = 1 << 16,
    GZIP_WINDOW_BITS = 15 + 16,
    GZIP_MEMORY_LEVEL = 8
};

typedef struct {
    Heap *heap;
    const SouffleWriting *writing;
    z_stream *gzip;  /* or null */
    uint64_t unread; /* rows */
    size_t page_rows;
    size_t lot_size;
    Page *filled, *filling; /* the two lots */
    _Atomic size_t taken;   /* of those being filled */
} OutputWriter;

/* All of it goes with the heap, so the stream needs no ending. */
static void *allocate_for_gzip(void *heap, unsigned count, unsigned size) {
    return heap_allocate_array(heap, count, size);
}

static void release_for_gzip(void *heap, void *block) {
    (void)heap;
    (void)block;
}

static void begin_gzip(OutputWriter *writer) {
    writer->gzip = NEW(writer->heap, z_stream);
    *writer->gzip =
        (z_stream){.zalloc = allocate_for_gzip, .zfree = release_for_gzip, .opaque = writer->heap};
    if (deflateInit2(writer->gzip, Z_DEFAULT_COMPRESSION, Z_DEFLATED, GZIP_WINDOW_BITS,
                     GZIP_MEMORY_LEVEL, Z_DEFAULT_STRATEGY) != Z_OK)
        fail(writer->heap->context, STATUS_ERROR, "zlib cannot compress");
}

static void hand_on(OutputWriter *writer, Text *text, bool is_last) {
    const SouffleWriting *writing = writer->writing;
    z_stream *gzip = writer->gzip;
    context_poll(writer->heap->context);
    if (gzip) {
        char block[GZIP_BLOCK_SIZE];
        gzip->next_in = (Bytef *)text->bytes;
        gzip->avail_in = (uInt)text->length;
        do {
            gzip->next_out = (Bytef *)block;
            gzip->avail_out = sizeof block;
            deflate(gzip, is_last ? Z_FINISH : Z_NO_FLUSH);
            writing->write(writing->data, block, sizeof block - gzip->avail_out);
        } while (gzip->avail_out == 0);
    } else if (text->length) {
        writing->write(writing->data, text->bytes, text->length);
    }
    text->length = 0;
}

/* The page's heap fails through the context of whichever worker has it. */
static void lend_page(const OutputWriter *writer, Page *page, uint32_t worker) {
    page->text.heap->context = thread_pool_context(writer->heap->context, worker);
}

static void hand_on_page(OutputWriter *writer, Page *page) {
    size_t size = page->text.length;
    hand_on(writer, &page->text, false);
    while (!page_is_done(page)) {
        page_fill(page, PAGE_SIZE_LIMIT);
        size += page->text.length;
        hand_on(writer, &page->text, false);
    }
    size_t rows = page->row_count * PAGE_SIZE_WANTED / size + 1;
    size_t most = MOST_PAGE_CELLS / (page->attributes.count + 1);
    writer->page_rows = rows < most ? rows : most;
}

static void give_rows(OutputWriter *writer, Page *page) {
    const SouffleWriting *writing = writer->writing;
    size_t count = writer->unread < writer->page_rows ? writer->unread : writer->page_rows;
    Value *cells = page_begin(page, count);
    writing->read(writing->rows, cells, count);
    for (size_t i = 0; i < page->cells.count; i++)
        cells[i] = writing->values[cells[i]];
    writer->unread -= count;
}

static void take_part_in_round(void *data, uint32_t worker) {
    OutputWriter *writer = data;
    for (size_t i = 0; worker == 0 && i < writer->lot_size; i++) {
        Page *page = &writer->filled[i];
        lend_page(writer, page, 0);
        if (page->row_count)
            hand_on_page(writer, page);
        give_rows(writer, page);
    }
    for (size_t i; (i = writer->taken++) < writer->lot_size;) {
        Page page = writer->filling[i]; /* a copy, which shares no cache line with another's */
        lend_page(writer, &page, worker);
        page_fill(&page, PAGE_SIZE_LIMIT);
        writer->filling[i] = page;
    }
}

static void write_rows(OutputWriter *writer, const Model *model, const Transfer *output) {
    Context *context = writer->heap->context;
    bool shared = writer->unread >= SHARED_ROWS && thread_pool_size(context) > 1;
    size_t lot_size = shared ? PAGES_PER_WORKER * thread_pool_size(context) : 1;
    writer->lot_size = lot_size < LARGEST_LOT ? lot_size : LARGEST_LOT;
    writer->filled = NEW_ARRAY(writer->heap, Page, 2 * writer->lot_size);
    writer->filling = writer->filled + writer->lot_size;
    for (size_t i = 0; i < 2 * writer->lot_size; i++)
        writer->filled[i] = page_create(model, writer->heap, output);
    while (writer->unread || writer->filled->row_count || writer->filling->row_count) {
        writer->taken = 0;
        if (shared)
            thread_pool_run(context, take_part_in_round, writer);
        else
            take_part_in_round(writer, 0);
        Page *emptied = writer->filled;
        writer->filled = writer->filling;
        writer->filling = emptied;
    }
}

static void write_header(Text *text, const Transfer *output) {
    Attributes attributes = output->relation->attributes;
    const char *delimiter = output->delimiter ? output->delimiter : "\t";
    for (size_t i = 0; i < attributes.count; i++)
        text_format(text, "%s%s", i ? delimiter : "", attributes.items[i].name.name);
    text_add(text, "\n");
}

const char *output_file_name(Heap *heap, const Transfer *output) {
    if (output->standard || output->kind == TRANSFER_SIZE)
        return NULL;
    return output->file
               ? output->file
               : heap_format(heap, "%s.%s", transfer_label(output), transfer_extension(output));
}

void output_write_relation(const Model *model, Heap *heap, const Transfer *output,
                           const SouffleWriting *writing) {
    OutputWriter writer = {.heap = heap,
                           .writing = writing,
                           .unread = writing->row_count,
                           .page_rows = FIRST_PAGE_ROWS};
    Text text = text_create(heap);
    const char *name = transfer_label(output);
    if (output->kind == TRANSFER_SIZE) {
        text_format(&text, "%s\t%" PRIu64 "\n", name, writing->row_count);
        hand_on(&writer, &text, true);
        return;
    }
    bool as_table = writing->as_table || output->standard;
    if (as_table)
        text_format(&text, "---------------\n%s\n", name);
    else if (output->compress)
        begin_gzip(&writer);
    if (output->headers || writing->as_table)
        write_header(&text, output);
    const char *rule = as_table ? "===============\n" : "";
    text_add(&text, rule);
    hand_on(&writer, &text, false);
    write_rows(&writer, model, output);
    text_add(&text, rule);
    hand_on(&writer, &text, true);
}
