/* From words to the values of libooddl, and back, as their types direct. Records may nest as deep
 * as memory allows.
 *
 * A value of an enumeration is the rank of its branch. One of another algebraic type is the record
 * [rank, contents], where the contents are the branch's only field, or else a record of all.
 */
#ifndef OODDL_SOUFFLE_OODDL_VALUES_H
#define OODDL_SOUFFLE_OODDL_VALUES_H

#include "Engine.h"
#include "Rows.h"

namespace ooddl {

inline bool is_enumeration(const ooddl_type *type) {
    return std::none_of(type->parts, type->parts + type->part_count,
                        [](const ooddl_type *branch) { return branch->part_count > 0; });
}

/* Collects the values of an ooddl_table, each once, and parts before wholes. */
class ValueWriter {
  public:
    std::vector<ooddl_value_info> values;

    explicit ValueWriter(const Tables &source) : tables(source) {
    }

    std::uint32_t cell_of(const ooddl_type *type, Word word) {
        std::uint32_t cell = find_or_open(type, word);
        while (!open.empty()) {
            Open &top = open.back();
            if (top.parts.size() < top.shape->part_count) {
                std::size_t next = top.parts.size();
                cell = find_or_open(top.shape->parts[next], top.fields[next]);
            } else {
                cell = close();
            }
            if (cell != none && !open.empty())
                open.back().parts.push_back(cell);
        }
        return cell;
    }

  private:
    static constexpr std::uint32_t none = UINT32_MAX;

    struct Open {
        const ooddl_type *type, *shape; /* the shape is a record or a branch */
        Word word;
        const Word *fields;
        std::vector<std::uint32_t> parts;
    };

    /* The words of one type that have been met, and their cells. */
    struct Known {
        Rows words{1};
        std::vector<std::uint32_t> cells;
    };

    std::uint32_t &memo(const ooddl_type *type, Word word) {
        Known &met = known[type];
        std::size_t number = met.words.insert(&word);
        met.cells.resize(met.words.size(), none);
        return met.cells[number];
    }

    std::uint32_t add(const ooddl_value_info &value) {
        values.push_back(value);
        return static_cast<std::uint32_t>(values.size() - 1);
    }

    std::uint32_t close() {
        Open top = std::move(open.back());
        open.pop_back();
        ooddl_value_info value{};
        value.kind = OODDL_KIND_TERM;
        value.bytes = top.type->sort == 'r' ? "" : top.shape->name;
        value.length = std::strlen(value.bytes);
        value.part_count = top.parts.size();
        value.parts = part_lists.emplace_back(std::move(top.parts)).data();
        return memo(top.type, top.word) = add(value);
    }

    Open open_branch(const ooddl_type *type, Word word) const {
        const Word *pair = is_enumeration(type) ? nullptr : tables.unpack(word, 2);
        auto rank = static_cast<std::size_t>(pair ? pair[0] : word);
        if (rank >= type->part_count)
            throw std::logic_error(std::to_string(word) + " is no value of " + type->name);
        const ooddl_type *branch = type->parts[rank];
        std::size_t count = branch->part_count;
        return {type,
                branch,
                word,
                count == 0   ? nullptr
                : count == 1 ? pair + 1
                             : tables.unpack(pair[1], count),
                {}};
    }

    ooddl_value_info leaf(char sort, Word word) {
        ooddl_value_info value{};
        if (sort == 's' || sort == 'r') {
            value.kind = OODDL_KIND_STRING;
            value.length = std::strlen("nil");
            value.bytes = sort == 's' ? tables.decode(word, &value.length) : "nil";
        } else if (sort == 'f') {
            value.kind = OODDL_KIND_FLOAT;
            value.real = souffle::ramBitCast<souffle::RamFloat>(word);
        } else {
            std::uint64_t bits = souffle::ramBitCast<souffle::RamUnsigned>(word);
            value.kind = OODDL_KIND_INTEGER;
            value.integer = sort == 'i' ? std::int64_t{word} : static_cast<std::int64_t>(bits);
            value.is_big = sort == 'u' && value.integer < 0;
            value.bytes = value.is_big ? digits.emplace_back(std::to_string(bits)).c_str() : "";
            value.length = std::strlen(value.bytes);
        }
        return value;
    }

    /* None if the value has parts to come first. */
    std::uint32_t find_or_open(const ooddl_type *type, Word word) {
        std::uint32_t &cell = memo(type, word);
        if (cell != none)
            return cell;
        if (type->sort == '+')
            open.push_back(open_branch(type, word));
        else if (type->sort == 'r' && word != 0)
            open.push_back({type, type, word, tables.unpack(word, type->part_count), {}});
        else
            return cell = add(leaf(type->sort, word));
        /* Only a record that was packed with its own number can nest deeper. */
        if (open.size() > tables.record_count() + 1)
            throw std::logic_error("a record of " + std::string(type->name) + " holds itself");
        return none;
    }

    const Tables &tables;
    std::unordered_map<const ooddl_type *, Known> known;
    std::vector<Open> open;
    std::deque<std::vector<std::uint32_t>> part_lists;
    std::deque<std::string> digits;
};

/* Gives the word of each cell of some answers. */
class ValueReader {
  public:
    ValueReader(const Engine &source, const ooddl_answers *solved, Tables &target)
        : engine(source), answers(solved), tables(target) {
    }

    Word word_of(const ooddl_type *type, std::uint32_t cell) {
        std::optional<Word> word = find_or_open(type, cell);
        while (!open.empty()) {
            Open &top = open.back();
            std::size_t next = top.fields.size();
            word = next < top.shape->part_count
                       ? find_or_open(top.shape->parts[next], top.value->parts[next])
                       : close();
            if (word && !open.empty())
                open.back().fields.push_back(*word);
        }
        return *word;
    }

  private:
    struct Open {
        const ooddl_type *type, *shape;
        std::uint32_t cell;
        const ooddl_value_info *value;
        Word rank;
        std::vector<Word> fields;
    };

    /* The same cell may have other words under other types: `nil` is also a symbol. */
    std::optional<Word> &memo(const ooddl_type *type, std::uint32_t cell) {
        auto &known = words[type];
        if (known.size() <= cell)
            known.resize(std::size_t{cell} + 1);
        return known[cell];
    }

    std::optional<Word> close() {
        Open top = std::move(open.back());
        open.pop_back();
        std::optional<Word> &word = memo(top.type, top.cell);
        if (top.type->sort == 'r')
            return word = tables.pack(top.fields.data(), top.fields.size());
        if (is_enumeration(top.type))
            return word = top.rank;
        Word pair[] = {top.rank, top.fields.size() == 1
                                     ? top.fields[0]
                                     : tables.pack(top.fields.data(), top.fields.size())};
        return word = tables.pack(pair, 2);
    }

    Word leaf(char sort, const ooddl_value_info &value) {
        if (sort == 's')
            return tables.encode(value.bytes, value.length);
        if (sort == 'f')
            return souffle::ramBitCast(static_cast<souffle::RamFloat>(value.real));
        if (sort == 'r')
            return 0;
        return value.is_big ? static_cast<Word>(std::strtoull(value.bytes, nullptr, 10))
                            : static_cast<Word>(value.integer);
    }

    static Open open_branch(const ooddl_type *type, std::uint32_t cell,
                            const ooddl_value_info *value) {
        auto found = std::partition_point(
            type->parts, type->parts + type->part_count,
            [&](const ooddl_type *branch) { return std::strcmp(branch->name, value->bytes) < 0; });
        const ooddl_type *branch = found < type->parts + type->part_count ? *found : nullptr;
        return {type, branch, cell, value, static_cast<Word>(found - type->parts), {}};
    }

    std::optional<Word> find_or_open(const ooddl_type *type, std::uint32_t cell) {
        std::optional<Word> &known = memo(type, cell);
        if (known)
            return known;
        const ooddl_value_info *value;
        engine.check(engine.library.inspect(answers, cell, &value));
        if (type->sort != '+' && (type->sort != 'r' || value->kind != OODDL_KIND_TERM))
            return known = leaf(type->sort, *value);
        open.push_back(type->sort == '+' ? open_branch(type, cell, value)
                                         : Open{type, type, cell, value, 0, {}});
        /* A cast can do this. */
        if (!open.back().shape || open.back().shape->part_count != value->part_count)
            throw std::runtime_error("a value does not have its type " + std::string(type->name));
        return std::nullopt;
    }

    const Engine &engine;
    const ooddl_answers *answers;
    Tables &tables;
    std::unordered_map<const ooddl_type *, std::vector<std::optional<Word>>> words;
    std::vector<Open> open;
};

} // namespace ooddl

#endif
