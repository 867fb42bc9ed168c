#pragma once

#include <functional>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <utility>

#include "arrays.h"
#include "orcvio/estimator.h"

namespace orcvio::python {

namespace py = pybind11;
using namespace py::literals;

void bind_measurements(py::module_& module);
void bind_settings(py::module_& module);
void bind_results(py::module_& module);
void bind_keyframe_map(py::module_& module);
void bind_estimator(py::module_& module);
void bind_live_estimator(py::module_& module);
void bind_files(py::module_& module);

/// An object that works with the GIL released, and so needs a lock of its own.
template <typename Inner>
class Guarded {
 public:
  explicit Guarded(Inner inner) : inner_(std::move(inner)) {}

  /// Returns by value, so that nothing is read outside the lock.
  template <typename Work>
  auto use(const Work& work) {
    const py::gil_scoped_release release;
    const std::scoped_lock lock(mutex_);
    if (!inner_) throw std::runtime_error(why_taken_);
    if (std::exchange(in_use_, true)) throw std::runtime_error("a callback must not use the object that calls it");
    const std::unique_ptr<bool, void (*)(bool*)> on_return(&in_use_, [](bool* in_use) { *in_use = false; });
    return work(*inner_);
  }

  /// Until it is put back, any use raises `why`.
  Inner take(const char* why) {
    return use([&](Inner& inner) {
      Inner taken = std::move(inner);
      inner_.reset();
      why_taken_ = why;
      return taken;
    });
  }

  void put_back(Inner inner) {
    const py::gil_scoped_release release;
    const std::scoped_lock lock(mutex_);
    inner_.emplace(std::move(inner));
  }

 private:
  std::optional<Inner> inner_;
  std::recursive_mutex mutex_;  ///< So that a callback gets an error, and not a deadlock.
  bool in_use_ = false;
  const char* why_taken_ = "";
};

/// Wraps a member function. Its arguments are copied while the GIL still protects them.
template <typename Inner, typename Result, typename... Arguments>
auto guarded(Result (Inner::*method)(Arguments...)) {
  return [method](Guarded<Inner>& self, std::decay_t<Arguments>... arguments) {
    return self.use([&](Inner& inner) { return (inner.*method)(std::move(arguments)...); });
  };
}

/// `Held` is what the guard holds, if that is a reference to the object.
template <typename Held = void, typename Inner, typename Result, typename... Arguments>
auto guarded(Result (Inner::*method)(Arguments...) const) {
  using Guard = Guarded<std::conditional_t<std::is_void_v<Held>, Inner, Held>>;
  return [method](Guard& self, std::decay_t<Arguments>... arguments) {
    return self.use([&](const Inner& inner) { return (inner.*method)(std::move(arguments)...); });
  };
}

/// What a live estimator's callback is lent.
using EstimatorView = std::reference_wrapper<const Estimator>;

/// Runs `finish`, which releases the GIL, with a callback that calls `on_progress`. An exception of that, or Ctrl-C,
/// abandons the adjustment. It is raised afterwards, so as not to cross Ceres.
void finish_with_progress(const std::function<void(const ProgressCallback&)>& finish, const py::object& on_progress);

/// A class of plain data.
template <typename Value, typename... Bases>
py::class_<Value, Bases...> record(py::module_& module, const char* name) {
  return py::class_<Value, Bases...>(module, name).def(py::init<>());
}

/// Binds a list that is read by copy: views of its elements would dangle once it is replaced.
template <typename Class, typename Value, typename List>
void def_list(Class& type, const char* name, List Value::*member) {
  type.def_property(
      name, [member](const Value& self) { return self.*member; },
      [member](Value& self, List list) { self.*member = std::move(list); });
}

/// Options are a dictionary of "section.name" to value. An unknown key or an unfit value throws InputError.
Options options_from(const py::dict& values);
py::dict options_dict(Options options);

/// A trajectory as stamps of shape (n,) and poses of shape (n, 4, 4).
py::tuple trajectory_arrays(const std::vector<StampedPose>& trajectory);

}  // namespace orcvio::python
