/* An engine of libooddl that holds an embedded program.
 *
 * The library is opened when it is first needed, so that a project's link commands stay as they
 * are. Define OODDL_LINKED to link with it instead.
 */
#ifndef OODDL_SOUFFLE_OODDL_ENGINE_H
#define OODDL_SOUFFLE_OODDL_ENGINE_H

#include <cerrno>
#include <cstdio>
#include <dlfcn.h>

#include "../../ooddl.h"
#include "../SouffleInterface.h"

namespace ooddl {

struct LinkedFunctor {
    const char *name;
    void (*function)();
};

/* What a generated file knows of its program. */
struct Embedding {
    const char *name;
    const char *library;        /* where libooddl was when the file was written */
    const char *fact_directory; /* empty unless it was given */
    const char *output_directory;
    std::size_t threads;
    const LinkedFunctor *functors; /* the last has no name */
    const char *pack;
};

// clang-format off
#define OODDL_CALLS(CALL)                                                                          \
    CALL(open) CALL(close) CALL(error) CALL(on_warning) CALL(limit_threads) CALL(use_word_size)    \
    CALL(use_dialect) CALL(link_functor) CALL(add_pack) CALL(add_text) CALL(add_facts)             \
    CALL(add_tuples) CALL(compile) CALL(describe_souffle) CALL(prepare) CALL(free_query)           \
    CALL(expect) CALL(count) CALL(solve) CALL(inspect) CALL(prepare_output) CALL(write_output)    \
    CALL(store_output)
// clang-format on

class Library {
  public:
#define OODDL_DECLARE(name) decltype(&ooddl_##name) name;
    OODDL_CALLS(OODDL_DECLARE)
#undef OODDL_DECLARE

    static const Library &get(const Embedding &embedding) {
        static const Library library(embedding.library);
        return library;
    }

  private:
#ifdef OODDL_LINKED
    explicit Library(const char *) {
#define OODDL_FIND(name) name = ooddl_##name;
#else
    explicit Library(const char *path) {
        void *handle = dlopen(path, RTLD_NOW);
        if (!handle && !(handle = dlopen("libooddl.so.0", RTLD_NOW)))
            throw std::runtime_error(dlerror());
#define OODDL_FIND(name)                                                                           \
    if (!(name = reinterpret_cast<decltype(name)>(dlsym(handle, "ooddl_" #name))))                 \
        throw std::runtime_error(dlerror());
#endif
        OODDL_CALLS(OODDL_FIND)
#undef OODDL_FIND
    }
};

#undef OODDL_CALLS

class Engine {
  public:
    using Query = std::unique_ptr<ooddl_query, void (*)(ooddl_query *)>;

    const Library &library;

    Engine(const Embedding &embedding, std::size_t threads)
        : library(Library::get(embedding)), engine(library.open(), library.close) {
        if (!engine)
            throw std::bad_alloc();
        library.limit_threads(get(), threads);
        library.use_dialect(get(), OODDL_DIALECT_SOUFFLE);
        check(library.use_word_size(get(), RAM_DOMAIN_SIZE));
        for (const LinkedFunctor *functor = embedding.functors; functor->name; functor++)
            check(library.link_functor(get(), functor->name, functor->function));
        check(library.add_pack(get(), embedding.name, embedding.pack));
    }

    ooddl_engine *get() const {
        return engine.get();
    }

    void check(ooddl_status status) const {
        if (status != OODDL_OK)
            throw std::runtime_error(library.error(get()));
    }

    /* With an empty name, the program's pragma holds, or else the current directory. */
    void add_facts(const char *directory) const {
        if (*directory)
            check(library.add_facts(get(), directory));
    }

    /* The warnings of compiling were given when the program was embedded. */
    void compile(unsigned flags) {
        check(library.compile(get(), flags));
        library.on_warning(
            get(), [](void *, const char *message) { std::cerr << message << '\n'; }, nullptr);
        for (const ooddl_output *output;; outputs.push_back(output)) {
            check(library.prepare_output(get(), outputs.size(), &output));
            if (!output)
                break;
        }
    }

    Query ask_for_all(const std::string &relation, std::size_t arity) const {
        std::string text = '"' + relation + "\"(";
        for (std::size_t i = 0; i < arity; i++)
            text += (i ? ", X" : "X") + std::to_string(i);
        ooddl_query *query;
        check(library.prepare(get(), (text + ")").c_str(), &query));
        return Query(query, library.free_query);
    }

    std::size_t count(ooddl_query *query) const {
        std::uint64_t answers;
        check(library.count(query, 0, &answers));
        return answers;
    }

    std::size_t output_count() const {
        return outputs.size();
    }

    void solve_outputs() const {
        for (const ooddl_output *output : outputs)
            check(library.expect(output->query));
        for (const ooddl_output *output : outputs)
            count(output->query);
    }

    /* The directory "-" prints them as tables. */
    void write_outputs(const std::string &directory, std::size_t first = 0) const {
        for (std::size_t i = first; i < outputs.size(); i++) {
            const ooddl_output *output = outputs[i];
            if (directory == "-" || !output->file)
                write(output, directory == "-", stdout, "the output");
            else
                write_file(output, (*output->file == '/' ? "" : directory + "/") + output->file);
        }
    }

  private:
    [[noreturn]] static void fail_to_write(const std::string &name) {
        throw std::runtime_error("error: cannot write " + name + ": " + std::strerror(errno));
    }

    void write(const ooddl_output *output, bool as_table, std::FILE *file,
               const std::string &name) const {
        std::cout.flush();
        auto put = [](void *to, const char *bytes, std::size_t length) {
            std::fwrite(bytes, 1, length, static_cast<std::FILE *>(to));
        };
        check(library.write_output(output, as_table, put, file));
        if (std::fflush(file) != 0 || std::ferror(file))
            fail_to_write(name);
    }

    void write_file(const ooddl_output *output, const std::string &path) const {
        if (output->is_database) {
            check(library.store_output(output, path.c_str()));
            return;
        }
        std::unique_ptr<std::FILE, int (*)(std::FILE *)> file(std::fopen(path.c_str(), "wb"),
                                                              std::fclose);
        if (!file)
            fail_to_write(path);
        write(output, false, file.get(), path);
    }

    std::unique_ptr<ooddl_engine, void (*)(ooddl_engine *)> engine;
    std::vector<const ooddl_output *> outputs;
};

} // namespace ooddl

#endif
