/* A C program with no TBB of its own loads libferry, uploads 64 MiB in parallel, releases and unloads everything, again
 * and again. It must exit cleanly, and its threads, descriptors and memory must not grow.
 *
 * Usage: ferry-reload LIBFERRY ROUNDS */
#include <dirent.h>
#include <dlfcn.h>
#include <ferry/ferry.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { BUFFER_COUNT = 16, BUFFER_SIZE = 4 << 20, TOLERATED_GROWTH_KIB = 8 << 10 };

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
static const int sanitizer_holds_freed_memory = 1;
#else
static const int sanitizer_holds_freed_memory = 0;
#endif

#define CALL(function) (__extension__(__typeof__(&(function))) dlsym(library, #function))

typedef struct usage {
    long threads;
    long descriptors;
    long resident_kib;
} usage;

static void require(int holds, const char* otherwise) {
    if (holds) return;
    fprintf(stderr, "%s\n", otherwise);
    exit(1);
}

static long count_entries(const char* path) {
    DIR* folder = opendir(path);
    require(folder != NULL, path);
    long count = 0;
    for (const struct dirent* entry; (entry = readdir(folder));) count += entry->d_name[0] != '.';
    closedir(folder);
    return count;
}

static usage measure(void) {
    malloc_trim(0);
    usage now = {count_entries("/proc/self/task"), count_entries("/proc/self/fd"), 0};
    FILE* status = fopen("/proc/self/status", "r");
    require(status != NULL, "/proc/self/status");
    for (char line[256]; fgets(line, sizeof line, status);) {
        if (strncmp(line, "VmRSS:", 6) == 0) now.resident_kib = strtol(line + 6, NULL, 10);
    }
    fclose(status);
    return now;
}

static void load_and_upload(const char* path, const char* backend, const unsigned char* data) {
    void* library = dlopen(path, RTLD_NOW);
    if (!library) require(0, dlerror());
    ferry_buffer_desc descs[BUFFER_COUNT];
    ferry_buffer buffers[BUFFER_COUNT];
    for (size_t i = 0; i < BUFFER_COUNT; ++i) {
        descs[i] = (ferry_buffer_desc){FERRY_INIT(ferry_buffer_desc), .size = BUFFER_SIZE, .data = data + i};
    }
    const ferry_device_desc desc = {FERRY_INIT(ferry_device_desc), .backend = backend};
    const ferry_batch_desc batch = {FERRY_INIT(ferry_batch_desc), .buffer_count = BUFFER_COUNT, .buffer_descs = descs,
                                    .buffers = buffers};
    ferry_unload_report report = {FERRY_INIT(ferry_unload_report)};
    ferry_device device;
    unsigned char tail[64];
    const int failed = CALL(ferry_device_create)(&desc, &device) || CALL(ferry_batch_create)(device, &batch, NULL) ||
                       CALL(ferry_buffer_read)(device, buffers[9], BUFFER_SIZE - sizeof tail, tail, sizeof tail) ||
                       CALL(ferry_device_destroy)(device) || CALL(ferry_free_unused_modules)(&report);
    require(!failed, CALL(ferry_last_error)());
    require(memcmp(tail, data + 9 + BUFFER_SIZE - sizeof tail, sizeof tail) == 0, "wrong bytes");
    require(report.unloaded == 1, "the plugin was not unloaded");
    dlclose(library);
}

int main(int argc, char** argv) {
    require(argc == 3, "Usage: ferry-reload LIBFERRY ROUNDS");
    const long rounds = strtol(argv[2], NULL, 10);
    const char* backends[] = {"discrete-path", "uma-path", "coherent-uma-path"};
    static unsigned char data[BUFFER_SIZE + BUFFER_COUNT];
    for (size_t i = 0; i < sizeof data; ++i) data[i] = (unsigned char)(i % 251);

    /* Left to adapt, malloc takes the driver's blocks from a worker's arena, whose free end malloc_trim leaves
     * resident. */
    mallopt(M_MMAP_THRESHOLD, 128 << 10);
    /* TBB starts its workers as it needs them, so the first third is warm-up. */
    usage warm = {0};
    for (long round = 0; round < rounds; ++round) {
        load_and_upload(argv[1], backends[round % 3], data);
        if (round == rounds / 3) warm = measure();
    }
    const usage last = measure();
    printf("threads %ld -> %ld, descriptors %ld -> %ld, resident KiB %ld -> %ld\n", warm.threads, last.threads,
           warm.descriptors, last.descriptors, warm.resident_kib, last.resident_kib);
    const long workers = sysconf(_SC_NPROCESSORS_ONLN);
    require(last.threads <= warm.threads || last.threads <= workers, "threads grew");
    require(last.descriptors <= warm.descriptors, "descriptors grew");
    require(sanitizer_holds_freed_memory || last.resident_kib <= warm.resident_kib + TOLERATED_GROWTH_KIB,
            "memory grew");
    return 0;
}
