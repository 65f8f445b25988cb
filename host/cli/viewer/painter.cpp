#include "viewer/painter.hpp"

#include "files/text.hpp"

namespace ferry::viewer {
namespace {

std::unique_ptr<Scene> create_scene(const Device& device, const Options& options) {
    switch (options.subject) {
        case Subject::cubes: return create_cube_scene(device);
        case Subject::model: return create_model_scene(device, options.path);
        case Subject::texture:
        case Subject::folder: break;
    }
    return create_sheet_scene(device, options);
}

} // namespace

Painter::Painter(const Device& device, const Options& options)
    : device_(device),
      scene_(create_scene(device, options)),
      camera_(scene_->first_pose()),
      arena_(Arena::create(device, {.name = "scene"})),
      hud_(device, options.simulated) {
    summary_.hud = options.hud;
}

void Painter::steer(const Input& input) {
    camera_.drag(input.drag);
    camera_.zoom(input.scroll);
    scene_->steer(input);
    if (input.toggle_hud) summary_.hud = !summary_.hud;
    if (input.toggle_streams) streams_paused_ = !streams_paused_;
}

void Painter::advance(float seconds) {
    seconds_ += seconds;
    camera_.advance(seconds);
}

void Painter::finish_loading(Size size) {
    scene_->resize(size);
    scene_->finish_loading();
    device_.wait_idle();
}

ferry_fence Painter::paint(Size size) {
    if (size != target_.size()) target_ = RenderTarget(device_, size);
    scene_->resize(size);
    const std::uint64_t uploaded = take_uploaded_bytes();
    device_.set_stream_budget(streams_paused_ ? 0 : scene_->stream_bytes_per_frame());
    arena_.begin();
    const float frame_time = stopwatch_.lap();
    if (summary_.frames > 0) hud_.record_frame_time(frame_time);

    Commands commands = Commands::begin(device_, "frame");
    const FrameConstants constants = camera_.constants(size);
    const ferry_allocation uniforms = arena_.push(std::as_bytes(std::span(&constants, 1)), "constants");
    commands.bind({.buffer = uniforms.buffer, .offset = uniforms.offset, .size = uniforms.size});
    const Frame frame{commands, arena_, constants, seconds_};
    scene_->prepare(frame);
    target_.begin_pass(commands);
    summary_.scene = scene_->draw(frame);
    summary_.scene.uploaded_bytes = uploaded;
    summary_.scene.streams_paused = streams_paused_;
    summary_.size = size;
    hud_.draw(commands, summary_, scene_->captions());
    commands.end_pass();
    const ferry_fence fence = commands.submit();
    hud_.end_frame();
    summary_.arena = arena_.end();

    ++summary_.frames;
    for (std::string& problem : scene_->take_problems()) {
        cli::complain(problem);
        summary_.problems.push_back(std::move(problem));
    }
    return fence;
}

std::uint64_t Painter::take_uploaded_bytes() {
    const ferry_counters counters = device_.counters();
    const std::uint64_t total = counters.bytes_staged + counters.bytes_in_place + counters.bytes_imported;
    return total - std::exchange(uploaded_bytes_, total);
}

} // namespace ferry::viewer
