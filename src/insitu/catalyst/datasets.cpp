#include "insitu/catalyst/datasets.hpp"

#include <vtkCPProcessor.h>
#include <vtkCellArray.h>
#include <vtkCellData.h>
#include <vtkDoubleArray.h>
#include <vtkIdTypeArray.h>
#include <vtkImageData.h>
#include <vtkInformation.h>
#include <vtkPointData.h>
#include <vtkPoints.h>
#include <vtkPolyData.h>
#include <vtkStringArray.h>
#include <vtkTypeInt64Array.h>

#include <algorithm>
#include <numeric>

namespace metachron {
namespace {

template <class Number>
vtkSmartPointer<vtkDataArray> to_array(const std::vector<Number>& values, int components) {
  vtkNew<std::conditional_t<std::is_integral_v<Number>, vtkTypeInt64Array, vtkDoubleArray>> array;
  array->SetNumberOfComponents(components);
  array->SetNumberOfTuples(std::ssize(values) / components);
  std::copy_n(values.begin(), array->GetNumberOfValues(), array->GetPointer(0));
  return array;
}

vtkSmartPointer<vtkPolyData> with_points(const std::vector<Triple>& positions) {
  vtkNew<vtkPoints> points;
  points->SetDataTypeToDouble();
  points->SetNumberOfPoints(std::ssize(positions));
  for (Index i = 0; i < std::ssize(positions); ++i) points->SetPoint(i, positions[i].data());
  vtkNew<vtkPolyData> data;
  data->SetPoints(points);
  return data;
}

vtkSmartPointer<vtkCellArray> consecutive_cells(Index points, Index points_per_cell) {
  vtkNew<vtkIdTypeArray> connectivity;
  connectivity->SetNumberOfValues(points);
  std::iota(connectivity->GetPointer(0), connectivity->GetPointer(0) + points, 0);
  vtkNew<vtkCellArray> cells;
  if (points > 0) cells->SetData(points_per_cell, connectivity);
  return cells;
}

vtkSmartPointer<vtkDataSet> to_dataset(const Polylines& lines) {
  const auto data = with_points(lines.points);
  data->SetLines(consecutive_cells(std::ssize(lines.points), lines.points_per_line));
  return data;
}

vtkSmartPointer<vtkDataSet> to_dataset(const PointCloud& cloud) {
  const auto data = with_points(cloud.points);
  data->SetVerts(consecutive_cells(std::ssize(cloud.points), 1));
  return data;
}

vtkSmartPointer<vtkDataSet> to_dataset(const Triangles& triangles) {
  const auto data = with_points(triangles.vertices);
  vtkNew<vtkCellArray> cells;
  for (const auto& [a, b, c] : triangles.faces) cells->InsertNextCell({a, b, c});
  data->SetPolys(cells);
  return data;
}

std::array<int, 6> extent_of(const std::array<Index, 3>& first, const std::array<Index, 3>& count) {
  std::array<int, 6> extent{};
  for (int axis = 0; axis < 3; ++axis) {
    extent[2 * axis] = static_cast<int>(first[axis]);
    extent[2 * axis + 1] = static_cast<int>(first[axis] + count[axis] - 1);
  }
  return extent;
}

vtkSmartPointer<vtkDataSet> to_dataset(const UniformGrid& grid) {
  vtkNew<vtkImageData> image;
  image->SetOrigin(grid.origin.data());
  image->SetSpacing(grid.spacing.data());
  image->SetExtent(extent_of(grid.first, grid.held).data());
  return image;
}

vtkFieldData* arrays_at(vtkDataSet& data, ChannelArray::Place place) {
  if (place == ChannelArray::Place::point) return data.GetPointData();
  if (place == ChannelArray::Place::cell) return data.GetCellData();
  return data.GetFieldData();
}

/// What vtkCPProcessor::CoProcess adds. ParaView takes the times of a series of extracts from TimeValue.
void stamp(vtkDataSet& data, const std::string& name, double time) {
  vtkNew<vtkStringArray> channel;
  channel->SetName(vtkCPProcessor::GetInputArrayName());
  channel->InsertNextValue(name);
  data.GetFieldData()->AddArray(channel);
  const auto value = to_array(std::vector{time}, 1);
  value->SetName("TimeValue");
  data.GetFieldData()->AddArray(value);
  data.GetInformation()->Set(vtkDataObject::DATA_TIME_STEP(), time);
}

}  // namespace

void hand_over(const std::string& name, const Channel& channel, double time,
               vtkCPInputDataDescription& input) {
  const auto data = std::visit([](const auto& shape) { return to_dataset(shape); }, channel.shape);
  for (const ChannelArray& source : channel.arrays) {
    const auto array =
        std::visit([&](const auto& values) { return to_array(values, source.components); }, source.values);
    array->SetName(source.name.c_str());
    arrays_at(*data, source.place)->AddArray(array);
  }
  stamp(*data, name, time);
  input.SetGrid(data);
  if (const auto* grid = std::get_if<UniformGrid>(&channel.shape))
    input.SetWholeExtent(extent_of({}, grid->counts).data());
}

}  // namespace metachron
