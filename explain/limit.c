#include "explain/limit.h"

#include <inttypes.h>

enum {
    FEWEST_CHILDREN = 3,
    SHARES_OF_THE_LIMIT = 16
};

size_t children_to_show(const ExplainRequest *request, size_t node_count, size_t child_count) {
    if (child_count <= FEWEST_CHILDREN || !is_past_limit(request, node_count + child_count - 1))
        return child_count;
    size_t share = request->max_nodes / SHARES_OF_THE_LIMIT;
    share = share > FEWEST_CHILDREN ? share : FEWEST_CHILDREN;
    return share < child_count ? share : child_count;
}

void text_add_cut_notice(Text *text, const ExplainRequest *request) {
    text_format(text, "cut at %" PRIu64 " nodes; --graph-limit=N sets the size, and 0 shows all",
                request->max_nodes);
}
