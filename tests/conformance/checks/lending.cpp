// Memory that the caller lends: imported, or borrowed for a write.
#include <sys/mman.h>

#include <cstdlib>
#include <cstring>
#include <memory>

#include "checks/catalogue.hpp"
#include "harness/texture.hpp"

namespace ferry::conformance {
namespace {

/// Noise on a boundary that any driver can import from.
class AlignedNoise {
public:
    static constexpr std::uint64_t size = mib;

    AlignedNoise() : memory_(static_cast<std::uint8_t*>(std::aligned_alloc(64 * kib, size)), std::free) { fill(1); }
    void fill(std::uint64_t seed) { std::memcpy(memory_.get(), noise(size, seed).data(), size); }
    const std::uint8_t* at(std::uint64_t offset) const { return memory_.get() + offset; }

private:
    std::unique_ptr<std::uint8_t, void (*)(void*)> memory_;
};

void imports_read_the_callers_memory(Trial& trial) {
    AlignedNoise memory;
    const Gpu gpu(trial);
    for (const std::uint64_t offset : {0U, 4100U, 3U}) {
        const std::uint64_t size = AlignedNoise::size - 2 * offset;
        const Bytes wanted(memory.at(offset), memory.at(offset + size));
        const ferry_counters before = gpu.counters();
        const ferry_buffer_desc desc{FERRY_INIT(ferry_buffer_desc), .size = size, .data = memory.at(offset),
                                     .flags = FERRY_IMPORT};
        ferry_buffer buffer{};
        EXPECT_OK(ferry_buffer_create(gpu, &desc, &buffer, nullptr));
        const ferry_counters after = gpu.counters();
        const bool copied = after.import_fallbacks != before.import_fallbacks;
        expect_equal(after.bytes_imported - before.bytes_imported, copied ? 0 : size, "bytes counted as imported");
        gpu.expect_holds(buffer, wanted, cat("a buffer imported from offset ", offset));
        const ferry_buffer copy = gpu.snapshot(buffer, size);
        gpu.destroy(buffer);
        gpu.wait(gpu.flush());
        memory.fill(offset + 2);
        gpu.expect_holds(copy, wanted, "its copy, once the memory has been reused");
    }
}

void borrowed_memory_is_free_at_the_fence(Trial& trial) {
    AlignedNoise memory;
    const Gpu gpu(trial);
    const ferry_buffer buffer = gpu.zeros(AlignedNoise::size);
    MirroredTexture texture(gpu, {.width = 500, .height = 500}, 0);
    for (const std::uint64_t offset : {0U, 4100U, 3U}) {
        const Bytes wanted(memory.at(offset), memory.at(offset + texture.size(texture.whole())));
        ferry_fence to_buffer{};
        ferry_fence to_texture{};
        EXPECT_OK(ferry_buffer_write(gpu, buffer, 0, memory.at(offset), wanted.size(), FERRY_BORROW, &to_buffer));
        EXPECT_OK(ferry_texture_write(gpu, texture.handle(), nullptr, memory.at(offset), wanted.size(), FERRY_BORROW,
                                      &to_texture));
        gpu.wait(to_buffer);
        gpu.wait(to_texture);
        memory.fill(offset + 2);
        gpu.expect_holds(buffer, wanted, cat("a buffer written from borrowed memory at offset ", offset));
        texture.assume(texture.whole(), wanted);
        texture.verify(cat("a texture written from borrowed memory at offset ", offset));
    }
}

/// Pages of noise that are no longer there, or not to be written, once the caller says so.
class LentPages {
public:
    static constexpr std::uint64_t size = mib;

    LentPages() : pages_(::mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)) {
        expect(pages_ != MAP_FAILED, "1 MiB of memory for the check", "there is none");
        std::memcpy(pages_, bytes.data(), size);
    }
    LentPages(const LentPages&) = delete;
    LentPages& operator=(const LentPages&) = delete;
    ~LentPages() { ::munmap(pages_, size); }

    const void* data() const { return pages_; }
    /// For the second half alone, so that a look at the first page is not enough.
    void allow(int rights) const { ::mprotect(static_cast<char*>(pages_) + size / 2, size / 2, rights); }

    const Bytes bytes = noise(size, 1);

private:
    void* pages_;
};

void read_only_pages_work(Trial& trial) {
    const LentPages pages;
    pages.allow(PROT_READ);
    const Gpu gpu(trial);
    for (const std::uint32_t flags : {FERRY_IMPORT, FERRY_BORROW}) {
        const ferry_buffer_desc desc{FERRY_INIT(ferry_buffer_desc), .size = LentPages::size, .data = pages.data(),
                                     .flags = flags};
        ferry_buffer buffer{};
        EXPECT_OK(ferry_buffer_create(gpu, &desc, &buffer, nullptr));
        gpu.expect_holds(gpu.snapshot(buffer, LentPages::size), pages.bytes, "a buffer from read-only pages");
    }
}

void returned_pages_can_be_unmapped(Trial& trial) {
    const LentPages borrowed;
    const LentPages imported;
    const Gpu gpu(trial);
    const ferry_buffer target = gpu.zeros(LentPages::size);
    ferry_fence fence{};
    EXPECT_OK(ferry_buffer_write(gpu, target, 0, borrowed.data(), LentPages::size, FERRY_BORROW, &fence));
    gpu.wait(fence);
    borrowed.allow(PROT_NONE);

    const ferry_buffer_desc desc{FERRY_INIT(ferry_buffer_desc), .size = LentPages::size, .data = imported.data(),
                                 .flags = FERRY_IMPORT};
    ferry_buffer buffer{};
    EXPECT_OK(ferry_buffer_create(gpu, &desc, &buffer, nullptr));
    gpu.copy(buffer, target, 0, 0, kib);
    gpu.destroy(buffer);
    gpu.wait(gpu.flush());
    imported.allow(PROT_NONE);
    gpu.expect_holds(gpu.snapshot(target, LentPages::size), borrowed.bytes, "a copy, after the lent pages have gone");
}

} // namespace

Checks lending_checks() {
    return {
        {"upload/import", "U2", "an imported buffer holds the caller's bytes, and the counters say how",
         imports_read_the_callers_memory},
        {"upload/borrow", "U2", "borrowed memory is free when its fence is done", borrowed_memory_is_free_at_the_fence},
        {"upload/read-only-pages", "U2", "read-only pages can be lent", read_only_pages_work},
        {"upload/unmapped-pages", "U2", "lent pages can be unmapped once their fence has been waited for",
         returned_pages_can_be_unmapped},
    };
}

} // namespace ferry::conformance
