#include "viewer/window.hpp"

#include <GLFW/glfw3.h>
#include <dlfcn.h>
#include <fmt/core.h>

#include <cstdlib>
#include <stdexcept>
#include <utility>

namespace ferry::viewer {
namespace {

/// Debian has one build of GLFW for X11 and one for Wayland under a single soname, each with its own accessors alone.
template <class Function>
Function* native_accessor(const char* name) {
    return reinterpret_cast<Function*>(::dlsym(RTLD_DEFAULT, name));
}

[[noreturn]] void throw_no_window() {
    const char* reason = nullptr;
    glfwGetError(&reason);
    const bool wrong_build = std::getenv("WAYLAND_DISPLAY") != nullptr && std::getenv("DISPLAY") == nullptr &&
                             native_accessor<void*()>("glfwGetWaylandDisplay") == nullptr;
    throw std::runtime_error(fmt::format(
        "cannot open a window ({}). {}Without a display, add --output FILE.png to draw into a file",
        reason != nullptr ? reason : "no reason given",
        wrong_build ? "This GLFW is built for X11; on Debian, libglfw3-wayland is the one for Wayland. " : ""));
}

/// These keys repeat while they are held.
void steer_by_key(int key, Input& input) {
    constexpr float pixels_per_press = 64;
    if (key == GLFW_KEY_LEFT) input.drag.x += pixels_per_press;
    if (key == GLFW_KEY_RIGHT) input.drag.x -= pixels_per_press;
    if (key == GLFW_KEY_UP) input.drag.y += pixels_per_press;
    if (key == GLFW_KEY_DOWN) input.drag.y -= pixels_per_press;
}

} // namespace

Window::Library::Library() {
    if (glfwInit() == GLFW_FALSE) throw_no_window();
}

Window::Library::~Library() {
    glfwTerminate();
}

Window& Window::owner(GLFWwindow* window) {
    return *static_cast<Window*>(glfwGetWindowUserPointer(window));
}

glm::vec2 Window::in_pixels(glm::vec2 cursor) const {
    int width = 0;
    glfwGetWindowSize(window_, &width, nullptr);
    return width == 0 ? cursor : cursor * (static_cast<float>(size().width) / static_cast<float>(width));
}

Window::Window(Size size, const std::string& title) {
    glfwWindowHint(GLFW_CLIENT_API, GLFW_NO_API);
    window_ =
        glfwCreateWindow(static_cast<int>(size.width), static_cast<int>(size.height), title.c_str(), nullptr, nullptr);
    if (window_ == nullptr) throw_no_window();
    glfwSetWindowUserPointer(window_, this);
    glfwSetKeyCallback(window_, [](GLFWwindow* window, int key, int /*scancode*/, int action, int /*modifiers*/) {
        Input& input = owner(window).input_;
        if (action != GLFW_RELEASE) steer_by_key(key, input);
        if (action != GLFW_PRESS) return;
        if (key == GLFW_KEY_HOME) input.show_all = true;
        if (key == GLFW_KEY_SPACE) input.toggle_streams = !input.toggle_streams;
        if (key == GLFW_KEY_U) input.toggle_hud = !input.toggle_hud;
        if (key == GLFW_KEY_V) input.toggle_vsync = !input.toggle_vsync;
        if (key == GLFW_KEY_ESCAPE) glfwSetWindowShouldClose(window, GLFW_TRUE);
    });
    // Each keyboard layout has these two somewhere else, so they are taken as text.
    glfwSetCharCallback(window_, [](GLFWwindow* window, unsigned character) {
        if (character == '+' || character == '=') ++owner(window).input_.scroll;
        if (character == '-') --owner(window).input_.scroll;
    });
    glfwSetCursorPosCallback(window_, [](GLFWwindow* window, double x, double y) {
        Window& self = owner(window);
        const glm::vec2 moved = glm::vec2(x, y) - std::exchange(self.cursor_, glm::vec2(x, y));
        if (glfwGetMouseButton(window, GLFW_MOUSE_BUTTON_LEFT) == GLFW_PRESS) self.input_.drag += self.in_pixels(moved);
    });
    glfwSetScrollCallback(window_, [](GLFWwindow* window, double /*x*/, double y) {
        Window& self = owner(window);
        self.input_.scroll += static_cast<float>(y);
        self.input_.pointer = self.in_pixels(self.cursor_);
    });
    glm::dvec2 cursor(0);
    glfwGetCursorPos(window_, &cursor.x, &cursor.y);
    cursor_ = cursor;
}

Input Window::poll() {
    if (size().empty()) {
        glfwWaitEventsTimeout(0.1);
    } else {
        glfwPollEvents();
    }
    input_.quit = glfwWindowShouldClose(window_) == GLFW_TRUE;
    return std::exchange(input_, {});
}

Size Window::size() const {
    if (glfwGetWindowAttrib(window_, GLFW_ICONIFIED) == GLFW_TRUE) return {};
    int width = 0;
    int height = 0;
    glfwGetFramebufferSize(window_, &width, &height);
    return {static_cast<std::uint32_t>(width), static_cast<std::uint32_t>(height)};
}

ferry_swapchain_desc Window::swapchain_desc() const {
    struct System {
        ferry_window_system id;
        const char* display;
        const char* window;
    };
    for (const System& system : {System{FERRY_WINDOW_X11, "glfwGetX11Display", "glfwGetX11Window"},
                                 System{FERRY_WINDOW_WAYLAND, "glfwGetWaylandDisplay", "glfwGetWaylandWindow"}}) {
        // An X11 Window and a wl_surface* are both returned as one machine word. A GLFW that is built for both systems
        // gives no display for the one that it is not using.
        auto* const display_of = native_accessor<void*()>(system.display);
        auto* const window_of = native_accessor<std::uintptr_t(GLFWwindow*)>(system.window);
        void* const display = display_of != nullptr && window_of != nullptr ? display_of() : nullptr;
        if (display == nullptr) continue;
        const Size pixels = size();
        return {.window_system = system.id,
                .display = display,
                .window = window_of(window_),
                .width = pixels.width,
                .height = pixels.height};
    }
    throw std::runtime_error(
        "the installed GLFW uses neither X11 nor Wayland; add --output FILE.png to draw into a file");
}

} // namespace ferry::viewer
