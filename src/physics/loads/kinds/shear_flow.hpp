/// The local drag of the background flow u = z γ, for the shear rate γ along the wall.
struct ShearFlow : Load {
  static constexpr std::array keys{LoadKey{"shear_rate", LoadKey::vector, "fluid"}};
  static constexpr bool is_simple = true;

  /// The step control knows the shear as a part of the rod's surroundings.
  static LoadScale scale(std::span<const Triple> /*value*/) { return {}; }

  static HWY_INLINE void along(const auto& value, const auto& segment, const auto& terms) {
    const auto rate = value.vector(0), t = segment.tangent;
    const Drag& drag = segment.drag;
    terms.add_force((rate * drag.normal + t * (dot(rate, t) * (drag.tangential - drag.normal))) *
                    segment.height);
    // The flow's rise along the segment turns it, and the flow's spin, ½ z × γ, spins it about its axis.
    const auto lever = cross(t, rate);
    terms.add_torque(lever * (t.z * (drag.normal * segment.length * segment.length / 12)) -
                     t * (lever.z * (drag.spin / 2)));
  }
};
