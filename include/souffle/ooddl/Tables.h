/* The symbols and records of an embedded program. They outlast its engines, so that their numbers
 * stay the same from run to run. */
#ifndef OODDL_SOUFFLE_OODDL_TABLES_H
#define OODDL_SOUFFLE_OODDL_TABLES_H

#include <deque>
#include <string_view>

#include "../SouffleInterface.h"

namespace ooddl {

using Word = souffle::RamDomain;

/* Numbers byte strings in the order of their coming. */
template <typename Item> class Numbering {
  public:
    std::size_t number(const Item *items, std::size_t count) {
        auto found = numbers.find(bytes_of(items, count));
        if (found != numbers.end())
            return found->second;
        if (all.size() >= static_cast<std::size_t>(souffle::MAX_RAM_SIGNED))
            throw std::bad_alloc();
        /* A symbol ends in a zero. */
        all.emplace_back(count + 1);
        std::copy(items, items + count, all.back().begin());
        return numbers[bytes_of(all.back().data(), count)] = all.size() - 1;
    }

    std::size_t size() const {
        return all.size();
    }

    /* Null if there is none. */
    const Item *find(std::int64_t number, std::size_t *count) const {
        if (number < 0 || static_cast<std::size_t>(number) >= all.size())
            return nullptr;
        *count = all[static_cast<std::size_t>(number)].size() - 1;
        return all[static_cast<std::size_t>(number)].data();
    }

  private:
    static std::string_view bytes_of(const Item *items, std::size_t count) {
        return {reinterpret_cast<const char *>(items), count * sizeof(Item)};
    }

    std::deque<std::vector<Item>> all;
    std::unordered_map<std::string_view, std::size_t> numbers;
};

class Tables {
  public:
    souffle::SymbolTable symbols{provide()};
    souffle::RecordTable records{provide()};

    Word encode(const char *bytes, std::size_t length) {
        return static_cast<Word>(strings.number(bytes, length));
    }

    const char *decode(std::int64_t symbol, std::size_t *length) const {
        const char *bytes = strings.find(symbol, length);
        if (!bytes)
            throw std::logic_error(std::to_string(symbol) + " is the number of no symbol");
        return bytes;
    }

    /* Nil is zero. */
    Word pack(const Word *fields, std::size_t count) {
        return static_cast<Word>(tuples.number(fields, count) + 1);
    }

    const Word *unpack(std::int64_t record, std::size_t count) const {
        std::size_t held = 0;
        const Word *fields = record > 0 ? tuples.find(record - 1, &held) : nullptr;
        if (!fields || held != count)
            throw std::logic_error(std::to_string(record) + " is the number of no record with " +
                                   std::to_string(count) + " fields");
        return fields;
    }

    std::size_t record_count() const {
        return tuples.size();
    }

  private:
    static Tables &of(ooddl_tables *provided) {
        return *static_cast<Tables *>(provided->data);
    }

    ooddl_tables provide() {
        ooddl_tables provided{};
        provided.data = this;
        provided.encode = [](ooddl_tables *self, const char *bytes, std::size_t length) {
            return std::int64_t{of(self).encode(bytes, length)};
        };
        provided.decode = [](ooddl_tables *self, std::int64_t symbol, std::size_t *length) {
            return of(self).decode(symbol, length);
        };
        provided.pack = [](ooddl_tables *self, const void *fields, std::size_t count, std::size_t) {
            return std::int64_t{of(self).pack(static_cast<const Word *>(fields), count)};
        };
        provided.unpack = [](ooddl_tables *self, std::int64_t record, std::size_t count,
                             std::size_t) -> const void * {
            return of(self).unpack(record, count);
        };
        return provided;
    }

    Numbering<char> strings;
    Numbering<Word> tuples;
};

} // namespace ooddl

#endif
