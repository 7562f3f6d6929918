// The functors of paths.dl. A Path is the record [last, before], or nil, which is zero.
#include <souffle/SouffleFunctor.h>

using souffle::RamDomain;
using souffle::RecordTable;
using souffle::SymbolTable;

extern "C" RamDomain visits(SymbolTable *, RecordTable *records, RamDomain path, RamDomain node) {
    for (; path != 0; path = records->unpack(path, 2)[1])
        if (records->unpack(path, 2)[0] == node)
            return 1;
    return 0;
}

extern "C" RamDomain spell(SymbolTable *symbols, RecordTable *records, RamDomain path) {
    std::string text;
    while (path != 0) {
        const RamDomain *fields = records->unpack(path, 2);
        text = symbols->decode(fields[0]) + (text.empty() ? "" : "/") + text;
        path = fields[1];
    }
    return symbols->encode(text);
}
