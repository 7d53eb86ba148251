/// A force at the tip that is fixed in space.
struct TipForce : Load {
  static constexpr std::array keys{LoadKey{"tip_force", LoadKey::vector}};
  static constexpr bool is_simple = true;

  static LoadScale scale(std::span<const Triple> value) { return {.tip_force = value[0]}; }

  static HWY_INLINE void at_tip(const auto& value, const auto& /*tip*/, const auto& terms) {
    terms.add_force(value.vector(0));
  }
};
