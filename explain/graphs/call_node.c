#include "explain/graphs/call_node.h"

#include <inttypes.h>

#include "base/value/text.h"
#include "datalog/print/printer.h"

Tint tally_tint(Tally tally) {
    if (tally.true_count > 0)
        return TINT_TRUE;
    return tally.undefined_count > 0 ? TINT_UNDEFINED : TINT_FALSE;
}

/* A lone answer says more than its number does. */
static const char *describe_answers(Inquiry *inquiry, const Predicate *predicate,
                                    const Value *arguments, Tally tally) {
    bool ground = true;
    for (uint32_t i = 0; i < predicate->arity; i++)
        ground &= arguments[i] != NO_VALUE || predicate->columns[i]->hidden;
    if (tally.true_count + tally.undefined_count == 0)
        return "false";
    if (ground)
        return tally.true_count ? "true" : "undefined";
    Text text = text_create(inquiry->heap);
    if (tally.true_count > 0)
        text_format(&text, "true, %" PRIu64 " answer%s", tally.true_count,
                    tally.true_count > 1 ? "s" : "");
    if (tally.undefined_count > 0)
        text_format(&text, "%s%" PRIu64 " undefined", text.length ? ", " : "",
                    tally.undefined_count);
    if (tally.true_count + tally.undefined_count > 1)
        return text_string(&text);
    const Value *answer = inquiry_answers(inquiry, predicate, arguments, 1).values;
    const char *separator = ": ";
    for (uint32_t i = 0; i < predicate->arity; i++) {
        if (arguments[i] != NO_VALUE || predicate->columns[i]->hidden)
            continue;
        text_add(&text, separator);
        text_add_value(&text, inquiry->values, answer[i], STYLE_ANSWER);
        separator = ", ";
    }
    return text_string(&text);
}

DotNode call_node(Inquiry *inquiry, const Predicate *predicate, const Value *arguments) {
    Tally tally = inquiry_tally(inquiry, predicate, arguments);
    Text title = text_create(inquiry->heap);
    print_call(&title, inquiry->values, predicate, arguments);
    return (DotNode){.shape = predicate->rule_count > 0 ? SHAPE_DERIVED : SHAPE_FACT,
                     .tint = tally_tint(tally),
                     .title = text_string(&title),
                     .notes = {describe_answers(inquiry, predicate, arguments, tally)}};
}
