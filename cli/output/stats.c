#include "cli/output/stats.h"

#include <inttypes.h>
#include <string.h>

#include "cli/terminal/messages.h"
#include "cli/terminal/progress.h"

static void print_predicates(FILE *file, const ooddl_report *report) {
    const char *layout = "%12s %10s %12s %12s  %s\n";
    fputc('\n', file);
    fprintf(file, layout, "tuples", "calls", "partial", "facts", "predicate");
    for (size_t i = 0; i < report->predicate_count; i++) {
        const ooddl_work *work = report->predicates[i];
        fprintf(file, "%12" PRIu64 " %10" PRIu64 " %12" PRIu64 " %12" PRIu64 "  %s\n", work->tuples,
                work->calls, work->intermediate, work->facts, work->name);
    }
}

void stats_print(FILE *file, const ooddl_report *report, const Options *options) {
    bool ran = report->strategies[0];
    bool chosen = ran && !options->interpret && options->view != OODDL_SHOW_BES_GRAPH &&
                  (!options->strategy || strcmp(options->strategy, "auto") == 0);
    fprintf(file, "strategy:        %s%s\n", ran ? report->strategies : "none",
            chosen ? " (chosen by auto)" : "");
    fprintf(file, "compile time:    %.3f s\n", report->compile_seconds);
    fprintf(file, "load time:       %.3f s\n", report->load_seconds);
    fprintf(file, "solve time:      %.3f s\n", report->solve_seconds);
    fprintf(file, "sort time:       %.3f s\n", report->sort_seconds);
    if (options->interactive)
        fprintf(file, "memory:          %.1f MiB\n", (double)report->memory / (1 << 20));
    else
        fprintf(file, "total time:      %.3f s\n", progress_elapsed());
    fprintf(file, "peak memory:     %.1f MiB\n", (double)report->peak_memory / (1 << 20));
    fprintf(file, "facts read:      %" PRIu64 "\n", report->total->facts);
    fprintf(file, "calls tabled:    %" PRIu64 "\n", report->total->calls);
    fprintf(file, "tuples derived:  %" PRIu64 "\n", report->total->tuples);
    fprintf(file, "partial results: %" PRIu64 "\n", report->total->intermediate);
    fprintf(file, "work:            %" PRIu64 "\n", report->work);
    if (report->predicate_count)
        print_predicates(file, report);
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
