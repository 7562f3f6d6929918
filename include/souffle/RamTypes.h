/* ooddl: the words that a Soufflé program's values are held in. Define RAM_DOMAIN_SIZE as 64 for a
 * program that runs with --word-size=64. */
#ifndef OODDL_SOUFFLE_RAM_TYPES_H
#define OODDL_SOUFFLE_RAM_TYPES_H

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>
#include <type_traits>

#ifndef RAM_DOMAIN_SIZE
#define RAM_DOMAIN_SIZE 32
#endif

/* The engine looks for this name in a library, to tell which words it was built for. */
extern "C" {
#if RAM_DOMAIN_SIZE == 64
__attribute__((weak, visibility("default"))) char ooddl_built_for_64_bits;
#elif RAM_DOMAIN_SIZE == 32
__attribute__((weak, visibility("default"))) char ooddl_built_for_32_bits;
#else
#error "RAM_DOMAIN_SIZE must be 32 or 64"
#endif
}

namespace souffle {

#if RAM_DOMAIN_SIZE == 64
using RamSigned = std::int64_t;
using RamUnsigned = std::uint64_t;
using RamFloat = double;
#else
using RamSigned = std::int32_t;
using RamUnsigned = std::uint32_t;
using RamFloat = float;
#endif

/* A value of any type: a number's bits, or the number of a symbol or a record. */
using RamDomain = RamSigned;

template <typename Word, std::size_t Arity> using Tuple = std::array<Word, Arity>;

constexpr RamSigned MIN_RAM_SIGNED = std::numeric_limits<RamSigned>::min();
constexpr RamSigned MAX_RAM_SIGNED = std::numeric_limits<RamSigned>::max();
constexpr RamUnsigned MIN_RAM_UNSIGNED = 0;
constexpr RamUnsigned MAX_RAM_UNSIGNED = std::numeric_limits<RamUnsigned>::max();
constexpr RamFloat MIN_RAM_FLOAT = std::numeric_limits<RamFloat>::lowest();
constexpr RamFloat MAX_RAM_FLOAT = std::numeric_limits<RamFloat>::max();

/* The same bits as another type of word. */
template <typename To = RamDomain, typename From> To ramBitCast(From from) {
    static_assert(sizeof(To) == sizeof(RamDomain) && sizeof(From) == sizeof(RamDomain),
                  "ramBitCast converts between words; is RAM_DOMAIN_SIZE right?");
    To to;
    std::memcpy(&to, &from, sizeof to);
    return to;
}

} // namespace souffle

#endif
