// resource.h, upload.h, stream.h, memory.h and arena.h
#include "misuse/arguments.hpp"

namespace ferry::test {
namespace {

constexpr std::uint64_t room = Arguments::buffer_size;
constexpr std::uint32_t both_priorities = FERRY_LOW_PRIORITY | FERRY_HIGH_PRIORITY;
constexpr std::uint64_t absurd_size = std::uint64_t{1} << 48U;

const ferry_buffer_desc* any_buffer_desc(Arguments& a) {
    return a.sized(
        ferry_buffer_desc{.usage = a.flags(0, 31),
                          .size = a.value<std::uint64_t>(room, {0, absurd_size, UINT64_MAX - 15, UINT64_MAX}),
                          .name = a.name(),
                          .memory = a.u32(0, 3),
                          .flags = a.flags(0, 63)});
}

const ferry_texture_desc* any_texture_desc(Arguments& a) {
    constexpr std::uint32_t too_wide = 1U << 20U;
    return a.sized(
        ferry_texture_desc{.usage = a.value<std::uint32_t>(0, {FERRY_USAGE_VERTEX, 128, UINT32_MAX}),
                           .type = a.u32(FERRY_TEXTURE_2D, 5),
                           .format = a.u32(0, FERRY_FORMAT_A1R5G5B5_UNORM + 1),
                           .width = a.u32(4, too_wide),
                           .height = a.u32(4, too_wide),
                           .depth = a.u32(1, 2),
                           .layers = a.u32(1, 2),
                           .mips = a.u32(1, 4),
                           .samples = a.value<std::uint32_t>(1, {3, 4, 128, UINT32_MAX}),
                           .data = a.data(),
                           .data_size = a.value<std::uint64_t>(64, {0, 63}),
                           .row_pitch = a.value<std::uint64_t>(0, {15, 17, UINT64_MAX / 3 + 1, UINT64_MAX}),
                           .name = a.name(),
                           .flags = a.value<std::uint32_t>(0, {FERRY_IMPORT, both_priorities, 64, UINT32_MAX})});
}

ferry_reservation reservation(Arguments& a, Zero zero = Zero::is_wrong) {
    const auto make = [](ferry_device device) {
        ferry_reservation made{};
        void* data = nullptr;
        must(ferry_reservation_create(device, 64, 0, &made, &data));
        std::memset(data, 0, 64);
        return made;
    };
    return a.handle<ferry_reservation>(make, ferry_reservation_cancel, zero);
}

ferry_buffer mapped_buffer(Arguments& a) {
    const auto make = [](ferry_device device) {
        const ferry_buffer_desc desc{FERRY_INIT(ferry_buffer_desc), .size = 16, .memory = FERRY_MEMORY_UPLOAD};
        ferry_buffer made{};
        void* data = nullptr;
        must(ferry_buffer_create(device, &desc, &made, nullptr));
        must(ferry_buffer_map(device, made, FERRY_MAP_WRITE, patience, &data));
        return made;
    };
    return a.handle<ferry_buffer>(make, ferry_buffer_unmap);
}

const std::array<std::uint8_t, room> streamed{};

ferry_stream paused_stream(Arguments& a) {
    const auto make = [](ferry_device device) {
        const ferry_stream_desc desc{FERRY_INIT(ferry_stream_desc), .buffer = make_buffer(device, Bytes(16)),
                                     .data = streamed.data(), .size = 16};
        ferry_stream made{};
        must(ferry_stream_set_budget(device, 0));
        must(ferry_stream_enqueue(device, &desc, &made));
        return made;
    };
    const auto finish = [](ferry_device device, ferry_stream) { return ferry_device_wait_idle(device, patience); };
    return a.handle<ferry_stream>(make, finish, Zero::is_allowed);
}

ferry_arena arena(Arguments& a, bool begun, Zero zero = Zero::is_wrong) {
    const auto make = [begun](ferry_device device) {
        const ferry_arena_desc desc{FERRY_INIT(ferry_arena_desc), .flags = FERRY_ARENA_DIAGNOSTIC, .capacity = room};
        ferry_arena made{};
        must(ferry_arena_create(device, &desc, &made));
        if (begun) must(ferry_arena_begin(device, made, patience));
        return made;
    };
    return a.handle<ferry_arena>(make, ferry_arena_destroy, zero);
}

} // namespace

const ferry_copy_desc* buffer_copy(Arguments& a) {
    return a.sized(ferry_copy_desc{.src_buffer = a.buffer(),
                                   .src_offset = a.u64(16, room - 63),
                                   .src_texture = a.value(false, {true}) ? make_texture(a.own(), 1) : ferry_texture{},
                                   .dst_buffer = a.buffer(),
                                   .dst_offset = a.u64(16, room - 63),
                                   .size = a.u64(64, room - 15)});
}

std::vector<Call> upload_calls() {
    constexpr Zero optional = Zero::is_allowed;
    return {
        FERRY_CALL(ferry_buffer_create, a.device(), any_buffer_desc(a), a.out<ferry_buffer>(), nullptr),
        FERRY_CALL(ferry_texture_create, a.device(), any_texture_desc(a), a.out<ferry_texture>(), nullptr),
        FERRY_CALL(ferry_batch_create, a.device(),
                   a.sized(ferry_batch_desc{.buffer_count = a.value<std::uint32_t>(1, {UINT32_MAX}),
                                            .buffer_descs = any_buffer_desc(a),
                                            .buffers = a.out<ferry_buffer>(),
                                            .texture_count = a.value<std::uint32_t>(1, {UINT32_MAX}),
                                            .texture_descs = any_texture_desc(a),
                                            .textures = a.out<ferry_texture>()}),
                   nullptr),
        FERRY_CALL(ferry_buffer_destroy, a.device(), a.buffer(optional)),
        FERRY_CALL(ferry_texture_destroy, a.device(), a.texture(optional)),

        FERRY_CALL(ferry_buffer_write, a.device(), a.buffer(), a.u64(16, room - 63), a.data(), a.u64(64, room - 15),
                   a.flags(0, 3), nullptr),
        FERRY_CALL(ferry_texture_write, a.device(), a.texture(), a.region(), a.data(),
                   a.value<std::uint64_t>(room, {0, 63}), a.flags(0, 3), nullptr),
        FERRY_CALL(ferry_buffer_read, a.device(), a.buffer(), a.u64(16, room - 63), a.data(), a.u64(64, room - 15)),
        FERRY_CALL(ferry_texture_read, a.device(), a.texture(), a.region(), a.data(),
                   a.value<std::uint64_t>(room, {0, 63})),
        FERRY_CALL(ferry_copy, a.device(), buffer_copy(a), nullptr),
        FERRY_CALL(ferry_copy, a.device(),
                   a.sized(ferry_copy_desc{.src_texture = a.texture(),
                                           .src_region = a.region(),
                                           .dst_buffer = a.buffer(),
                                           .dst_offset = a.value<std::uint64_t>(4, {2, room - 60, UINT64_MAX - 3})}),
                   nullptr),
        FERRY_CALL(ferry_buffer_map, a.device(), a.buffer(Zero::is_wrong, FERRY_MEMORY_UPLOAD),
                   a.value<std::uint32_t>(FERRY_MAP_WRITE, {0, FERRY_MAP_READ, 6, UINT32_MAX}), patience,
                   a.out<void*>()),
        FERRY_CALL(ferry_buffer_unmap, a.device(), mapped_buffer(a)),
        FERRY_CALL(ferry_reservation_create, a.device(), a.u64(64, 128 * mib + 1), a.flags(0, 1),
                   a.out<ferry_reservation>(), a.out<void*>()),
        FERRY_CALL(ferry_reservation_commit_buffer, a.device(), reservation(a), a.buffer(), a.u64(16, room - 63),
                   nullptr),
        FERRY_CALL(ferry_reservation_commit_texture, a.device(), reservation(a), a.texture(), a.region(), nullptr),
        FERRY_CALL(ferry_reservation_cancel, a.device(), reservation(a, optional)),

        FERRY_CALL(ferry_stream_enqueue, a.device(),
                   a.sized(ferry_stream_desc{.buffer = a.buffer(),
                                             .offset = a.u64(16, room - 63),
                                             .data = a.required(streamed.data()),
                                             .size = a.u64(64, room - 15)}),
                   nullptr),
        FERRY_CALL(ferry_stream_enqueue, a.device(),
                   a.sized(ferry_stream_desc{.texture = a.texture(),
                                             .region = a.region(),
                                             .data = streamed.data(),
                                             .size = a.value<std::uint64_t>(room, {63})}),
                   nullptr),
        FERRY_CALL(ferry_stream_cancel, a.device(), paused_stream(a)),
        FERRY_CALL(ferry_stream_set_priority, a.device(), paused_stream(a), INT32_MIN),
        FERRY_CALL(ferry_stream_set_budget, a.device(), UINT64_MAX),
        FERRY_CALL(ferry_texture_get_arrived, a.device(), a.texture(), a.u32(0, 1), a.u32(1, 2),
                   a.out<std::uint32_t>()),

        FERRY_CALL(ferry_device_list_heaps, a.device(), a.sized<ferry_heap_info>({}, optional), a.out(1U)),
        FERRY_CALL(ferry_buffer_get_placement, a.device(), a.buffer(), a.sized<ferry_placement>()),
        FERRY_CALL(ferry_texture_get_placement, a.device(), a.texture(), a.sized<ferry_placement>()),

        FERRY_CALL(ferry_arena_create, a.device(),
                   a.sized(ferry_arena_desc{.flags = a.flags(0, 7),
                                            .frames = a.u32(2, 17),
                                            .alignment = a.value<std::uint32_t>(0, {3, 1U << 17U, UINT32_MAX}),
                                            .capacity = a.u64(room, absurd_size),
                                            .name = a.name()},
                           optional),
                   a.out<ferry_arena>()),
        FERRY_CALL(ferry_arena_destroy, a.device(), arena(a, false, optional)),
        FERRY_CALL(ferry_arena_begin, a.device(), arena(a, a.value(false, {true})), patience),
        FERRY_CALL(ferry_arena_allocate, a.device(), arena(a, a.value(true, {false})), a.u64(64, absurd_size),
                   a.value<std::uint32_t>(0, {3, 1U << 17U, UINT32_MAX}), nullptr, a.sized<ferry_allocation>()),
        FERRY_CALL(ferry_arena_end, a.device(), arena(a, a.value(true, {false})),
                   a.sized<ferry_arena_metrics>({}, optional)),
        FERRY_CALL(ferry_arena_set_flags, a.device(), arena(a, false), a.u32(FERRY_ARENA_POISON, 8)),
        FERRY_CALL(ferry_arena_list_tags, a.device(), arena(a, false), nullptr, a.out(0U)),
    };
}

} // namespace ferry::test
