#include "explain/graphs/call_node.h"

#include <inttypes.h>

#include "base/value/text.h"
#include "datalog/print/printer.h"

Tint count_tint(AnswerCount count) {
    if (count.true_count > 0)
        return TINT_TRUE;
    return count.undefined_count > 0 ? TINT_UNDEFINED : TINT_FALSE;
}

const char *describe_answers(Inquiry *inquiry, AnswerCount count, bool ground) {
    if (count.true_count + count.undefined_count == 0)
        return "false";
    if (ground)
        return count.true_count ? "true" : "undefined";
    Text text = text_create(inquiry->heap);
    if (count.true_count > 0)
        text_format(&text, "true, %" PRIu64 " answer%s", count.true_count,
                    count.true_count > 1 ? "s" : "");
    if (count.undefined_count > 0)
        text_format(&text, "%s%" PRIu64 " undefined", text.length ? ", " : "",
                    count.undefined_count);
    return text_string(&text);
}

/* A lone answer says more than its number does. */
static const char *describe_call(Inquiry *inquiry, const Predicate *predicate,
                                 const Value *arguments, AnswerCount count) {
    bool ground = true;
    for (uint32_t i = 0; i < predicate->arity; i++)
        ground &= arguments[i] != NO_VALUE || predicate->columns[i]->hidden;
    Text text = text_create(inquiry->heap);
    text_add(&text, describe_answers(inquiry, count, ground));
    if (ground || count.true_count + count.undefined_count != 1)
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
    AnswerCount count = inquiry_count(inquiry, predicate, arguments);
    Text title = text_create(inquiry->heap);
    print_call(&title, inquiry->values, predicate, arguments);
    return (DotNode){.shape = predicate->rule_count > 0 ? SHAPE_DERIVED : SHAPE_FACT,
                     .tint = count_tint(count),
                     .title = text_string(&title),
                     .notes = {describe_call(inquiry, predicate, arguments, count)}};
}
