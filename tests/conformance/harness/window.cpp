#include "harness/window.hpp"

#include <X11/Xlib.h>
#include <X11/Xutil.h>

namespace ferry::conformance {
namespace {

Display* open_display() {
    XInitThreads();
    Display* display = XOpenDisplay(nullptr);
    if (display == nullptr) throw Skip("there is no X11 display to show a window on");
    if (DefaultDepth(display, DefaultScreen(display)) == 24) return display;
    XCloseDisplay(display);
    throw Skip("the X11 display does not have 24 bits of colour");
}

} // namespace

TestWindow::TestWindow(std::uint32_t side) : display_(open_display()), side_(side) {
    auto* const display = static_cast<Display*>(display_);
    // The window manager is kept out of it, so the window has its size, and shows at once and on top.
    XSetWindowAttributes attributes{};
    attributes.override_redirect = True;
    window_ = XCreateWindow(display, DefaultRootWindow(display), 0, 0, side, side, 0, CopyFromParent, InputOutput,
                            nullptr, CWOverrideRedirect | CWBackPixel, &attributes);
    XMapRaised(display, window_);
    XSync(display, False);
}

TestWindow::~TestWindow() {
    XCloseDisplay(static_cast<Display*>(display_));
}

ferry_swapchain_desc TestWindow::swapchain_desc() const {
    return {FERRY_INIT(ferry_swapchain_desc),
            .window_system = FERRY_WINDOW_X11,
            .display = display_,
            .window = window_,
            .width = side_,
            .height = side_};
}

void TestWindow::resize(std::uint32_t side) {
    side_ = side;
    XResizeWindow(static_cast<Display*>(display_), window_, side, side);
    XSync(static_cast<Display*>(display_), False);
}

Color TestWindow::pixel(std::uint32_t x, std::uint32_t y) const {
    XImage* image = XGetImage(static_cast<Display*>(display_), window_, static_cast<int>(x), static_cast<int>(y), 1, 1,
                              AllPlanes, ZPixmap);
    expect(image != nullptr, "the X server gives the window's pixels", "it does not");
    const unsigned long value = XGetPixel(image, 0, 0);
    XDestroyImage(image);
    return {static_cast<std::uint8_t>(value >> 16U), static_cast<std::uint8_t>(value >> 8U),
            static_cast<std::uint8_t>(value), 255};
}

} // namespace ferry::conformance
