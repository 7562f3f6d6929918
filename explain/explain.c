#include "explain/explain.h"

#include "explain/graphs/graphs.h"
#include "explain/proof/prove.h"
#include "explain/why_not/why_not.h"

typedef struct {
    Inquiry inquiry;
    Text *output;
} Explanation;

static void write_proof(Explanation *explanation, void (*write)(const Proof *, Text *)) {
    Inquiry *inquiry = &explanation->inquiry;
    Proof proof = inquiry->request->why_not ? why_not_build(inquiry) : proof_build(inquiry);
    write(&proof, explanation->output);
}

static void write_explanation(void *data) {
    Explanation *explanation = data;
    Inquiry *inquiry = &explanation->inquiry;
    switch (inquiry->request->kind) {
    case EXPLAIN_PROOF_TEXT:
        write_proof(explanation, proof_write_text);
        break;
    case EXPLAIN_PROOF_JSON:
        write_proof(explanation, proof_write_json);
        break;
    case EXPLAIN_GRAPH_PROOF:
        write_proof(explanation, proof_write_graph);
        break;
    case EXPLAIN_GRAPH_DEPS:
        deps_graph_write(inquiry->heap, inquiry->request, explanation->output);
        break;
    case EXPLAIN_GRAPH_CALLS:
        calls_graph_write(inquiry, explanation->output);
        break;
    case EXPLAIN_GRAPH_BES:
        bes_graph_write(inquiry, explanation->output);
        break;
    }
}

void explain(Heap *heap, const ExplainRequest *request, Text *output) {
    Context *context = heap->context;
    Heap *scratch = heap_create_child(heap);
    Explanation explanation = {{.heap = scratch, .request = request, .values = request->values},
                               output};
    Status status = context_protect(context, write_explanation, &explanation);
    if (request->session)
        request->session->evaluator->quiet = false;
    heap_destroy(scratch);
    if (status != STATUS_OK)
        context_rethrow(context);
}
