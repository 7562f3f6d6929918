#include "explain/explain.h"

#include "explain/graphs/graphs.h"
#include "explain/proof/prove.h"
#include "explain/why_not/why_not.h"

typedef struct {
    Inquiry inquiry;
    void (*body)(Inquiry *inquiry, void *data);
    void *data;
} Explanation;

static void run_body(void *data) {
    Explanation *explanation = data;
    explanation->body(&explanation->inquiry, explanation->data);
}

void explain_with(Heap *heap, const ExplainRequest *request,
                  void (*body)(Inquiry *inquiry, void *data), void *data) {
    Context *context = heap->context;
    Heap *scratch = heap_create_child(heap);
    Explanation explanation = {
        {.heap = scratch, .request = request, .values = request->values}, body, data};
    Status status = context_protect(context, run_body, &explanation);
    if (request->session)
        request->session->evaluator->quiet = false;
    heap_destroy(scratch);
    if (status != STATUS_OK)
        context_rethrow(context);
}

static void write_proof(Inquiry *inquiry, void (*write)(const Proof *, Text *), Text *output) {
    Proof proof = inquiry->request->why_not ? why_not_build(inquiry) : proof_build(inquiry);
    write(&proof, output);
}

static void write_explanation(Inquiry *inquiry, void *output) {
    switch (inquiry->request->kind) {
    case EXPLAIN_PROOF_TEXT:
        write_proof(inquiry, proof_write_text, output);
        break;
    case EXPLAIN_PROOF_JSON:
        write_proof(inquiry, proof_write_json, output);
        break;
    case EXPLAIN_GRAPH_PROOF:
        write_proof(inquiry, proof_write_graph, output);
        break;
    case EXPLAIN_GRAPH_DEPS:
        deps_graph_write(inquiry->heap, inquiry->request, output);
        break;
    case EXPLAIN_GRAPH_CALLS:
        calls_graph_write(inquiry, output);
        break;
    case EXPLAIN_GRAPH_BES:
        bes_graph_write(inquiry, output);
        break;
    }
}

void explain(Heap *heap, const ExplainRequest *request, Text *output) {
    explain_with(heap, request, write_explanation, output);
}
