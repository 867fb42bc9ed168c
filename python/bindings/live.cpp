#include "orcvio/live.h"

#include <set>
#include <shared_mutex>
#include <thread>

#include "bindings.h"

namespace orcvio::python {
namespace {

/// A LiveEstimator whose callback is Python's. The GIL guards every member. The `add_` functions keep it, as they never
/// wait for a frame, while whatever waits for the estimator's thread must release it, as the callback needs it.
class Live : public std::enable_shared_from_this<Live> {
 public:
  /// Like a thread, it lives until it is ended, so the collector never destroys it in its own callback.
  static std::shared_ptr<Live> start(Guarded<Estimator>& estimator, const std::optional<py::function>& on_frame,
                                     Guarded<Detector>* detector) {
    auto self = std::make_shared<Live>();
    self->estimator_ = py::cast(&estimator, py::return_value_policy::reference);
    self->on_frame_ = on_frame.value_or(py::function());
    LiveEstimator::FrameCallback announce;
    if (on_frame) announce = std::bind_front(&Live::announce, self.get());
    std::optional<Detector> detecting;
    if (detector != nullptr) detecting = detector->take("a LiveEstimator has taken this detector");
    self->live_ = std::make_unique<LiveEstimator>(
        estimator.take("a LiveEstimator has this estimator; read it in on_frame, or after finish()"),
        std::move(announce), std::move(detecting));
    running().insert(self);
    return self;
  }

  /// No thread may ask for the GIL once the interpreter is shutting down.
  static void close_all() {
    while (!running().empty()) std::shared_ptr(*running().begin())->close();
  }

  Estimate add_imu(const ImuSample& sample) {
    if (live_) return live_->add_imu(sample);
    Estimate ended;
    ended.stamp = sample.stamp;
    ended.status = Status::kLost;
    ended.reason = Reason::kNoRecentData;
    return ended;
  }

  void add_frame(const Frame& frame) {
    if (live_) live_->add_frame(frame);
    raise_failure();
  }

  void add_view(int camera, Timestamp stamp, const CameraView& view) {
    if (live_) live_->add_view(camera, stamp, view);
    raise_failure();
  }

  void add_detections(Timestamp frame_stamp, std::vector<Detection> detections) {
    if (live_) live_->add_detections(frame_stamp, std::move(detections));
  }

  py::object inspect(const py::function& read) {
    check_running();
    const LiveEstimator& live = *live_;
    const std::shared_lock lock(inspections_);
    py::object result;
    {
      const py::gil_scoped_release release;
      live.inspect([&](const Estimator& estimator) {
        const py::gil_scoped_acquire acquire;
        lend(estimator, [&](const py::object& view) { result = read(view); });
      });
    }
    return result;
  }

  [[nodiscard]] std::int64_t dropped_frames() const { return live_ ? live_->dropped_frames() : dropped_frames_; }

  py::object finish(const py::object& on_progress) {
    end([&](LiveEstimator& live) {
      finish_with_progress(
          [&](const ProgressCallback& report) {
            std::optional<py::gil_scoped_release> release(std::in_place);
            Estimator finished = live.finish(report);
            release.reset();
            estimator_.cast<Guarded<Estimator>&>().put_back(std::move(finished));
          },
          on_progress);
    });
    return estimator_;
  }

  void close() {
    if (live_) end([](LiveEstimator& /*live*/) {});
  }

 private:
  /// Never destroyed, as that would come after the interpreter's end.
  static std::set<std::shared_ptr<Live>>& running() {
    static auto* const all = new std::set<std::shared_ptr<Live>>();
    return *all;
  }

  void check_running() const {
    if (!live_) throw std::runtime_error("the live estimator has ended already");
    if (borrower_ == std::this_thread::get_id()) {
      throw std::runtime_error("a callback cannot end its own estimator, or inspect it");
    }
  }

  /// The view lasts for the callback, even if that keeps it.
  void lend(const Estimator& estimator, const std::function<void(const py::object&)>& callback) {
    const py::object view = py::cast(std::make_unique<Guarded<EstimatorView>>(std::cref(estimator)));
    const auto take_back = [this](Guarded<EstimatorView>* lent) {
      borrower_ = {};
      lent->take("this view of the estimator was valid only during its callback");
    };
    const std::unique_ptr<Guarded<EstimatorView>, decltype(take_back)> loan(view.cast<Guarded<EstimatorView>*>(),
                                                                            take_back);
    borrower_ = std::this_thread::get_id();
    callback(view);
  }

  void announce(const Estimate& estimate, const Estimator& estimator) {
    const py::gil_scoped_acquire acquire;
    try {
      lend(estimator, [&](const py::object& view) { on_frame_(Estimate(estimate), view); });
    } catch (const py::error_already_set&) {
      if (!failure_) failure_ = std::current_exception();
    }
  }

  void raise_failure() {
    if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
  }

  /// Turns further input away, does the last work, and stops the threads whatever comes of that.
  void end(const std::function<void(LiveEstimator&)>& last_work) {
    check_running();
    const std::shared_ptr<Live> self = shared_from_this();
    running().erase(self);
    dropped_frames_ = live_->dropped_frames();
    const auto stop = [this](LiveEstimator* live) {
      {
        const py::gil_scoped_release release;
        delete live;
      }
      forget_callback();
    };
    const std::unique_ptr<LiveEstimator, decltype(stop)> live(live_.release(), stop);
    {
      const py::gil_scoped_release release;
      const std::scoped_lock after(inspections_);
    }
    last_work(*live);
    dropped_frames_ = live->dropped_frames();
  }

  /// An exception that no `add_` function has raised is printed, since raising it would cost the run.
  void forget_callback() {
    try {
      raise_failure();
    } catch (py::error_already_set& error) {
      error.discard_as_unraisable(on_frame_);
    }
    on_frame_ = {};
  }

  std::unique_ptr<LiveEstimator> live_;
  py::object estimator_;
  py::function on_frame_;
  std::thread::id borrower_;       ///< The thread that is in a callback.
  std::shared_mutex inspections_;  ///< The end waits for those that have begun.
  std::exception_ptr failure_;
  std::int64_t dropped_frames_ = 0;
};

}  // namespace

void bind_live_estimator(py::module_& module) {
  py::class_<Live, std::shared_ptr<Live>>(module, "LiveEstimator")
      .def(py::init(&Live::start), "estimator"_a, "on_frame"_a = py::none(), "detector"_a = py::none())
      .def("add_imu", &Live::add_imu, "sample"_a)
      .def("add_frame", &Live::add_frame, "frame"_a)
      .def("add_view", &Live::add_view, "camera"_a, "stamp"_a, "view"_a)
      .def("add_detections", &Live::add_detections, "frame_stamp"_a, "detections"_a)
      .def("inspect", &Live::inspect, "read"_a)
      .def("dropped_frames", &Live::dropped_frames)
      .def("finish", &Live::finish, "on_progress"_a = py::none())
      .def("close", &Live::close)
      .def("__enter__", [](py::object self) { return self; })
      .def("__exit__", [](Live& self, const py::args& /*exception*/) { self.close(); });
  py::module_::import("atexit").attr("register")(py::cpp_function(&Live::close_all));
}

}  // namespace orcvio::python
