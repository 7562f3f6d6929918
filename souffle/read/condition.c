/* The expressions of #if and #elif, on 64-bit integers. */
#include <stdlib.h>

#include "datalog/syntax.h"
#include "souffle/read/preprocessor.h"

typedef struct {
    Context *context;
    SouffleTokens lexemes; /* the last is an end */
    size_t next;
    size_t depth;
    size_t skipping; /* inside so many operands whose value does not matter */
} Reckoning;

static int64_t reckon_choice(Reckoning *reckoning);

static SouffleToken upcoming(const Reckoning *reckoning) {
    return reckoning->lexemes.items[reckoning->next];
}

static bool accept(Reckoning *reckoning, const char *sign) {
    bool found = lexeme_is(upcoming(reckoning), sign);
    reckoning->next += found;
    return found;
}

static _Noreturn void fail_expecting(const Reckoning *reckoning, const char *expected) {
    fail_at(reckoning->context, upcoming(reckoning).position, "expected %s in this condition",
            expected);
}

static int64_t descend(Reckoning *reckoning, int64_t (*reckon)(Reckoning *), bool matters) {
    if (++reckoning->depth > MAX_NESTING)
        fail_at(reckoning->context, upcoming(reckoning).position,
                "this is nested too deeply: the limit is %d", MAX_NESTING);
    reckoning->skipping += !matters;
    int64_t value = reckon(reckoning);
    reckoning->skipping -= !matters;
    reckoning->depth--;
    return value;
}

static int64_t reckon_operand(Reckoning *reckoning) {
    SouffleToken lexeme = upcoming(reckoning);
    if (accept(reckoning, "(")) {
        int64_t value = descend(reckoning, reckon_choice, true);
        if (!accept(reckoning, ")"))
            fail_expecting(reckoning, "`)`");
        return value;
    }
    if (accept(reckoning, "!") || accept(reckoning, "~") || accept(reckoning, "-") ||
        accept(reckoning, "+")) {
        uint64_t value = (uint64_t)descend(reckoning, reckon_operand, true);
        char sign = lexeme.text[0];
        return (int64_t)(sign == '!'   ? !value
                         : sign == '~' ? ~value
                         : sign == '-' ? -value
                                       : value);
    }
    uint64_t value = 0;
    if (lexeme.kind == LEXEME_NUMBER) {
        const char *end = lexeme_digits(lexeme, &value);
        if (end + strspn(end, "uUlL") < lexeme.text + lexeme.length)
            fail_expecting(reckoning, "an integer");
        if (lexeme.text[0] == '0' && strspn(lexeme.text, "01234567") > 1)
            value = strtoull(lexeme.text, NULL, 8);
    } else if (lexeme.kind != LEXEME_WORD) {
        fail_expecting(reckoning, "a number");
    }
    reckoning->next++;
    return (int64_t)value;
}

static int binding_power(SouffleToken lexeme) {
    static const char *const levels[][4] = {{"||"},
                                            {"&&"},
                                            {"|"},
                                            {"^"},
                                            {"&"},
                                            {"==", "!="},
                                            {"<", ">", "<=", ">="},
                                            {"<<", ">>"},
                                            {"+", "-"},
                                            {"*", "/", "%"}};
    for (size_t level = 0; level < COUNT_OF(levels); level++)
        for (size_t i = 0; i < COUNT_OF(levels[0]) && levels[level][i]; i++)
            if (lexeme_is(lexeme, levels[level][i]))
                return (int)level + 1;
    return 0;
}

static int64_t divide(const Reckoning *reckoning, SouffleToken sign, int64_t left, int64_t right) {
    if (right == 0 && !reckoning->skipping)
        fail_at(reckoning->context, sign.position, "division by zero");
    if (right == 0 || right == -1)
        return sign.text[0] == '/' ? (int64_t)(0 - (uint64_t)left) : 0;
    return sign.text[0] == '/' ? left / right : left % right;
}

static int64_t operate(const Reckoning *reckoning, SouffleToken sign, int64_t left, int64_t right) {
    bool doubled = sign.length == 2 && sign.text[1] == sign.text[0];
    bool or_equal = sign.length == 2 && left == right;
    switch (sign.text[0]) {
    case '|':
        return doubled ? left || right : left | right;
    case '&':
        return doubled ? left && right : left & right;
    case '^':
        return left ^ right;
    case '=':
        return left == right;
    case '!':
        return left != right;
    case '<':
        return doubled ? (int64_t)((uint64_t)left << (right & 63)) : left < right || or_equal;
    case '>':
        return doubled ? left >> (right & 63) : left > right || or_equal;
    case '+':
        return (int64_t)((uint64_t)left + (uint64_t)right);
    case '-':
        return (int64_t)((uint64_t)left - (uint64_t)right);
    case '*':
        return (int64_t)((uint64_t)left * (uint64_t)right);
    default:
        return divide(reckoning, sign, left, right);
    }
}

static int64_t reckon_chain(Reckoning *reckoning, int least_power) {
    int64_t left = reckon_operand(reckoning);
    for (int power; (power = binding_power(upcoming(reckoning))) >= least_power;) {
        SouffleToken sign = reckoning->lexemes.items[reckoning->next++];
        bool settled = lexeme_is(sign, left ? "||" : "&&");
        reckoning->skipping += settled;
        int64_t right = reckon_chain(reckoning, power + 1);
        reckoning->skipping -= settled;
        left = operate(reckoning, sign, left, right);
    }
    return left;
}

static int64_t reckon_choice(Reckoning *reckoning) {
    int64_t test = reckon_chain(reckoning, 1);
    if (!accept(reckoning, "?"))
        return test;
    int64_t first = descend(reckoning, reckon_choice, test != 0);
    if (!accept(reckoning, ":"))
        fail_expecting(reckoning, "`:`");
    int64_t second = descend(reckoning, reckon_choice, test == 0);
    return test ? first : second;
}

/* Puts 0 or 1 for each `defined NAME`, before macros can replace the name. */
static size_t settle_defined(const Preprocessor *preprocessor, SouffleTokens line) {
    size_t count = 0;
    for (size_t i = 2; i < line.count; i++) {
        SouffleToken lexeme = line.items[i];
        if (lexeme_is(lexeme, "defined")) {
            size_t bracketed = i + 3 < line.count && lexeme_is(line.items[i + 1], "(") &&
                               lexeme_is(line.items[i + 3], ")");
            i += 1 + bracketed;
            if (i >= line.count || line.items[i].kind != LEXEME_WORD)
                fail_at(preprocessor->heap->context, lexeme.position,
                        "`defined` needs a macro's name");
            lexeme = (SouffleToken){.kind = LEXEME_NUMBER,
                                    .text = macro_find(preprocessor, line.items[i]) ? "1" : "0",
                                    .length = 1,
                                    .position = lexeme.position};
            i += bracketed;
        }
        line.items[2 + count++] = lexeme;
    }
    return count;
}

bool condition_holds(Preprocessor *preprocessor, SouffleTokens line) {
    SouffleToken end = {.text = "", .position = line.items[line.count - 1].position};
    Reckoning reckoning = {.context = preprocessor->heap->context,
                           .lexemes = macro_expand_all(preprocessor, line.items + 2,
                                                       settle_defined(preprocessor, line))};
    VECTOR_PUSH(preprocessor->scratch, reckoning.lexemes, end);
    bool holds = reckon_choice(&reckoning) != 0;
    if (upcoming(&reckoning).kind != LEXEME_END)
        fail_expecting(&reckoning, "an operator");
    VECTOR_RELEASE(preprocessor->scratch, reckoning.lexemes);
    return holds;
}
