#include "cli/souffle/generate.h"

#include <ctype.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/output/buffer.h"
#include "cli/output/relations.h"
#include "cli/terminal/messages.h"

#define LIBRARY "libooddl.so.0"

typedef struct {
    const Request *request;
    const char *pack;
    const char *output_directory;
    const ooddl_schema *schema;
    char name[NAME_MAX + 1]; /* that ProgramFactory knows it by */
    OutputFile output;
} Generation;

/* As Soufflé does: the last part of the path, up to its first dot, made an identifier. */
static void name_after(char *name, const char *path) {
    const char *end = path + strlen(path);
    while (end > path && end[-1] == '/')
        end--;
    const char *at = end;
    while (at > path && at[-1] != '/')
        at--;
    size_t length = 0;
    for (; at < end && *at != '.' && length < NAME_MAX; at++, length++) {
        unsigned char byte = (unsigned char)*at;
        name[length] = (char)((length ? isalnum(byte) : isalpha(byte)) ? byte : '_');
    }
    name[length] = '\0';
}

/* Each line of the text gets one of its own. No two question marks meet, which is a trigraph. */
static void add_literal(OutputFile *output, const char *text) {
    output_add(output, "\"");
    for (const char *at = text; *at; at++) {
        unsigned char byte = (unsigned char)*at;
        char escape[8] = {*at};
        if (byte == '"' || byte == '\\' || (byte == '?' && at > text && at[-1] == '?'))
            snprintf(escape, sizeof escape, "\\%c", byte);
        else if (byte < ' ' || byte > '~')
            snprintf(escape, sizeof escape, "\\%03o", byte);
        output_add(output, byte == '\n' ? "\\n\"\n    \"" : escape);
    }
    output_add(output, "\"");
}

static void add_field(OutputFile *output, const char *text) {
    output_add(output, "    ");
    add_literal(output, text);
    output_add(output, ",\n");
}

/* Beside this command in a build folder, or else where it is installed. */
static void add_library_field(OutputFile *output) {
    char path[PATH_MAX + sizeof LIBRARY];
    char *slash = realpath("/proc/self/exe", path) ? strrchr(path, '/') : NULL;
    if (slash)
        memcpy(slash + 1, LIBRARY, sizeof LIBRARY);
    add_field(output,
              slash && access(path, F_OK) == 0 ? path : OODDL_PLUGIN_DIRECTORY "/../" LIBRARY);
}

/* Each is declared under a name of our own, since a header may have its real one with some type. */
static void add_functors(OutputFile *output, const ooddl_schema *schema) {
    for (size_t i = 0; i < schema->functor_count; i++) {
        output_add(output, "extern \"C\" void ooddl_functor_");
        output_add_number(output, i);
        output_add(output, "() __asm__(");
        add_literal(output, schema->functors[i]);
        output_add(output, ");\n");
    }
    output_add(output, "\nnamespace {\n\nconst ooddl::LinkedFunctor functors[] = {\n");
    for (size_t i = 0; i < schema->functor_count; i++) {
        output_add(output, "    {");
        add_literal(output, schema->functors[i]);
        output_add(output, ", ooddl_functor_");
        output_add_number(output, i);
        output_add(output, "},\n");
    }
    output_add(output, "    {nullptr, nullptr}};\n\n");
}

static void add_source(Generation *generation) {
    const Request *request = generation->request;
    OutputFile *output = &generation->output;
    output_add(output, "// Written by ooddl-souffle " OODDL_VERSION
                       ". It needs C++17, and ooddl's own souffle/ headers.\n"
                       "#ifndef RAM_DOMAIN_SIZE\n#define RAM_DOMAIN_SIZE ");
    output_add_number(output, request->word_size);
    output_add(output, "\n#endif\n#include <souffle/ooddl/EmbeddedProgram.h>\n\n");
    add_functors(output, generation->schema);
    output_add(output, "const ooddl::Embedding embedding = {\n");
    add_field(output, generation->name);
    add_library_field(output);
    add_field(output, request->fact_directory ? request->fact_directory : "");
    add_field(output, generation->output_directory);
    output_add(output, "    ");
    output_add_number(output, request->options.jobs);
    output_add(output, ",\n    functors,\n");
    add_field(output, generation->pack);
    output_add(output, "};\n\n"
                       "ooddl::EmbeddedFactory factory(embedding, sizeof(souffle::RamDomain));\n\n"
                       "} // namespace\n\n"
                       "#ifndef __EMBEDDED_SOUFFLE__\n"
                       "#include <souffle/ooddl/Main.h>\n\n"
                       "int main(int count, char **arguments) {\n"
                       "    return ooddl::run_main(embedding, count, arguments);\n"
                       "}\n"
                       "#endif\n");
}

/* Releases the path. */
static ooddl_status write_source(Generation *generation, Buffer *path) {
    ooddl_status status = path->failed ? complain_of_memory() : OODDL_OK;
    if (!status) {
        status = output_open(&generation->output, buffer_string(path));
        if (!status)
            add_source(generation);
        status = output_close(&generation->output, status);
    }
    buffer_release(path);
    return status;
}

static ooddl_status write_one(Generation *generation, const char *file) {
    bool prints = strcmp(file, "-") == 0;
    name_after(generation->name, prints ? generation->request->options.programs.items[0] : file);
    const char *extension = strrchr(file, '.');
    Buffer path = {0};
    buffer_add(&path, file);
    buffer_add(&path, prints || (extension && strcmp(extension, ".cpp") == 0) ? "" : ".cpp");
    return write_source(generation, &path);
}

static ooddl_status write_into(Generation *generation, const char *directory) {
    name_after(generation->name, directory);
    Buffer path = {0};
    for (const char *at = directory; *at;) {
        size_t length = 1 + strcspn(at + 1, "/");
        buffer_append(&path, at, length);
        at += length;
        /* Writing the file says what is wrong, if this fails. */
        mkdir(buffer_string(&path), 0777);
    }
    buffer_add(&path, *directory ? "/Sf_" : "Sf_");
    buffer_add(&path, generation->name);
    buffer_add(&path, ".cpp");
    return write_source(generation, &path);
}

ooddl_status generate_sources(ooddl_engine *engine, const Request *request, const char *pack) {
    Generation generation = {request, pack,
                             .output_directory =
                                 relations_directory(engine, request->options.output_directory)};
    ooddl_status status = checked(engine, ooddl_describe_souffle(engine, &generation.schema));
    if (!status && request->source_file)
        status = write_one(&generation, request->source_file);
    if (!status && request->source_directory)
        status = write_into(&generation, request->source_directory);
    return status;
}
