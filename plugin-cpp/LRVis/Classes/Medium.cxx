#include "Medium.h"

#include <algorithm>
#include <cmath>

namespace lr {
namespace {

using Colour = std::array<float, 4>;

// Behind less light than this nothing shows.
constexpr float kLeastLight = 1e-3f;
// Depth peeling comes back to no more than this many drawings.
constexpr size_t kRemembered = 6;

void AddBehind(Colour& front, const Colour& behind) {
  const float light = 1.0f - front[3];
  for (int channel = 0; channel < 4; ++channel) {
    front[channel] += light * behind[channel];
  }
}

// Media in one place, each of which tints the light by its share of their optical depth.
class Mixture {
 public:
  // One with a `surface` before `end` is no even medium, and goes behind the others.
  void Add(const Colour& colour, float surface, float end) {
    if (surface < end) {
      Colour behind = colour;
      if (surface < this->Surface) {
        this->Surface = surface;
        std::swap(behind, this->Solid);
      }
      AddBehind(this->Solid, behind);
    } else if (colour[3] > 0.0f) {
      const float depth = -std::log1p(-std::min(colour[3], 1.0f - 1e-6f));
      for (int channel = 0; channel < 4; ++channel) {
        this->Sum[channel] += depth * colour[channel] / colour[3];
      }
    }
  }

  Colour Result() const {
    Colour colour = this->Sum;
    if (const float depth = colour[3]; depth > 0.0f) {
      const float factor = -std::expm1(-depth) / depth;
      std::for_each(colour.begin(), colour.end(), [&](float& part) { part *= factor; });
    }
    AddBehind(colour, this->Solid);
    return colour;
  }

 private:
  Colour Sum{};
  Colour Solid{};
  float Surface = INFINITY;
};

}  // namespace

Colours Volume::Draw(double start, const Depths& ends, Depths* surfaces) const {
  lrv_view view = this->Shot.View;
  view.near_depth = std::max(view.near_depth, start);
  Colours colours(ends.size());
  if (surfaces) {
    surfaces->resize(ends.size());
  }
  lrvis::check(lrv_render(this->Device->get(), &this->Scene, &view, ends.data(), colours[0].data(),
                          surfaces ? surfaces->data() : nullptr));
  return colours;
}

vtkBoundingBox Overlap(const vtkBoundingBox& a, const vtkBoundingBox& b) {
  double bounds[6];
  for (int axis = 0; axis < 3; ++axis) {
    const double low = bounds[2 * axis] = std::max(a.GetMinPoint()[axis], b.GetMinPoint()[axis]);
    const double high = bounds[2 * axis + 1] =
        std::min(a.GetMaxPoint()[axis], b.GetMaxPoint()[axis]);
    if (!(high - low >= 1e-6 * std::min(a.GetLength(axis), b.GetLength(axis)))) {
      return {};
    }
  }
  return vtkBoundingBox(bounds);
}

Medium::Medium(std::vector<Volume> volumes, vtkRenderer* renderer, int slabs)
    : Volumes(std::move(volumes)), Cuts{0.0} {
  vtkBoundingBox shared;
  for (auto volume = this->Volumes.begin(); volume != this->Volumes.end(); ++volume) {
    this->Spans.push_back(DepthsOf(volume->Box, renderer));
    for (auto other = this->Volumes.begin(); other != volume; ++other) {
      shared.AddBox(Overlap(volume->Box, other->Box));
    }
  }
  if (shared.IsValid()) {
    // No cut may lie in a face, which would be drawn twice or not at all.
    shared.Inflate(1.3e-3 * shared.GetDiagonalLength());
    const auto [first, last] = DepthsOf(shared, renderer);
    const double start = std::max(first, 0.0), length = std::max(last - start, 0.0);
    for (int cut = 0; cut <= slabs; ++cut) {
      this->Cuts.push_back(static_cast<float>(start + length * cut / slabs));
    }
  }
  this->Cuts.push_back(INFINITY);
}

Colours Medium::Between(const Depths& starts, const Depths& ends) {
  Depths from = starts, to = ends;
  for (size_t pixel = 0; pixel < to.size(); ++pixel) {
    if (!(from[pixel] < to[pixel])) {
      from[pixel] = to[pixel] = 0.0f;
    }
  }
  const Colours before = this->Before(from);
  Colours colours = this->Before(to);
  for (size_t pixel = 0; pixel < to.size(); ++pixel) {
    const float light = 1.0f - before[pixel][3], factor = light > kLeastLight ? 1.0f / light : 0.0f;
    for (int channel = 0; channel < 4; ++channel) {
      float& part = colours[pixel][channel];
      part = std::clamp(factor * (part - before[pixel][channel]), 0.0f, 1.0f);
    }
  }
  return colours;
}

Colours Medium::Before(const Depths& ends) {
  Depths open = ends;
  Colours colours(ends.size());
  const auto take = [&](const std::pair<Depths, Colours>& drawn) {
    for (size_t pixel = 0; pixel < open.size(); ++pixel) {
      if (open[pixel] > 0.0f && open[pixel] == drawn.first[pixel]) {
        colours[pixel] = drawn.second[pixel];
        open[pixel] = 0.0f;
      }
    }
  };
  std::for_each(this->Drawn.begin(), this->Drawn.end(), take);
  if (*std::max_element(open.begin(), open.end()) > 0.0f) {
    take(this->Drawn.emplace_front(open, this->Draw(open)));
    this->Drawn.resize(std::min(this->Drawn.size(), kRemembered));
  }
  return colours;
}

Colours Medium::Draw(const Depths& ends) const {
  Colours sum(ends.size());
  Depths limits(ends.size()), surfaces;
  for (size_t slab = 0; slab + 1 < this->Cuts.size(); ++slab) {
    const double start = this->Cuts[slab], end = this->Cuts[slab + 1];
    for (size_t pixel = 0; pixel < sum.size(); ++pixel) {
      limits[pixel] = 1.0f - sum[pixel][3] > kLeastLight ? std::min<float>(ends[pixel], end) : 0.0f;
    }
    const double last = *std::max_element(limits.begin(), limits.end());
    std::vector<Mixture> mixtures(slab > 0 && std::isfinite(end) ? sum.size() : 0);
    for (size_t index = 0; index < this->Volumes.size() && start < last; ++index) {
      if (this->Spans[index][1] < start || last < this->Spans[index][0]) {
        continue;
      }
      const Colours own =
          this->Volumes[index].Draw(start, limits, mixtures.empty() ? nullptr : &surfaces);
      for (size_t pixel = 0; pixel < sum.size(); ++pixel) {
        if (mixtures.empty()) {
          AddBehind(sum[pixel], own[pixel]);
        } else {
          mixtures[pixel].Add(own[pixel], surfaces[pixel], limits[pixel]);
        }
      }
    }
    for (size_t pixel = 0; pixel < mixtures.size(); ++pixel) {
      AddBehind(sum[pixel], mixtures[pixel].Result());
    }
  }
  return sum;
}

}  // namespace lr
