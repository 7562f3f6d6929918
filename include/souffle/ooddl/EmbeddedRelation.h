/* A relation of an embedded program. After a run its tuples stay in the engine, until they are read
 * or changed. */
#ifndef OODDL_SOUFFLE_OODDL_EMBEDDED_RELATION_H
#define OODDL_SOUFFLE_OODDL_EMBEDDED_RELATION_H

#include "Values.h"

namespace ooddl {

class EmbeddedRelation final : public souffle::Relation {
  public:
    const ooddl_relation_info &info;

    EmbeddedRelation(const ooddl_relation_info &described, Tables &shared)
        : info(described), tables(shared), rows(described.arity) {
        for (std::size_t i = 0; i < info.arity; i++)
            types.push_back(info.types[i]->sort + std::string(":") + info.types[i]->name);
    }

    std::string getName() const override {
        return info.name;
    }
    arity_type getArity() const override {
        return static_cast<arity_type>(info.arity);
    }
    const char *getAttrName(std::size_t column) const override {
        return info.columns[column];
    }
    const char *getAttrType(std::size_t column) const override {
        return types[column].c_str();
    }
    souffle::SymbolTable &getSymbolTable() const override {
        return tables.symbols;
    }

    void insert(const souffle::tuple &row) override {
        fetch();
        std::size_t before = rows.size();
        if (rows.insert(words_of(row)) == before)
            is_in_order = is_as_run = false;
    }

    bool contains(const souffle::tuple &row) const override {
        fetch();
        return rows.contains(words_of(row));
    }

    std::size_t size() const override {
        if (holder && !counted)
            counted = holder->count(holder->ask_for_all(info.name, info.arity).get());
        return holder ? *counted : rows.size();
    }

    void purge() override {
        leave_to(nullptr);
    }

    /* The engine has all its tuples from now on; if that is null, it has none. */
    void leave_to(const Engine *engine) {
        rows = Rows(info.arity);
        holder = engine;
        counted.reset();
        is_in_order = true;
        is_as_run = engine != nullptr;
    }

    /* Whether it has just what the last run left. */
    bool is_unchanged() const {
        return is_as_run;
    }

    void add_from(const Engine &engine) {
        fetch();
        read(engine);
        is_as_run = false;
    }

    void give_to(const Engine &engine) const {
        fetch();
        if (rows.size() == 0)
            return;
        ValueWriter writer(tables);
        std::vector<std::uint32_t> cells;
        cells.reserve(rows.size() * info.arity);
        for (std::size_t row = 0; row < rows.size(); row++)
            for (std::size_t i = 0; i < info.arity; i++)
                cells.push_back(writer.cell_of(info.types[i], rows.at(row)[i]));
        ooddl_table table{rows.size(), info.arity, cells.data(), writer.values.size(),
                          writer.values.data()};
        engine.check(engine.library.add_tuples(engine.get(), info.name, &table));
    }

  private:
    const Word *words_of(const souffle::tuple &row) const {
        if (row.size() != info.arity)
            throw std::logic_error("wrong number of columns for " + getName());
        return info.arity ? &row[0] : nullptr;
    }

    void read(const Engine &engine) const {
        Engine::Query query = engine.ask_for_all(info.name, info.arity);
        const ooddl_answers *answers;
        engine.check(engine.library.solve(query.get(), 0, &answers));
        ValueReader reader(engine, answers, tables);
        std::vector<Word> words(info.arity);
        is_in_order = rows.size() == 0;
        for (std::size_t row = 0; row < answers->count; row++) {
            for (std::size_t i = 0; i < info.arity; i++)
                words[i] = reader.word_of(info.types[i], answers->cells[row * answers->width + i]);
            if (is_in_order)
                rows.append(words.data());
            else
                rows.insert(words.data());
        }
    }

    /* What a failed attempt has left is dropped. */
    void fetch() const {
        if (!holder)
            return;
        rows = Rows(info.arity);
        read(*holder);
        holder = nullptr;
    }

    /* An order of all words, in which numbers ascend. */
    static souffle::RamUnsigned rank_of(char sort, Word word) {
        auto bits = souffle::ramBitCast<souffle::RamUnsigned>(word);
        auto sign = souffle::ramBitCast<souffle::RamUnsigned>(souffle::MIN_RAM_SIGNED);
        return sort == 'u' ? bits : sort == 'f' && word < 0 ? ~bits : bits ^ sign;
    }

    void putInOrder() const override {
        fetch();
        if (is_in_order)
            return;
        rows.sort([this](const Word *left, const Word *right) {
            auto i = static_cast<std::size_t>(std::mismatch(left, left + info.arity, right).first -
                                              left);
            return i < info.arity &&
                   rank_of(info.types[i]->sort, left[i]) < rank_of(info.types[i]->sort, right[i]);
        });
        is_in_order = true;
    }

    const Word *wordsOf(std::size_t row) const override {
        fetch();
        if (row >= rows.size())
            throw std::logic_error("an iterator is past the end of " + getName());
        return rows.at(row);
    }

    Tables &tables;
    std::vector<std::string> types;
    mutable Rows rows;
    mutable const Engine *holder = nullptr;
    mutable std::optional<std::size_t> counted; /* in the holder */
    mutable bool is_in_order = true;
    bool is_as_run = false;
};

} // namespace ooddl

#endif
