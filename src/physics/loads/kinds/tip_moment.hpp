/// A moment at the tip that is fixed in space.
struct TipMoment : Load {
  static constexpr std::array keys{LoadKey{"tip_moment", LoadKey::axial_vector}};
  static constexpr bool is_simple = true;

  static LoadScale scale(std::span<const Triple> value) { return {.tip_moment = value[0]}; }

  static HWY_INLINE void at_tip(const auto& value, const auto& /*tip*/, const auto& terms) {
    terms.add_torque(value.vector(0));
  }
};
