#include "maintain/support.h"

#include <setjmp.h>

typedef struct SupportSearch {
    Ledger *ledger;
    uint32_t row;
    Time horizon;
    Set sought;
    Set found;
    Collector *collector; /* for a lattice, in place of those two */
    jmp_buf done; /* one derivation is enough, and the loops of a join have no other way out */
} SupportSearch;

static void step_earlier(Step *step) {
    Upkeep *upkeep = upkeep_of(step->net);
    Time horizon = upkeep->search->horizon;
    const Timeline *timeline = &ledger_of(step->relation)->timelines.items[*step->value];
    if (!step->source) {
        if (timeline->last < horizon || timeline_time(timeline, *gather(&step->input)) < horizon)
            step_continue(step);
        return;
    }
    step->set = *step->source;
    if (timeline->last >= horizon) {
        if (!step->sifted)
            step->sifted = NEW(step_heap(step), Set);
        set_release(step_heap(step), step->sifted);
        *step->sifted =
            timeline_before(step_heap(step), timeline, step->source, horizon, &upkeep->scratch);
        net_spend(step->net, 1 + step->source->count / 8);
        step->set = *step->sifted;
    }
    if (step->set.count)
        step_continue(step);
}

static void step_find(Step *step) {
    SupportSearch *search = upkeep_of(step->net)->search;
    Set elements = taken_elements(step);
    net_spend(step->net, 1 + elements.count / 32);
    set_add_all(search->ledger->region->scratch, &search->found, &elements, &step->buffer);
    if (search->found.count == search->sought.count)
        longjmp(search->done, 1);
}

static void step_collect(Step *step) {
    SupportSearch *search = upkeep_of(step->net)->search;
    Set offers = taken_elements(step);
    const Value *values = set_values(&offers, &step->buffer);
    net_spend(step->net, offers.count);
    for (uint32_t i = 0; i < offers.count; i++)
        if (search->collector->take(search->collector, values[i]))
            longjmp(search->done, 1);
}

static Pipeline *create_search(const Join *join) {
    Relation *head = join->head;
    Heap *heap = head->stratum->heap;
    Literal *atom = atom_create(heap, NULL, join->head_arguments, head->arity);
    if (head->lattice)
        ((Argument *)atom->arguments)[head->arity - 1] = wildcard_argument();
    Conjunct *conjuncts = NEW_ARRAY(heap, Conjunct, join->conjunct_count + 1);
    conjuncts[0] = (Conjunct){atom, .relation = head, .estimate = &head->estimate};
    for (uint32_t i = 0; i < join->conjunct_count; i++) {
        Conjunct *conjunct = &conjuncts[i + 1];
        *conjunct = held_conjunct(join, &join->conjuncts[i]);
        if (conjunct->triggers && ledger_of(conjunct->relation)->timed)
            conjunct->sieve = step_earlier;
    }
    Pipeline *pipeline = taking_pipeline(join, conjuncts, join->conjunct_count + 1,
                                         head->lattice ? step_collect : step_find);
    pipeline->seeks = true;
    return pipeline;
}

/* Whether it found all that it sought. */
static bool run_until_done(SupportSearch *search, Pipeline *pipeline) {
    if (setjmp(search->done))
        return true;
    if (pipeline_is_ready(pipeline))
        pipeline_run(pipeline, search->row, &search->sought);
    return false;
}

/* A search tries rules on values that they may never have met, so it must not warn. */
static bool search_writer(SupportSearch *search, Writer *writer) {
    Net *net = search->ledger->relation->net;
    if (!writer->search)
        writer->search = create_search(writer->join);
    net_spend(net, 1);
    upkeep_of(net)->search = search;
    net->evaluator->quiet = true;
    bool done = run_until_done(search, writer->search);
    net->evaluator->quiet = false;
    upkeep_of(net)->search = NULL;
    return done;
}

static void begin(SupportSearch *search, Ledger *ledger, uint32_t row, Time horizon) {
    search->ledger = ledger;
    search->row = row;
    search->horizon = horizon;
    search->found = (Set){0};
}

/* The lucky writer first, and then the others in order. */
static size_t writer_at(size_t lucky, size_t turn) {
    return turn == 0 ? lucky : turn - (turn <= lucky);
}

void support_strike(Ledger *ledger, uint32_t row, Time horizon, Set *elements) {
    Region *region = ledger->region;
    SetBuffer *buffer = &region->upkeep->buffer;
    SupportSearch search;
    begin(&search, ledger, row, horizon);
    bool purged = region->purged.count && !set_difference(elements, &region->purged, buffer).count;
    size_t lucky = ledger->lucky_writer;
    for (size_t turn = 0; turn < ledger->writers.count && elements->count; turn++) {
        Writer *writer = &ledger->writers.items[writer_at(lucky, turn)];
        search.sought = *elements;
        if (!purged || !writer->passes)
            search_writer(&search, writer);
        if (search.found.count) {
            ledger->lucky_writer = writer_at(lucky, turn);
            set_remove_all(region->scratch, elements, &search.found, buffer);
            set_release(region->scratch, &search.found);
        }
    }
}

void support_offers(Ledger *ledger, uint32_t row, Time horizon, Collector *collector) {
    SupportSearch search;
    begin(&search, ledger, row, horizon);
    search.sought = set_of_one(UNIT);
    search.collector = collector;
    for (size_t i = 0;
         i < ledger->writers.count && !search_writer(&search, &ledger->writers.items[i]); i++)
        continue;
}
