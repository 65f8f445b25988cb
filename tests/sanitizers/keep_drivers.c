/* Preloaded into sanitizer runs. A driver that is unloaded takes its globals with it, so what they pointed to looks
 * leaked and its frames have no names. This keeps drivers mapped; Ferry's plugins unload as usual. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier) */
#include <dlfcn.h>
#include <link.h>
#include <string.h>

__attribute__((visibility("default"))) int dlclose(void* handle) {
    struct link_map* library = NULL;
    if (dlinfo(handle, RTLD_DI_LINKMAP, &library) == 0) {
        const char* const kept[] = {"/libvulkan_", "/libvk_"};
        for (size_t index = 0; index < sizeof kept / sizeof *kept; ++index) {
            if (strstr(library->l_name, kept[index]) != NULL) return 0;
        }
    }
    int (*next)(void*) = NULL;
    const void* const found = dlsym(RTLD_NEXT, "dlclose");
    memcpy(&next, &found, sizeof next);
    return next(handle);
}
