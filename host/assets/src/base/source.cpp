#include "base/source.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <system_error>

#include "base/error.hpp"

namespace ferry::assets {
namespace {

std::string system_cause() {
    return std::generic_category().message(errno);
}

} // namespace

Source::Source(const ferry_texture_file& file) : memory_(static_cast<const char*>(file.data)), size_(file.size) {
    if (memory_ != nullptr) return;
    if (file.path == nullptr) invalid("both path and data are NULL");
    // Without O_NONBLOCK, opening a named pipe would wait for a writer.
    descriptor_ = open(file.path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    if (descriptor_ < 0) fail(FERRY_ERROR_NOT_FOUND, "it cannot be opened: {}", system_cause());
    struct stat status {};
    if (fstat(descriptor_, &status) != 0 || !S_ISREG(status.st_mode)) {
        close(descriptor_);
        unsupported("it is not a regular file");
    }
    size_ = static_cast<uint64_t>(status.st_size);
}

Source::~Source() {
    if (descriptor_ >= 0) close(descriptor_);
}

void Source::check_holds(uint64_t offset, uint64_t size, std::string_view what) const {
    if (offset > size_ || size > size_ - offset)
        damaged("{}: offset {} + size {} is past the file's end ({} bytes)", what, offset, size, size_);
}

std::string Source::read_bytes(uint64_t offset, uint64_t size, std::string_view what) const {
    check_holds(offset, size, what);
    std::string bytes(size, '\0');
    copy(offset, size, bytes.data(), what);
    return bytes;
}

void Source::copy(uint64_t offset, uint64_t size, void* into, std::string_view what) const {
    check_holds(offset, size, what);
    if (memory_ != nullptr) {
        std::memcpy(into, memory_ + offset, size);
        return;
    }
    for (uint64_t done = 0; done < size;) {
        const uint64_t at = offset + done;
        const ssize_t got = pread(descriptor_, static_cast<char*>(into) + done, size - done, static_cast<off_t>(at));
        if (got < 0 && errno == EINTR) continue;
        if (got < 0) damaged("{}: offset {} cannot be read: {}", what, at, system_cause());
        if (got == 0) damaged("{}: the file has shrunk, and now ends before offset {}", what, at);
        done += static_cast<uint64_t>(got);
    }
}

} // namespace ferry::assets
