#include "souffle/read/components.h"

#include "base/text/text.h"

enum {
    MOST_BASES_SEARCHED = 100000 /* for one name; bases may form cycles, and meet again */
};

typedef struct {
    const ComponentInstance *user; /* whose parameters may name bases; or null */
    NameReading reading;
    size_t depth, searched;
} ComponentSearch;

/* The last of that name, or SIZE_MAX. */
static size_t find_mention(Mentions mentions, const char *name) {
    for (size_t i = mentions.count; i-- > 0;)
        if (strcmp(mentions.items[i].name, name) == 0)
            return i;
    return SIZE_MAX;
}

static bool is_parameter(const ComponentBody *block, const char *name) {
    return find_mention(block->heading.arguments, name) != SIZE_MAX;
}

static const ComponentInstance *user_of(const ComponentInstance *instance) {
    return instance->heir ? instance->heir : instance->around;
}

const char *component_argument(const ComponentInstance *user, const char *name,
                               NameReading reading) {
    for (; user; user = reading == READING_LOOSE ? user_of(user) : NULL) {
        size_t index = find_mention(user->block->heading.arguments, name);
        if (index != SIZE_MAX)
            return user->arguments[index].names[reading];
    }
    return name;
}

static bool may_search_on(ComponentSearch *search) {
    return search->depth < MAX_INSTANCE_DEPTH && search->searched++ < MOST_BASES_SEARCHED;
}

static const ComponentBody *find_outward(ComponentSearch *search, const ComponentBody *block,
                                         const char *name);

static const ComponentBody *find_member(ComponentSearch *search, const ComponentBody *block,
                                        const char *name) {
    const ComponentBody *found = name_map_get(&block->components, name, strlen(name));
    for (size_t i = 0; !found && i < block->bases.count && may_search_on(search); i++) {
        const char *base_name =
            component_argument(search->user, block->bases.items[i].name.name, search->reading);
        search->depth++;
        const ComponentBody *base = find_outward(search, block->outer, base_name);
        found = find_outward(search, base, name);
        search->depth--;
    }
    return found;
}

static const ComponentBody *find_outward(ComponentSearch *search, const ComponentBody *block,
                                         const char *name) {
    const ComponentBody *found = NULL;
    for (; block && !found; block = block->outer)
        found = find_member(search, block, name);
    return found;
}

static const ComponentBody *find_loosely(const ComponentInstance *user, const char *name) {
    const ComponentBody *found = NULL;
    for (; user && !found; user = user_of(user))
        found = find_outward(&(ComponentSearch){.user = user, .reading = READING_LOOSE},
                             user->block, name);
    return found;
}

/* Null if the component takes the arguments. */
static const char *describe_misuse(Model *model, BlockUse use, const ComponentBody *component) {
    size_t expected = component->heading.arguments.count;
    if (use.arguments.count == expected)
        return NULL;
    return heap_format(model->trees, "component %s takes %zu parameter%s, not %zu", use.name.name,
                       expected, expected == 1 ? "" : "s", use.arguments.count);
}

const ComponentBody *component_find(Model *model, const ComponentInstance *user, BlockUse use,
                                    bool is_base) {
    const char *name = component_argument(user, use.name.name, READING_STRICT);
    const ComponentBody *found = find_outward(&(ComponentSearch){.user = user},
                                              is_base ? user->block->outer : user->block, name);
    if (!found) {
        const char *loose = component_argument(user, use.name.name, READING_LOOSE);
        found = find_loosely(user, loose);
        if (!found)
            fail_at(model->context, use.name.position, "component %s is not declared", loose);
        model_object(model, use.name.position, "component %s is not in scope here", name);
    }
    const char *misuse = describe_misuse(model, use, found);
    if (misuse)
        fail_at(model->context, use.name.position, "%s", misuse);
    return found;
}

/* Null for a parameter, of which the text alone says nothing. */
static const ComponentBody *find_base(ComponentSearch *search, const ComponentBody *block,
                                      size_t index) {
    const char *name = block->bases.items[index].name.name;
    return is_parameter(block, name) ? NULL : find_outward(search, block->outer, name);
}

/* The first block that passes the test, of all that this one inherits whatever its arguments. */
static const ComponentBody *find_ancestor(ComponentSearch *search, const ComponentBody *block,
                                          bool (*test)(const ComponentBody *, const void *),
                                          const void *data) {
    const ComponentBody *found = NULL;
    for (size_t i = 0; !found && i < block->bases.count && may_search_on(search); i++) {
        search->depth++;
        const ComponentBody *base = find_base(search, block, i);
        found = !base || test(base, data) ? base : find_ancestor(search, base, test, data);
        search->depth--;
    }
    return found;
}

static const Declared *find_declared(const ComponentBody *block, const char *name) {
    for (size_t i = 0; i < block->relations.count; i++)
        if (strcmp(block->relations.items[i]->name.name, name) == 0)
            return block->relations.items[i];
    return NULL;
}

static bool forbids_override(const ComponentBody *block, const void *name) {
    const Declared *relation = find_declared(block, name);
    return relation && !relation->overridable;
}

static bool is_same_block(const ComponentBody *block, const void *other) {
    return block == other;
}

static bool may_override(const ComponentBody *block, const char *name) {
    return !find_declared(block, name) &&
           !find_ancestor(&(ComponentSearch){0}, block, forbids_override, name);
}

#define FORBIDDEN_OVERRIDE                                                                         \
    "%s cannot be overridden: no inherited component declares it `overridable`"

void component_check_overrides(Model *model, const ComponentBody *block) {
    for (size_t i = 0; i < block->overrides.count; i++) {
        Mention name = block->overrides.items[i];
        if (!may_override(block, name.name))
            fail_at(model->context, name.position, FORBIDDEN_OVERRIDE, name.name);
    }
}

static void check_use(Model *model, const ComponentBody *block, BlockUse use, bool is_base) {
    context_poll(model->context);
    if (is_parameter(block, use.name.name))
        return;
    const ComponentBody *found =
        find_outward(&(ComponentSearch){0}, is_base ? block->outer : block, use.name.name);
    const char *misuse = found ? describe_misuse(model, use, found) : NULL;
    if (!found)
        model_object(model, use.name.position, "component %s is not in scope here", use.name.name);
    else if (misuse)
        model_object(model, use.name.position, "%s", misuse);
}

void component_check_text(Model *model, const ComponentBody *block) {
    for (size_t i = 0; i < block->bases.count; i++)
        check_use(model, block, block->bases.items[i], true);
    for (size_t i = 0; i < block->initialisations.count; i++)
        check_use(model, block, block->initialisations.items[i].use, false);
    for (size_t i = 0; i < block->overrides.count; i++) {
        Mention name = block->overrides.items[i];
        if (!may_override(block, name.name))
            model_object(model, name.position, FORBIDDEN_OVERRIDE, name.name);
    }
    Mention name = block->heading.name;
    if (find_ancestor(&(ComponentSearch){0}, block, is_same_block, block))
        model_object(model, name.position, "component %s inherits itself", name.name);
}
