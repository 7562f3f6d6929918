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

enum {
    MOST_NAMED = 5
};

static bool same_remark(const ooddl_work *work, const char *remark) {
    return work->remark && strcmp(work->remark, remark) == 0;
}

/* Names those that share the remark of the predicate at `first`, unless an earlier one has it. */
static void print_remark(FILE *file, const ooddl_report *report, size_t first) {
    const char *remark = report->predicates[first]->remark;
    size_t count = 0;
    for (size_t i = 0; i < report->predicate_count; i++) {
        if (!same_remark(report->predicates[i], remark))
            continue;
        if (i < first)
            return;
        if (count < MOST_NAMED)
            fprintf(file, "%s%s", count ? ", " : "but:             ", report->predicates[i]->name);
        count++;
    }
    if (count > MOST_NAMED)
        fprintf(file, " and %zu more", count - MOST_NAMED);
    fprintf(file, " %s\n", remark);
}

static bool has_run(const ooddl_report *report, const char *strategy) {
    for (const char *name = report->strategies; *name; name += strspn(name, ", ")) {
        size_t length = strcspn(name, ",");
        if (length == strlen(strategy) && strncmp(name, strategy, length) == 0)
            return true;
        name += length;
    }
    return false;
}

static void print_strategy(FILE *file, const ooddl_report *report, const Options *options) {
    bool ran = report->strategies[0];
    bool draws = options->view == OODDL_SHOW_BES_GRAPH;
    bool named = options->strategy && strcmp(options->strategy, "auto") != 0;
    fprintf(file, "strategy:        %s%s\n", ran ? report->strategies : "none",
            ran && !options->interpret && !draws && !named ? " (chosen by auto)" : "");
    if (draws && named && strcmp(options->strategy, "bes") != 0)
        fprintf(file, "but:             %s did not run, since --graph=bes draws the work of bes\n",
                options->strategy);
    else if (ran && named && !has_run(report, options->strategy))
        fprintf(file,
                "but:             %s did not run, since it cannot run a recursive Boolean here\n",
                options->strategy);
    for (size_t i = 0; i < report->predicate_count; i++)
        if (report->predicates[i]->remark)
            print_remark(file, report, i);
}

bool stats_have_variables(const ooddl_report *report) {
    return has_run(report, "bes");
}

void stats_print(FILE *file, const ooddl_report *report, const Options *options) {
    print_strategy(file, report, options);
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
    if (stats_have_variables(report)) {
        fprintf(file, "bes variables:   %" PRIu64 "\n", report->total->variables);
        fprintf(file, "bes edges:       %" PRIu64 "\n", report->total->edges);
    }
    fprintf(file, "work:            %" PRIu64 "\n", report->work);
    if (report->predicate_count)
        print_predicates(file, report);
}

static void print_cost(FILE *file, const ooddl_cost *cost, const ooddl_cost *total,
                       const char *indent) {
    double share = total->seconds > 0 ? 100 * cost->seconds / total->seconds : 0;
    fprintf(file, "%8.3f %5.1f%% %12" PRIu64 " %12" PRIu64 "  %s%s\n", cost->seconds, share,
            cost->produced, cost->added, indent, cost->name);
}

void profile_print(FILE *file, ooddl_engine *engine) {
    const ooddl_cost *total;
    if (ooddl_profile(engine, &total) != OODDL_OK) {
        relay_message(ooddl_error(engine));
        return;
    }
    if (total->part_count == 0) {
        fputs("profile: no rule was measured\n", file);
        return;
    }
    fprintf(file, "%8s %6s %12s %12s  %s\n", "seconds", "share", "produced", "new",
            "rule, and its joins");
    print_cost(file, total, total, "");
    for (size_t i = 0; i < total->part_count; i++) {
        const ooddl_cost *rule = total->parts[i];
        fputc('\n', file);
        print_cost(file, rule, total, "");
        for (size_t j = 0; j < rule->part_count; j++)
            print_cost(file, rule->parts[j], total, "  ");
    }
}
