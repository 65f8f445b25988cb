// Mistakes and damaged input give errors, and leave the device working.
#include "checks/catalogue.hpp"
#include "harness/canvas.hpp"

namespace ferry::conformance {
namespace {

void expect_draws(const Gpu& gpu, const std::string& when) {
    const ferry_texture canvas = make_canvas(gpu);
    const ferry_pipeline pipeline = graphics_pipeline(gpu, Program::rectangle, Program::flat);
    Recorder(gpu).pass({cleared(canvas)}).use(pipeline).draw({green}).end_pass().submit();
    expect_picture(gpu, canvas, plain(green), "a draw " + when);
}

void bad_lists_are_errors(Trial& trial) {
    const Gpu gpu(trial);
    const ferry_pipeline pipeline = graphics_pipeline(gpu, Program::rectangle, Program::uniform);
    const ferry_texture canvas = make_canvas(gpu);
    const ferry_buffer uniform = gpu.zeros(16, FERRY_MEMORY_DEVICE, FERRY_USAGE_UNIFORM);
    const auto expect_refused = [&](const Recorder& list, const char* mention, const std::string& what) {
        const ferry_result result = ferry_commands_submit(gpu, list, nullptr);
        expect(result == FERRY_ERROR_INVALID_ARGUMENT || result == FERRY_ERROR_INVALID_STATE,
               what + " is an invalid argument or state", ferry_result_name(result));
        expect_mentions(ferry_last_error(), mention, "the message for " + what);
    };
    expect_refused(Recorder(gpu).fill(canvas, pipeline, {.binding = 1, .buffer = uniform}), "binding 0",
                   "a missing binding");
    const ferry_buffer_desc desc{FERRY_INIT(ferry_buffer_desc), .usage = FERRY_USAGE_VERTEX, .size = 16,
                                 .name = "mesh"};
    ferry_buffer vertices{};
    EXPECT_OK(ferry_buffer_create(gpu, &desc, &vertices, nullptr));
    expect_refused(Recorder(gpu).fill(canvas, pipeline, {.buffer = vertices}), "mesh", "a buffer of the wrong usage");
    expect_refused(Recorder(gpu).fill(make_canvas(gpu, FERRY_FORMAT_BGRA8_UNORM), pipeline, {.buffer = uniform}),
                   "BGRA8_UNORM", "a target of another format than the pipeline's");
    expect_refused(Recorder(gpu).use(pipeline).bind({.buffer = uniform}).draw(), "pass", "a draw outside a pass");
    expect_picture(gpu, canvas, plain({0, 0, 0, 0}), "the target of refused lists");
    expect_draws(gpu, "after the errors");
}

void bad_shaders_are_errors(Trial& trial) {
    const Gpu gpu(trial);
    const std::string source = "#version 450\nvoid main() {}\n";
    const Bytes valid = bytes_of(std::vector(spirv(Program::flat).begin(), spirv(Program::flat).end()));
    Bytes garbled = valid;
    overwrite(garbled, 20, noise(valid.size() - 20, 1));
    const std::pair<const char*, Bytes> inputs[] = {{"GLSL text", {source.begin(), source.end()}},
                                                    {"a SPIR-V header alone", slice(valid, 0, 20)},
                                                    {"SPIR-V without its last word", slice(valid, 0, valid.size() - 4)},
                                                    {"a SPIR-V header before noise", garbled}};
    for (const auto& [what, code] : inputs) {
        const ferry_shader_desc desc{FERRY_INIT(ferry_shader_desc), .code = code.data(), .size = code.size(),
                                     .name = "suspect"};
        ferry_shader shader{};
        expect_error(ferry_shader_create(gpu, &desc, &shader), FERRY_ERROR_BAD_DATA, "suspect", what);
    }
}

void pipeline_cache_round_trips(Trial& trial) {
    Bytes cache;
    {
        const Gpu gpu(trial);
        expect_draws(gpu, "before saving");
        std::uint64_t size = 0;
        EXPECT_OK(ferry_pipeline_cache_save(gpu, nullptr, &size));
        expect_at_least(size, 1, "the size of the cache");
        cache.resize(size);
        EXPECT_OK(ferry_pipeline_cache_save(gpu, cache.data(), &size));
        cache.resize(size);
    }
    const Gpu gpu(trial);
    for (const std::size_t at : {std::size_t{0}, cache.size() / 2, cache.size() - 1}) {
        Bytes damaged = cache;
        damaged[at] ^= 0x10U;
        expect_result(ferry_pipeline_cache_load(gpu, damaged.data(), damaged.size()), FERRY_ERROR_BAD_DATA,
                      cat("loading a cache with byte ", at, " changed"));
    }
    expect_result(ferry_pipeline_cache_load(gpu, cache.data(), cache.size() - 1), FERRY_ERROR_BAD_DATA,
                  "loading a truncated cache");
    EXPECT_OK(ferry_pipeline_cache_load(gpu, cache.data(), cache.size()));
    expect_draws(gpu, "after loading");
}

} // namespace

Checks render_error_checks() {
    return {
        {"render/bad-commands", "R2", "a missing binding or a wrong usage is an error", bad_lists_are_errors,
         needs_render},
        {"render/bad-shader", "R2", "what is not SPIR-V is an error", bad_shaders_are_errors, needs_render},
        {"render/pipeline-cache", "R3", "a saved cache loads, and a damaged one is refused", pipeline_cache_round_trips,
         needs_render},
    };
}

} // namespace ferry::conformance
