// SPDX-License-Identifier: MIT
// The library's objects are used without the GIL, so that other threads run while one waits.
#pragma once

#include <ssimod/error.hpp>
#include <ssimod/source.hpp>

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include <unistd.h>

namespace ssimod::python {

namespace py = pybind11;
using namespace py::literals;
using Outcome = ReadResult::Outcome;
using Timeout = std::optional<double>; // seconds; None waits for ever

inline Duration duration_of(double seconds) {
    if (!(seconds >= 0))
        throw Error(Error::Kind::invalid, "a time must be zero or more seconds");
    return Duration(std::llround(std::min(seconds, 1e9) * 1e9));
}

class Unlocked final {
public:
    Unlocked() noexcept : state_(PyEval_SaveThread()) {}
    Unlocked(const Unlocked&) = delete;
    Unlocked& operator=(const Unlocked&) = delete;
    ~Unlocked() {
        try {
            PyEval_RestoreThread(state_);
        } catch (...) {
            // The program is ending, and Python unwinds a daemon thread that asks for the GIL. That
            // would abort here, so the thread sleeps to the end, as it does from Python 3.14 on.
            for (;;)
                ::pause();
        }
    }

private:
    PyThreadState* state_;
};

/// Owns an object that is used without the GIL. The GIL guards the members here.
template <typename T>
class Handle final {
public:
    template <typename Make>
    explicit Handle(const Make& make) {
        const Unlocked unlocked;
        object_ = std::make_shared<T>(make());
    }

    [[nodiscard]] bool closed() const noexcept { return !object_; }

    /// For calls that any thread may make.
    [[nodiscard]] std::shared_ptr<T> shared() const {
        if (!object_)
            throw Error(Error::Kind::invalid, "it is closed; open it again");
        return object_;
    }

    /// Runs `action` without the GIL.
    template <typename Action>
    auto use(const Action& action) {
        const std::shared_ptr<T> object = shared();
        if (std::exchange(busy_, true))
            throw Error(Error::Kind::busy, "another thread is using it; use one at a time");
        const auto idle = [](bool* busy) { *busy = false; };
        const std::unique_ptr<bool, decltype(idle)> in_use(&busy_, idle);
        const Unlocked unlocked;
        return action(*object);
    }

    /// Keeps an error for the next read, so that the rows before it can be delivered first.
    void defer(const Error& error) { deferred_ = error; }
    void throw_deferred() {
        if (const auto error = std::exchange(deferred_, std::nullopt))
            throw Error(*error);
    }

    void close() {
        std::shared_ptr<T> last = std::move(object_);
        const Unlocked unlocked;
        last.reset();
    }

private:
    std::shared_ptr<T> object_;
    bool busy_ = false;
    std::optional<Error> deferred_;
};

inline constexpr Duration usual_slice = std::chrono::milliseconds(50);

/// Calls `step(object, wait)` until it gives another outcome than `timeout`, or the time is up.
/// Python handles signals between the calls.
template <typename T, typename Step>
Outcome wait_for(Handle<T>& handle, Timeout timeout, const Step& step,
                 Duration slice = usual_slice) {
    const Time deadline = std::chrono::steady_clock::now() + duration_of(timeout.value_or(1e9));
    handle.throw_deferred();
    for (;;) {
        const Duration left = deadline - std::chrono::steady_clock::now();
        const Outcome outcome = handle.use(
            [&](T& object) { return step(object, std::clamp(left, Duration::zero(), slice)); });
        if (outcome != Outcome::timeout || left <= slice)
            return outcome;
        if (PyErr_CheckSignals() != 0)
            throw py::error_already_set();
    }
}

[[noreturn]] inline void raise(PyObject* type, const char* message) {
    PyErr_SetString(type, message);
    throw py::error_already_set();
}

template <typename T>
void require_sample(Handle<T>& handle, Outcome outcome) {
    if (outcome == Outcome::sample)
        return;
    if (outcome == Outcome::timeout)
        raise(PyExc_TimeoutError, "no sample came in time");
    if (outcome == Outcome::end || outcome == Outcome::cancelled)
        raise(PyExc_EOFError, outcome == Outcome::end ? "no more samples" : "it was cancelled");
    std::string cause = "every axis of the group has ended";
    if constexpr (requires(T& object) { object.failure(); })
        cause = handle.use([](T& object) { return object.failure(); });
    throw Error(outcome == Outcome::vanished ? Error::Kind::not_found : Error::Kind::io, cause);
}

/// A method that gives what `read(object, wait)` does, or raises.
template <typename Result, typename T, typename Read>
auto reading_by(Read read, Duration slice = usual_slice) {
    return [read, slice](Handle<T>& handle, Timeout timeout) {
        Result result;
        const auto step = [&](T& object, Duration wait) {
            result = std::invoke(read, object, wait);
            return result.outcome;
        };
        require_sample(handle, wait_for(handle, timeout, step, slice));
        if constexpr (std::is_same_v<Result, ReadResult>)
            return result.sample;
        else
            return result;
    };
}

template <typename T>
py::class_<Handle<T>> bind_handle(py::module_& module, const char* name) {
    py::class_<Handle<T>> type(module, name);
    type.def("close", &Handle<T>::close, "Lets go of it, as the end of a `with` block does.")
        .def_property_readonly("closed", &Handle<T>::closed, "Whether close() has been called.");
    if constexpr (requires(T& object) { object.cancel(); })
        type.def(
            "cancel", [](Handle<T>& self) { self.shared()->cancel(); },
            "Makes the running read and all later ones raise EOFError. Any thread may call it.");
    if constexpr (requires(T& object) { object.fd(); })
        type.def(
            "fileno", [](Handle<T>& self) { return self.shared()->fd(); },
            "A descriptor for select() or asyncio. When it is readable, read with a timeout of 0 "
            "until TimeoutError.");
    return type;
}

} // namespace ssimod::python
