#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include "harness/bytes.hpp"
#include "harness/expect.hpp"

namespace ferry::conformance {

/// A file that lives in memory, so that not even a crash leaves it behind.
class ScratchFile {
public:
    explicit ScratchFile(const Bytes& contents)
        : descriptor_(memfd_create("ferry-conform", MFD_CLOEXEC)), path_(cat("/proc/self/fd/", descriptor_)) {
        if (write(descriptor_, contents.data(), contents.size()) == static_cast<ssize_t>(contents.size())) return;
        close(descriptor_);
        throw std::runtime_error("the runner cannot write a scratch file");
    }
    ScratchFile(const ScratchFile&) = delete;
    ScratchFile& operator=(const ScratchFile&) = delete;
    ~ScratchFile() { close(descriptor_); }

    int descriptor() const { return descriptor_; }
    const char* path() const { return path_.c_str(); }
    void shrink_to(std::uint64_t size) const {
        if (ftruncate(descriptor_, static_cast<off_t>(size)) != 0)
            throw std::runtime_error("the runner cannot shorten a scratch file");
    }

private:
    int descriptor_;
    std::string path_;
};

} // namespace ferry::conformance
