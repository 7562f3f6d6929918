/* Reads the rule language. */
#ifndef OODDL_DATALOG_PARSER_H
#define OODDL_DATALOG_PARSER_H

#include "base/source.h"
#include "datalog/syntax.h"

/* Adds every clause, declaration and `?-` query of the source. */
void parse_rules(Syntax *syntax, const Source *source);
/* Adds the one item that starts at `offset`, for a language that embeds rules. Returns the offset
 * just past it, having reported nothing about the text that follows. */
size_t parse_rule_item(Syntax *syntax, const Source *source, size_t offset);
/* The whole source as one query, which is not added. */
Query *parse_query(Syntax *syntax, const Source *source);

#endif
