/* libffi is loaded when it is first needed, so that nothing else has to be linked with it. */
#include "datalog/foreign/c_function.h"

#include <assert.h>
#include <dlfcn.h>
#include <ffi.h>

struct CFunction {
    CAddress address;
    CType result;
    ffi_cif interface;
    __typeof__(ffi_call) *call;
};

static const struct {
    const char *name, *in_libffi;
} TYPES[C_TYPE_COUNT] = {{"int32", "ffi_type_sint32"},  {"uint32", "ffi_type_uint32"},
                         {"int64", "ffi_type_sint64"},  {"uint64", "ffi_type_uint64"},
                         {"float32", "ffi_type_float"}, {"float64", "ffi_type_double"},
                         {"string", "ffi_type_pointer"}};

const char *c_type_name(CType type) {
    return TYPES[type].name;
}

CFunction *c_function_create(Heap *heap, CAddress address, CSignature signature,
                             Position position) {
    size_t count = signature.parameters.count;
    assert(count <= MAX_C_PARAMETERS);
    CFunction *function = NEW(heap, CFunction);
    ffi_type **types = NEW_ARRAY(heap, ffi_type *, count);
    void *libffi = dlopen("libffi.so.8", RTLD_NOW | RTLD_NODELETE);
    libffi = libffi ? libffi : dlopen("libffi.so", RTLD_NOW | RTLD_NODELETE);
    if (!libffi)
        fail_at(heap->context, position, "calling a functor needs libffi: %s", dlerror());
    *function = (CFunction){address, signature.result, .call = dlsym(libffi, "ffi_call")};
    for (size_t i = 0; i < count; i++)
        types[i] = dlsym(libffi, TYPES[signature.parameters.items[i]].in_libffi);
    __typeof__(ffi_prep_cif) *prepare = dlsym(libffi, "ffi_prep_cif");
    ffi_status status = prepare(&function->interface, FFI_DEFAULT_ABI, (unsigned)count,
                                dlsym(libffi, TYPES[signature.result].in_libffi), types);
    dlclose(libffi);
    if (status != FFI_OK)
        fail_at(heap->context, position, "libffi cannot call a function of this type");
    return function;
}

CValue c_function_call(CFunction *function, CValue *arguments) {
    void *addresses[MAX_C_PARAMETERS];
    for (unsigned i = 0; i < function->interface.nargs; i++)
        addresses[i] = &arguments[i];
    union {
        CValue value;
        ffi_arg widened; /* is how a narrower integer comes back */
    } result = {0};
    function->call(&function->interface, function->address, &result, addresses);
    if (function->result == C_INT32 || function->result == C_UINT32)
        return (CValue){.uint32 = (uint32_t)result.widened};
    return result.value;
}
