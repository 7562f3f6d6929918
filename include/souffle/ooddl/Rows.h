/* A set of rows of words. Inserting and testing take constant time. */
#ifndef OODDL_SOUFFLE_OODDL_ROWS_H
#define OODDL_SOUFFLE_OODDL_ROWS_H

#include <numeric>

#include "Tables.h"

namespace ooddl {

class Rows {
  public:
    explicit Rows(std::size_t arity) : width(arity) {
    }

    std::size_t size() const {
        return count;
    }

    const Word *at(std::size_t row) const {
        return words.data() + row * width;
    }

    bool contains(const Word *row) {
        return slot_of(row) != 0;
    }

    /* Returns its number, whether or not it was there. */
    std::size_t insert(const Word *row) {
        std::size_t &slot = slot_of(row);
        if (!slot) {
            words.insert(words.end(), row, row + width);
            slot = ++count;
        }
        return slot - 1;
    }

    /* For a row that is known to be new. It puts off the index until that is needed. */
    void append(const Word *row) {
        words.insert(words.end(), row, row + width);
        count++;
        slots.clear();
    }

    template <typename Less> void sort(Less less) {
        std::vector<std::size_t> order(count);
        std::iota(order.begin(), order.end(), 0);
        std::sort(order.begin(), order.end(),
                  [&](std::size_t left, std::size_t right) { return less(at(left), at(right)); });
        Rows sorted(width);
        for (std::size_t row : order)
            sorted.append(at(row));
        *this = std::move(sorted);
    }

  private:
    std::size_t &probe(const Word *row) {
        std::uint64_t hash = 0;
        for (std::size_t i = 0; i < width; i++) {
            hash = (hash ^ static_cast<std::uint64_t>(row[i])) * 0x9E3779B97F4A7C15;
            hash ^= hash >> 32;
        }
        for (;; hash++) {
            std::size_t &slot = slots[hash & (slots.size() - 1)];
            if (!slot || std::equal(row, row + width, at(slot - 1)))
                return slot;
        }
    }

    std::size_t &slot_of(const Word *row) {
        if (slots.size() <= 2 * count) {
            std::size_t capacity = 8;
            while (capacity <= 3 * count)
                capacity *= 2;
            slots.assign(capacity, 0);
            for (std::size_t i = 0; i < count; i++)
                probe(at(i)) = i + 1;
        }
        return probe(row);
    }

    std::size_t width, count = 0;
    std::vector<Word> words;
    std::vector<std::size_t> slots; /* a row's number from 1, or zero; empty if out of date */
};

} // namespace ooddl

#endif
