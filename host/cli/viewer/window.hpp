#pragma once

#include <ferry/present.h>

#include <glm/vec2.hpp>
#include <memory>
#include <string>

#include "viewer/input.hpp"
#include "viewer/viewer.hpp"

struct GLFWwindow;

namespace ferry::viewer {

/// A window on X11 or Wayland, whichever the installed GLFW was built for. There is one at a time, on the main thread.
class Window {
public:
    /// Throws if there is no display.
    Window(Size size, const std::string& title);
    Window(const Window&) = delete;
    Window& operator=(const Window&) = delete;

    /// Sleeps a little while the window is minimised.
    Input poll();
    /// In pixels, and empty while the window is minimised.
    Size size() const;
    ferry_swapchain_desc swapchain_desc() const;

private:
    /// Ending GLFW destroys its windows.
    struct Library {
        Library();
        Library(const Library&) = delete;
        Library& operator=(const Library&) = delete;
        ~Library();
    };

    static Window& owner(GLFWwindow* window);
    /// On a dense display, the cursor moves in larger units than pixels.
    glm::vec2 in_pixels(glm::vec2 cursor) const;

    Library library_;
    GLFWwindow* window_ = nullptr;
    Input input_;
    glm::vec2 cursor_{0};
};

} // namespace ferry::viewer
