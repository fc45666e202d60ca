#include "Transfer.h"

#include <vtkColorTransferFunction.h>
#include <vtkPiecewiseFunction.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "Library.h"

namespace lr {
namespace {

constexpr int kTableSize = 2048;
const std::vector<double> kOpaque = {0.0, 1.0, 0.5, 0.0};

// The colour space, if the library blends exactly as this function does.
std::optional<int> SpaceOf(vtkColorTransferFunction* colours) {
  for (int index = 0; index < colours->GetSize(); ++index) {
    double node[6];
    colours->GetNodeValue(index, node);
    if (node[4] != 0.5 || node[5] != 0.0) {
      return std::nullopt;
    }
  }
  switch (colours->GetColorSpace()) {
    case VTK_CTF_RGB:
      return LRV_COLOURS_RGB;
    case VTK_CTF_HSV:
      return colours->GetHSVWrap() ? LRV_COLOURS_HSV_WRAPPED : LRV_COLOURS_HSV;
    case VTK_CTF_LAB:
      return LRV_COLOURS_LAB;
    case VTK_CTF_DIVERGING:
      return LRV_COLOURS_DIVERGING;
    case VTK_CTF_STEP:
      return LRV_COLOURS_STEP;
    default:
      return std::nullopt;
  }
}

std::vector<double> ColourNodes(vtkColorTransferFunction* colours) {
  std::vector<double> points;
  for (int index = 0; index < colours->GetSize(); ++index) {
    double node[6];
    colours->GetNodeValue(index, node);
    points.insert(points.end(), node, node + 4);
  }
  return points;
}

std::vector<double> ColourTable(vtkColorTransferFunction* colours, bool logarithmic) {
  const double low = colours->GetRange()[0], high = colours->GetRange()[1];
  std::vector<double> table(3 * kTableSize);
  colours->GetTable(low, high, kTableSize, table.data());
  // Beyond its ends VTK takes the end points, which its blend may miss.
  const std::vector<double> nodes = ColourNodes(colours);
  std::vector<double> points(nodes.begin(), nodes.begin() + 4);
  for (int index = 0; index < kTableSize; ++index) {
    const double part = index / (kTableSize - 1.0);
    const double value = logarithmic ? low * std::pow(high / low, part) : low + part * (high - low);
    points.push_back(std::min(value, high));
    points.insert(points.end(), &table[3 * index], &table[3 * index] + 3);
  }
  points.insert(points.end(), nodes.end() - 4, nodes.end());
  return points;
}

std::vector<double> OpacityNodes(vtkPiecewiseFunction* opacities) {
  std::vector<double> points(4 * opacities->GetSize());
  for (int index = 0; index < opacities->GetSize(); ++index) {
    opacities->GetNodeValue(index, &points[4 * index]);
  }
  return points;
}

}  // namespace

const lrv_transfer* Transfer::Of(vtkColorTransferFunction* colours,
                                 vtkPiecewiseFunction* opacities) {
  const std::pair times(colours->GetMTime(), opacities ? opacities->GetMTime() : 0);
  if (times == this->Times) {
    return this->Handle.get();
  }
  const bool logarithmic = colours->GetScale() == VTK_CTF_LOG10 && colours->GetRange()[0] > 0.0;
  const std::optional<int> space = SpaceOf(colours);
  std::vector<double> points =
      space || colours->GetSize() == 0 ? ColourNodes(colours) : ColourTable(colours, logarithmic);
  // Two points at one value make a step.
  if (!points.empty() && colours->GetUseBelowRangeColor()) {
    const double* below = colours->GetBelowRangeColor();
    points.insert(points.begin(), {points.front(), below[0], below[1], below[2]});
  }
  if (!points.empty() && colours->GetUseAboveRangeColor()) {
    const double* above = colours->GetAboveRangeColor();
    points.insert(points.end(), {points[points.size() - 4], above[0], above[1], above[2]});
  }
  this->Through({points, opacities ? OpacityNodes(opacities) : kOpaque,
                 space.value_or(LRV_COLOURS_RGB), logarithmic});
  this->Times = times;
  return this->Handle.get();
}

const lrv_transfer* Transfer::Solid(const double colour[3]) {
  return this->Through({{0.0, colour[0], colour[1], colour[2]}, kOpaque, LRV_COLOURS_RGB, false});
}

const lrv_transfer* Transfer::Through(const Points& points) {
  if (!this->Handle || points != this->Current) {
    const auto& [colours, opacities, space, logarithmic] = points;
    this->Handle =
        lrvis::Transfer::create(Rows<4>(colours.data(), colours.size()),
                                Rows<4>(opacities.data(), opacities.size()), space, logarithmic);
    this->Current = points;
    this->Times = {};
  }
  return this->Handle.get();
}

}  // namespace lr
