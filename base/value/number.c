/* An integer past 64 bits is a record of limbs, which GMP reads in place.
 *
 * GMP takes memory from malloc and aborts if there is none, and a long jump would leak what it
 * holds. So every call follows one pattern: bound the size of the result, prove that there is room,
 * compute, and free GMP's memory before anything else can fail. Nor can GMP be interrupted, so
 * a call that may take long is an errand, which works on copies.
 */
#include "base/value/number.h"

#include <assert.h>
#include <gmp.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/threads/errand.h"
#include "base/value/store.h"
#include "base/value/wide.h"

_Static_assert(GMP_NUMB_BITS == 64 && sizeof(mp_limb_t) == sizeof(uint64_t), "64-bit limbs");

enum {
    LIMB_BITS = 64,
    SLOW_LIMB_COUNT = 256, /* below this GMP is quick, and works on the stack */
    /* An errand pays only if a number has so many limbs, and any other operand the second count. */
    LONG_LIMB_COUNT = 1 << 15,
    LONG_OPERAND = 1 << 11,
    LIMB_DIGITS = 19,
    LEAST_PROOF = 2048,    /* bytes; a heap would carve a smaller block from what it has */
    WORKSPACE_FACTOR = 12, /* bounds GMP's temporary memory, as a multiple of the operands' */
    WIDE_DIGITS = 38       /* so many always fit */
};

/* An integer as GMP sees it. It points into itself or the store, and needs no clean-up. */
typedef struct {
    mpz_t number;
    mp_limb_t limb;
} IntegerView;

static uint64_t magnitude(int64_t number) {
    return number < 0 ? -(uint64_t)number : (uint64_t)number;
}

static mpz_srcptr view(IntegerView *space, const ValueStore *store, Value integer) {
    if (!value_is_interned(integer)) {
        int64_t number = value_number(store, integer);
        space->limb = magnitude(number);
        return mpz_roinit_n(space->number, &space->limb, number < 0 ? -1 : 1);
    }
    const Record *record = value_record(store, integer);
    mp_size_t count = record->length;
    return mpz_roinit_n(space->number, (const mp_limb_t *)(record->words + 1),
                        record->words[0] ? -count : count);
}

Value value_integer(ValueStore *store, int64_t number) {
    return fits_small(number) ? small_value(number)
                              : large_integer_word(store->heap, &store->large, number);
}

bool value_to_int64(const ValueStore *store, Value value, int64_t *number) {
    if (value_is_interned(value))
        return false;
    *number = value_number(store, value);
    return true;
}

/* Fails unless the limit and the system both have room for GMP to work on so many limbs. */
static void prove_room(Heap *heap, size_t limb_count) {
    if (limb_count >= SLOW_LIMB_COUNT)
        context_poll(heap->context);
    size_t size = limb_count * sizeof(mp_limb_t) * WORKSPACE_FACTOR + LEAST_PROOF;
    heap_release(heap, heap_allocate_raw(heap, size), size);
}

/* Makes room for a result of at most `bits` bits. */
static void prepare_result(ValueStore *store, double bits) {
    Context *context = store->heap->context;
    if (bits > INTEGER_BIT_LIMIT)
        fail(context, STATUS_LIMIT, "an integer outgrew the limit of %d bits%s%s",
             INTEGER_BIT_LIMIT, context->growing ? " in " : "",
             context->growing ? context->growing : "");
    size_t limb_count = (size_t)bits / LIMB_BITS + 2;
    VECTOR_RESERVE(store->heap, store->limbs, limb_count);
    prove_room(store->heap, limb_count);
}

/* Nothing may fail between this and finish_result. */
static void start_result(ValueStore *store, mpz_ptr result, double bits) {
    prepare_result(store, bits);
    mpz_init(result);
}

static Value finish_result(ValueStore *store, mpz_ptr result) {
    size_t count = mpz_size(result);
    bool negative = mpz_sgn(result) < 0;
    uint64_t *limbs = store->limbs.items;
    limbs[0] = 0;
    memcpy(limbs, mpz_limbs_read(result), count * sizeof *limbs);
    mpz_clear(result);
    if (count <= 1 && limbs[0] <= (uint64_t)INT64_MAX + negative)
        return value_integer(store, (int64_t)(negative ? -limbs[0] : limbs[0]));
    return value_intern(store, OODDL_INTEGER, count, negative, limbs, 2 * count);
}

typedef struct {
    Errand errand;
    IntegerOperation operation;
    mpz_t left, right, result;
    char digits[];
} Calculation;

static void release_calculation(Errand *errand) {
    Calculation *calculation = (Calculation *)errand;
    mpz_clears(calculation->left, calculation->right, calculation->result, NULL);
    free(calculation);
}

static Calculation *calculation_create(Context *context, void (*run)(Errand *errand),
                                       size_t digit_count) {
    Calculation *calculation = calloc(1, sizeof *calculation + digit_count + 1);
    if (!calculation)
        fail_out_of_memory(context);
    calculation->errand.run = run;
    calculation->errand.release = release_calculation;
    mpz_inits(calculation->left, calculation->right, calculation->result, NULL);
    return calculation;
}

/* Runs it, and releases it. */
static Value calculate(ValueStore *store, Calculation *calculation) {
    errand_run(store->heap->context, &calculation->errand);
    mpz_t result;
    mpz_init(result);
    mpz_swap(result, calculation->result);
    release_calculation(&calculation->errand);
    return finish_result(store, result);
}

static void run_parsing(Errand *errand) {
    Calculation *calculation = (Calculation *)errand;
    mpz_set_str(calculation->result, calculation->digits, 10);
}

static Value parse_long(ValueStore *store, const char *digits, size_t length) {
    prepare_result(store, (double)length * log2(10));
    Calculation *calculation = calculation_create(store->heap->context, run_parsing, length);
    memcpy(calculation->digits, digits, length);
    return calculate(store, calculation);
}

Value value_integer_from_text(ValueStore *store, const char *digits, size_t length) {
    bool negative = length > 0 && digits[0] == '-';
    if (length - negative <= WIDE_DIGITS) {
        WideInteger number = 0;
        for (size_t i = negative; i < length; i++)
            number = number * 10 + (digits[i] - '0');
        return value_wide(store, negative ? -number : number);
    }
    if (length / LIMB_DIGITS >= LONG_LIMB_COUNT)
        return parse_long(store, digits, length);
    Heap *scratch = heap_create_child(store->heap);
    const char *terminated = heap_string(scratch, digits, length);
    mpz_t result;
    start_result(store, result, (double)length * log2(10));
    mpz_set_str(result, terminated, 10);
    heap_destroy(scratch);
    return finish_result(store, result);
}

Value integer_from_float(ValueStore *store, double number) {
    if (fabs(number) < 0x1p63)
        return value_integer(store, (int64_t)number);
    mpz_t result;
    start_result(store, result, ilogb(number) + 1);
    mpz_set_d(result, number);
    return finish_result(store, result);
}

size_t integer_bit_count(const ValueStore *store, Value integer) {
    IntegerView space;
    return integer == small_value(0) ? 0 : mpz_sizeinbase(view(&space, store, integer), 2);
}

/* Rounds to nearest, where mpz_get_d would truncate: the top 64 bits, with the last one set if any
 * below them is, round as the whole does. */
static double nearest_float(mpz_srcptr number) {
    size_t bits = mpz_sizeinbase(number, 2);
    size_t dropped = bits > LIMB_BITS ? bits - LIMB_BITS : 0;
    mp_size_t index = (mp_size_t)(dropped / LIMB_BITS);
    unsigned __int128 pair = mpz_getlimbn(number, index + 1);
    pair = pair << LIMB_BITS | mpz_getlimbn(number, index);
    uint64_t top = (uint64_t)(pair >> dropped % LIMB_BITS) | (mpz_scan1(number, 0) < dropped);
    return ldexp((double)top, (int)dropped) * mpz_sgn(number);
}

double value_to_float(const ValueStore *store, Value value) {
    assert(value_is_number(store, value));
    if (!value_is_interned(value))
        return (double)value_number(store, value);
    const Record *record = value_record(store, value);
    IntegerView space;
    if (record->kind == OODDL_INTEGER)
        return nearest_float(view(&space, store, value));
    double number;
    memcpy(&number, record->words, sizeof number);
    return number;
}

static int sign_of(int number) {
    return (number > 0) - (number < 0);
}

static int compare_integer_to_float(const ValueStore *store, Value integer, double number) {
    IntegerView space;
    return isnan(number) ? -1 : sign_of(mpz_cmp_d(view(&space, store, integer), number));
}

int number_compare(const ValueStore *store, Value left, Value right) {
    int64_t left_word;
    int64_t right_word;
    if (value_to_int64(store, left, &left_word) && value_to_int64(store, right, &right_word))
        return (left_word > right_word) - (left_word < right_word);
    WideInteger wide[2];
    if (value_to_wide(store, left, &wide[0]) && value_to_wide(store, right, &wide[1]))
        return (wide[0] > wide[1]) - (wide[0] < wide[1]);
    bool left_float = value_kind(store, left) == OODDL_FLOAT;
    bool right_float = value_kind(store, right) == OODDL_FLOAT;
    if (left_float && right_float) {
        double first = value_to_float(store, left);
        double second = value_to_float(store, right);
        return left == right ? 0 : first < second || isnan(second) ? -1 : 1;
    }
    if (right_float)
        return compare_integer_to_float(store, left, value_to_float(store, right));
    if (left_float)
        return -compare_integer_to_float(store, right, value_to_float(store, left));
    IntegerView spaces[2];
    return sign_of(mpz_cmp(view(&spaces[0], store, left), view(&spaces[1], store, right)));
}

static WideInteger divide_words(IntegerOperation operation, WideInteger left, WideInteger right) {
    WideInteger result = operation == INTEGER_DIVIDE ? left / right : left % right;
    bool flips = operation == INTEGER_MODULO && result != 0 && (result < 0) != (right < 0);
    return flips ? result + right : result;
}

/* False if it takes GMP. */
static bool operate_on_words(IntegerOperation operation, WideInteger left, WideInteger right,
                             WideInteger *result) {
    switch (operation) {
    case INTEGER_ADD:
        *result = left + right;
        return true;
    case INTEGER_SUBTRACT:
        *result = left - right;
        return true;
    case INTEGER_MULTIPLY:
        if (left != (int64_t)left || right != (int64_t)right)
            return false;
        *result = left * right;
        return true;
    case INTEGER_DIVIDE:
    case INTEGER_REMAINDER:
    case INTEGER_MODULO:
        *result = divide_words(operation, left, right);
        return true;
    case INTEGER_AND:
        *result = left & right;
        return true;
    case INTEGER_OR:
        *result = left | right;
        return true;
    case INTEGER_XOR:
        *result = left ^ right;
        return true;
    case INTEGER_SHIFT_LEFT:
        if (right >= LIMB_BITS)
            return false;
        *result = left * ((WideInteger)1 << right);
        return true;
    case INTEGER_SHIFT_RIGHT:
        *result = left >> (right < LIMB_BITS ? right : LIMB_BITS);
        return true;
    default:
        return false;
    }
}

/* A shift or an exponent. One past the limit acts like any other as far past, of the same parity:
 * it leaves 0, 1 or -1, or else is too much. */
static unsigned long repetitions(mpz_srcptr count) {
    unsigned long most = 2UL * INTEGER_BIT_LIMIT;
    return mpz_cmp_ui(count, most) > 0 ? most + (unsigned long)mpz_odd_p(count) : mpz_get_ui(count);
}

/* Bounds the result, and also the operands that GMP needs workspace for. */
static double bits_needed(IntegerOperation operation, mpz_srcptr left, mpz_srcptr right) {
    double left_bits = (double)mpz_sizeinbase(left, 2);
    double right_bits = (double)mpz_sizeinbase(right, 2);
    if (operation == INTEGER_MULTIPLY)
        return left_bits + right_bits;
    if (operation == INTEGER_SHIFT_LEFT)
        return mpz_sgn(left) ? left_bits + (double)repetitions(right) : 1;
    if (operation != INTEGER_POWER)
        return fmax(left_bits, right_bits) + 1;
    if (left_bits == 1)
        return 1;
    long exponent;
    double fraction = fabs(mpz_get_d_2exp(&exponent, left));
    return ((double)exponent + log2(fraction)) * (double)repetitions(right) + 1;
}

static void operate_on_limbs(IntegerOperation operation, mpz_ptr result, mpz_srcptr left,
                             mpz_srcptr right) {
    static void (*const binary[])(mpz_ptr, mpz_srcptr, mpz_srcptr) = {
        [INTEGER_ADD] = mpz_add,          [INTEGER_SUBTRACT] = mpz_sub,
        [INTEGER_MULTIPLY] = mpz_mul,     [INTEGER_DIVIDE] = mpz_tdiv_q,
        [INTEGER_REMAINDER] = mpz_tdiv_r, [INTEGER_MODULO] = mpz_fdiv_r,
        [INTEGER_GCD] = mpz_gcd,          [INTEGER_AND] = mpz_and,
        [INTEGER_OR] = mpz_ior,           [INTEGER_XOR] = mpz_xor};
    if (operation == INTEGER_SHIFT_LEFT)
        mpz_mul_2exp(result, left, repetitions(right));
    else if (operation == INTEGER_SHIFT_RIGHT)
        mpz_fdiv_q_2exp(result, left, repetitions(right));
    else if (operation == INTEGER_POWER)
        mpz_pow_ui(result, left, repetitions(right));
    else
        binary[operation](result, left, right);
}

/* The others take time in proportion to the longer operand. */
static bool takes_long(IntegerOperation operation, double bits, mpz_srcptr left, mpz_srcptr right) {
    if (bits < LONG_LIMB_COUNT * LIMB_BITS)
        return false;
    return operation == INTEGER_POWER ||
           (operation >= INTEGER_MULTIPLY && operation <= INTEGER_GCD &&
            mpz_size(left) >= LONG_OPERAND && mpz_size(right) >= LONG_OPERAND);
}

static void run_operation(Errand *errand) {
    Calculation *calculation = (Calculation *)errand;
    operate_on_limbs(calculation->operation, calculation->result, calculation->left,
                     calculation->right);
}

static Value operate_long(ValueStore *store, IntegerOperation operation, double bits,
                          mpz_srcptr left, mpz_srcptr right) {
    prepare_result(store, bits);
    Calculation *calculation = calculation_create(store->heap->context, run_operation, 0);
    calculation->operation = operation;
    mpz_set(calculation->left, left);
    mpz_set(calculation->right, right);
    return calculate(store, calculation);
}

Value integer_operate(ValueStore *store, IntegerOperation operation, Value left, Value right) {
    WideInteger left_word;
    WideInteger right_word;
    WideInteger word;
    if (value_to_wide(store, left, &left_word) && value_to_wide(store, right, &right_word) &&
        operate_on_words(operation, left_word, right_word, &word))
        return value_wide(store, word);
    IntegerView spaces[2];
    mpz_srcptr first = view(&spaces[0], store, left);
    mpz_srcptr second = view(&spaces[1], store, right);
    double bits = bits_needed(operation, first, second);
    if (takes_long(operation, bits, first, second))
        return operate_long(store, operation, bits, first, second);
    mpz_t result;
    start_result(store, result, bits);
    operate_on_limbs(operation, result, first, second);
    return finish_result(store, result);
}

Value number_negate(ValueStore *store, Value number) {
    if (value_kind(store, number) == OODDL_FLOAT)
        return value_float(store, -value_to_float(store, number));
    return integer_operate(store, INTEGER_SUBTRACT, small_value(0), number);
}

void text_add_int64(Text *text, int64_t number) {
    char digits[24];
    char *start = digits + sizeof digits;
    uint64_t rest = magnitude(number);
    do {
        *--start = (char)('0' + rest % 10);
        rest /= 10;
    } while (rest);
    if (number < 0)
        *--start = '-';
    text_append(text, start, (size_t)(digits + sizeof digits - start));
}

static void run_printing(Errand *errand) {
    Calculation *calculation = (Calculation *)errand;
    mpz_get_str(calculation->digits, 10, calculation->left);
}

static void print_digits(Context *context, char *digits, size_t size, mpz_srcptr number) {
    if (mpz_size(number) < LONG_LIMB_COUNT) {
        mpz_get_str(digits, 10, number);
        return;
    }
    Calculation *calculation = calculation_create(context, run_printing, size);
    mpz_set(calculation->left, number);
    errand_run(context, &calculation->errand);
    memcpy(digits, calculation->digits, size);
    release_calculation(&calculation->errand);
}

void text_add_integer(Text *text, const ValueStore *store, Value integer) {
    int64_t word;
    if (value_to_int64(store, integer, &word)) {
        text_add_int64(text, word);
        return;
    }
    IntegerView space;
    mpz_srcptr number = view(&space, store, integer);
    size_t size = mpz_sizeinbase(number, 10) + 2;
    char *digits = heap_allocate_raw(text->heap, size);
    prove_room(text->heap, mpz_size(number));
    print_digits(text->heap->context, digits, size, number);
    text_add(text, digits);
    heap_release(text->heap, digits, size);
}
