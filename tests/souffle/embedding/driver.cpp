// Uses the interface as projects do. With routes.dl it prints driver.expected, which is what it
// printed when it was built with Soufflé 2.5, but for the part on failures.
#include <algorithm>
#include <iostream>
#include <memory>
#include <set>

#include <souffle/SouffleInterface.h>

using souffle::RamDomain;
using souffle::RamFloat;
using souffle::RamSigned;
using souffle::RamUnsigned;
using souffle::Relation;
using Program = souffle::SouffleProgram;

extern "C" RamSigned twice(RamSigned number) {
    return 2 * number;
}

static void list(const char *heading, const std::vector<Relation *> &relations) {
    std::set<std::string> lines;
    for (const Relation *relation : relations)
        if (relation->getName()[0] != '+') // Soufflé makes up some of its own.
            lines.insert(relation->getName() + "=" + std::to_string(relation->size()));
    std::cout << heading;
    for (const std::string &line : lines)
        std::cout << ' ' << line;
    std::cout << '\n';
}

static void show_reach(const Program &program) {
    std::set<std::string> pairs;
    for (souffle::tuple &row : *program.getRelation("reach")) {
        std::string from, to;
        row >> from >> to;
        pairs.insert(from + ">" + to);
    }
    for (const std::string &pair : pairs)
        std::cout << pair << ' ';
    std::cout << "are reached\n";
}

static void add_road(Program &program, const char *from, const char *to, RamSigned length) {
    Relation *road = program.getRelation("road");
    souffle::tuple row(road);
    row << from << to << length;
    road->insert(row);
}

static void describe(Program &program) {
    list("inputs", program.getInputRelations());
    list("outputs", program.getOutputRelations());
    list("internal", program.getInternalRelations());
    Relation *given = program.getRelation("given");
    std::cout << given->getSignature() << ' ' << given->getArity() << ' ' << given->getAttrName(2)
              << ' ' << program.getRelation("road")->getAttrType(0) << ' '
              << !program.getRelation("unused") << !program.getRelationSize("absent") << '\n';
}

static void run_again_and_again(Program &program) {
    Relation *road = program.getRelation("road");
    add_road(program, "b", "c", 7);
    add_road(program, "a", "b", -5);
    add_road(program, "b", "c", 7);
    list("before", program.getAllRelations());
    program.run();
    list("after", program.getAllRelations());
    show_reach(program);
    std::cout << program.contains(std::make_tuple("a", "b", RamSigned(-5)), road)
              << program.contains(std::make_tuple("a", "b", RamSigned(5)), road) << '\n';

    program.purgeInputRelations();
    program.insert(std::make_tuple("b"), program.getRelation("closed"));
    add_road(program, "c", "d", 1);
    program.run();
    show_reach(program);

    program.purgeOutputRelations();
    program.purgeInternalRelations();
    add_road(program, "a", "b", 2);
    program.runAll("", "", false, true);
    list("pruned", program.getAllRelations());
    show_reach(program);
}

static void pass_structures(Program &program) {
    souffle::RecordTable &records = program.getRecordTable();
    souffle::SymbolTable &symbols = program.getSymbolTable();
    RamDomain trail = 0;
    for (int i = 0; i < 20000; i++)
        trail = records.pack({symbols.encode(i % 2 ? "nil" : "tab\t"), trail});
    Relation *given = program.getRelation("given");
    souffle::tuple row(given);
    row << records.pack({0, records.pack({-3, 4})}) << RamSigned(0) << trail << RamUnsigned(0)
        << RamFloat(0.25);
    given->insert(row);
    program.run();

    const Relation *turned = program.getRelation("turned");
    auto first = turned->begin();
    RamSigned shape, colour, longer;
    RamUnsigned size;
    RamFloat weight;
    *first >> shape >> colour >> longer >> size >> weight;
    const RamDomain *circle = records.unpack(shape, 2), *link = records.unpack(longer, 2);
    std::cout << circle[0] << ' ' << souffle::ramBitCast<RamFloat>(circle[1]) << ' ' << colour
              << ' ' << symbols.decode(link[0]) << ' ' << (link[1] == trail) << ' '
              << (size == souffle::MAX_RAM_UNSIGNED) << ' ' << weight << ' '
              << (++first == turned->end()) << '\n';
}

static void use_files(Program &program) {
    add_road(program, "c", "e", 4);
    program.loadAll("in");
    list("loaded", program.getInputRelations());
    program.setNumThreads(2);
    program.run();
    program.printAll("out");
    program.getRelation("doubled")->purge();
    program.insert(std::make_tuple(RamSigned(9)), program.getRelation("doubled"));
    program.printAll("changed");
}

template <typename Failure, typename Action> static void expect(Action action) {
    try {
        action();
    } catch (const Failure &failure) {
        std::cerr << failure.what() << '\n';
    }
}

static void fail(Program &program) {
    Relation *road = program.getRelation("road"), *given = program.getRelation("given");
    expect<std::runtime_error>([&] { program.loadAll("out"); });
    expect<std::runtime_error>([&] { program.runAll("in", "absent", true, false); });
    expect<std::logic_error>([&] { souffle::tuple(road) << "a" << RamSigned(1); });
    given->insert(souffle::tuple(given, {12345, 0, 0, 0, 0}));
    expect<std::logic_error>([&] { program.run(); });
    given->purge();
    program.dumpInputs();
}

int main(int count, char **) {
    auto failing = {fail};
    auto usual = {describe, run_again_and_again, pass_structures, use_files};
    for (auto test : count > 1 ? failing : usual)
        test(*std::unique_ptr<Program>(souffle::ProgramFactory::newInstance("routes_1")));
    return souffle::ProgramFactory::newInstance("absent") != nullptr;
}
