/* ooddl: how C++ fills, runs and reads a Soufflé program that `ooddl-souffle -g` has embedded.
 *
 * A failure is thrown as a std::runtime_error, and a wrong use of a tuple as a std::logic_error.
 * One program serves one thread at a time.
 */
#ifndef OODDL_SOUFFLE_SOUFFLE_INTERFACE_H
#define OODDL_SOUFFLE_SOUFFLE_INTERFACE_H

#include <cstring>
#include <iterator>
#include <optional>
#include <stdexcept>
#include <tuple>

#include "RamTypes.h"
#include "RecordTable.h"
#include "SymbolTable.h"

namespace souffle {

class Relation;

/* A row of one relation, which `<<` fills and `>>` reads from left to right. */
class tuple {
  public:
    tuple(const Relation *relation);
    tuple(const Relation *relation, std::initializer_list<RamDomain> all);

    const Relation &getRelation() const {
        return *owner;
    }
    std::uint32_t size() const {
        return static_cast<std::uint32_t>(words.size());
    }
    RamDomain &operator[](std::size_t column) {
        return words[column];
    }
    const RamDomain &operator[](std::size_t column) const {
        return words[column];
    }
    std::vector<RamDomain>::const_iterator begin() const {
        return words.begin();
    }
    std::vector<RamDomain>::const_iterator end() const {
        return words.end();
    }
    void rewind() {
        next = 0;
    }

    /* An integer also stands for a record or a branch, by its number. */
    tuple &operator<<(const std::string &symbol);
    tuple &operator<<(RamSigned number) {
        return put(integral, number);
    }
    tuple &operator<<(RamUnsigned number) {
        return put(integral, ramBitCast(number));
    }
    tuple &operator<<(RamFloat number) {
        return put("f", ramBitCast(number));
    }

    tuple &operator>>(std::string &symbol);
    tuple &operator>>(RamSigned &number) {
        return get(integral, number);
    }
    tuple &operator>>(RamUnsigned &number) {
        return get(integral, number);
    }
    tuple &operator>>(RamFloat &number) {
        return get("f", number);
    }

  private:
    static constexpr const char *integral = "iur+";

    /* The next column, whose type must start with one of these letters. */
    RamDomain &advance(const char *sorts);

    tuple &put(const char *sorts, RamDomain word) {
        advance(sorts) = word;
        return *this;
    }
    template <typename Number> tuple &get(const char *sorts, Number &number) {
        number = ramBitCast<Number>(advance(sorts));
        return *this;
    }

    const Relation *owner;
    std::vector<RamDomain> words;
    std::size_t next = 0;
};

class Relation {
  public:
    using arity_type = std::uint32_t;

    /* It lasts until the relation is purged or its program is run. */
    class iterator {
      public:
        using iterator_category = std::input_iterator_tag;
        using value_type = tuple;
        using difference_type = std::ptrdiff_t;
        using pointer = tuple *;
        using reference = tuple &;

        iterator(const Relation *relation, std::size_t index) : current(relation), row(index) {
        }

        /* Each time, the tuple is ready to be read from its first column. */
        tuple &operator*() const {
            const RamDomain *words = current.getRelation().wordsOf(row);
            for (std::size_t i = 0; i < current.size(); i++)
                current[i] = words[i];
            current.rewind();
            return current;
        }
        tuple *operator->() const {
            return &**this;
        }
        iterator &operator++() {
            row++;
            return *this;
        }
        iterator operator++(int) {
            iterator before = *this;
            row++;
            return before;
        }
        bool operator==(const iterator &other) const {
            return row == other.row && &current.getRelation() == &other.current.getRelation();
        }
        bool operator!=(const iterator &other) const {
            return !(*this == other);
        }

      private:
        mutable tuple current;
        std::size_t row;
    };

    virtual ~Relation() = default;

    virtual std::string getName() const = 0;
    virtual arity_type getArity() const = 0;
    virtual const char *getAttrName(std::size_t column) const = 0;
    /* Such as "s:symbol" or "u:Address". The letter is i, u, f, s, r for a record, or + for an
     * algebraic type. */
    virtual const char *getAttrType(std::size_t column) const = 0;
    virtual SymbolTable &getSymbolTable() const = 0;

    arity_type getPrimaryArity() const {
        return getArity();
    }
    /* No column is added for provenance. */
    arity_type getAuxiliaryArity() const {
        return 0;
    }
    std::string getSignature() const {
        std::string signature = "<";
        for (arity_type i = 0; i < getArity(); i++)
            signature += (i ? "," : "") + std::string(getAttrType(i));
        return signature + ">";
    }

    virtual void insert(const tuple &row) = 0;
    virtual bool contains(const tuple &row) const = 0;
    virtual std::size_t size() const = 0;
    virtual void purge() = 0;

    iterator begin() const {
        putInOrder();
        return iterator(this, 0);
    }
    iterator end() const {
        return iterator(this, size());
    }

  private:
    virtual void putInOrder() const = 0;
    virtual const RamDomain *wordsOf(std::size_t row) const = 0;
};

inline tuple::tuple(const Relation *relation) : owner(relation), words(relation->getArity()) {
}

inline tuple::tuple(const Relation *relation, std::initializer_list<RamDomain> all)
    : owner(relation), words(all), next(all.size()) {
    if (all.size() != relation->getArity())
        throw std::logic_error("wrong number of columns for " + relation->getName());
}

inline RamDomain &tuple::advance(const char *sorts) {
    if (next >= words.size())
        throw std::logic_error(owner->getName() + " has no further column");
    if (!std::strchr(sorts, *owner->getAttrType(next)))
        throw std::logic_error("column " + std::string(owner->getAttrName(next)) + " of " +
                               owner->getName() + " has the type " + owner->getAttrType(next));
    return words[next++];
}

inline tuple &tuple::operator<<(const std::string &symbol) {
    return put("s", owner->getSymbolTable().encode(symbol));
}

inline tuple &tuple::operator>>(std::string &symbol) {
    symbol = owner->getSymbolTable().decode(advance("s"));
    return *this;
}

/* It has the inputs, the outputs, and the relations that outputs depend on. An empty directory name
 * stands for the one that was given to -F or -D when the program was embedded. */
class SouffleProgram {
  public:
    virtual ~SouffleProgram() = default;

    /* Adds to the relations all that follows from what they hold. It reads and writes no file. */
    virtual void run() = 0;
    /* With `performIO`, it also reads the inputs and writes the outputs. With `pruneImdtRels`, only
     * the outputs keep their tuples. */
    virtual void runAll(std::string inputDirectory = "", std::string outputDirectory = "",
                        bool performIO = false, bool pruneImdtRels = true) = 0;
    virtual void loadAll(std::string inputDirectory = "") = 0;
    virtual void printAll(std::string outputDirectory = "") = 0;
    /* These print tables on standard output. */
    virtual void dumpInputs() = 0;
    virtual void dumpOutputs() = 0;

    virtual SymbolTable &getSymbolTable() = 0;
    virtual RecordTable &getRecordTable() = 0;

    /* Zero is one for each core. */
    void setNumThreads(std::size_t count) {
        threadCount = count;
    }
    std::size_t getNumThreads() const {
        return threadCount;
    }

    /* Null if there is none. */
    Relation *getRelation(const std::string &name) const {
        auto found = relationsByName.find(name);
        return found == relationsByName.end() ? nullptr : found->second;
    }
    std::optional<std::size_t> getRelationSize(const std::string &name) const {
        const Relation *relation = getRelation(name);
        return relation ? std::make_optional(relation->size()) : std::nullopt;
    }
    std::optional<std::string> getRelationName(const std::string &name) const {
        return getRelation(name) ? std::make_optional(name) : std::nullopt;
    }

    std::vector<Relation *> getAllRelations() const {
        return allRelations;
    }
    std::vector<Relation *> getInputRelations() const {
        return inputRelations;
    }
    std::vector<Relation *> getOutputRelations() const {
        return outputRelations;
    }
    std::vector<Relation *> getInternalRelations() const {
        return internalRelations;
    }

    void purgeInputRelations() {
        purgeEach(inputRelations);
    }
    void purgeOutputRelations() {
        purgeEach(outputRelations);
    }
    void purgeInternalRelations() {
        purgeEach(internalRelations);
    }

    template <typename... Cells>
    void insert(const std::tuple<Cells...> &cells, Relation *relation) {
        relation->insert(tupleOf(cells, relation));
    }
    template <typename... Cells>
    bool contains(const std::tuple<Cells...> &cells, Relation *relation) {
        return relation->contains(tupleOf(cells, relation));
    }

  protected:
    void addRelation(Relation *relation, bool isInput, bool isOutput) {
        relationsByName[relation->getName()] = relation;
        allRelations.push_back(relation);
        if (isInput)
            inputRelations.push_back(relation);
        if (isOutput)
            outputRelations.push_back(relation);
        if (!isInput && !isOutput)
            internalRelations.push_back(relation);
    }

  private:
    static void purgeEach(const std::vector<Relation *> &relations) {
        for (Relation *relation : relations)
            relation->purge();
    }
    template <typename... Cells>
    static tuple tupleOf(const std::tuple<Cells...> &cells, const Relation *relation) {
        tuple row(relation);
        std::apply([&row](const Cells &...cell) { (void)(row << ... << cell); }, cells);
        return row;
    }

    std::map<std::string, Relation *> relationsByName;
    std::vector<Relation *> allRelations, inputRelations, outputRelations, internalRelations;
    std::size_t threadCount = 0;
};

/* Each generated file has one, under the name of that file up to its first dot. */
class ProgramFactory {
  public:
    virtual ~ProgramFactory() = default;
    virtual SouffleProgram *newInstance() = 0;

    /* Null if no such program is linked in. The caller deletes it. */
    static SouffleProgram *newInstance(const std::string &name,
                                       std::size_t callersWordSize = sizeof(RamDomain)) {
        auto found = registry().find(name);
        if (found == registry().end())
            return nullptr;
        if (found->second->wordSize != callersWordSize)
            throw std::runtime_error(name + " was compiled with another RAM_DOMAIN_SIZE");
        return found->second->newInstance();
    }

  protected:
    ProgramFactory(const std::string &name, std::size_t programsWordSize)
        : wordSize(programsWordSize) {
        registry()[name] = this;
    }

  private:
    static std::map<std::string, ProgramFactory *> &registry() {
        static std::map<std::string, ProgramFactory *> factories;
        return factories;
    }

    std::size_t wordSize;
};

} // namespace souffle

#endif
