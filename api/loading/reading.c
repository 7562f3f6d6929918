/* Settings for how files are read. */
#include <string.h>

#include "api/engine/call.h"
#include "base/text/encoding.h"

typedef struct {
    ooddl_engine *engine;
    const char *encoding;
    const ooddl_fact_format *format;
    unsigned word_size;
} Setting;

static void use_encoding(void *data) {
    const Setting *call = data;
    Context *context = &call->engine->context;
    if (!encoding_keeps_bytes(call->encoding)) {
        iconv_t decoder;
        if (!encoding_open(call->encoding, &decoder))
            fail(context, STATUS_USAGE, "unknown encoding '%s'; `iconv -l` lists them",
                 call->encoding);
        iconv_close(decoder);
    }
    call->engine->encoding =
        heap_string(call->engine->heap, call->encoding, strlen(call->encoding));
}

ooddl_status ooddl_use_encoding(ooddl_engine *engine, const char *name) {
    return engine_call(engine, use_encoding, &(Setting){.engine = engine, .encoding = name});
}

static void use_fact_format(void *data) {
    const Setting *call = data;
    if (!strchr("\t !#$%&()*+,-./:;<=>?@[\\]^_`{|}~", call->format->delimiter))
        fail(&call->engine->context, STATUS_USAGE,
             "a delimiter must be a tab, a space, or punctuation other than a quote");
    call->engine->reading.format = *call->format;
}

ooddl_status ooddl_use_fact_format(ooddl_engine *engine, const ooddl_fact_format *format) {
    return engine_call(engine, use_fact_format, &(Setting){.engine = engine, .format = format});
}

static void use_word_size(void *data) {
    const Setting *call = data;
    ooddl_engine *engine = call->engine;
    bool wide = call->word_size == 64;
    if (!wide && call->word_size != 32)
        fail(&engine->context, STATUS_USAGE, "a word has 32 or 64 bits, not %u", call->word_size);
    if (engine->build->compilation && wide != engine->reading.wide_words)
        fail(&engine->context, STATUS_USAGE,
             "the word size cannot change once a program is compiled");
    engine->reading.wide_words = wide;
}

ooddl_status ooddl_use_word_size(ooddl_engine *engine, unsigned bits) {
    return engine_call(engine, use_word_size, &(Setting){.engine = engine, .word_size = bits});
}
