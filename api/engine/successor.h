/* A compiled program only ever grows, and so does a value store. To change the one or shrink the
 * other, the engine builds a successor beside the build that it has, copies over what must
 * last, and swaps them. Up to the swap a failure costs only the successor, and the swap cannot
 * fail. */
#ifndef OODDL_API_ENGINE_SUCCESSOR_H
#define OODDL_API_ENGINE_SUCCESSOR_H

#include "api/engine/engine.h"
#include "api/program/builder.h"

/* Makes engine->successor, with nothing compiled. */
void successor_create(ooddl_engine *engine);
/* Makes engine->successor, with the facts and edits of the present build. Unless it is
 * installed, it goes when the call ends. The result translates the present build's values. */
Importer *successor_build(ooddl_engine *engine, Blueprint blueprint);
void successor_install(ooddl_engine *engine, Importer *importer);
/* The compiled build, with all the parts that have been taken in: see api/program/addenda.h. As
 * for the next, call it only at the start of a call. */
Build *engine_current(ooddl_engine *engine);
/* The same, renewed first if it has gathered too much litter. Call it only at the
 * start of a call: no value or predicate that was at hand before outlasts it. */
Build *engine_ready(ooddl_engine *engine);
void engine_renew(ooddl_engine *engine);

/* These tell litter from what is in use. The gain is in build_weight, by one goal. */
void renewal_note_solving(Build *build, size_t gain);
void renewal_note_edit(Build *build);
void renewal_note_forgetting(Build *build);

#endif
