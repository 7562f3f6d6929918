/* The SouffleProgram of a generated file. Each run has an engine of its own, which is given what
 * the relations hold. Files are read and written by an engine that leaves out the rules. */
#ifndef OODDL_SOUFFLE_OODDL_EMBEDDED_PROGRAM_H
#define OODDL_SOUFFLE_OODDL_EMBEDDED_PROGRAM_H

#include "EmbeddedRelation.h"

namespace ooddl {

class EmbeddedProgram final : public souffle::SouffleProgram {
  public:
    explicit EmbeddedProgram(const Embedding &embedded)
        : embedding(embedded), declarations(embedded, 1) {
        setNumThreads(embedding.threads);
        declarations.compile(OODDL_NO_RULES);
        const ooddl_schema *schema;
        declarations.check(declarations.library.describe_souffle(declarations.get(), &schema));
        for (std::size_t i = 0; i < schema->relation_count; i++) {
            const ooddl_relation_info &info = *schema->relations[i];
            if (info.is_input || info.is_needed)
                addRelation(&relations.emplace_back(info, tables), info.is_input, info.is_output);
        }
    }

    void run() override {
        runAll("", "", false, false);
    }

    void runAll(std::string inputDirectory, std::string outputDirectory, bool performIO,
                bool pruneImdtRels) override {
        auto engine = std::make_unique<Engine>(embedding, getNumThreads());
        for (const EmbeddedRelation &relation : relations)
            if (relation.info.is_needed)
                relation.give_to(*engine);
        if (performIO)
            add_directory(*engine, inputDirectory);
        engine->compile(performIO ? 0 : OODDL_NO_INPUTS);
        engine->solve_outputs();
        for (EmbeddedRelation &relation : relations)
            if (relation.info.is_needed)
                relation.leave_to(pruneImdtRels && !relation.info.is_output ? nullptr : &*engine);
        last_run = std::move(engine);
        if (performIO)
            printAll(outputDirectory);
    }

    void loadAll(std::string inputDirectory) override {
        Engine engine(embedding, getNumThreads());
        add_directory(engine, inputDirectory);
        engine.compile(OODDL_NO_RULES);
        for (EmbeddedRelation &relation : relations)
            if (relation.info.is_input && relation.info.is_needed)
                relation.add_from(engine);
    }

    void printAll(std::string outputDirectory) override {
        std::string directory =
            outputDirectory.empty() ? embedding.output_directory : outputDirectory;
        auto is_current = [](const EmbeddedRelation &relation) {
            return !relation.info.is_output || relation.is_unchanged();
        };
        if (last_run && std::all_of(relations.begin(), relations.end(), is_current)) {
            last_run->write_outputs(directory);
            return;
        }
        Engine engine(embedding, getNumThreads());
        for (const EmbeddedRelation &relation : relations)
            if (relation.info.is_output)
                relation.give_to(engine);
        engine.compile(OODDL_NO_RULES | OODDL_NO_INPUTS);
        engine.write_outputs(directory);
    }

    /* The outputs that this adds come after the program's own. */
    void dumpInputs() override {
        Engine engine(embedding, getNumThreads());
        std::string directives;
        for (const EmbeddedRelation &relation : relations) {
            if (!relation.info.is_input)
                continue;
            relation.give_to(engine);
            directives += ".output " + relation.getName() + "(IO=stdout)\n";
        }
        engine.check(engine.library.add_text(engine.get(), "dumpInputs", directives.c_str()));
        engine.compile(OODDL_NO_RULES | OODDL_NO_INPUTS);
        engine.write_outputs("-", declarations.output_count());
    }

    void dumpOutputs() override {
        printAll("-");
    }

    souffle::SymbolTable &getSymbolTable() override {
        return tables.symbols;
    }
    souffle::RecordTable &getRecordTable() override {
        return tables.records;
    }

  private:
    void add_directory(const Engine &engine, const std::string &directory) const {
        engine.add_facts(directory.empty() ? embedding.fact_directory : directory.c_str());
    }

    const Embedding &embedding;
    Engine declarations; /* is asked nothing more, so that its schema lasts */
    Tables tables;
    std::unique_ptr<Engine> last_run;
    std::deque<EmbeddedRelation> relations;
};

class EmbeddedFactory final : public souffle::ProgramFactory {
  public:
    EmbeddedFactory(const Embedding &embedded, std::size_t word_size)
        : ProgramFactory(embedded.name, word_size), embedding(embedded) {
    }

    souffle::SouffleProgram *newInstance() override {
        return new EmbeddedProgram(embedding);
    }

  private:
    const Embedding &embedding;
};

} // namespace ooddl

#endif
