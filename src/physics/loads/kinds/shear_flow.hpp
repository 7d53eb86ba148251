/// The local drag of the background flow u = z γ, for the shear rate γ along the wall.
struct ShearFlow : Load {
  static constexpr std::array keys{LoadKey{"shear_rate", LoadKey::vector, "fluid"}};
  static constexpr bool is_simple = true, is_flow = true, is_shear = true;

  static LoadScale scale(std::span<const Triple> value) { return {.shear_rate = value[0]}; }

  template <class Real>
  static HWY_INLINE Flow<Real> flow(const LoadValues<Real>& value, const auto& segment) {
    const Vector3<Real> rate = value.vector(0), vertical = value.axes.vertical(), t = segment.tangent;
    return {rate * segment.height, rate * dot(t, vertical), dot(cross(vertical, rate), t) * 0.5};
  }

  static HWY_INLINE void along(const auto& value, const auto& segment, const auto& terms) {
    add_drag_of(flow(value, segment), segment, terms);
  }
};
