/* Reads the rule language. */
#ifndef OODDL_DATALOG_PARSE_PARSER_H
#define OODDL_DATALOG_PARSE_PARSER_H

#include "base/text/source.h"
#include "datalog/syntax.h"

/* Adds every clause, declaration and `?-` query of the source. */
void parse_rules(Syntax *syntax, const Source *source);
/* Adds the one item that starts at `offset`, for a language that embeds rules. Returns the offset
 * just past it, having reported nothing about the text that follows. */
size_t parse_rule_item(Syntax *syntax, const Source *source, size_t offset);

/* Reads the block whose `{` is at `offset`, and adds nothing to the syntax. Returns the offset just
 * past its `}`. */
size_t parse_rule_block(Syntax *syntax, const Source *source, size_t offset, RuleBlock *block);

/* The whole source as one query, which is not added. */
Query *parse_query(Syntax *syntax, const Source *source);

#endif
