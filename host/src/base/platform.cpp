#include "base/platform.hpp"

#include <dlfcn.h>
#include <link.h>
#include <linux/membarrier.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstdlib>
#include <cstring>
#include <fstream>

#include "base/error.hpp"

namespace ferry::host {

bool register_for_remote_barriers() {
    return syscall(SYS_membarrier, MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED, 0, 0) == 0;
}

bool run_remote_barrier() {
    return syscall(SYS_membarrier, MEMBARRIER_CMD_PRIVATE_EXPEDITED, 0, 0) == 0;
}

void run_in_background() {
    const sched_param none{};
    sched_setscheduler(0, SCHED_BATCH, &none);
}

std::optional<std::string> environment(const char* name) {
    const char* value = secure_getenv(name);
    return value != nullptr && value[0] != '\0' ? std::optional<std::string>(value) : std::nullopt;
}

void check_library_file(const std::string& path) {
    std::ifstream file(path, std::ios::binary | std::ios::ate);
    if (!file) fail(FERRY_ERROR_BAD_PLUGIN, "it cannot be read: {}", std::generic_category().message(errno));
    const auto size = static_cast<uint64_t>(file.tellg());
    ElfW(Ehdr) header{};
    file.seekg(0).read(reinterpret_cast<char*>(&header), sizeof header);
    if (!file || std::memcmp(header.e_ident, ELFMAG, SELFMAG) != 0)
        fail(FERRY_ERROR_BAD_PLUGIN, "it is not a shared library");
    if (header.e_phentsize != sizeof(ElfW(Phdr)))
        fail(FERRY_ERROR_BAD_PLUGIN, "it is not a shared library for this machine");

    file.seekg(static_cast<std::streamoff>(header.e_phoff));
    for (unsigned index = 0; index < header.e_phnum; ++index) {
        ElfW(Phdr) segment{};
        file.read(reinterpret_cast<char*>(&segment), sizeof segment);
        if (!file || segment.p_offset > size || segment.p_filesz > size - segment.p_offset) {
            fail(FERRY_ERROR_BAD_PLUGIN, "it is truncated: {} bytes do not hold all its segments", size);
        }
    }
}

bool library_is_mapped(const std::string& path) {
    void* handle = dlopen(path.c_str(), RTLD_LAZY | RTLD_NOLOAD);
    if (handle != nullptr) dlclose(handle);
    return handle != nullptr;
}

} // namespace ferry::host
