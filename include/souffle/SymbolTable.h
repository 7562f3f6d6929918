/* ooddl: from strings to the numbers that stand for them, and back. */
#ifndef OODDL_SOUFFLE_SYMBOL_TABLE_H
#define OODDL_SOUFFLE_SYMBOL_TABLE_H

#include <string>
#include <unordered_map>

#include "../ooddl_functor.h"
#include "RamTypes.h"
#include "utility/MiscUtil.h"

namespace souffle {

/* It has no state but an ooddl_tables, so that the engine, which is in C, can provide one. */
class SymbolTable {
  public:
    explicit SymbolTable(const ooddl_tables &provided) : tables(provided) {
    }
    SymbolTable(const SymbolTable &) = delete;
    SymbolTable &operator=(const SymbolTable &) = delete;
    ~SymbolTable() {
        if (tables.free_strings)
            tables.free_strings(tables.strings);
    }

    RamDomain encode(const std::string &symbol) {
        return static_cast<RamDomain>(tables.encode(&tables, symbol.data(), symbol.size()));
    }

    /* The string lasts as long as the table. */
    const std::string &decode(RamDomain symbol) const {
        static const std::string empty;
        Strings &known = strings();
        auto found = known.find(symbol);
        if (found != known.end())
            return found->second;
        std::size_t length = 0;
        const char *bytes = tables.decode(&tables, symbol, &length);
        /* A wrong number gives no bytes, and must be reported each time. */
        return length ? known.emplace(symbol, std::string(bytes, length)).first->second : empty;
    }

    RamDomain unsafeEncode(const std::string &symbol) {
        return encode(symbol);
    }

    const std::string &unsafeDecode(RamDomain symbol) const {
        return decode(symbol);
    }

  private:
    using Strings = std::unordered_map<std::int64_t, std::string>;

    Strings &strings() const {
        if (!tables.strings) {
            tables.strings = new Strings;
            tables.free_strings = [](void *all) { delete static_cast<Strings *>(all); };
        }
        return *static_cast<Strings *>(tables.strings);
    }

    mutable ooddl_tables tables;
};

} // namespace souffle

#endif
