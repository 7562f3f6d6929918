/* ooddl: from records to the numbers that stand for them, and back. Nil is zero. */
#ifndef OODDL_SOUFFLE_RECORD_TABLE_H
#define OODDL_SOUFFLE_RECORD_TABLE_H

#include <initializer_list>

#include "../ooddl_functor.h"
#include "RamTypes.h"
#include "utility/MiscUtil.h"

namespace souffle {

/* It has no state but an ooddl_tables, so that the engine, which is in C, can provide one. */
class RecordTable {
  public:
    explicit RecordTable(const ooddl_tables &provided) : tables(provided) {
    }
    RecordTable(const RecordTable &) = delete;
    RecordTable &operator=(const RecordTable &) = delete;

    RamDomain pack(const RamDomain *fields, std::size_t arity) {
        return static_cast<RamDomain>(tables.pack(&tables, fields, arity, sizeof(RamDomain)));
    }

    RamDomain pack(const std::initializer_list<RamDomain> &fields) {
        return pack(fields.begin(), fields.size());
    }

    /* The fields last as long as the table. */
    const RamDomain *unpack(RamDomain record, std::size_t arity) const {
        return static_cast<const RamDomain *>(
            tables.unpack(&tables, record, arity, sizeof(RamDomain)));
    }

  private:
    mutable ooddl_tables tables;
};

template <std::size_t Arity>
RamDomain pack(RecordTable &table, const Tuple<RamDomain, Arity> &fields) {
    return table.pack(fields.data(), Arity);
}

inline RamDomain pack(RecordTable &table, const std::initializer_list<RamDomain> &fields) {
    return table.pack(fields);
}

} // namespace souffle

#endif
