/* Classes of characters that do not depend on the locale, and take any value. */
#ifndef OODDL_BASE_TEXT_ASCII_H
#define OODDL_BASE_TEXT_ASCII_H

#include <stdbool.h>

static inline bool is_digit(int character) {
    return character >= '0' && character <= '9';
}

static inline bool is_lower(int character) {
    return character >= 'a' && character <= 'z';
}

static inline bool is_space(int character) {
    return character == ' ' || (character >= '\t' && character <= '\r');
}

#endif
