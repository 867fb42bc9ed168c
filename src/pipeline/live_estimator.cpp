#include <condition_variable>
#include <mutex>
#include <thread>
#include <utility>

#include "orcvio/live.h"
#include "pipeline/dead_reckoning.h"
#include "pipeline/inbox.h"
#include "pipeline/view_pairing.h"

namespace orcvio {

class LiveEstimator::Threads {
 public:
  Threads(Estimator estimator, FrameCallback on_frame, std::optional<Detector> detector)
      : estimator_(std::move(estimator)),
        on_frame_(std::move(on_frame)),
        detector_(std::move(detector)),
        pairing_(estimator_.calibration().camera_count()) {
    inbox_.set_time_offset(estimator_.calibration().time_offset);
    estimator_.use_executor([this](std::function<void()> search) { search_ = std::jthread(std::move(search)); });
    estimation_ = std::jthread([this](const std::stop_token& stop) { estimate_until(stop); });
    if (detector_) detection_ = std::jthread([this](const std::stop_token& stop) { detect_until(stop); });
  }

  Estimate add_imu(const ImuSample& sample) {
    const std::scoped_lock lock(mutex_);
    inbox_.add(sample);
    if (inbox_.has_delivery()) changed_.notify_all();
    return dead_reckoning_.add(sample);
  }

  void add_frame(Frame frame) {
    const std::scoped_lock lock(mutex_);
    inbox_.add(std::move(frame));
    after_adding_frames();
  }

  void add_view(int camera, Timestamp stamp, CameraView view) {
    const std::scoped_lock lock(mutex_);
    for (Frame& frame : pairing_.add(camera, stamp, std::move(view))) inbox_.add(std::move(frame));
    after_adding_frames();
  }

  void add_detections(Timestamp frame_stamp, std::vector<Detection> detections) {
    const std::scoped_lock lock(mutex_);
    inbox_.add(frame_stamp, std::move(detections));
  }

  void inspect(const std::function<void(const Estimator&)>& read) {
    if (!estimation_.joinable()) throw std::logic_error("the live estimator has finished already");
    const std::scoped_lock lock(estimating_);
    read(estimator_);
  }

  std::int64_t dropped_frames() {
    const std::scoped_lock lock(mutex_);
    return inbox_.dropped_frames();
  }

  Estimator finish(const ProgressCallback& on_progress) {
    if (!estimation_.joinable()) throw std::logic_error("the live estimator has finished already");
    detection_ = {};  // Stops and joins.
    estimation_ = {};
    std::unique_lock lock(mutex_);
    for (Frame& frame : pairing_.flush()) inbox_.add(std::move(frame));
    inbox_.close();
    while (inbox_.has_delivery()) deliver(lock);
    estimator_.use_executor({});
    estimator_.finish(on_progress);
    return std::move(estimator_);
  }

 private:
  void after_adding_frames() {
    changed_.notify_all();
    if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
  }

  void estimate_until(const std::stop_token& stop) {
    std::unique_lock lock(mutex_);
    while (changed_.wait(lock, stop, [&] { return inbox_.has_delivery(); }) && !stop.stop_requested()) deliver(lock);
  }

  void detect_until(const std::stop_token& stop) {
    std::unique_lock lock(mutex_);
    while (changed_.wait(lock, stop, [&] { return !undetected_.image.empty(); }) && !stop.stop_requested()) {
      const Frame frame = std::exchange(undetected_, {});
      without(lock, [&] {
        if (detector_) add_detections(frame.stamp, detector_->detect(frame.image));
      });
    }
  }

  void deliver(std::unique_lock<std::mutex>& lock) {
    const Delivery delivery = inbox_.take();
    if (detector_ && delivery.frame && schedule_.is_due(*delivery.frame)) {
      undetected_ = *delivery.frame;
      changed_.notify_all();
    }
    without(lock, [&] {
      const std::scoped_lock estimating(estimating_);
      for (const ImuSample& sample : delivery.imu) estimator_.add_imu(sample);
      for (const auto& [stamp, detections] : delivery.late_detections) estimator_.add_detections(stamp, detections);
      if (delivery.frame) announce(estimator_.add_frame(*delivery.frame, delivery.detections), delivery.frame->stamp);
    });
  }

  void announce(const Estimate& estimate, Timestamp frame_stamp) {
    {
      const std::scoped_lock lock(mutex_);
      dead_reckoning_.restart_from(estimate, estimator_.calibration().imu_intrinsics);
      // Unlike the calibration's offset, this includes the steps that either clock has made.
      inbox_.set_time_offset(to_seconds(estimate.stamp - frame_stamp));
    }
    if (on_frame_) on_frame_(estimate, estimator_);
  }

  /// Does slow work with the lock released. An exception must not leave a thread, so it is kept for the caller.
  void without(std::unique_lock<std::mutex>& lock, const std::function<void()>& work) {
    lock.unlock();
    try {
      work();
      lock.lock();
    } catch (...) {
      lock.lock();
      failure_ = std::current_exception();
    }
  }

  std::mutex estimating_;  ///< Guards the estimator. It is never taken while `mutex_` is held.
  Estimator estimator_;

  // Each of these belongs to one thread.
  FrameCallback on_frame_;
  std::optional<Detector> detector_;
  DetectionSchedule schedule_;

  std::mutex mutex_;  ///< Guards the next six.
  std::condition_variable_any changed_;
  ViewPairing pairing_;
  Inbox inbox_;
  DeadReckoning dead_reckoning_;
  Frame undetected_;
  std::exception_ptr failure_;

  // Last, so that they stop before the rest is destroyed.
  std::jthread search_;
  std::jthread estimation_;
  std::jthread detection_;
};

LiveEstimator::LiveEstimator(Estimator estimator, FrameCallback on_frame, std::optional<Detector> detector)
    : threads_(std::make_unique<Threads>(std::move(estimator), std::move(on_frame), std::move(detector))) {}

LiveEstimator::~LiveEstimator() = default;

Estimate LiveEstimator::add_imu(const ImuSample& sample) { return threads_->add_imu(sample); }

void LiveEstimator::add_frame(Frame frame) { threads_->add_frame(std::move(frame)); }

void LiveEstimator::add_view(int camera, Timestamp stamp, CameraView view) {
  threads_->add_view(camera, stamp, std::move(view));
}

void LiveEstimator::add_detections(Timestamp frame_stamp, std::vector<Detection> detections) {
  threads_->add_detections(frame_stamp, std::move(detections));
}

void LiveEstimator::inspect(const std::function<void(const Estimator&)>& read) const { threads_->inspect(read); }

std::int64_t LiveEstimator::dropped_frames() const { return threads_->dropped_frames(); }

Estimator LiveEstimator::finish() { return finish({}); }

Estimator LiveEstimator::finish(const ProgressCallback& on_progress) { return threads_->finish(on_progress); }

}  // namespace orcvio
