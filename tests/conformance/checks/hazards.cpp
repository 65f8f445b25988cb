// Work that needs a barrier, an ownership transfer or a cache operation between it and its neighbours.
#include <cstring>

#include "checks/catalogue.hpp"
#include "harness/canvas.hpp"
#include "harness/texture.hpp"

namespace ferry::conformance {
namespace {

constexpr std::uint64_t words = 16;
constexpr std::uint64_t word_bytes = words * sizeof(std::uint32_t);

std::uint8_t* map_for_writing(const Gpu& gpu, ferry_buffer buffer) {
    void* data = nullptr;
    EXPECT_OK(ferry_buffer_map(gpu, buffer, FERRY_MAP_WRITE, FERRY_FOREVER, &data));
    return static_cast<std::uint8_t*>(data);
}

void unmapping_harms_no_neighbour(Trial& trial) {
    const Gpu gpu(trial);
    const ferry_buffer source = gpu.buffer(noise(16, 1));
    std::array<ferry_buffer, 6> row{};
    for (ferry_buffer& buffer : row) buffer = gpu.zeros(16, FERRY_MEMORY_READBACK);
    gpu.finish();
    for (std::size_t index = 0; index < row.size(); index += 2) {
        std::memcpy(map_for_writing(gpu, row.at(index)), noise(16, 2).data(), 16);
        gpu.wait(gpu.copy(source, row.at(index + 1)));
        EXPECT_OK(ferry_buffer_unmap(gpu, row.at(index)));
        gpu.expect_holds(row.at(index + 1), noise(16, 1), "the neighbour of a buffer that was mapped for writing");
        gpu.expect_holds(row.at(index), noise(16, 2), "that buffer");
    }
}

void dirty_lines_die_with_their_buffer(Trial& trial) {
    const Gpu gpu(trial);
    for (const std::uint64_t size : {kib, 300 * kib}) {
        const ferry_buffer source = gpu.buffer(noise(size, 1));
        const ferry_buffer scribbled = gpu.zeros(size, FERRY_MEMORY_READBACK);
        std::memset(map_for_writing(gpu, scribbled), 0xEE, size);
        gpu.destroy(scribbled);
        const ferry_buffer_desc desc{FERRY_INIT(ferry_buffer_desc), .size = size, .memory = FERRY_MEMORY_READBACK,
                                     .flags = FERRY_UNINITIALIZED};
        ferry_buffer successor{};
        EXPECT_OK(ferry_buffer_create(gpu, &desc, &successor, nullptr));
        gpu.copy(source, successor);
        gpu.expect_holds(successor, noise(size, 1), "a read-back buffer made after one was destroyed while mapped");
    }
}

void buffers_and_textures_lie_apart(Trial& trial) {
    const Gpu gpu(trial);
    std::vector<std::pair<ferry_buffer, MirroredTexture>> made;
    const auto data = [](std::uint32_t index) { return noise(5000 + 200 * index, index); };
    for (std::uint32_t index = 1; index <= 8; ++index) {
        const ferry_buffer buffer = gpu.buffer(data(index));
        made.emplace_back(buffer, MirroredTexture(gpu, {.width = 3 + index, .height = 5}, index));
    }
    std::uint32_t index = 0;
    for (const auto& [buffer, texture] : made) {
        const Bytes wanted = data(++index);
        gpu.expect_holds(gpu.snapshot(buffer, wanted.size()), wanted, "a buffer made between textures");
        texture.verify("a texture made between buffers");
    }
}

void copies_chain_across_submits(Trial& trial) {
    Gpu gpu(trial);
    for (const std::uint64_t size : {kib, 512 * kib}) {
        const ferry_buffer first = gpu.buffer(noise(size, 1));
        const ferry_buffer second = gpu.zeros(size);
        const ferry_buffer last = gpu.zeros(size, FERRY_MEMORY_READBACK);
        gpu.finish();
        gpu.hold();
        for (const auto& [from, to] : {std::pair(first, second), {second, first}, {first, second}, {second, last}}) {
            gpu.copy(from, to);
            gpu.flush();
        }
        gpu.release();
        gpu.expect_holds(last, noise(size, 1), "the end of a chain of copies, each in its own submit");
    }
}

void neighbours_come_from_their_own_sources(Trial& trial) {
    const Gpu gpu(trial);
    std::vector<ferry_buffer> sources;
    sources.reserve(memory_kinds.size());
    for (const ferry_memory memory : memory_kinds) sources.push_back(gpu.buffer(noise(mib, memory), memory));
    const ferry_buffer target = gpu.zeros(6 * kib);
    gpu.finish();
    Bytes wanted(6 * kib);
    for (std::uint64_t piece = 0; piece < 6; ++piece) {
        gpu.copy(sources[piece % 3], target, piece * kib, piece * kib, kib);
        overwrite(wanted, piece * kib, slice(noise(mib, piece % 3), piece * kib, kib));
    }
    gpu.expect_holds(target, wanted, "a buffer made of neighbouring ranges of several others");
}

/// Small storage buffers, and dispatches that take each word of one to three times that plus one in another.
class Chain {
public:
    explicit Chain(const Gpu& gpu) : gpu_(gpu), pipeline_(compute_pipeline(gpu, Program::affine)) {}

    ferry_buffer holding(std::uint32_t word, ferry_memory memory = FERRY_MEMORY_DEVICE) const {
        return gpu_.buffer(bytes_of(std::vector(words, word)), memory, FERRY_USAGE_STORAGE);
    }
    void dispatch(Recorder& list, ferry_buffer from, ferry_buffer to) const {
        const std::uint32_t terms[] = {3, 1};
        list.use(pipeline_).bind({.buffer = from}).bind({.binding = 1, .buffer = to});
        ferry_cmd_push_constants(gpu_, list, terms, sizeof terms);
        ferry_cmd_dispatch(gpu_, list, 1, 1, 1);
    }
    void copy(Recorder& list, ferry_buffer from, ferry_buffer to) const {
        const ferry_copy_desc desc{FERRY_INIT(ferry_copy_desc), .src_buffer = from, .dst_buffer = to};
        ferry_cmd_copy(gpu_, list, &desc);
    }
    void expect_word(ferry_buffer buffer, std::uint32_t word, const std::string& what) const {
        gpu_.expect_holds(buffer, bytes_of(std::vector(words, word)), what);
    }

private:
    const Gpu& gpu_;
    ferry_pipeline pipeline_;
};

void dispatches_chain_in_a_list(Trial& trial) {
    const Gpu gpu(trial);
    const Chain chain(gpu);
    const std::array buffers{chain.holding(1), chain.holding(0), chain.holding(0), chain.holding(7)};
    Recorder list(gpu);
    chain.dispatch(list, buffers[0], buffers[1]);
    chain.dispatch(list, buffers[1], buffers[2]);
    // These overwrite what was only read since the last barrier.
    chain.dispatch(list, buffers[3], buffers[1]);
    chain.copy(list, buffers[0], buffers[3]);
    list.submit();
    chain.expect_word(buffers[2], 13, "the result of two chained dispatches");
    chain.expect_word(buffers[1], 22, "a buffer that a dispatch wrote after another had read it");
    chain.expect_word(buffers[3], 1, "a buffer that a copy wrote after a dispatch had read it");

    Recorder copies(gpu);
    chain.copy(copies, buffers[2], buffers[0]);
    chain.copy(copies, buffers[1], buffers[2]);
    copies.submit();
    chain.expect_word(buffers[0], 13, "a copy of a buffer that the next copy overwrote");
}

void lists_chain_across_submits(Trial& trial) {
    Gpu gpu(trial);
    const Chain chain(gpu);
    const std::array buffers{chain.holding(1), chain.holding(0), chain.holding(0)};
    const ferry_buffer result = chain.holding(0, FERRY_MEMORY_READBACK);
    gpu.finish();
    gpu.hold();
    for (std::size_t step = 0; step < buffers.size(); ++step) {
        Recorder list(gpu);
        step + 1 < buffers.size() ? chain.dispatch(list, buffers.at(step), buffers.at(step + 1))
                                  : chain.copy(list, buffers.at(step), result);
        list.submit();
    }
    gpu.release();
    chain.expect_word(result, 13, "the result of three chained lists");
}

void small_bindings_are_aligned(Trial& trial) {
    const Gpu gpu(trial);
    const Chain chain(gpu);
    const ferry_pipeline painter = graphics_pipeline(gpu, Program::rectangle, Program::uniform);
    const ferry_texture canvas = make_canvas(gpu);
    for (const std::uint64_t size : {word_bytes, word_bytes + 32, word_bytes + 80, 5 * kib + 16}) {
        for (int neighbour = 0; neighbour < 3; ++neighbour) {
            const ferry_buffer stored = gpu.zeros(size, FERRY_MEMORY_DEVICE, FERRY_USAGE_STORAGE);
            const ferry_buffer paint = gpu.zeros(size - 48, FERRY_MEMORY_DEVICE, FERRY_USAGE_UNIFORM);
            gpu.write(paint, 0, uniform_color(green));
            Recorder list(gpu);
            chain.dispatch(list, chain.holding(2), stored);
            list.fill(canvas, painter, {.buffer = paint}).submit();
            chain.expect_word(stored, 7, cat("a storage buffer of ", size, " bytes"));
            expect_picture(gpu, canvas, plain(green), cat("a draw with a uniform buffer of ", size - 48, " bytes"));
        }
    }
}

void draws_keep_their_inputs(Trial& trial) {
    Gpu gpu(trial);
    const ferry_pipeline pipeline = mesh_pipeline(gpu);
    const std::array inputs{
        std::pair(FERRY_USAGE_VERTEX, bytes_of(std::vector<float>{0, 0, 32, 0, 0, 32})),
        std::pair(FERRY_USAGE_VERTEX, bytes_of(std::vector<Instance>{{0, 0, green}})),
        std::pair(FERRY_USAGE_INDEX, bytes_of(std::vector<std::uint32_t>{0, 1, 2})),
        std::pair(FERRY_USAGE_INDIRECT, bytes_of(std::vector<ferry_draw_indexed_args>{{3, 1, 0, 0, 0}}))};
    std::vector<ferry_buffer> buffers;
    buffers.reserve(inputs.size());
    for (const auto& [usage, data] : inputs) buffers.push_back(gpu.buffer(data, FERRY_MEMORY_UPLOAD, usage));
    const ferry_texture canvas = make_canvas(gpu);
    gpu.finish();
    gpu.hold();
    Recorder list(gpu);
    list.pass({cleared(canvas)}).use(pipeline);
    for (const std::uint32_t slot : {0U, 1U}) ferry_cmd_set_vertex_buffer(gpu, list, slot, buffers[slot], 0);
    ferry_cmd_set_index_buffer(gpu, list, buffers[2], 0, FERRY_INDEX_UINT32);
    ferry_cmd_draw_indexed_indirect(gpu, list, buffers[3], 0, 1);
    list.end_pass().submit();
    for (std::size_t index = 0; index < inputs.size(); ++index)
        gpu.write(buffers[index], 0, Bytes(inputs.at(index).second.size()));
    gpu.release();
    expect_picture(gpu, canvas, plain(green), "a draw whose vertices, indices and arguments were zeroed after it");
}

void objects_outlive_their_draw(Trial& trial) {
    Gpu gpu(trial);
    const ferry_pipeline pipeline = graphics_pipeline(gpu, Program::rectangle, Program::textured);
    const ferry_sampler sampler = nearest_sampler(gpu);
    const MirroredTexture texture(gpu, {.width = canvas_side, .height = canvas_side}, 1);
    const ferry_texture canvas = make_canvas(gpu);
    gpu.finish();
    gpu.hold();
    Recorder(gpu).fill(canvas, pipeline, {.texture = texture.handle(), .sampler = sampler}).submit();
    EXPECT_OK(ferry_sampler_destroy(gpu, sampler));
    EXPECT_OK(ferry_pipeline_destroy(gpu, pipeline));
    texture.destroy();
    gpu.flush();
    gpu.release();
    const Bytes texels = texture.expected(texture.whole());
    expect_picture(gpu, canvas, picture_of(texels, canvas_side), "a draw whose objects were destroyed before it ran");
}

} // namespace

Checks hazard_checks() {
    return {
        {"upload/mapped-neighbour", "U1", "unmapping a small buffer harms no neighbour", unmapping_harms_no_neighbour},
        {"upload/destroy-mapped", "U6", "what was written to a destroyed buffer reaches no other",
         dirty_lines_die_with_their_buffer},
        {"upload/mixed-neighbours", "U7", "small buffers and textures can be made by turns",
         buffers_and_textures_lie_apart},
        {"upload/neighbouring-copies", "U7", "copies that meet in their target keep their own sources",
         neighbours_come_from_their_own_sources},
        {"upload/chained-submits", "U1", "a copy sees those of earlier submits that are still unfinished",
         copies_chain_across_submits, needs_steering},
        {"render/chained-dispatches", "R1", "dispatches in one list follow each other's reads and writes",
         dispatches_chain_in_a_list, needs_render},
        {"render/chained-lists", "R1", "a list sees what unfinished lists wrote, and so does the CPU",
         lists_chain_across_submits, needs_render | needs_steering},
        {"render/small-bindings", "R1", "small uniform and storage buffers can be bound", small_bindings_are_aligned,
         needs_render},
        {"render/inputs-in-flight", "U1", "a write does not race a draw's vertices, indices or arguments",
         draws_keep_their_inputs, needs_render | needs_steering},
        {"render/destroy-in-flight", "U6", "a draw keeps its sampler, pipeline and texture alive",
         objects_outlive_their_draw, needs_render | needs_steering},
    };
}

} // namespace ferry::conformance
