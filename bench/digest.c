/* digest FILE...: prints a line for each file, with its number of lines, its bytes, and a hash that
 * does not depend on the order of the lines: the sum of a hash of each.
 *
 * The outputs of a real analysis run to gigabytes, which would take longer to sort than to make. */
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A bijection, in which every bit of the word reaches every bit of the result. */
static uint64_t mix(uint64_t word) {
    word = (word ^ (word >> 32)) * 0x9e3779b97f4a7c15U;
    word = (word ^ (word >> 29)) * 0xbf58476d1ce4e5b9U;
    return word ^ (word >> 32);
}

static uint64_t hash_line(const char *line, size_t length) {
    uint64_t hash = mix(length + 1);
    uint64_t word = 0;
    for (; length >= sizeof word; line += sizeof word, length -= sizeof word) {
        memcpy(&word, line, sizeof word);
        hash = mix(hash ^ word);
    }
    word = 0;
    memcpy(&word, line, length);
    return mix(hash ^ word);
}

static bool print_digest(const char *path) {
    FILE *file = fopen(path, "r");
    if (!file) {
        return false;
    }
    uint64_t lines = 0;
    uint64_t bytes = 0;
    uint64_t sum = 0;
    char *line = NULL;
    size_t capacity = 0;
    for (ssize_t length = 0; (length = getline(&line, &capacity, file)) > 0; lines++) {
        bytes += (uint64_t)length;
        sum += hash_line(line, (size_t)length);
    }
    free(line);
    bool is_whole = feof(file);
    printf("%" PRIu64 " %" PRIu64 " %" PRIu64 "\n", lines, bytes, sum);
    return fclose(file) == 0 && is_whole;
}

int main(int count, char **arguments) {
    for (int i = 1; i < count; i++) {
        if (!print_digest(arguments[i])) {
            perror(arguments[i]);
            return 1;
        }
    }
    return fflush(stdout) != 0;
}
