// Descriptors from older and newer headers (A2).
#include <sys/mman.h>
#include <unistd.h>

#include "harness/surroundings.hpp"

namespace ferry::test {
namespace {

/// The first `size` bytes of a structure, followed by a page that faults when touched.
template <class Struct>
class Older {
public:
    Older(Struct whole, std::size_t size) : size_(size) {
        if (pages_ == MAP_FAILED || mprotect(pages_ + page_, page_, PROT_NONE) != 0) throw std::bad_alloc();
        whole.struct_size = static_cast<std::uint32_t>(size);
        std::memcpy(get(), &whole, size);
    }
    Older(const Older&) = delete;
    Older& operator=(const Older&) = delete;
    ~Older() { munmap(pages_, 2 * page_); }

    Struct* get() const { return reinterpret_cast<Struct*>(pages_ + page_ - size_); }
    Struct value() const {
        Struct whole{};
        std::memcpy(&whole, get(), size_);
        return whole;
    }

private:
    std::size_t size_;
    std::size_t page_ = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
    char* pages_ =
        static_cast<char*>(mmap(nullptr, 2 * page_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
};

template <class Struct>
struct Newer {
    explicit Newer(const Struct& today, std::uint64_t value = 0) : known(today), unknown{0, value} {
        known.struct_size = sizeof *this;
    }

    Struct known;
    std::array<std::uint64_t, 2> unknown;
};

TEST(Descriptor, AShorterOneHasDefaultsForTheRest) {
    const Older<ferry_device_desc> device_desc({.backend = "uma-path"}, offsetof(ferry_device_desc, factory));
    ferry_device handle{};
    ASSERT_OK(ferry_device_create(device_desc.get(), &handle));
    const Device device(handle);
    EXPECT_STREQ(device.backend().name, "uma-path");
    EXPECT_EQ(device.info().staging_limit, 128 * mib);

    ferry_buffer buffer{};
    ASSERT_OK(ferry_buffer_create(
        device, Older<ferry_buffer_desc>({.size = 32}, offsetof(ferry_buffer_desc, data)).get(), &buffer, nullptr));
    EXPECT_TRUE(holds(device, buffer, Bytes(32)));

    ferry_texture texture{};
    const Older<ferry_texture_desc> square({.width = 2, .height = 2}, offsetof(ferry_texture_desc, depth));
    ASSERT_OK(ferry_texture_create(device, square.get(), &texture, nullptr));
    const Older<ferry_region> region({}, offsetof(ferry_region, layer));
    ASSERT_OK(ferry_texture_write(device, texture, region.get(), noise(16).data(), 16, 0, nullptr));
    const ferry_copy_desc copy{FERRY_INIT(ferry_copy_desc), .src_texture = texture, .src_region = region.get(),
                               .dst_buffer = buffer};
    ASSERT_OK(ferry_copy(device, &copy, nullptr));
    EXPECT_TRUE(holds(device, buffer, noise(16)));
}

TEST(Descriptor, AShorterOutputIsFilledAsFarAsItReaches) {
    const Device device("uma-path");
    make_buffer(device, noise(8));
    const Older<ferry_counters> counters({}, offsetof(ferry_counters, bytes_staged));
    ASSERT_OK(ferry_device_get_counters(device, counters.get()));
    EXPECT_EQ(counters.value().resources, 1U);
    EXPECT_EQ(counters.value().struct_size, offsetof(ferry_counters, bytes_staged));

    const Older<ferry_adapter_info> adapter({}, offsetof(ferry_adapter_info, local_budget));
    std::uint32_t count = 1;
    ASSERT_OK(ferry_list_adapters("auto", nullptr, adapter.get(), &count));
    EXPECT_TRUE(adapter.value().cache_coherent_uma);
}

TEST(Descriptor, ALongerOneWorksUnlessItAsksForSomethingUnknown) {
    const Device device("uma-path");
    const Factory factory("uma-path");
    const ferry_texture texture = make_texture(device, 1);
    const Bytes data = noise(4);
    for (const std::uint64_t value : {0U, 1U}) {
        const ferry_result expected = value ? FERRY_ERROR_UNSUPPORTED : FERRY_OK;
        ferry_buffer buffer{};
        const Newer<ferry_buffer_desc> buffer_desc({.size = data.size(), .data = data.data()}, value);
        EXPECT_GIVES(ferry_buffer_create(device, &buffer_desc.known, &buffer, nullptr), expected);
        EXPECT_TRUE(value || holds(device, buffer, data));
        const Newer<ferry_region> region({}, value);
        EXPECT_GIVES(ferry_texture_write(device, texture, &region.known, data.data(), 4, 0, nullptr), expected);
        const Newer<ferry_feature> feature({.name = "single-queue"}, value);
        const ferry_config config{FERRY_INIT(ferry_config), .feature_count = 1, .features = &feature.known};
        EXPECT_GIVES(ferry_factory_set_config(factory, &config), expected);
        const Newer<ferry_device_desc> device_desc({.factory = factory}, value);
        EXPECT_GIVES(try_device(device_desc.known), expected);
    }
}

TEST(Descriptor, ALongerOutputKeepsItsSize) {
    const Device device("uma-path");
    Newer<ferry_device_info> info({});
    ASSERT_OK(ferry_device_get_info(device, &info.known));
    EXPECT_EQ(info.known.struct_size, sizeof info);
    EXPECT_EQ(info.known.staging_limit, 128 * mib);
    EXPECT_EQ(info.unknown, (std::array<std::uint64_t, 2>{}));
}

TEST(Descriptor, AnArrayStepsByTheSizeOfItsFirstElement) {
    const Device device("uma-path");
    const std::array data{noise(10, 1), noise(20, 2)};
    const std::array descs{Newer<ferry_buffer_desc>({.size = 10, .data = data[0].data()}),
                           Newer<ferry_buffer_desc>({.size = 20, .data = data[1].data()})};
    std::array<ferry_buffer, 2> buffers{};
    const ferry_batch_desc batch{FERRY_INIT(ferry_batch_desc), .buffer_count = 2, .buffer_descs = &descs[0].known,
                                 .buffers = buffers.data()};
    ASSERT_OK(ferry_batch_create(device, &batch, nullptr));
    EXPECT_TRUE(holds(device, buffers[1], data[1]));

    std::vector backends(3, Newer<ferry_backend_info>({}));
    std::uint32_t room = 2;
    ASSERT_OK(ferry_list_backends(&backends[0].known, &room));
    EXPECT_GE(room, 3U);
    EXPECT_MENTIONS(backends[1].known.path, {std::string("/") + backends[1].known.name + ".so"});
    EXPECT_STREQ(backends[2].known.name, "") << "past the room that was given";
}

} // namespace
} // namespace ferry::test
