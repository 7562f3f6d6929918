/* The main function of a generated file that is compiled without __EMBEDDED_SOUFFLE__. */
#ifndef OODDL_SOUFFLE_OODDL_MAIN_H
#define OODDL_SOUFFLE_OODDL_MAIN_H

#include <getopt.h>

#include "Engine.h"

namespace ooddl {

inline std::size_t read_jobs(const char *text) {
    char *end;
    long jobs = std::strtol(text, &end, 10);
    if (std::strcmp(text, "auto") != 0 && (*end || jobs < 1))
        throw std::runtime_error("error: --jobs takes a positive whole number, or auto");
    return static_cast<std::size_t>(jobs);
}

inline int run_main(Embedding embedding, int count, char **arguments) try {
    static const option options[] = {{"facts", required_argument, nullptr, 'F'},
                                     {"output", required_argument, nullptr, 'D'},
                                     {"jobs", required_argument, nullptr, 'j'},
                                     {"help", no_argument, nullptr, 'h'},
                                     {nullptr, 0, nullptr, 0}};
    int letter;
    while ((letter = getopt_long(count, arguments, "F:D:j:h", options, nullptr)) > 0) {
        if (letter == 'F')
            embedding.fact_directory = optarg;
        else if (letter == 'D')
            embedding.output_directory = optarg;
        else if (letter == 'j')
            embedding.threads = read_jobs(optarg);
        else
            break;
    }
    if (letter > 0 || optind < count) {
        (letter == 'h' ? std::cout : std::cerr)
            << "Usage: " << arguments[0] << " [-F|--facts DIR] [-D|--output DIR] [-j|--jobs N]\n";
        return letter == 'h' ? EXIT_SUCCESS : EXIT_FAILURE;
    }
    Engine engine(embedding, embedding.threads);
    engine.add_facts(embedding.fact_directory);
    engine.compile(0);
    engine.solve_outputs();
    engine.write_outputs(embedding.output_directory);
    return EXIT_SUCCESS;
} catch (const std::exception &failure) {
    std::cerr << failure.what() << '\n';
    return EXIT_FAILURE;
}

} // namespace ooddl

#endif
