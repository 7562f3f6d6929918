#include "cli/stats.h"

#include <inttypes.h>
#include <string.h>

#include "cli/progress.h"

static void print_predicates(const ooddl_report *report) {
    const char *layout = "%12s %10s %12s %12s  %s\n";
    fputc('\n', stderr);
    fprintf(stderr, layout, "tuples", "calls", "partial", "facts", "predicate");
    for (size_t i = 0; i < report->predicate_count; i++) {
        const ooddl_work *work = report->predicates[i];
        fprintf(stderr, "%12" PRIu64 " %10" PRIu64 " %12" PRIu64 " %12" PRIu64 "  %s\n",
                work->tuples, work->calls, work->intermediate, work->facts, work->name);
    }
}

void stats_print(ooddl_engine *engine, const Options *options) {
    const ooddl_report *report;
    ooddl_limit_memory(engine, 0);
    ooddl_limit_time(engine, 0);
    if (ooddl_measure(engine, &report) != OODDL_OK)
        return;
    progress_clear();
    bool ran = report->strategies[0];
    bool chosen = ran && options->view != OODDL_SHOW_BES_GRAPH &&
                  (!options->strategy || strcmp(options->strategy, "auto") == 0);
    fprintf(stderr, "strategy:        %s%s\n", ran ? report->strategies : "none",
            chosen ? " (chosen by auto)" : "");
    fprintf(stderr, "compile time:    %.3f s\n", report->compile_seconds);
    fprintf(stderr, "load time:       %.3f s\n", report->load_seconds);
    fprintf(stderr, "solve time:      %.3f s\n", report->solve_seconds);
    fprintf(stderr, "sort time:       %.3f s\n", report->sort_seconds);
    fprintf(stderr, "total time:      %.3f s\n", progress_elapsed());
    fprintf(stderr, "peak memory:     %.1f MiB\n", (double)report->peak_memory / (1 << 20));
    fprintf(stderr, "facts read:      %" PRIu64 "\n", report->total->facts);
    fprintf(stderr, "calls tabled:    %" PRIu64 "\n", report->total->calls);
    fprintf(stderr, "tuples derived:  %" PRIu64 "\n", report->total->tuples);
    fprintf(stderr, "partial results: %" PRIu64 "\n", report->total->intermediate);
    if (report->predicate_count)
        print_predicates(report);
}
