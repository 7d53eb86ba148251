/// The local drag of any background flow u, given with its derivatives by x, y and z.
struct BackgroundFlow : Load {
  static constexpr std::array keys{
      LoadKey{"flow", LoadKey::vector, "fluid"}, LoadKey{"flow_by_x", LoadKey::slope, "fluid"},
      LoadKey{"flow_by_y", LoadKey::slope, "fluid"}, LoadKey{"flow_by_z", LoadKey::slope, "fluid"}};
  static constexpr bool is_simple = true, is_flow = true;

  static LoadScale scale(std::span<const Triple> value) { return {.flow = value[0], .is_any_way = true}; }

  template <class Real>
  static HWY_INLINE Flow<Real> flow(const LoadValues<Real>& value, const auto& segment) {
    const Matrix3<Real> by = value.matrix(1);
    const Vector3<Real> vorticity{by.y.z - by.z.y, by.z.x - by.x.z, by.x.y - by.y.x};
    return {value.vector(0), by * segment.tangent, dot(vorticity, segment.tangent) * 0.5};
  }

  static HWY_INLINE void along(const auto& value, const auto& segment, const auto& terms) {
    add_drag_of(flow(value, segment), segment, terms);
  }
};
