#include "tools/report/html/thumbnails.h"

#include <algorithm>

#include "io/images/image_file.h"

namespace orcvio {
namespace {

constexpr int kSideThumbnailPixels = 35'000;
constexpr int kThumbnailQuality = 72;
// Plain odometry takes about as long for a frame as one thumbnail does. A run with objects can afford more of them.
constexpr Timestamp kOdometrySpacing = 1'000'000'000;
constexpr Timestamp kObjectSpacing = 300'000'000;

/// Averages 2 x 2 pixels in the middle of each cell, so that the cost does not depend on the factor.
template <int Channels>
void sample_cells(const Image& image, int factor, std::uint8_t* out) {
  const std::size_t stride = static_cast<std::size_t>(image.width()) * Channels;
  const int inset = factor / 2 - 1;
  const int width = image.width() / factor;
  const int height = image.height() / factor;
  for (int y = 0; y < height; ++y) {
    const std::uint8_t* cell = image.data() + (y * factor + inset) * stride + inset * Channels;
    for (int x = 0; x < width; ++x, cell += factor * Channels) {
      for (int c = 0; c < Channels; ++c) {
        *out++ = (cell[c] + cell[c + Channels] + cell[c + stride] + cell[c + stride + Channels] + 2) / 4;
      }
    }
  }
}

std::int16_t whole_pixels(double value) {
  return value > 0 ? static_cast<std::int16_t>(std::min(value + 0.5, 32e3)) : 0;
}

std::vector<std::int16_t> flatten(const std::vector<Trail>& trails) {
  std::vector<std::int16_t> numbers;
  numbers.reserve(trails.size() * (1 + 2 * kTrailFrames));
  for (const Trail& trail : trails) {
    numbers.push_back(static_cast<std::int16_t>(trail.length));
    for (const Eigen::Vector2d& pixel : std::span(trail.pixels).first(trail.length)) {
      for (const double value : pixel) numbers.push_back(whole_pixels(value));
    }
  }
  return numbers;
}

std::vector<SideThumbnail> side_thumbnails(const ObservedFrame& observed) {
  std::vector<SideThumbnail> views(observed.other_features.size());
  for (std::size_t i = 0; i < views.size(); ++i) {
    const Image image = i < observed.frame.other_views.size() ? observed.frame.other_views[i].image : Image();
    if (!image.empty())
      views[i].jpeg = encode_jpeg(shrink_for_thumbnail(image, kSideThumbnailPixels), kThumbnailQuality);
    for (const Feature& feature : observed.other_features[i]) {
      const bool shared = std::ranges::find(observed.features, feature.id, &Feature::id) != observed.features.end();
      views[i].corners.insert(views[i].corners.end(), {whole_pixels(feature.pixel.x()), whole_pixels(feature.pixel.y()),
                                                       static_cast<std::int16_t>(shared)});
    }
  }
  return views;
}

/// About what it adds to the page, before Base64.
std::size_t byte_count(const Thumbnail& thumbnail) {
  std::size_t bytes = 1000 + thumbnail.jpeg.size() + 2 * thumbnail.trails.size();
  for (const Detection& detection : thumbnail.detections) {
    bytes += 200 + detection.label.size() + 20 * detection.keypoints.size();
  }
  for (const SideThumbnail& view : thumbnail.other_views) bytes += 50 + view.jpeg.size() + 2 * view.corners.size();
  return bytes;
}

}  // namespace

Image shrink_for_thumbnail(const Image& image, int most_pixels) {
  int factor = 1;
  while ((image.width() / factor) * (image.height() / factor) > most_pixels) ++factor;
  const int width = image.width() / factor;
  const int height = image.height() / factor;
  if (factor == 1 || width == 0 || height == 0) return image;
  const std::shared_ptr<std::uint8_t[]> pixels =
      std::make_unique_for_overwrite<std::uint8_t[]>(width * height * image.channels());
  (image.channels() == 1 ? sample_cells<1> : sample_cells<3>)(image, factor, pixels.get());
  return {width, height, image.channels(), pixels};
}

void ThumbnailReel::add(const ObservedFrame& observed) {
  recent_.add(observed.features);
  has_detections_ = has_detections_ || !observed.detections.empty();
  const Timestamp spacing = std::max(least_spacing_, has_detections_ ? kObjectSpacing : kOdometrySpacing);
  const Timestamp jitter = spacing / 64;
  if (!thumbnails_.empty() && observed.estimate.stamp - thumbnails_.back().stamp < spacing - jitter) return;

  const Image& image = observed.frame.image;
  thumbnails_.push_back({observed.estimate.stamp,
                         observed.frame.stamp,
                         image.empty() ? "" : encode_jpeg(shrink_for_thumbnail(image), kThumbnailQuality),
                         flatten(recent_.trails()),
                         {observed.detections.begin(), observed.detections.end()},
                         side_thumbnails(observed)});
  bytes_ += byte_count(thumbnails_.back());
  if (bytes_ <= most_bytes_) return;
  least_spacing_ = 2 * std::min(spacing, std::numeric_limits<Timestamp>::max() / 4);
  thin();
}

void ThumbnailReel::thin() {
  std::vector<Thumbnail> kept;
  bytes_ = 0;
  for (Thumbnail& thumbnail : thumbnails_) {
    if (!kept.empty() && thumbnail.stamp - kept.back().stamp < least_spacing_ / 4 * 3) continue;
    bytes_ += byte_count(thumbnail);
    kept.push_back(std::move(thumbnail));
  }
  thumbnails_ = std::move(kept);
}

}  // namespace orcvio
