#include "cli/stats.h"

#include <inttypes.h>
#include <string.h>

#include "cli/messages.h"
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
    if (ooddl_measure(engine, &report) != OODDL_OK)
        return;
    bool ran = report->strategies[0];
    bool chosen = ran && !options->interpret && options->view != OODDL_SHOW_BES_GRAPH &&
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

static void print_cost(const ooddl_cost *cost, const ooddl_cost *total, const char *indent) {
    double share = total->seconds > 0 ? 100 * cost->seconds / total->seconds : 0;
    fprintf(stderr, "%8.3f %5.1f%% %12" PRIu64 " %12" PRIu64 "  %s%s\n", cost->seconds, share,
            cost->produced, cost->added, indent, cost->name);
}

void profile_print(ooddl_engine *engine) {
    const ooddl_cost *total;
    if (ooddl_profile(engine, &total) != OODDL_OK) {
        relay_message(ooddl_error(engine));
        return;
    }
    if (total->part_count == 0) {
        fputs("profile: no rule was measured\n", stderr);
        return;
    }
    fprintf(stderr, "%8s %6s %12s %12s  %s\n", "seconds", "share", "produced", "new",
            "rule, and its joins");
    print_cost(total, total, "");
    for (size_t i = 0; i < total->part_count; i++) {
        const ooddl_cost *rule = total->parts[i];
        fputc('\n', stderr);
        print_cost(rule, total, "");
        for (size_t j = 0; j < rule->part_count; j++)
            print_cost(rule->parts[j], total, "  ");
    }
}
